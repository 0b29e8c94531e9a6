//! What all notes share during one block.

use std::ops::Range;

use super::Globals;
use crate::patch::MAX_BLOCK;
use crate::patch::program::Footprint;
use crate::patch::vector::{Instructions, LANES};

pub struct World<'a> {
    pub instructions: Instructions,
    pub timing: Timing,
    /// The number of the block's first frame.
    pub clock: u64,
    pub globals: Globals,
    pub shaping_changed: bool,
    pub transport: Transport,
    pub controllers: &'a [[f32; 128]],
    /// The SoundFont's sound, for each voice slot.
    pub sources: &'a [[f32; MAX_BLOCK]],
}

/// What follows from the sample rate.
#[derive(Clone, Copy)]
pub struct Timing {
    pub rate: f32,
    pub frame_seconds: f32,
    /// The share of its remaining way that a smoothed value goes in one frame.
    pub glide: f32,
    /// A power of two, so that every delay line is one.
    vectors_per_tick: usize,
}

impl Timing {
    const GLIDE_SECONDS: f32 = 0.005;

    pub fn new(rate: f32) -> Self {
        let frames_per_tick =
            (rate as usize + 1024).next_power_of_two() / Footprint::TICKS_PER_SECOND;
        Self {
            rate,
            frame_seconds: rate.recip(),
            glide: (Self::GLIDE_SECONDS * rate).recip(),
            vectors_per_tick: frames_per_tick / LANES,
        }
    }

    pub(in crate::patch) fn vectors(&self, footprint: Footprint) -> usize {
        footprint.vectors + footprint.ticks * self.vectors_per_tick
    }

    /// Where part of a note's memory lies, if all of it starts at `base`.
    pub(in crate::patch) fn place(&self, base: usize, part: &Range<Footprint>) -> Range<usize> {
        base + self.vectors(part.start)..base + self.vectors(part.end)
    }
}

/// The beat as a function of the frame, so that how the host rounds its positions does not make
/// the sound depend on the block size.
#[derive(Clone, Copy, Default)]
pub struct Transport {
    frame: u64,
    beat: f64,
    beats_per_frame: f64,
}

impl Transport {
    pub fn follow(&mut self, frame: u64, globals: &Globals, rate: f32) {
        let beats_per_frame = globals.bpm / (60.0 * f64::from(rate));
        let agrees = beats_per_frame == self.beats_per_frame
            && (self.beat_at(frame) - globals.beat).abs() < 1e-6;
        if !agrees && (globals.beat + beats_per_frame).is_finite() {
            *self = Self {
                frame,
                beat: globals.beat,
                beats_per_frame,
            };
        }
    }

    #[inline(always)]
    pub fn beat_at(&self, frame: u64) -> f64 {
        self.beat + (frame - self.frame) as f64 * self.beats_per_frame
    }
}
