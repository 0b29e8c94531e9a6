//! Smooths the knobs that voices read.

use super::event::Knob;
use crate::dsp::shaping::{Shaping, TimeShift};
use crate::patch::MACROS;

pub const GLIDE_SECONDS: f32 = 0.02;
const STEP_FRAMES: u64 = 32;
const SHAPING_KNOBS: usize = 7;

#[derive(Clone, Copy, Default)]
struct Ramp {
    value: f32,
    target: f32,
    steps_left: u32,
}

pub struct Knobs {
    pub shaping: Shaping,
    pub macros: [f32; MACROS],
    /// Counts steps, so that each voice can tell when to read the knobs again.
    pub revision: u32,
    /// The frame of the next step, while anything is moving.
    pub next_step: Option<u64>,
    ramps: [Ramp; SHAPING_KNOBS + MACROS],
    steps: u32,
}

impl Knobs {
    pub fn new(rate: f32) -> Self {
        Self {
            shaping: Shaping::default(),
            macros: [0.0; MACROS],
            revision: 0,
            next_step: None,
            ramps: Default::default(),
            steps: (GLIDE_SECONDS * rate / STEP_FRAMES as f32).ceil() as u32,
        }
    }

    pub fn aim(&mut self, knob: Knob, value: f32, now: u64) {
        const LONGEST_SECONDS: f32 = 100.0;
        let (index, low, high) = match knob {
            Knob::Cutoff => (0, -120.0, 48.0),
            Knob::Resonance => (1, 0.0, 24.0),
            Knob::FilterEnv => (2, -96.0, 96.0),
            Knob::Attack => (3, -1.0, LONGEST_SECONDS),
            Knob::Decay => (4, -1.0, LONGEST_SECONDS),
            Knob::Sustain => (5, -96.0, 48.0),
            Knob::Release => (6, -1.0, LONGEST_SECONDS),
            Knob::Macro(number) => (SHAPING_KNOBS + usize::from(number), 0.0, 1.0),
            Knob::Gain => return,
        };
        if let Some(ramp) = self
            .ramps
            .get_mut(index)
            .filter(|ramp| ramp.target != value.clamp(low, high))
        {
            (ramp.target, ramp.steps_left) = (value.clamp(low, high), self.steps);
            self.next_step.get_or_insert(now);
        }
    }

    pub fn step(&mut self, now: u64) {
        for ramp in self.ramps.iter_mut().filter(|ramp| ramp.steps_left > 0) {
            ramp.value =
                ramp.target + (ramp.value - ramp.target) * (1.0 - (ramp.steps_left as f32).recip());
            ramp.steps_left -= 1;
        }
        self.next_step = self
            .ramps
            .iter()
            .any(|ramp| ramp.steps_left > 0)
            .then_some(now + STEP_FRAMES);
        let [
            cutoff,
            resonance,
            filter_env,
            attack,
            decay,
            sustain,
            release,
            macros @ ..,
        ] = self.ramps.map(|ramp| ramp.value);
        (self.macros, self.revision) = (macros, self.revision.wrapping_add(1));
        self.shaping = Shaping {
            cutoff_semitones: cutoff,
            resonance_db: resonance,
            filter_env_semitones: filter_env,
            attack: TimeShift(attack),
            decay: TimeShift(decay),
            sustain_db: sustain,
            release: TimeShift(release),
        };
    }

    pub fn snap(&mut self) {
        self.ramps.iter_mut().for_each(|ramp| ramp.steps_left = 1);
        self.step(0);
    }
}
