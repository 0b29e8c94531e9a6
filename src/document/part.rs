//! What the user chose for one MIDI channel or one instrument of the score.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::effect::EffectSlot;
use crate::music::Instrument;

/// Saved as `channel 1`, `Oboe`, or `custom bell` for `CustomInstrument "bell"`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub enum PartName {
    /// 0 to 15.
    Channel(u8),
    Score(Instrument),
}

impl PartName {
    pub fn is_percussion(&self) -> bool {
        matches!(self, Self::Channel(9) | Self::Score(Instrument::Percussion))
    }
}

impl fmt::Display for PartName {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Channel(channel) => write!(out, "Channel {}", channel + 1),
            Self::Score(instrument) => out.write_str(instrument.name()),
        }
    }
}

impl From<PartName> for String {
    fn from(name: PartName) -> Self {
        match name {
            PartName::Channel(channel) => format!("channel {}", channel + 1),
            PartName::Score(Instrument::Custom(name)) => format!("custom {name}"),
            PartName::Score(instrument) => instrument.name().to_owned(),
        }
    }
}

impl TryFrom<String> for PartName {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let (word, rest) = text.split_once(' ').unwrap_or((&text, ""));
        let mut standard = (0..128)
            .map(Instrument::Program)
            .chain([Instrument::Percussion]);
        let found = match (word.to_lowercase().as_str(), rest.parse::<u8>()) {
            ("channel", Ok(number @ 1..=16)) => Some(Self::Channel(number - 1)),
            ("custom", _) => Some(Self::Score(Instrument::Custom(rest.into()))),
            _ => standard
                .find(|known| known.name().eq_ignore_ascii_case(&text))
                .map(Self::Score),
        };
        found.ok_or_else(|| {
            format!(
                "`{text}` is not a part; parts are named like `channel 1`, `Oboe` or `custom bell`"
            )
        })
    }
}

/// A preset of the document's fonts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct FontPreset {
    pub bank: u16,
    pub program: u8,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct PartSettings {
    /// One of the document's patches or the bank's. It outranks `preset`, which is then what its
    /// SoundFont module plays.
    pub patch: Option<String>,
    pub preset: Option<FontPreset>,
    /// The one font of the document that its presets come from, by its path or its file's name.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub font: Option<std::path::PathBuf>,
    /// First to last.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub effects: Vec<EffectSlot>,
    pub level_db: f32,
    /// -1 to 1.
    pub pan: f32,
    /// 0 to 1. `None` follows the part's controller.
    pub reverb: Option<f32>,
    pub chorus: Option<f32>,
    pub mute: bool,
    pub solo: bool,
    /// 1 to 16, in the layout with separate outputs. `None` follows the part's MIDI channel.
    pub output: Option<u8>,
    /// 1 to 16: pins a score's instrument to a channel of the MIDI output and of exported files.
    pub midi_channel: Option<u8>,
}

impl PartSettings {
    /// From 0.
    pub fn pinned_channel(&self) -> Option<u8> {
        self.midi_channel.map(|channel| channel.clamp(1, 16) - 1)
    }
}
