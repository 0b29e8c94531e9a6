//! What MIDI's eight sound controllers do to a voice. The standards give only their directions.

use super::shaping::{Shaping, TimeShift};
use super::units::exp2;

/// The cutoff moves this far from one end of its controller to the other.
pub const BRIGHTNESS_SPAN_SEMITONES: f32 = 72.0;

/// Steps from the middle, in the order of controllers 71 to 78. All zero changes nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct SoundEdits(pub [i8; 8]);

/// Changes to a sound's own vibrato.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct VibratoEdits {
    pub rate: f32,
    /// Multiplies its depth, before the cents are added.
    pub share: f32,
    pub added_cents: f32,
    pub delay: TimeShift,
}

impl Default for VibratoEdits {
    fn default() -> Self {
        Self {
            rate: 1.0,
            share: 1.0,
            added_cents: 0.0,
            delay: TimeShift::default(),
        }
    }
}

impl SoundEdits {
    pub const FIRST_CONTROLLER: u8 = 71;

    #[inline]
    pub fn is_neutral(self) -> bool {
        self.0 == [0; 8]
    }

    pub fn plus(self, other: Self) -> Self {
        Self(std::array::from_fn(|index| {
            self.0[index].saturating_add(other.0[index])
        }))
    }

    /// Leaves out the controllers that a sound has its own use for.
    #[inline]
    pub fn without(mut self, is_used: impl Fn(u8) -> bool) -> Self {
        if self.is_neutral() {
            return self;
        }
        for (number, steps) in (Self::FIRST_CONTROLLER..).zip(&mut self.0) {
            if *steps != 0 && is_used(number) {
                *steps = 0;
            }
        }
        self
    }

    pub fn shaping(self) -> Shaping {
        if self.is_neutral() {
            return Shaping::default();
        }
        let [resonance, release, attack, cutoff, decay, ..] = self.0.map(f32::from);
        Shaping {
            cutoff_semitones: cutoff * (BRIGHTNESS_SPAN_SEMITONES / 128.0),
            resonance_db: resonance / 4.0,
            attack: time_shift(attack),
            decay: time_shift(decay),
            release: time_shift(release),
            ..Shaping::default()
        }
    }

    #[inline]
    pub fn vibrato(self) -> Option<VibratoEdits> {
        let [.., rate, depth, delay] = self.0;
        if rate | depth | delay == 0 {
            return None;
        }
        let [rate, depth, delay] = [rate, depth, delay].map(f32::from);
        Some(VibratoEdits {
            rate: exp2(rate / 48.0),
            share: (1.0 + depth / 64.0).clamp(0.0, 1.0),
            added_cents: depth.max(0.0),
            delay: time_shift(delay),
        })
    }
}

/// Sixteen steps double a time. The upper half also adds up to a second, for stages that have none.
fn time_shift(steps: f32) -> TimeShift {
    if steps == 0.0 {
        return TimeShift::default();
    }
    let steps = steps.clamp(-64.0, 64.0);
    TimeShift {
        scale: exp2(steps / 16.0),
        added_seconds: (exp2(steps.max(0.0) / 8.0) - 1.0).max(0.0) / 255.0,
    }
}
