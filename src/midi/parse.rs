//! Messages from their bytes.

use super::message::{DEFAULT_RELEASE_VELOCITY, Message, fourteen_bits};

impl Message {
    /// Reads one channel message that starts with its status byte. Bytes after its end are ignored.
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
            _ => return None,
        })
    }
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
