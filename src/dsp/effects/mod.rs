//! The send effects and the safety limiter.
//!
//! None allocates after `new`, and each gives the same output however its input is cut into blocks.

mod chorus;
mod limiter;
#[cfg(test)]
mod measure;
mod reverb;

pub use chorus::{Chorus, ChorusSettings};
pub use limiter::Limiter;
pub use reverb::{Reverb, ReverbSettings};

use std::ops::RangeInclusive;

/// The time constant with which a changed setting takes hold.
const GLIDE_SECONDS: f32 = 0.03;

/// A send sample as an effect takes it. What is too quiet to hear becomes zero, so that it neither
/// keeps the effect awake nor turns denormal, and so does garbage, which would never leave a loop.
fn admit(sample: f32) -> f32 {
    if (1e-9..1e6).contains(&sample.abs()) {
        sample
    } else {
        0.0
    }
}

/// Where a sleeping effect must wake, if anywhere.
fn first_sound(send: &[f32]) -> Option<usize> {
    // Testing without stopping early is vectorised, and silence is the case that must be cheap.
    let bits = send
        .iter()
        .fold(0, |bits, sample| bits | sample.abs().to_bits());
    if bits == 0 {
        None
    } else {
        send.iter().position(|&sample| admit(sample) != 0.0)
    }
}

/// Clamps a setting, taking the range's start for one that is not a number.
fn within(value: f32, range: RangeInclusive<f32>) -> f32 {
    value.max(*range.start()).min(*range.end())
}

/// A setting on its way to a new value.
#[derive(Clone, Copy, Default)]
struct Glide {
    target: f32,
    /// Kept apart from the target, so that it shrinks smoothly instead of stalling in rounding.
    distance: f32,
}

impl Glide {
    /// What is left of the distance after each step, at this many steps a second.
    fn retention(steps_per_second: f32) -> f32 {
        (-1.0 / (GLIDE_SECONDS * steps_per_second)).exp()
    }

    fn aim(&mut self, target: f32) {
        if target != self.target {
            *self = Self {
                target,
                distance: self.target + self.distance - target,
            };
        }
    }

    fn snap(&mut self) {
        self.distance = 0.0;
    }

    fn step(&mut self, retention: f32) -> f32 {
        self.distance = if self.distance.abs() > 1e-7 {
            self.distance * retention
        } else {
            0.0
        };
        self.target + self.distance
    }
}
