//! Frames, seconds and beats.

use super::controls::Globals;
use crate::dsp::simd::LANES;

/// Delay lines are measured in ticks, so that a program is the same at every sample rate.
pub const TICKS_PER_SECOND: usize = 64;
const GLIDE_SECONDS: f32 = 0.01;

/// What follows from the sample rate.
#[derive(Clone, Copy)]
pub struct Timing {
    pub rate: f32,
    pub frame_seconds: f32,
    /// How long a smoothed value takes to arrive.
    pub glide_frames: u32,
    /// A power of two, so that every delay line is one.
    pub vectors_per_tick: usize,
}

impl Timing {
    pub fn new(rate: f32) -> Self {
        let frames_per_tick = (rate as usize + 1024).next_power_of_two() / TICKS_PER_SECOND;
        Self {
            rate,
            frame_seconds: rate.recip(),
            glide_frames: (GLIDE_SECONDS * rate) as u32,
            vectors_per_tick: frames_per_tick / LANES,
        }
    }

    /// Delay lines are never oversampled, so their size stays.
    pub fn doubled(self, times: usize) -> Self {
        let factor = (1 << times) as f32;
        Self {
            rate: self.rate * factor,
            frame_seconds: self.frame_seconds / factor,
            glide_frames: self.glide_frames << times,
            ..self
        }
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

    pub fn doubled(self, times: usize) -> Self {
        Self {
            frame: self.frame << times,
            beats_per_frame: self.beats_per_frame / f64::from(1 << times),
            ..self
        }
    }

    #[inline(always)]
    pub fn beat_at(&self, frame: u64) -> f64 {
        self.beat + (frame - self.frame) as f64 * self.beats_per_frame
    }
}
