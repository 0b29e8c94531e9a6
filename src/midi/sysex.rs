//! System Exclusive messages: the universal ones, Roland's GS and Yamaha's XG.

use super::message::{DRUM_CHANNEL, Message, Standard, fourteen_bits};

pub const START: u8 = 0xf0;
pub const END: u8 = 0xf7;

/// Any device number is accepted, since songs are written for whichever unit their author owned.
pub fn parse(bytes: &[u8]) -> Option<Message> {
    let bytes = bytes.strip_prefix(&[START]).unwrap_or(bytes);
    let body = bytes.split(|&byte| byte == END).next()?;
    match *body {
        // Roland's checksum follows the data. Many files get it wrong, so it is not read.
        [0x41, _, 0x42, 0x12, ref rest @ ..] => gs(rest),
        _ if !body.is_ascii() => None,
        [0x7e, _, 0x09, 0x01, ..] => Some(Message::Reset(Standard::Gm)),
        // Leaving General MIDI returns a synthesizer to its own standard.
        [0x7e, _, 0x09, 0x02, ..] => Some(Message::Reset(Standard::Gs)),
        [0x7e, _, 0x09, 0x03, ..] => Some(Message::Reset(Standard::Gm2)),
        [0x7f, _, 0x04, 0x01, low, high, ..] => {
            Some(Message::MasterVolume(fourteen_bits(high, low)))
        }
        [0x7f, _, 0x04, 0x03, low, high, ..] => {
            let cents = (f32::from(fourteen_bits(high, low)) - 8192.0) * 100.0 / 8192.0;
            Some(Message::MasterFineTuning { cents })
        }
        [0x7f, _, 0x04, 0x04, _, shift, ..] => Some(key_shift(shift)),
        [0x43, 0x10..=0x1f, 0x4c, ref rest @ ..] => xg(rest),
        _ => None,
    }
}

/// A three-byte address, then data.
fn gs(bytes: &[u8]) -> Option<Message> {
    Some(match *bytes {
        [0x40, 0x00, 0x7f, 0x00, ..] | [0x00, 0x00, 0x7f, 0x00 | 0x01, ..] => {
            Message::Reset(Standard::Gs)
        }
        [0x40, 0x00, 0x00, a, b, c, d, ..] => fine_tuning([a, b, c, d]),
        [0x40, 0x00, 0x04, level @ ..=127, ..] => volume(level),
        [0x40, 0x00, 0x05, shift @ ..=127, ..] => key_shift(shift),
        [0x40, block @ 0x10..=0x1f, 0x15, map @ ..=127, ..] => {
            // GS numbers the usual drum channel first.
            let channel = match block & 0x0f {
                0 => DRUM_CHANNEL,
                part @ 1..=9 => part - 1,
                part => part,
            };
            Message::DrumPart {
                channel,
                drums: map != 0,
            }
        }
        _ => return None,
    })
}

/// A three-byte address, then data.
fn xg(bytes: &[u8]) -> Option<Message> {
    Some(match *bytes {
        [0x00, 0x00, 0x7e | 0x7f, 0x00, ..] => Message::Reset(Standard::Xg),
        [0x00, 0x00, 0x00, a, b, c, d, ..] => fine_tuning([a, b, c, d]),
        [0x00, 0x00, 0x04, level, ..] => volume(level),
        [0x00, 0x00, 0x06, shift, ..] => key_shift(shift),
        [0x08, channel @ 0..=15, 0x07, mode, ..] => Message::DrumPart {
            channel,
            drums: mode != 0,
        },
        _ => return None,
    })
}

/// Repeating the seven bits maps 127 to full volume.
fn volume(level: u8) -> Message {
    Message::MasterVolume(fourteen_bits(level, level))
}

fn key_shift(shift: u8) -> Message {
    Message::MasterCoarseTuning {
        semitones: shift as i8 - 64,
    }
}

/// GS and XG count tenths of a cent from 1024, in four nibbles of which eleven bits are used.
fn fine_tuning(nibbles: [u8; 4]) -> Message {
    let tenths = nibbles
        .iter()
        .fold(0, |sum, nibble| sum << 4 | u16::from(nibble & 0x0f));
    Message::MasterFineTuning {
        cents: (f32::from(tenths.min(0x7ff)) - 1024.0) / 10.0,
    }
}

#[cfg(test)]
mod tests {
    use assert_no_alloc::assert_no_alloc;

    use super::Message::{self, *};
    use super::Standard::*;

    #[rustfmt::skip]
    const CASES: &[(&[u8], Message)] = &[
        (&[0x7e, 0x7f, 9, 1], Reset(Gm)),
        (&[0x7e, 0x10, 9, 3], Reset(Gm2)),
        (&[0x41, 0x10, 0x42, 0x12, 0x40, 0, 0x7f, 0, 0x41], Reset(Gs)),
        (&[0x41, 0x10, 0x42, 0x12, 0, 0, 0x7f, 0, 0x01], Reset(Gs)),
        (&[0x43, 0x10, 0x4c, 0, 0, 0x7e, 0], Reset(Xg)),
        (&[0x7f, 0x7f, 4, 1, 0, 0x40], MasterVolume(8192)),
        (&[0x41, 0x10, 0x42, 0x12, 0x40, 0, 4, 127, 0x3d], MasterVolume(16383)),
        (&[0x41, 0x10, 0x42, 0x12, 0x40, 0, 4, 60, 0x80], MasterVolume(60 * 129)),
        (&[0x43, 0x10, 0x4c, 0, 0, 4, 0], MasterVolume(0)),
        (&[0x7f, 0x7f, 4, 3, 0, 0x60], MasterFineTuning { cents: 50.0 }),
        (&[0x41, 0x10, 0x42, 0x12, 0x40, 0, 0, 0, 0, 1, 8, 0x37], MasterFineTuning { cents: -100.0 }),
        (&[0x43, 0x10, 0x4c, 0, 0, 0, 0, 7, 0xe, 8], MasterFineTuning { cents: 100.0 }),
        (&[0x7f, 0x7f, 4, 4, 0, 0x42], MasterCoarseTuning { semitones: 2 }),
        (&[0x41, 0x10, 0x42, 0x12, 0x40, 0, 5, 0x34, 7], MasterCoarseTuning { semitones: -12 }),
        (&[0x43, 0x10, 0x4c, 0, 0, 6, 0x41], MasterCoarseTuning { semitones: 1 }),
        (&[0x41, 0x10, 0x42, 0x12, 0x40, 0x10, 0x15, 0, 0x1b], DrumPart { channel: 9, drums: false }),
        (&[0x41, 0x10, 0x42, 0x12, 0x40, 0x11, 0x15, 1, 0x19], DrumPart { channel: 0, drums: true }),
        (&[0x41, 0x10, 0x42, 0x12, 0x40, 0x1a, 0x15, 2, 0x0f], DrumPart { channel: 10, drums: true }),
        (&[0x43, 0x10, 0x4c, 8, 4, 7, 2], DrumPart { channel: 4, drums: true }),
    ];

    #[test]
    fn reads_each_form_framed_or_bare() {
        for &(bare, message) in CASES {
            let framed = [&[0xf0], bare, &[0xf7]].concat();
            let read = assert_no_alloc(|| {
                [
                    Message::parse_sysex(bare),
                    Message::parse_sysex(&framed),
                    Message::parse(&framed),
                ]
            });
            assert_eq!(read, [Some(message); 3], "{bare:02x?}");
        }
    }

    #[test]
    fn ignores_other_makers_and_stubs() {
        assert_eq!(Message::parse_sysex(&[0xf0, 0x42, 0x30, 0, 0xf7]), None);
        assert_eq!(
            Message::parse_sysex(&[0xf0, 0x7f, 0x7f, 4, 1, 0, 0xf7]),
            None
        );
        assert_eq!(Message::parse_sysex(&[]), None);
    }
}
