//! The further envelopes and LFOs of a region's extension.

use std::f32::consts::TAU;

use crate::font::{FALL_NEPERS, Inputs, Oscillator, Segment, Slope, Wave, chance};

#[derive(Clone, Copy, Default)]
pub struct LfoState {
    pub hertz: f32,
    delay_seconds: f32,
    fade_seconds: f32,
    first_phase: f32,
    seconds: f32,
    cycles: f64,
    seed: u32,
}

impl LfoState {
    pub fn new(lfo: &Oscillator, inputs: &Inputs, index: usize) -> Self {
        Self {
            delay_seconds: lfo.delay_seconds.value(inputs),
            fade_seconds: lfo.fade_seconds.value(inputs),
            first_phase: lfo.phase.value(inputs),
            seed: inputs.seed.wrapping_add(1 + index as u32),
            ..Self::default()
        }
    }

    /// Returns a value from -1 to 1.
    pub fn step(&mut self, lfo: &Oscillator, added_hertz: f32, seconds: f32) -> f32 {
        self.seconds += seconds;
        let age = self.seconds - self.delay_seconds;
        if age <= 0.0 || lfo.count.is_some_and(|count| self.cycles >= count.into()) {
            return 0.0;
        }
        self.cycles += f64::from((self.hertz + added_hertz) * seconds.min(age));
        let cycles = self.cycles + f64::from(self.first_phase);
        let phase = (cycles - cycles.floor()) as f32;
        let value = match lfo.wave {
            Wave::Triangle => 1.0 - (4.0 * (phase + 0.25).fract() - 2.0).abs(),
            Wave::Sine => libm::sinf(TAU * phase),
            Wave::Pulse(high) => f32::from(phase < high),
            Wave::RampUp => 2.0 * phase - 1.0,
            Wave::RampDown => 1.0 - 2.0 * phase,
            Wave::SampleAndHold => 2.0 * chance(self.seed, (2.0 * cycles) as u32) - 1.0,
        };
        if age < self.fade_seconds {
            value * age / self.fade_seconds
        } else {
            value
        }
    }
}

#[derive(Clone, Copy, Default)]
pub struct EnvelopeState {
    segment: usize,
    /// In the segment, and the level at its start.
    seconds: f32,
    from: f32,
    level: f32,
}

impl EnvelopeState {
    pub fn release(&mut self, sustain: usize) {
        if self.segment <= sustain {
            self.enter(sustain + 1);
        }
    }

    fn enter(&mut self, segment: usize) {
        self.segment = segment;
        self.seconds = 0.0;
        self.from = self.level;
    }

    pub fn has_ended(&self, segments: &[Segment]) -> bool {
        self.segment >= segments.len()
    }

    /// `points` has each segment's seconds and level, as they were when the note started.
    pub fn step(
        &mut self,
        segments: &[Segment],
        points: &[[f32; 2]],
        sustain: usize,
        seconds: f32,
    ) -> f32 {
        self.seconds += seconds;
        while let Some((segment, &[length, to])) =
            segments.get(self.segment).zip(points.get(self.segment))
        {
            let done = self.seconds / length.max(1e-6);
            let left_over = match segment.slope {
                Slope::Curved(shape) if done < 1.0 => {
                    let share = match shape {
                        0.0 => done,
                        0.0.. => libm::powf(done, 1.0 + shape),
                        _ => 1.0 - libm::powf(1.0 - done, 1.0 - shape),
                    };
                    self.level = self.from + (to - self.from) * share;
                    break;
                }
                Slope::Curved(_) => self.seconds - length.max(0.0),
                Slope::Fall => {
                    self.level = self.from * libm::expf(-FALL_NEPERS * done.min(2.0));
                    if self.level > to.max(1e-5) {
                        break;
                    }
                    0.0
                }
            };
            self.level = to;
            if self.segment == sustain {
                break;
            }
            self.enter(self.segment + 1);
            self.seconds = left_over;
        }
        self.level
    }
}
