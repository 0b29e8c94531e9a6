//! A part's place in the mix: its level, mute, pan, sends and output.

use std::f32::consts::FRAC_PI_4;

use super::bus::{BUS_CHANNELS, Gains, add_faded};
use crate::dsp::smoother::Smoother;
use crate::dsp::units::db_to_gain;
use crate::engine::setup::PartSetup;

#[derive(Clone, Default)]
pub struct Strip {
    level: Smoother,
    pan: f32,
    /// From the unpanned sum to the reverb and the chorus, with the level included.
    fixed_sends: [Smoother; 2],
    /// Which of those replace the voices' own.
    is_fixed: [bool; 2],
    has_effects: bool,
    output: usize,
}

/// The left and right gains at constant power, for a pan from -1 to 1.
#[inline]
pub fn pan_gains(pan: f32) -> [f32; 2] {
    // The sine's series, which is exact enough over a quarter turn and needs no call.
    [1.0 - pan, 1.0 + pan].map(|side| {
        let angle = FRAC_PI_4 * side;
        let terms = [1.0 / 110.0, 1.0 / 72.0, 1.0 / 42.0, 1.0 / 20.0, 1.0 / 6.0];
        angle
            * terms
                .iter()
                .fold(1.0, |sum, term| 1.0 - angle * angle * term * sum)
    })
}

impl Strip {
    /// Changes take `frames` to arrive.
    pub(super) fn configure(&mut self, setup: &PartSetup, has_effects: bool, frames: u32) {
        let within = |value: f32, low, high| {
            if value.is_nan() {
                0.0
            } else {
                value.clamp(low, high)
            }
        };
        let level = f32::from(!setup.muted) * db_to_gain(within(setup.level_db, -120.0, 24.0));
        self.level.set_target(level, frames);
        self.pan = within(setup.pan, -1.0, 1.0);
        for (index, send) in [setup.reverb, setup.chorus].into_iter().enumerate() {
            let share = within(send.unwrap_or(0.0), 0.0, 1.0);
            self.fixed_sends[index].set_target(level * share, frames);
            self.is_fixed[index] = send.is_some();
        }
        self.has_effects = has_effects;
        self.output = setup.output.into();
    }

    pub fn level(&self) -> f32 {
        self.level.target()
    }

    /// Whether the reverb's send, or the chorus's, follows the part's controller.
    pub(super) fn has_automatic_send(&self, index: usize) -> bool {
        self.has_effects && !self.is_fixed[index]
    }

    pub(super) fn output(&self) -> usize {
        self.output
    }

    /// Shares a voice out over the bus. The part's pan comes after the voice's and its key's, and
    /// before its note's.
    ///
    /// Pan moves each voice towards one side at its own power, so that a stereo pair can reach that
    /// side whole. Nothing done to the summed bus could.
    #[inline]
    pub fn place(
        &self,
        gain: f32,
        [pan, key_pan, note_pan]: [f32; 3],
        balance: f32,
        sends: [f32; 2],
    ) -> Gains {
        let turn = |pan: f32, by: f32| match by {
            0.0 => pan,
            _ => pan + by * (1.0 - pan * by.signum()),
        };
        let [left, right] = pan_gains(
            [key_pan, self.pan, note_pan]
                .into_iter()
                .fold(pan.clamp(-1.0, 1.0), turn),
        );
        let own_send =
            |index: usize| f32::from(self.has_automatic_send(index)) * sends[index].clamp(0.0, 1.0);
        let shares = [
            left * (1.0 - balance).clamp(0.0, 1.0),
            right * (1.0 + balance).clamp(0.0, 1.0),
            own_send(0),
            own_send(1),
            f32::from(self.has_effects && self.is_fixed.contains(&true)),
        ];
        // A gain 200 dB down is none, which keeps denormals out of the mix.
        shares.map(|share| {
            if share * gain > 1e-10 {
                share * gain
            } else {
                0.0
            }
        })
    }

    /// Takes the bus to its output and the sends, and leaves it zeroed.
    #[inline(always)]
    pub(super) fn mix(
        &self,
        bus: [&mut [f32]; BUS_CHANNELS],
        output: [&mut [f32]; 2],
        sends: &mut [Vec<f32>; 2],
    ) {
        for (side, output) in output.into_iter().enumerate() {
            add_faded(output, bus[side], &self.level);
        }
        for (index, send) in sends.iter_mut().enumerate() {
            add_faded(send, bus[2 + index], &self.level);
            add_faded(send, bus[4], &self.fixed_sends[index]);
        }
        bus.into_iter().for_each(|channel| channel.fill(0.0));
    }

    pub(super) fn advance(&mut self, frames: usize) {
        self.level.advance(frames);
        self.fixed_sends
            .iter_mut()
            .for_each(|it| it.advance(frames));
    }
}
