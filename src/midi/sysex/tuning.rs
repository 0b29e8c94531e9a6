//! The MIDI Tuning Standard.

use super::{Emit, MALFORMED, Parsed};
use crate::midi::message::fourteen_bits;
use crate::midi::{CHANNELS, Message, TuningProgram};

const NAME_BYTES: usize = 16;
const NO_CHANGE: [u8; 3] = [0x7f; 3];

/// `bytes` start with the second sub-ID. Only a real-time message moves notes that are sounding.
pub fn parse(bytes: &[u8], at_once: bool, emit: Emit) -> Parsed {
    let (form, program, data) = match *bytes {
        [form @ (0x01 | 0x02), number, ref data @ ..] => {
            (form, TuningProgram { bank: 0, number }, data)
        }
        [form @ 0x04..=0x07, bank, number, ref data @ ..] => {
            (form, TuningProgram { bank, number }, data)
        }
        [form @ (0x08 | 0x09), a, b, c, ref data @ ..] => {
            let channels = u32::from(a) << 14 | u32::from(fourteen_bits(b, c));
            let octave = octave_cents(data, form == 0x09).ok_or(MALFORMED)?;
            for channel in (0..CHANNELS).filter(|channel| channels >> channel & 1 == 1) {
                for (note, cents) in (0..).zip(octave) {
                    emit(Message::ScaleTuning {
                        channel,
                        note,
                        cents,
                        at_once,
                    });
                }
            }
            return Ok(());
        }
        [0x00 | 0x03, ..] => return Err("request for a tuning dump"),
        _ => return Err(MALFORMED),
    };
    let mut retune = |key: u8, pitch: Option<f32>| {
        if let Some(pitch) = pitch {
            emit(Message::KeyTuning {
                program,
                key,
                pitch,
                at_once,
            });
        }
    };
    // A dump ends in a checksum. Makers have read its rule in different ways, so it is not tested.
    let dump = || {
        data.get(NAME_BYTES..data.len().saturating_sub(1))
            .ok_or(MALFORMED)
    };
    match form {
        0x01 | 0x04 => match dump()?.as_chunks() {
            (keys, []) if keys.len() == 128 => (0..128)
                .zip(keys)
                .for_each(|(key, &it)| retune(key, pitch(it))),
            _ => return Err(MALFORMED),
        },
        0x05 | 0x06 => {
            let octave = octave_cents(dump()?, form == 0x06).ok_or(MALFORMED)?;
            for (key, cents) in (0..128).zip(octave.iter().cycle()) {
                retune(key, Some(f32::from(key) + cents / 100.0));
            }
        }
        _ => match data
            .split_first()
            .map(|(&count, rest)| (count, rest.as_chunks()))
        {
            Some((count, (changes, []))) if changes.len() == usize::from(count) => {
                changes
                    .iter()
                    .for_each(|&[key, a, b, c]| retune(key, pitch([a, b, c])));
            }
            _ => return Err(MALFORMED),
        },
    }
    Ok(())
}

fn pitch(bytes @ [key, high, low]: [u8; 3]) -> Option<f32> {
    (bytes != NO_CHANGE).then(|| f32::from(key) + f32::from(fourteen_bits(high, low)) / 16_384.0)
}

fn octave_cents(bytes: &[u8], has_two_bytes: bool) -> Option<[f32; 12]> {
    if !has_two_bytes {
        return Some(
            <[u8; 12]>::try_from(bytes)
                .ok()?
                .map(|value| f32::from(value) - 64.0),
        );
    }
    let (pairs, []) = bytes.as_chunks() else {
        return None;
    };
    let cents = |[high, low]: [u8; 2]| 100.0 * (f32::from(fourteen_bits(high, low)) / 8192.0 - 1.0);
    Some(<[[u8; 2]; 12]>::try_from(pairs).ok()?.map(cents))
}
