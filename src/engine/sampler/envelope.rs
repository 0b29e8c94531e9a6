//! A sampled voice's envelopes and LFOs. They take a step for each chunk.

use crate::dsp::simd::LANES;
use crate::dsp::units::db_to_gain;
use crate::font::{ENVELOPE_RANGE_DB, EnvelopeSettings, LfoSettings, convex};

/// A value for each of the next steps.
pub type Steps = [f32; LANES];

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

#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
enum Stage {
    #[default]
    Delay,
    Attack,
    Hold,
    /// The decay, and the sustain at its foot.
    Decay,
    Release,
}

/// The volume envelope, or else the modulation envelope.
#[derive(Clone, Copy, Default)]
pub struct Envelope<const IS_VOLUME: bool> {
    rates: Rates,
    stage: Stage,
    /// 0 to 1, moving in straight lines. What it means depends on the envelope and its stage.
    level: f32,
    waited: f32,
    /// The note was let go before the first step. However short it is, it gets that one.
    owes_release: bool,
}

/// Some steps of an envelope.
pub struct EnvelopeSteps {
    pub values: Steps,
    /// How many of the first are in the delay.
    pub delayed: usize,
    /// And how many come before the top.
    pub rising: usize,
    /// From this one on, it can only fall.
    pub dying_from: usize,
}

impl EnvelopeSteps {
    /// Of a volume envelope.
    #[inline(always)]
    pub fn amplitudes(&self) -> Steps {
        let mut values = self.values;
        for (index, value) in (0..).zip(&mut values) {
            let amplitude = db_to_gain(ENVELOPE_RANGE_DB * (*value - 1.0));
            *value = if (index < self.rising as u32) | (*value == 0.0) {
                *value
            } else {
                amplitude
            };
        }
        values
    }
}

impl<const IS_VOLUME: bool> Envelope<IS_VOLUME> {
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

    /// Before the first step: the attack rises from here.
    pub fn start_from(&mut self, level: f32) {
        self.level = level;
    }

    /// Takes up to eight steps.
    #[inline(always)]
    pub fn run(&mut self, count: usize) -> EnvelopeSteps {
        let mut steps = EnvelopeSteps {
            values: [self.level; _],
            delayed: 0,
            rising: 0,
            dying_from: 0,
        };
        if self.stage < Stage::Decay || self.owes_release {
            self.run_opening(count, &mut steps);
            return steps;
        }
        let (slope, floor) = self.fall();
        steps.dying_from = if floor == 0.0 { 0 } else { count };
        if self.level != floor {
            for value in steps.values.iter_mut().take(count) {
                self.level = if self.level - slope > floor {
                    self.level - slope
                } else {
                    floor
                };
                *value = self.level;
            }
        }
        steps
    }

    #[inline(never)]
    fn run_opening(&mut self, count: usize, steps: &mut EnvelopeSteps) {
        for value in &mut steps.values[..count] {
            self.advance(1.0);
            *value = if IS_VOLUME {
                self.level
            } else {
                self.modulation()
            };
            steps.delayed += usize::from(self.stage == Stage::Delay);
            steps.rising += usize::from(self.stage <= Stage::Attack);
            steps.dying_from += usize::from(self.stage < Stage::Decay || self.fall().1 > 0.0);
            if std::mem::take(&mut self.owes_release) {
                self.release(1.0);
            }
        }
    }

    /// The slope and the floor, after the hold.
    #[inline(always)]
    fn fall(&self) -> (f32, f32) {
        match self.stage {
            Stage::Release => (self.rates.release, 0.0),
            _ => (self.rates.decay, self.rates.sustain),
        }
    }

    /// Time left over from one stage goes to the next, so none is rounded to a whole step.
    fn advance(&mut self, mut steps: f32) {
        let rates = &self.rates;
        while self.stage < Stage::Decay {
            if self.stage == Stage::Attack {
                self.level += steps * rates.rise;
                if self.level < 1.0 {
                    return;
                }
                steps = (self.level - 1.0) / rates.rise;
                self.level = 1.0;
                self.stage = Stage::Hold;
            }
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
        let (slope, floor) = self.fall();
        self.level = (self.level - steps * slope).max(floor);
    }

    fn modulation(&self) -> f32 {
        if self.stage == Stage::Attack {
            convex(self.level)
        } else {
            self.level
        }
    }

    pub fn release(&mut self, steps_ago: f32) {
        if !IS_VOLUME {
            self.level = self.modulation();
        } else if self.stage == Stage::Attack {
            self.level = (1.0 + 20.0 * self.level.max(1e-9).log10() / ENVELOPE_RANGE_DB).max(0.0);
        }
        self.stage = Stage::Release;
        self.advance(steps_ago);
    }

    /// Goes back to the decay, unless the release is already below the sustain.
    pub fn catch(&mut self) -> bool {
        let is_caught = self.stage == Stage::Release && self.level > self.rates.sustain;
        if is_caught {
            self.stage = Stage::Decay;
        }
        is_caught
    }

    #[inline(always)]
    pub fn rests(&self) -> bool {
        self.stage == Stage::Decay && !self.owes_release && self.level == self.rates.sustain
    }

    /// Whether it rests at a level above zero.
    #[inline(always)]
    pub fn sustains(&self) -> bool {
        self.rests() && self.level > 0.0
    }

    pub fn dies_while_held(&self) -> bool {
        self.rates.sustain == 0.0
    }

    pub fn release_after_a_step(&mut self) {
        self.owes_release = true;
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

    /// `age` is the steps that the voice has taken so far.
    #[inline(always)]
    fn phase_after(&self, age: u32, steps: u32) -> u32 {
        let turns = steps.saturating_sub(self.delay_steps.saturating_sub(age));
        self.phase.wrapping_add(self.turn.wrapping_mul(turns))
    }

    #[inline(always)]
    pub fn advance(&mut self, age: u32, steps: usize) {
        self.phase = self.phase_after(age, steps as u32);
    }

    /// Adds its next values to `sums`.
    #[inline(always)]
    pub fn add_to(&self, sums: &mut Steps, age: u32, depth: f32) {
        const QUARTER: u32 = 1 << 30;
        for (steps, sum) in (1..).zip(sums) {
            let from_top =
                (self.phase_after(age, steps).wrapping_sub(QUARTER) as i32).unsigned_abs();
            *sum += depth * (QUARTER.wrapping_sub(from_top) as i32 as f32 / QUARTER as f32);
        }
    }
}
