//! What is fixed for the life of an engine.

use crate::limits::{HOST_RATES, MAX_VOICES};

/// The most frames mixed at a time. The longer a voice runs, the less often its state and its
/// sample have to be fetched.
pub const SPAN_FRAMES: usize = 2048;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Config {
    pub rate: f32,
    /// The most that a setup can ask for.
    pub voices: usize,
    /// Without them there is no limiter either.
    pub effects: bool,
    /// With more than one, `render` shares its work with the current pool, and may wait for it.
    pub threads: usize,
}

/// Room for as many voices again as sound, to fade out in.
pub const fn sampler_slots(voices: usize) -> usize {
    2 * voices + 64
}

impl Config {
    pub(super) fn constrained(self) -> Self {
        Self {
            rate: if self.rate > 0.0 {
                self.rate.clamp(*HOST_RATES.start(), *HOST_RATES.end())
            } else {
                48_000.0
            },
            voices: self.voices.clamp(1, MAX_VOICES),
            threads: self.threads.max(1),
            ..self
        }
    }

    /// A patch voice takes far more memory than a sampled one, so fewer can fade at once.
    pub(super) fn synth_slots(&self) -> usize {
        self.voices + self.voices / 4 + 64
    }

    pub(super) fn slots(&self) -> usize {
        sampler_slots(self.voices) + self.synth_slots()
    }
}
