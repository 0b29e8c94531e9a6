//! The MIDI messages that change what is heard.

use super::settings::{DrumAddress, DrumSetting, EffectSetting, PartSetting, TuningProgram};

pub const CHANNELS: u8 = 16;
/// General MIDI's drum channel, which musicians call 10.
pub const DRUM_CHANNEL: u8 = 9;

/// The family of synthesizers that a reset message addresses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standard {
    Gm,
    Gm2,
    Gs,
    Xg,
}

impl Standard {
    pub fn name(self) -> &'static str {
        match self {
            Self::Gm => "General MIDI",
            Self::Gm2 => "General MIDI 2",
            Self::Gs => "Roland GS",
            Self::Xg => "Yamaha XG",
        }
    }
}

/// One message. Channels are 0 to 15 and other bytes 0 to 127.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Message {
    /// The velocity is above zero.
    NoteOn {
        channel: u8,
        key: u8,
        velocity: u8,
    },
    NoteOff {
        channel: u8,
        key: u8,
        velocity: u8,
    },
    KeyPressure {
        channel: u8,
        key: u8,
        pressure: u8,
    },
    Control {
        channel: u8,
        number: u8,
        value: u8,
    },
    Program {
        channel: u8,
        program: u8,
    },
    ChannelPressure {
        channel: u8,
        pressure: u8,
    },
    /// 14 bits, centred on 8192.
    Bend {
        channel: u8,
        value: u16,
    },
    Reset(Standard),
    /// Turns a channel into a drum part that has this drum setup, or back into a melodic one.
    DrumPart {
        channel: u8,
        setup: Option<u8>,
    },
    Part {
        channel: u8,
        setting: PartSetting,
    },
    /// Edits one drum.
    Drum {
        address: DrumAddress,
        key: u8,
        setting: DrumSetting,
        value: u8,
    },
    DrumSetupReset(u8),
    Effect(EffectSetting),
    /// Retunes one of the twelve notes from C, in every octave.
    ScaleTuning {
        channel: u8,
        note: u8,
        cents: f32,
        /// Whether notes that are sounding move too.
        at_once: bool,
    },
    KeyTuning {
        program: TuningProgram,
        key: u8,
        /// In semitones, as keys are numbered.
        pitch: f32,
        at_once: bool,
    },
    /// 14 bits; 16383 is full volume.
    MasterVolume(u16),
    MasterFineTuning {
        cents: f32,
    },
    MasterCoarseTuning {
        semitones: i8,
    },
}

/// What MIDI takes the release velocity to be when a note-on of velocity 0 ends a note.
pub(super) const DEFAULT_RELEASE_VELOCITY: u8 = 64;

/// All Sound Off, All Notes Off, and the mode changes that imply it.
pub(super) fn ends_all_notes(controller: u8) -> bool {
    matches!(controller, 120 | 123..)
}

pub(super) fn fourteen_bits(high: u8, low: u8) -> u16 {
    u16::from(high) << 7 | u16::from(low)
}
