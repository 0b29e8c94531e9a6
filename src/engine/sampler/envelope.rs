//! A sampled voice's envelopes and LFOs, stepped once a chunk.

use crate::dsp::units::db_to_gain;
use crate::font::{ENVELOPE_RANGE_DB, EnvelopeSettings, LfoSettings, convex};

/// An envelope's settings in steps, and in changes of level for each step.
#[derive(Clone, Copy, Default)]
struct Rates {
    delay_steps: f32,
    rise: f32,
    hold_steps: f32,
    decay: f32,
    sustain: f32,
    release: f32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
enum Stage {
    #[default]
    Delay,
    Attack,
    Hold,
    /// The decay, and the sustain at its foot.
    Decay,
    Release,
}

#[derive(Clone, Copy, Default)]
pub struct Envelope {
    rates: Rates,
    stage: Stage,
    /// 0 to 1, moving in straight lines. What it means depends on the envelope and its stage.
    level: f32,
    waited: f32,
}

impl Envelope {
    pub fn configure(&mut self, settings: &EnvelopeSettings, delay_steps: f32, step_seconds: f32) {
        self.rates = Rates {
            delay_steps,
            rise: step_seconds / settings.attack_seconds,
            hold_steps: settings.hold_seconds / step_seconds,
            decay: step_seconds / settings.decay_seconds,
            sustain: settings.sustain,
            release: step_seconds / settings.release_seconds,
        };
    }

    /// Returns whether the level may have moved.
    #[inline(always)]
    pub fn step(&mut self) -> bool {
        let rates = &self.rates;
        match self.stage {
            Stage::Decay if self.level == rates.sustain => return false,
            Stage::Decay => self.level = (self.level - rates.decay).max(rates.sustain),
            Stage::Release => self.level = (self.level - rates.release).max(0.0),
            _ => self.advance(1.0),
        }
        true
    }

    /// Time left over from one stage goes to the next, so none is rounded to a whole step.
    fn advance(&mut self, mut steps: f32) {
        let rates = &self.rates;
        loop {
            match self.stage {
                Stage::Decay => {
                    return self.level = (self.level - steps * rates.decay).max(rates.sustain);
                }
                Stage::Release => {
                    return self.level = (self.level - steps * rates.release).max(0.0);
                }
                Stage::Attack => {
                    self.level += steps * rates.rise;
                    if self.level < 1.0 {
                        return;
                    }
                    steps = (self.level - 1.0) / rates.rise;
                    self.level = 1.0;
                    self.stage = Stage::Hold;
                }
                Stage::Delay | Stage::Hold => {
                    let (length, next) = match self.stage {
                        Stage::Delay => (rates.delay_steps, Stage::Attack),
                        _ => (rates.hold_steps, Stage::Decay),
                    };
                    let left = (length - self.waited).max(0.0);
                    if steps <= left {
                        return self.waited += steps;
                    }
                    steps -= left;
                    self.waited = 0.0;
                    self.stage = next;
                }
            }
        }
    }

    /// As a volume envelope.
    #[inline(always)]
    pub fn amplitude(&self) -> f32 {
        if self.stage <= Stage::Attack || self.level == 0.0 {
            self.level
        } else {
            db_to_gain(ENVELOPE_RANGE_DB * (self.level - 1.0))
        }
    }

    /// As a modulation envelope.
    #[inline(always)]
    pub fn modulation(&self) -> f32 {
        if self.stage == Stage::Attack {
            convex(self.level)
        } else {
            self.level
        }
    }

    pub fn release_amplitude(&mut self, steps_ago: f32) {
        if self.stage == Stage::Attack {
            self.level = (1.0 + 20.0 * self.level.max(1e-9).log10() / ENVELOPE_RANGE_DB).max(0.0);
        }
        self.stage = Stage::Release;
        self.advance(steps_ago);
    }

    pub fn release_modulation(&mut self, steps_ago: f32) {
        self.level = self.modulation();
        self.stage = Stage::Release;
        self.advance(steps_ago);
    }

    #[inline(always)]
    pub fn is_delayed(&self) -> bool {
        self.stage == Stage::Delay
    }

    /// Whether it has yet to reach its top.
    pub fn is_rising(&self) -> bool {
        self.stage <= Stage::Attack
    }

    /// Whether it can only fall from here.
    #[inline(always)]
    pub fn is_dying(&self) -> bool {
        self.stage == Stage::Release || (self.stage == Stage::Decay && self.rates.sustain == 0.0)
    }
}

#[derive(Clone, Copy, Default)]
pub struct Lfo {
    delay_steps: u32,
    /// A whole turn is 2^32.
    turn: u32,
    phase: u32,
}

impl Lfo {
    pub fn configure(&mut self, settings: &LfoSettings, delay_steps: f32, step_seconds: f32) {
        self.delay_steps = (delay_steps + 0.5) as u32;
        self.turn = (settings.hertz * step_seconds * (1u64 << 32) as f32) as u32;
    }

    /// `steps` is the voice's age, this step included.
    #[inline(always)]
    pub fn step(&mut self, steps: u32) {
        if steps > self.delay_steps {
            self.phase = self.phase.wrapping_add(self.turn);
        }
    }

    #[inline(always)]
    pub fn value(self) -> f32 {
        const QUARTER: u32 = 1 << 30;
        let from_top = (self.phase.wrapping_sub(QUARTER) as i32).unsigned_abs();
        QUARTER.wrapping_sub(from_top) as i32 as f32 / QUARTER as f32
    }
}
