//! A sampled voice's envelopes and LFOs, stepped once a chunk.

use crate::dsp::shaping::Shaping;
use crate::dsp::units::db_to_gain;
use crate::soundfont::convex;

/// The volume envelope's level spans this much, from its top to silence.
pub const RANGE_DB: f32 = 96.0;

/// Times are in seconds. Decay and release are the times to fall all the way from the top.
#[derive(Clone, Copy, Default)]
pub struct Contour {
    pub delay: f32,
    pub attack: f32,
    pub hold: f32,
    pub decay: f32,
    /// 0 to 1.
    pub sustain: f32,
    pub release: f32,
}

impl Contour {
    pub fn shaped(&self, shaping: &Shaping) -> Self {
        Self {
            attack: shaping.attack.apply(self.attack),
            decay: shaping.decay.apply(self.decay),
            sustain: (self.sustain + shaping.sustain_db / RANGE_DB).clamp(0.0, 1.0),
            release: shaping.release.apply(self.release),
            ..*self
        }
    }

    /// What is left of the contour once some of its delay has passed.
    pub fn after(self, seconds: f32) -> Self {
        Self {
            delay: (self.delay - seconds).max(0.0),
            ..self
        }
    }

    pub fn paced(&self, step_seconds: f32) -> Pace {
        Pace {
            delay_steps: self.delay / step_seconds,
            rise: step_seconds / self.attack,
            hold_steps: self.hold / step_seconds,
            decay: step_seconds / self.decay,
            sustain: self.sustain,
            release: step_seconds / self.release,
        }
    }
}

/// A contour in steps, and in changes of level for each step.
#[derive(Clone, Copy, Default)]
pub struct Pace {
    pub delay_steps: f32,
    rise: f32,
    hold_steps: f32,
    decay: f32,
    sustain: f32,
    release: f32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub enum Stage {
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
    pub stage: Stage,
    /// 0 to 1, moving in straight lines. What it means depends on the envelope and its stage.
    level: f32,
    waited: f32,
}

impl Envelope {
    /// Returns whether the level may have moved.
    #[inline]
    pub fn step(&mut self, pace: &Pace) -> bool {
        match self.stage {
            Stage::Decay if self.level == pace.sustain => return false,
            Stage::Decay => self.level = (self.level - pace.decay).max(pace.sustain),
            Stage::Release => self.level = (self.level - pace.release).max(0.0),
            _ => self.advance(1.0, pace),
        }
        true
    }

    /// Time left over from one stage goes to the next, so none is rounded to a whole step.
    pub fn advance(&mut self, mut steps: f32, pace: &Pace) {
        loop {
            match self.stage {
                Stage::Decay => {
                    return self.level = (self.level - steps * pace.decay).max(pace.sustain);
                }
                Stage::Release => return self.level = (self.level - steps * pace.release).max(0.0),
                Stage::Attack => {
                    let level = self.level + steps * pace.rise;
                    if level < 1.0 {
                        return self.level = level;
                    }
                    (self.stage, self.level, steps) = (Stage::Hold, 1.0, (level - 1.0) / pace.rise);
                }
                Stage::Delay | Stage::Hold => {
                    let (length, next) = match self.stage {
                        Stage::Delay => (pace.delay_steps, Stage::Attack),
                        _ => (pace.hold_steps, Stage::Decay),
                    };
                    let left = (length - self.waited).max(0.0);
                    if steps <= left {
                        return self.waited += steps;
                    }
                    (self.stage, self.waited, steps) = (next, 0.0, steps - left);
                }
            }
        }
    }

    /// As a volume envelope: the attack is linear in amplitude, the rest in decibels.
    #[inline]
    pub fn amplitude(&self) -> f32 {
        if self.stage <= Stage::Attack || self.level == 0.0 {
            self.level
        } else {
            db_to_gain(RANGE_DB * (self.level - 1.0))
        }
    }

    /// As a modulation envelope: the attack is convex, the rest linear.
    #[inline]
    pub fn modulation(&self) -> f32 {
        if self.stage == Stage::Attack {
            convex(self.level)
        } else {
            self.level
        }
    }

    pub fn release_amplitude(&mut self) {
        if self.stage == Stage::Attack {
            self.level = (1.0 + 20.0 * self.level.max(1e-9).log10() / RANGE_DB).max(0.0);
        }
        self.stage = Stage::Release;
    }

    pub fn release_modulation(&mut self) {
        (self.level, self.stage) = (self.modulation(), Stage::Release);
    }

    /// Whether the envelope can only fall from here.
    #[inline]
    pub fn is_dying(&self, pace: &Pace) -> bool {
        self.stage == Stage::Release || (self.stage == Stage::Decay && pace.sustain == 0.0)
    }
}

#[derive(Clone, Copy, Default)]
pub struct LfoPace {
    delay_steps: u32,
    /// A whole turn is 2^32.
    turn: u32,
}

impl LfoPace {
    pub fn new(delay_seconds: f32, hz: f32, step_seconds: f32) -> Self {
        let turn = (hz * step_seconds * (1u64 << 32) as f32) as u32;
        Self {
            delay_steps: (delay_seconds / step_seconds + 0.5) as u32,
            turn,
        }
    }
}

/// A triangle that starts from zero, rising.
#[derive(Clone, Copy, Default)]
pub struct Lfo {
    phase: u32,
}

impl Lfo {
    /// `steps` is the voice's age, this step included.
    #[inline]
    pub fn step(&mut self, steps: u32, pace: LfoPace) {
        if steps > pace.delay_steps {
            self.phase = self.phase.wrapping_add(pace.turn);
        }
    }

    #[inline]
    pub fn value(self) -> f32 {
        const QUARTER: u32 = 1 << 30;
        let from_top = (self.phase.wrapping_sub(QUARTER) as i32).unsigned_abs();
        QUARTER.wrapping_sub(from_top) as i32 as f32 / QUARTER as f32
    }
}
