//! A hall reverb: allpass diffusers feeding a network of sixteen delay lines.

mod delay;
mod diffuser;
mod network;
#[cfg(test)]
mod tests;

use std::ops::RangeInclusive;

use super::input::{SETTING_SECONDS, admit, first_sound, within};
use crate::dsp::smoother::Smoother;
use delay::STEP_FRAMES;
use diffuser::Diffuser;
use network::Network;

/// -120 dBFS. A tail that stays below this is over.
const SILENCE: f32 = 1e-6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ReverbSettings {
    /// The time that the bass and middle take to fall by 60 dB.
    pub decay_seconds: f32,
    /// At 0 the treble lasts as long as the rest; at 1, 6 kHz lasts a fifth as long.
    pub damping: f32,
    /// At 1, each side returns the middle frequencies at the send's power, whatever the decay.
    pub level: f32,
}

impl ReverbSettings {
    pub const DECAY_SECONDS: RangeInclusive<f32> = 0.2..=30.0;
    pub const DAMPING: RangeInclusive<f32> = 0.0..=1.0;
    pub const LEVEL: RangeInclusive<f32> = 0.0..=4.0;
}

impl Default for ReverbSettings {
    fn default() -> Self {
        Self {
            decay_seconds: 1.8,
            damping: 0.5,
            level: 1.0,
        }
    }
}

pub struct Reverb {
    diffuser: Diffuser,
    network: Network,
    /// The logarithm of the decay time, so that it glides evenly over its range.
    log_decay: Smoother,
    damping: Smoother,
    level: Smoother,
    setting_frames: u32,
    /// The logarithm of the decay time and the damping that the network is tuned to.
    tuning: Option<(f32, f32)>,
    frames_into_step: usize,
    /// The largest sample sent or circulating during this step.
    step_peak: f32,
    /// Steps of quiet still needed before sleeping; zero while asleep.
    steps_left: usize,
}

impl Reverb {
    pub fn new(rate: f32) -> Self {
        let mut reverb = Self {
            diffuser: Diffuser::new(rate),
            network: Network::new(rate),
            log_decay: Smoother::default(),
            damping: Smoother::default(),
            level: Smoother::default(),
            setting_frames: (SETTING_SECONDS * rate) as u32,
            tuning: None,
            frames_into_step: 0,
            step_peak: 0.0,
            steps_left: 0,
        };
        reverb.set(ReverbSettings::default());
        reverb
    }

    /// Values outside their ranges are clamped.
    pub fn set(&mut self, settings: ReverbSettings) {
        let steps = self.setting_frames / STEP_FRAMES as u32;
        let decay_seconds = within(settings.decay_seconds, ReverbSettings::DECAY_SECONDS);
        let damping = within(settings.damping, ReverbSettings::DAMPING);
        let level = within(settings.level, ReverbSettings::LEVEL);
        self.log_decay.set_target(decay_seconds.ln(), steps);
        self.damping.set_target(damping, steps);
        self.level.set_target(level, self.setting_frames);
    }

    pub fn clear(&mut self) {
        if !self.is_silent() {
            self.diffuser.clear();
            self.network.clear();
            self.frames_into_step = 0;
            self.step_peak = 0.0;
            self.steps_left = 0;
        }
    }

    /// Whether it will add nothing until something is sent to it.
    pub fn is_silent(&self) -> bool {
        self.steps_left == 0
    }

    /// Adds the reverberation of `send` to `left` and `right`.
    pub fn process(&mut self, send: &[f32], left: &mut [f32], right: &mut [f32]) {
        let frames = send.len().min(left.len()).min(right.len());
        let mut at = 0;
        while at < frames {
            if self.is_silent() {
                let Some(skipped) = first_sound(&send[at..frames]) else {
                    return;
                };
                at += skipped;
                self.wake();
            }
            let end = frames.min(at + STEP_FRAMES - self.frames_into_step);
            self.run(&send[at..end], &mut left[at..end], &mut right[at..end]);
            self.frames_into_step += end - at;
            if self.frames_into_step == STEP_FRAMES {
                self.end_step();
            }
            at = end;
        }
    }

    fn wake(&mut self) {
        for setting in [&mut self.log_decay, &mut self.damping, &mut self.level] {
            setting.snap();
        }
        self.retune();
        self.stay_awake();
    }

    fn stay_awake(&mut self) {
        self.steps_left = self.network.longest_frames() / STEP_FRAMES + 2;
    }

    /// At most a step of frames.
    fn run(&mut self, send: &[f32], left: &mut [f32], right: &mut [f32]) {
        let input = &mut [0.0; STEP_FRAMES][..send.len()];
        for (input, &sample) in input.iter_mut().zip(send) {
            *input = admit(sample);
            self.step_peak = self.step_peak.max(input.abs());
        }
        self.diffuser.process(input);
        let output = &mut [[0.0; 2]; STEP_FRAMES][..send.len()];
        self.step_peak = self.step_peak.max(self.network.process(input, output));
        for ((left, right), wet) in left.iter_mut().zip(right).zip(output) {
            let level = self.level.step();
            *left += level * wet[0];
            *right += level * wet[1];
        }
    }

    fn end_step(&mut self) {
        self.frames_into_step = 0;
        self.retune();
        self.network.turn();
        if std::mem::take(&mut self.step_peak) > SILENCE {
            self.stay_awake();
        } else if self.steps_left > 1 {
            self.steps_left -= 1;
        } else {
            self.clear();
        }
    }

    fn retune(&mut self) {
        let tuning = (self.log_decay.step(), self.damping.step());
        if self.tuning.replace(tuning) != Some(tuning) {
            self.network.tune(tuning.0.exp(), tuning.1);
        }
    }
}
