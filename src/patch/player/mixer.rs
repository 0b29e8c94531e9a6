//! Adds the voices up, bus by bus.

use bytemuck::Zeroable;

use crate::dsp::buses::Buses;
use crate::dsp::simd::Vector;
use crate::dsp::smoother::Smoother;
use crate::patch::controls::{SENDS, VoiceControls};
use crate::patch::signal::{Buffer, HostBuffer, Input, glide};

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
    channels: [HostBuffer; CHANNELS],
    is_used: [bool; CHANNELS],
    middle: HostBuffer,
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

    #[inline(always)]
    pub fn drain(&mut self, bus: usize, offset: usize, frames: usize, buses: &mut impl Buses) {
        for (channel, sum) in self.channels.iter().enumerate() {
            if std::mem::take(&mut self.is_used[channel]) {
                buses.add(bus, channel, offset, &sum[..frames]);
            }
        }
    }

    /// There is one side, if both are the same.
    #[inline(always)]
    pub fn add<V: Vector>(&mut self, sides: &[HostBuffer], gains: &mut Gains, frames: usize) {
        let frames = 0..frames;
        let sounds = match sides {
            [both] => [both; 3],
            [left, right] => {
                self.middle.copy_from(left, &frames);
                self.middle.combine(
                    right,
                    Input::steady(0.5),
                    &frames,
                    #[inline(always)]
                    |[left, right, half]: [V; 3]| (left + right) * half,
                );
                [left, right, &self.middle]
            }
            _ => return,
        };
        for (channel, gain) in gains.0.iter_mut().enumerate() {
            if gain.rests_at_zero() {
                continue;
            }
            let gain = Input::new(glide(gain, &frames, &mut self.gain), &self.gain);
            let sum = &mut self.channels[channel];
            let sound = sounds[channel.min(2)];
            if std::mem::replace(&mut self.is_used[channel], true) {
                sum.combine(
                    sound,
                    gain,
                    &frames,
                    #[inline(always)]
                    |[sum, sound, gain]: [V; 3]| sound.mul_add(gain, sum),
                );
            } else {
                sum.combine(
                    sound,
                    gain,
                    &frames,
                    #[inline(always)]
                    |[_, sound, gain]: [V; 3]| sound * gain,
                );
            }
        }
    }
}
