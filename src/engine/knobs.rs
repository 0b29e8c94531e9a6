//! Smooths the knobs that voices read.

use crate::dsp::shaping::{Shaping, TimeShift};
use crate::dsp::smoother::Smoother;
use crate::parameters::{MACROS, Parameter};

pub const KNOB_SECONDS: f32 = 0.02;
const STEP_FRAMES: u64 = 32;

pub struct Knobs {
    /// By the parameter's index.
    smoothers: [Smoother; Parameter::KNOBS],
    steps: u32,
    /// The frame of the next step, while anything is moving.
    next_step: Option<u64>,
}

impl Knobs {
    pub fn new(rate: f32) -> Self {
        Self {
            smoothers: Default::default(),
            steps: (KNOB_SECONDS * rate / STEP_FRAMES as f32).ceil() as u32,
            next_step: None,
        }
    }

    pub fn turn(&mut self, knob: Parameter, value: f32, now: u64) {
        if let Some(smoother) = self.smoothers.get_mut(knob.index()) {
            smoother.set_target(value, self.steps);
            self.next_step.get_or_insert(now);
        }
    }

    /// Takes a step if one is due. While any knob moves, gives the frames until the next.
    pub fn step(&mut self, now: u64) -> Option<usize> {
        if self.next_step == Some(now) {
            self.smoothers.iter_mut().for_each(|it| it.advance(1));
            let is_moving = self.smoothers.iter().any(|it| it.steps_left() > 0);
            self.next_step = is_moving.then_some(now + STEP_FRAMES);
        }
        self.next_step.map(|frame| (frame - now) as usize)
    }

    pub fn snap(&mut self) {
        self.smoothers.iter_mut().for_each(Smoother::snap);
        self.next_step = None;
    }

    fn value(&self, knob: Parameter) -> f32 {
        self.smoothers[knob.index()].value()
    }

    pub fn shaping(&self) -> Shaping {
        Shaping {
            cutoff_semitones: self.value(Parameter::Cutoff),
            resonance_db: self.value(Parameter::Resonance),
            filter_env_semitones: self.value(Parameter::FilterEnv),
            attack: TimeShift::of_knob(self.value(Parameter::Attack)),
            decay: TimeShift::of_knob(self.value(Parameter::Decay)),
            sustain_db: self.value(Parameter::Sustain),
            release: TimeShift::of_knob(self.value(Parameter::Release)),
        }
    }

    pub fn macros(&self) -> [f32; MACROS] {
        let first = Parameter::Macro(0).index();
        std::array::from_fn(|number| self.smoothers[first + number].value())
    }
}
