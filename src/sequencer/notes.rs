//! The book of sounding notes. Every start passes through it, so every start gets its end.

use super::clip::{Clip, ClipNote};
use super::controllers::Controllers;
use super::cues::{Cue, CueKind, Cues};
use super::playhead::Stretch;
use crate::limits::MAX_SEQUENCED_NOTES;
use crate::music::Curve;

#[derive(Debug)]
struct Sounding {
    start: Cue,
    run: usize,
    /// The clock's reading at the top of the clip, in the pass that it belongs to.
    top: f64,
    end_clock: f64,
    /// For each `Curve`: when it next has to be looked at.
    next_ramps: [f64; 4],
    /// A note never ends on the frame where it starts, since ends sort first.
    earliest_end_frame: u32,
}

#[derive(Debug)]
pub(super) struct SoundingNotes {
    sounding: Vec<Sounding>,
    pub cues: Cues,
    pub controllers: Controllers,
    next_id: u64,
    started_in_block: usize,
}

impl SoundingNotes {
    pub fn new() -> Self {
        Self {
            sounding: Vec::with_capacity(MAX_SEQUENCED_NOTES),
            cues: Cues::new(),
            controllers: Controllers::new(),
            next_id: 0,
            started_in_block: 0,
        }
    }

    pub fn begin_block(&mut self) {
        self.cues.clear();
        self.started_in_block = 0;
        for note in &mut self.sounding {
            note.earliest_end_frame = 0;
        }
    }

    /// Past the limit the note is dropped.
    pub fn start(&mut self, note: ClipNote, run: usize, frame: u32, top: f64) {
        if self.sounding.len().max(self.started_in_block) >= MAX_SEQUENCED_NOTES {
            return;
        }
        let start = Cue {
            frame,
            kind: CueKind::Start,
            id: self.next_id,
            note,
        };
        self.next_id += 1;
        self.started_in_block += 1;
        self.cues.push(start);
        self.sounding.push(Sounding {
            start,
            run,
            top,
            end_clock: top + note.end,
            next_ramps: [top + note.start; 4],
            earliest_end_frame: frame + 1,
        });
    }

    /// The id that the next note to start will get.
    pub fn next_id(&self) -> u64 {
        self.next_id
    }

    /// Whether a note older than `before_id` still holds this key of this part at `clock`.
    pub fn holds(&self, note: &ClipNote, run: usize, clock: f64, before_id: u64) -> bool {
        let mut older = self
            .sounding
            .iter()
            .take_while(|other| other.start.id < before_id);
        older.any(|other| {
            let same_key = (other.start.note.part, other.start.note.key) == (note.part, note.key);
            same_key && other.run == run && other.end_clock > clock
        })
    }

    pub fn is_empty(&self) -> bool {
        self.sounding.is_empty()
    }

    pub fn cut_run(&mut self, run: usize, clock: f64) {
        for note in self.sounding.iter_mut().filter(|note| note.run == run) {
            note.end_clock = note.end_clock.min(clock);
            // The slot may be launched again before these notes have ended.
            note.run = usize::MAX;
        }
    }

    pub fn cut_endless(&mut self, clock: f64) {
        for note in &mut self.sounding {
            if note.end_clock.is_infinite() {
                note.end_clock = note.end_clock.min(clock);
            }
        }
    }

    pub fn cut_all(&mut self) {
        for note in &mut self.sounding {
            note.end_clock = f64::NEG_INFINITY;
        }
    }

    pub fn end_those_due(&mut self, stretch: &Stretch) {
        let cues = &mut self.cues;
        let closing = stretch.closing();
        self.sounding.retain(|note| {
            let due = note.end_clock < closing && note.earliest_end_frame < stretch.end_frame;
            if due {
                cues.push(Cue {
                    frame: stretch
                        .frame_of(note.end_clock)
                        .max(note.earliest_end_frame),
                    kind: CueKind::End,
                    ..note.start
                });
            }
            !due
        });
    }

    pub fn lift_pedals(&mut self, frame: u32) {
        self.controllers.lift_pedals(frame, &mut self.cues);
    }

    /// For a clip that has been worked out again. Each note of the run goes on as the one that
    /// `find` gives for it, or else ends at `clock`.
    pub fn follow_clip(
        &mut self,
        run: usize,
        top: f64,
        clock: f64,
        find: impl Fn(&ClipNote) -> Option<ClipNote>,
    ) {
        for note in self
            .sounding
            .iter_mut()
            .filter(|it| it.run == run && it.end_clock > clock)
        {
            let found = find(&note.start.note);
            note.end_clock = found.map_or(clock, |it| top + it.end);
            note.start.note.curves = found.and_then(|it| it.curves);
            note.top = top;
        }
        self.replan_ramps(clock);
    }

    /// For a new tempo or a new clip.
    pub fn replan_ramps(&mut self, clock: f64) {
        self.sounding
            .iter_mut()
            .for_each(|note| note.next_ramps = [clock; 4]);
    }

    pub fn start_ramps(&mut self, clip: &Clip, stretch: &Stretch, until: f64) {
        for note in &mut self.sounding {
            let Some(curves) = note.start.note.curves else {
                continue;
            };
            for curve in Curve::ALL {
                while note.next_ramps[curve as usize] < until.min(note.end_clock) {
                    note.start_ramp(clip, curves.id, curve, stretch, &mut self.cues);
                }
            }
        }
    }
}

impl Sounding {
    fn start_ramp(
        &mut self,
        clip: &Clip,
        id: u64,
        curve: Curve,
        stretch: &Stretch,
        cues: &mut Cues,
    ) {
        let next = &mut self.next_ramps[curve as usize];
        let frame = stretch
            .frame_of(*next)
            .max(self.earliest_end_frame.saturating_sub(1));
        let now = stretch.clock_at(frame) - self.top;
        // All that starts before this time rounds to this frame, or to an earlier one.
        let edge = stretch.edge_before(stretch.clock_at(frame + 1)) - self.top;
        let Some(page) = clip.page(edge as u64) else {
            *next = stretch.clock_at(stretch.end_frame);
            return;
        };
        let segments = page.segments_of(id, curve);
        let following = segments.partition_point(|it| it.segment.start < edge);
        let later = segments
            .get(following)
            .map_or(edge.floor() + 1.0, |it| it.segment.start);
        *next = (self.top + later).max(stretch.clock_at(frame + 1));
        let Some(segment) = following
            .checked_sub(1)
            .map(|index| segments[index].segment)
        else {
            return;
        };
        if !cues.has_room_for_point() {
            *next = stretch.clock_at(stretch.end_frame);
            return;
        }
        // From its own start it has the same values, however the clock has been rounded.
        let start = if now - segment.start < stretch.per_frame {
            segment.start
        } else {
            now
        };
        let kind = CueKind::Ramp {
            curve,
            ends: [segment.value_at(start) as f32, segment.to as f32],
            frames: stretch.frames_in(segment.end - start),
        };
        cues.push(Cue {
            frame,
            kind,
            ..self.start
        });
    }
}
