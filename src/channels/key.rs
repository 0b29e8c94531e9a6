//! What a channel's settings make of a key that is pressed.

use super::Channels;
use crate::dsp::sound_edits::SoundEdits;
use crate::midi::{DrumSetting, Standard};

const ORCHESTRA_KIT: u8 = 48;
const EFFECTS_KIT: u8 = 56;

/// What a note-off does.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Ending {
    #[default]
    Release,
    /// It waits until the drum has been heard.
    Hit,
    /// As a hit, but it reaches only a voice that would never end by itself.
    OneShot,
}

/// Settled when the key goes down.
#[derive(Clone, Copy)]
pub struct KeySettings {
    /// After the key shift.
    pub shifted_key: u8,
    /// In semitones, as keys are numbered.
    pub pitch: f32,
    /// The key whose samples play.
    pub key: u8,
    pub gain: f32,
    /// Replaces the sound's own.
    pub pan: Option<f32>,
    /// Shares of the reverb and chorus sends.
    pub sends: [f32; 2],
    pub edits: SoundEdits,
    pub ending: Ending,
}

impl KeySettings {
    pub fn plain(key: u8) -> Self {
        Self {
            shifted_key: key,
            pitch: key.into(),
            key,
            gain: 1.0,
            pan: None,
            sends: [1.0; 2],
            edits: SoundEdits::default(),
            ending: Ending::Release,
        }
    }
}

impl Channels {
    /// None if the key is not to sound. `seed` decides what is left to chance.
    pub fn key_settings(&self, index: usize, key: u8, seed: u32) -> Option<KeySettings> {
        let Some(port) = self.port_of(index) else {
            // A score's plain percussion keeps to its written lengths.
            let channel = self.get(index);
            let is_hit = channel.selection().drums && channel.has_own_kit();
            return Some(KeySettings {
                ending: if is_hit { Ending::Hit } else { Ending::Release },
                ..KeySettings::plain(key)
            });
        };
        let channel = self.get(index);
        if !channel.part().admits(key) {
            return None;
        }
        if !channel.selection().drums {
            let shifted_key = channel.part().shifted(key);
            let pitch = self.tuned_pitch(index, shifted_key);
            // A key that is retuned by a semitone or more takes the samples of its new pitch.
            let moved = (pitch - f32::from(shifted_key)).trunc();
            let key = (f32::from(shifted_key) + moved).clamp(0.0, 127.0) as u8;
            return Some(KeySettings {
                pitch,
                key,
                ..KeySettings::plain(shifted_key)
            });
        }
        let drum = &port.drum_setups[channel.drum_setup()][usize::from(key & 127)];
        let must_be_released = matches!(
            (channel.selection().program, key),
            (ORCHESTRA_KIT, 88) | (EFFECTS_KIT, 47..=84)
        );
        let heeds_note_off = drum
            .switch(DrumSetting::HeedsNoteOff)
            .unwrap_or(port.standard != Standard::Gm2 || must_be_released);
        (drum.switch(DrumSetting::HeedsNoteOn) != Some(false)).then(|| KeySettings {
            pitch: f32::from(key) + drum.semitones(),
            gain: drum.gain(),
            pan: drum.pan(seed),
            sends: drum.sends(),
            edits: drum.sound_edits(),
            ending: if heeds_note_off {
                Ending::Hit
            } else {
                Ending::OneShot
            },
            ..KeySettings::plain(key)
        })
    }

    /// Of a melodic key on one of MIDI's channels.
    pub fn tuned_pitch(&self, index: usize, shifted_key: u8) -> f32 {
        let channel = self.get(index);
        let port = (index / usize::from(crate::midi::CHANNELS)) as u8;
        let pitch = self
            .tunings
            .pitch(port, channel.parameters().tuning_program(), shifted_key);
        channel.part().detuned(shifted_key, pitch)
    }
}
