//! Edits to single drums.

use crate::dsp::sound_edits::SoundEdits;
use crate::midi::DrumSetting::{self, *};

/// One key of a kit. What has not been set is as the sound has it.
#[derive(Clone, Copy, Default)]
pub struct DrumEdits([Option<u8>; DrumSetting::COUNT]);

pub type DrumSetup = [DrumEdits; 128];

/// What the NRPNs of this page set, each for the drum of its number.
pub fn setting_of_page(page: u8) -> Option<DrumSetting> {
    Some(match page {
        0x14 => Cutoff,
        0x15 => Resonance,
        0x16 => AttackRate,
        0x17 => DecayRate,
        0x18 => Semitones,
        0x19 => Cents,
        0x1a => Level,
        0x1c => Pan,
        0x1d => Reverb,
        0x1e => Chorus,
        _ => return None,
    })
}

impl DrumEdits {
    pub(super) fn set(&mut self, setting: DrumSetting, value: u8) {
        self.0[setting as usize] = Some(value.min(127));
    }

    fn get(&self, setting: DrumSetting) -> Option<u8> {
        self.0[setting as usize]
    }

    fn steps(&self, setting: DrumSetting) -> i8 {
        self.get(setting).map_or(0, |value| value as i8 - 64)
    }

    fn share(&self, setting: DrumSetting, whole: f32) -> f32 {
        self.get(setting)
            .map_or(1.0, |value| f32::from(value) / whole)
    }

    pub(super) fn switch(&self, setting: DrumSetting) -> Option<bool> {
        self.get(setting).map(|value| value != 0)
    }

    pub(super) fn semitones(&self) -> f32 {
        f32::from(self.steps(Semitones)) + f32::from(self.steps(Cents)) / 100.0
    }

    pub(super) fn gain(&self) -> f32 {
        (self.share(Level, 127.0) * self.share(RelativeLevel, 64.0)).powi(2)
    }

    pub(super) fn pan(&self, seed: u32) -> Option<f32> {
        let drawn = 1 + (seed.wrapping_mul(0x9e37_79b9) >> 16) % 127;
        let value = self
            .get(Pan)
            .map(|value| if value == 0 { drawn as u8 } else { value })?;
        Some((f32::from(value) - 64.0) / 63.0)
    }

    pub(super) fn sends(&self) -> [f32; 2] {
        [Reverb, Chorus].map(|send| self.share(send, 127.0))
    }

    pub(super) fn sound_edits(&self) -> SoundEdits {
        // A higher rate is a shorter time. A drum's release is the rest of its decay.
        let [attack, decay] = [AttackRate, DecayRate].map(|rate| -self.steps(rate));
        SoundEdits([
            self.steps(Resonance),
            decay,
            attack,
            self.steps(Cutoff),
            decay,
            0,
            0,
            0,
        ])
    }
}
