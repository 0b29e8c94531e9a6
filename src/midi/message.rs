//! The MIDI messages that change what is heard.

use super::sysex;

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
    /// Turns a channel into a drum part, or back into a melodic one.
    DrumPart {
        channel: u8,
        drums: bool,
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

impl Message {
    /// Reads one message that starts with its status byte. Bytes after its end are ignored.
    /// `None` if it is malformed or changes nothing that is heard. Never allocates.
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let (&status, data) = bytes.split_first()?;
        let channel = status & 0x0f;
        let byte = |index: usize| data.get(index).copied().filter(u8::is_ascii);
        Some(match status >> 4 {
            0x8 => Self::NoteOff {
                channel,
                key: byte(0)?,
                velocity: byte(1)?,
            },
            0x9 => match (byte(0)?, byte(1)?) {
                (key, 0) => Self::NoteOff {
                    channel,
                    key,
                    velocity: DEFAULT_RELEASE_VELOCITY,
                },
                (key, velocity) => Self::NoteOn {
                    channel,
                    key,
                    velocity,
                },
            },
            0xa => Self::KeyPressure {
                channel,
                key: byte(0)?,
                pressure: byte(1)?,
            },
            0xb => Self::Control {
                channel,
                number: byte(0)?,
                value: byte(1)?,
            },
            0xc => Self::Program {
                channel,
                program: byte(0)?,
            },
            0xd => Self::ChannelPressure {
                channel,
                pressure: byte(0)?,
            },
            0xe => Self::Bend {
                channel,
                value: fourteen_bits(byte(1)?, byte(0)?),
            },
            _ if status == sysex::START => return Self::parse_sysex(bytes),
            _ => return None,
        })
    }

    /// Reads a System Exclusive message, with or without its F0 and F7: some hosts strip them.
    /// Never allocates.
    pub fn parse_sysex(bytes: &[u8]) -> Option<Self> {
        sysex::parse(bytes)
    }
}

/// All Sound Off, All Notes Off, and the mode changes that imply it.
pub(super) fn ends_all_notes(controller: u8) -> bool {
    matches!(controller, 120 | 123..)
}

pub(super) fn fourteen_bits(high: u8, low: u8) -> u16 {
    u16::from(high) << 7 | u16::from(low)
}

#[cfg(test)]
mod tests {
    use super::Message::{self, *};

    #[test]
    fn reads_every_channel_message() {
        let cases: [(&[u8], Message); 8] = [
            (
                &[0x93, 60, 100],
                NoteOn {
                    channel: 3,
                    key: 60,
                    velocity: 100,
                },
            ),
            (
                &[0x93, 60, 0],
                NoteOff {
                    channel: 3,
                    key: 60,
                    velocity: 64,
                },
            ),
            (
                &[0x80, 1, 2],
                NoteOff {
                    channel: 0,
                    key: 1,
                    velocity: 2,
                },
            ),
            (
                &[0xa1, 5, 6],
                KeyPressure {
                    channel: 1,
                    key: 5,
                    pressure: 6,
                },
            ),
            (
                &[0xbf, 7, 99],
                Control {
                    channel: 15,
                    number: 7,
                    value: 99,
                },
            ),
            (
                &[0xc2, 40, 0],
                Program {
                    channel: 2,
                    program: 40,
                },
            ),
            (
                &[0xd2, 41],
                ChannelPressure {
                    channel: 2,
                    pressure: 41,
                },
            ),
            (
                &[0xe0, 1, 0x40],
                Bend {
                    channel: 0,
                    value: 8193,
                },
            ),
        ];
        for (bytes, message) in cases {
            assert_eq!(Message::parse(bytes), Some(message));
        }
    }

    #[test]
    fn refuses_what_is_cut_short_or_out_of_range() {
        for bytes in [&[][..], &[0x90, 60], &[0x90, 200, 1], &[60, 100], &[0xf8]] {
            assert_eq!(Message::parse(bytes), None);
        }
    }
}
