//! One playing of a clip: the timeline's, or the one that a held key launched.

use super::notes::SoundingNotes;
use super::playhead::{SLIP, Stretch};
use super::{BarGrid, Clip, ClipNote, Page, Settings};

/// A drum hit joined later than this, in whole notes, would be heard as a wrong beat.
pub const LATEST_HIT: f64 = 1.0 / 32.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Run {
    /// The clock's reading at the top of the clip.
    pub origin: f64,
    /// Every note that starts before this reading has been dealt with.
    pub done_until: f64,
    /// No note starts at or after this reading.
    pub stop: f64,
    /// Set when notes already under way have yet to be sounded.
    pub joining: bool,
    /// Set when its sounding notes are those of what the clip was before it heard the player.
    pub is_outdated: bool,
    /// The channel and key that launched it.
    pub held_key: Option<(u8, u8)>,
    pub velocity: f32,
}

/// What a run needs to know to play its part of a stretch.
pub(super) struct RunContext<'a> {
    pub clip: &'a Clip,
    pub stretch: &'a Stretch,
    pub repeat: Option<BarGrid>,
    pub settings: &'a Settings,
    pub slot: usize,
}

impl Run {
    pub fn new(origin: f64, done_until: f64) -> Self {
        Self {
            origin,
            done_until,
            stop: f64::INFINITY,
            joining: true,
            is_outdated: false,
            held_key: None,
            velocity: 1.0,
        }
    }

    /// Starts the notes due before `until`. Where a page is missing it stops, and joins in later.
    pub fn play(&mut self, until: f64, context: &RunContext, notes: &mut SoundingNotes) {
        let until = until.min(self.stop);
        if self.joining {
            self.done_until = self.done_until.max(context.stretch.opening());
        }
        if until <= self.done_until {
            return;
        }
        let played = self.join(context, notes).and_then(|()| {
            self.joining = false;
            self.start_notes(until, context, notes)
        });
        self.joining = played.is_none();
        self.is_outdated &= self.joining;
        self.done_until = until;
    }

    fn join(&mut self, context: &RunContext, notes: &mut SoundingNotes) -> Option<()> {
        let elapsed = self.done_until - self.origin;
        if !self.joining || elapsed <= 0.0 {
            return Some(());
        }
        let top = context.clip.pass_at(elapsed, context.repeat).start;
        let now = elapsed - top;
        let newest = notes.next_id();
        let page = context.clip.page(now as u64)?;
        let frame = context.stretch.frame_of(self.done_until);
        if std::mem::take(&mut self.is_outdated) {
            notes.follow_clip(context.slot, self.origin + top, self.done_until, |old| {
                let under_way = page
                    .notes
                    .iter()
                    .filter(|it| it.start < now && it.end > now && it.part == old.part);
                under_way
                    .filter_map(|it| self.as_played(it, context))
                    .find(|it| (it.key, it.detune) == (old.key, old.detune))
            });
        }
        chase(context.clip, page, now, frame, notes);
        for note in &page.notes {
            let stale = note.percussion && now - note.start > LATEST_HIT;
            if note.start >= now || note.end <= now + SLIP || stale {
                continue;
            }
            if let Some(note) = self.as_played(note, context)
                && !notes.holds(&note, context.slot, self.done_until + SLIP, newest)
            {
                notes.start(note, context.slot, frame, self.origin + top);
            }
        }
        Some(())
    }

    fn start_notes(
        &self,
        until: f64,
        context: &RunContext,
        notes: &mut SoundingNotes,
    ) -> Option<()> {
        let mut from = (self.done_until - self.origin).max(0.0);
        let to = until - self.origin;
        while from < to {
            let pass = context.clip.pass_at(from, context.repeat);
            let first = from - pass.start;
            let last = to.min(pass.end) - pass.start;
            let top = self.origin + pass.start;
            for number in first as u64..last.ceil() as u64 {
                let page = context.clip.page(number)?;
                let earliest = first.max(number as f64);
                let frame_of = |time: f64| context.stretch.frame_of(top + time);
                if earliest == number as f64 {
                    chase(context.clip, page, earliest, frame_of(earliest), notes);
                }
                let controls =
                    &page.controls[page.controls.partition_point(|it| it.time < earliest)..];
                for control in controls.iter().take_while(|it| it.time < last) {
                    notes
                        .controllers
                        .set(control, frame_of(control.time), &mut notes.cues);
                }
                let due = page
                    .notes
                    .iter()
                    .skip(page.notes.partition_point(|note| note.start < earliest));
                for note in due.take_while(|note| note.start < last) {
                    if let Some(note) = self.as_played(note, context) {
                        notes.start(note, context.slot, frame_of(note.start), top);
                    }
                }
            }
            from = pass.end;
        }
        Some(())
    }

    /// `None` for a note transposed off the keyboard.
    fn as_played(&self, note: &ClipNote, context: &RunContext) -> Option<ClipNote> {
        let from_middle_c = self.held_key.map_or(0, |(_, key)| i32::from(key) - 60);
        let shift = if note.percussion {
            0
        } else {
            context.settings.transpose + from_middle_c
        };
        let key = u8::try_from(i32::from(note.key) + shift).ok()?;
        let velocity = (f32::from(note.velocity) * self.velocity).round().max(1.0) as u8;
        (key < 128).then_some(ClipNote {
            key,
            velocity,
            ..*note
        })
    }
}

/// Past the clip's end only the pedals are put right, so that its last notes ring out as they were.
fn chase(clip: &Clip, page: &Page, time: f64, frame: u32, notes: &mut SoundingNotes) {
    if clip.length.is_some_and(|length| time >= length) {
        notes.lift_pedals(frame);
    } else {
        notes.controllers.chase(page, time, frame, &mut notes.cues);
    }
}
