//! Adds the voices up, bus by bus.

use bytemuck::Zeroable;

use crate::dsp::buses::Buses;
use crate::dsp::simd::{Kernel, Simd, Vector};
use crate::dsp::smoother::Smoother;
use crate::patch::controls::{SENDS, VoiceControls};
use crate::patch::signal::{Buffer, Input, glide};

const CHANNELS: usize = 2 + SENDS;

/// A voice's gain into each channel.
#[derive(Clone, Copy)]
pub struct Gains([Smoother; CHANNELS]);

impl Gains {
    pub fn new(controls: &VoiceControls) -> Self {
        Self(Self::targets(controls).map(Smoother::at))
    }

    pub fn glide_to(&mut self, controls: &VoiceControls, frames: u32) {
        for (gain, target) in self.0.iter_mut().zip(Self::targets(controls)) {
            gain.set_target(target, frames);
        }
    }

    fn targets(controls: &VoiceControls) -> [f32; CHANNELS] {
        let [first, second, third] = controls.sends;
        [controls.left, controls.right, first, second, third]
    }
}

/// The sum so far of one bus.
pub struct Submix {
    channels: [Buffer; CHANNELS],
    is_used: [bool; CHANNELS],
    middle: Buffer,
    gain: Buffer,
}

impl Submix {
    pub fn new() -> Self {
        Self {
            channels: Zeroable::zeroed(),
            is_used: [false; CHANNELS],
            middle: Zeroable::zeroed(),
            gain: Zeroable::zeroed(),
        }
    }

    pub fn drain(&mut self, bus: usize, offset: usize, frames: usize, buses: &mut impl Buses) {
        for (channel, sum) in self.channels.iter().enumerate() {
            if std::mem::take(&mut self.is_used[channel]) {
                buses.add(bus, channel, offset, &sum[..frames]);
            }
        }
    }
}

pub struct AddVoice<'a> {
    pub submix: &'a mut Submix,
    pub gains: &'a mut Gains,
    /// One, if both are the same.
    pub sides: &'a [Buffer],
    pub frames: usize,
}

impl Kernel for AddVoice<'_> {
    #[inline(always)]
    fn run<S: Simd>(self, _: S) {
        let Self {
            submix,
            gains,
            sides,
            ..
        } = self;
        let frames = 0..self.frames;
        let sounds = match sides {
            [both] => [both; 3],
            [left, right] => {
                submix.middle.update(
                    &frames,
                    [left, right].map(Input::moving),
                    #[inline(always)]
                    |_, [left, right]: [S::Floats; 2]| (left + right) * 0.5,
                );
                [left, right, &submix.middle]
            }
            _ => return,
        };
        for (channel, gain) in gains.0.iter_mut().enumerate() {
            let gain = Input::new(glide(gain, &frames, &mut submix.gain), &submix.gain);
            if gain.is_zero() {
                continue;
            }
            let sum = &mut submix.channels[channel];
            let inputs = [Input::moving(sounds[channel.min(2)]), gain];
            if std::mem::replace(&mut submix.is_used[channel], true) {
                sum.update(
                    &frames,
                    inputs,
                    #[inline(always)]
                    |sum, [sound, gain]: [S::Floats; 2]| sound.mul_add(gain, sum),
                );
            } else {
                sum.update(
                    &frames,
                    inputs,
                    #[inline(always)]
                    |_, [sound, gain]: [S::Floats; 2]| sound * gain,
                );
            }
        }
    }
}
