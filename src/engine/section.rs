//! Some of the submixes, with all that one thread needs to play them.

use std::ops::Range;

use super::note::{NoteIndex, Notes};
use super::part::Meters;
use super::sampler::voice::Context;
use super::stage::Stage;
use super::submix::Submix;
use crate::dsp::chunk::CHUNK_FRAMES;

/// Frames in which no event happens.
pub struct Stretch<'a> {
    pub frames: Range<u64>,
    /// The frame at the start of the buses.
    pub origin: u64,
    pub notes: &'a Notes,
    pub context: Context<'a>,
}

/// Aligned so that two threads never write to one cache line.
#[repr(align(128))]
pub struct Section {
    pub submixes: Vec<Submix>,
    /// It has a bus for each submix.
    pub stage: Stage,
    pub meters: Meters,
    /// A note for each voice that has ended. Threads only read the notes, so they are told later.
    bereft: Vec<NoteIndex>,
}

impl Section {
    pub fn new(submixes: Vec<Submix>, stage: Stage, slots: usize, rate: f32) -> Self {
        Self {
            submixes,
            stage,
            meters: Meters::new(rate),
            bereft: Vec::with_capacity(slots),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.submixes.iter().all(|submix| submix.size() == 0)
    }

    /// The submixes take turns, a chunk each, which gives the filters many voices at a time.
    pub fn advance(&mut self, stretch: &Stretch) {
        if self.is_empty() {
            return;
        }
        let Stretch {
            frames,
            origin,
            notes,
            context,
        } = stretch;
        for start in frames.clone().step_by(CHUNK_FRAMES) {
            for (bus, submix) in self.submixes.iter_mut().enumerate() {
                submix.advance(
                    frames.end.min(start + CHUNK_FRAMES as u64),
                    (notes, context),
                    &mut self.meters,
                    &mut self.bereft,
                    |frame, slot, job| {
                        let offset = (frame - origin) as usize;
                        self.stage.push(job, (bus, slot), offset, context.shelf)
                    },
                );
            }
        }
    }

    pub fn tell_bereft(&mut self, notes: &mut Notes) {
        self.bereft
            .drain(..)
            .for_each(|note| notes.lose_voice(note));
    }

    pub fn clear(&mut self) {
        self.submixes.iter_mut().for_each(Submix::clear);
        self.stage.clear();
        self.meters.clear();
    }
}
