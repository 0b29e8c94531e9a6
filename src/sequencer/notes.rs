//! The book of sounding notes. Every start passes through it, so every start gets its end.

use super::ClipNote;
use super::playhead::Stretch;
use crate::limits::MAX_SEQUENCED_NOTES;

/// The most cues that one block can hold: an end for each sounding note, and a start and an end
/// for as many again.
pub const MAX_CUES: usize = 3 * MAX_SEQUENCED_NOTES;

/// A note starting or ending at a frame of the current block.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cue {
    pub frame: u32,
    pub starts: bool,
    /// The same for a note's start and end.
    pub id: u64,
    /// With its key and velocity as played.
    pub note: ClipNote,
}

#[derive(Debug)]
struct Sounding {
    start: Cue,
    run: usize,
    end_clock: f64,
    /// A note never ends on the frame where it starts, since ends sort first.
    earliest_end_frame: u32,
}

#[derive(Debug)]
pub(super) struct SoundingNotes {
    sounding: Vec<Sounding>,
    cues: Vec<Cue>,
    next_id: u64,
    started_in_block: usize,
}

impl SoundingNotes {
    pub fn new() -> Self {
        Self {
            sounding: Vec::with_capacity(MAX_SEQUENCED_NOTES),
            cues: Vec::with_capacity(MAX_CUES),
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
    pub fn start(&mut self, note: ClipNote, run: usize, frame: u32, end_clock: f64) {
        if self.sounding.len().max(self.started_in_block) >= MAX_SEQUENCED_NOTES {
            return;
        }
        let start = Cue {
            frame,
            starts: true,
            id: self.next_id,
            note,
        };
        self.next_id += 1;
        self.started_in_block += 1;
        self.cues.push(start);
        self.sounding.push(Sounding {
            start,
            run,
            end_clock,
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
                    starts: false,
                    ..note.start
                });
            }
            !due
        });
    }

    pub fn finish_block(&mut self) {
        self.cues
            .sort_unstable_by_key(|cue| (cue.frame, cue.starts, cue.id));
    }

    pub fn cues(&self) -> &[Cue] {
        &self.cues
    }
}
