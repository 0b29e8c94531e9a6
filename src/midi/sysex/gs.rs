//! Roland's GS.

use super::{
    Emit, Ignored, MALFORMED, Parsed, control, detune, each_parameter, effects, has_checksum,
    master_key_shift, master_tuning, master_volume, modulation_depth, scale_tuning, semitones,
};
use crate::midi::message::fourteen_bits;
use crate::midi::{
    DRUM_CHANNEL, DrumAddress, DrumSetting, EffectSetting, Message, PartSetting, Standard, cc,
};

/// Tone Modify 1 to 8.
const SOUND_CONTROLS: [u8; 8] = [
    cc::VIBRATO_RATE,
    cc::VIBRATO_DEPTH,
    cc::BRIGHTNESS,
    cc::RESONANCE,
    cc::ATTACK,
    cc::DECAY,
    cc::RELEASE,
    cc::VIBRATO_DELAY,
];
/// Room 1 to 3, Hall 1 and 2, Plate, and two delays, which are played as short reverbs: the size
/// of each character, then the time and the low-pass of its macro.
const REVERBS: [(f32, u8, u8); 8] = [
    (0.3, 80, 3),
    (0.55, 56, 4),
    (0.6, 64, 0),
    (0.75, 72, 4),
    (1.0, 64, 0),
    (0.5, 88, 0),
    (0.5, 32, 0),
    (0.5, 64, 0),
];

/// A three-byte address, data for it and for those that follow, and a checksum.
pub fn parse(bytes: &[u8], emit: Emit) -> Parsed {
    let &[high, middle, low, ref data @ ..] = bytes else {
        return Err(MALFORMED);
    };
    let checked = data.split_last().filter(|_| has_checksum(bytes));
    match checked {
        Some((_, data @ [_, ..])) if bytes[..bytes.len() - 1].is_ascii() => {
            each_parameter(low, data, |low, data| {
                parameter([high, middle, low], data, emit)
            })
        }
        _ => {
            let basic = basic([high, middle, low], data);
            basic
                .map(|(message, _)| emit(message))
                .ok_or("GS message with a wrong checksum")
        }
    }
}

/// GS numbers the usual drum channel first.
fn channel_of(block: u8) -> u8 {
    match block & 0x0f {
        0 => DRUM_CHANNEL,
        part @ 1..=9 => part - 1,
        part => part,
    }
}

/// The messages that a song cannot do without, and their lengths. Many files get their checksums
/// wrong, so they are obeyed regardless.
fn basic(address: [u8; 3], data: &[u8]) -> Option<(Message, usize)> {
    let message = match (address, data) {
        ([0x40, 0x00, 0x7f], [0x00, ..]) | ([0x00, 0x00, 0x7f], [0x00 | 0x01, ..]) => {
            Message::Reset(Standard::Gs)
        }
        ([0x40, 0x00, 0x00], &[a, b, c, d, ..]) => return Some((master_tuning([a, b, c, d]), 4)),
        ([0x40, 0x00, 0x04], &[level @ ..=127, ..]) => master_volume(level),
        ([0x40, 0x00, 0x05], &[shift @ 0x28..=0x58, ..]) => master_key_shift(shift),
        ([0x40, block @ 0x10..=0x1f, 0x15], &[map @ ..=127, ..]) => Message::DrumPart {
            channel: channel_of(block),
            setup: map.min(2).checked_sub(1),
        },
        _ => return None,
    };
    Some((message, 1))
}

/// Returns the bytes used, of which there is at least one.
fn parameter(address: [u8; 3], data: &[u8], emit: Emit) -> Result<usize, Ignored> {
    if let Some((message, used)) = basic(address, data) {
        emit(message);
        return Ok(used);
    }
    let value = data[0];
    match address {
        [0x40, 0x01, number @ 0x30..=0x3f] => effect(number, value, emit)?,
        [0x40, block @ 0x10..=0x1f, number] => return part(channel_of(block), number, data, emit),
        [0x40, block @ 0x20..=0x2f, number] => emit(Message::Part {
            channel: channel_of(block),
            setting: match number {
                0x04 => modulation_depth(value),
                0x10 if value < 64 => return Err(MALFORMED),
                0x10 => PartSetting::BendSemitones(semitones(value)?),
                _ => return Err("GS controller destination"),
            },
        }),
        [0x41, block @ ..0x20, key] => emit(Message::Drum {
            address: DrumAddress::Setup(block >> 4),
            key,
            setting: match block & 0x0f {
                2 => DrumSetting::Level,
                4 => DrumSetting::Pan,
                5 => DrumSetting::Reverb,
                6 => DrumSetting::Chorus,
                7 => DrumSetting::HeedsNoteOff,
                8 => DrumSetting::HeedsNoteOn,
                _ => return Err("other GS drum parameter"),
            },
            value,
        }),
        [0x40, 0x00, 0x05] => return Err(MALFORMED),
        [0x40, 0x01, 0x10..=0x1f] => return Err("GS voice reserve"),
        [0x40, 0x01, 0x50..=0x5a] => return Err("GS delay effect"),
        [0x40, 0x02, _] => return Err("GS equaliser"),
        [0x40, 0x03, _] => return Err("GS insertion effect"),
        _ => return Err("other GS parameter"),
    }
    Ok(1)
}

fn part(channel: u8, number: u8, data: &[u8], emit: Emit) -> Result<usize, Ignored> {
    let set = |setting: PartSetting| Message::Part { channel, setting };
    let value = data[0];
    if let &[first, second, ..] = data
        && matches!(number, 0x00 | 0x17 | 0x2a)
    {
        match number {
            0x00 => {
                emit(control(channel, cc::BANK, first));
                emit(Message::Program {
                    channel,
                    program: second,
                });
            }
            0x17 => emit(set(detune([first, second]))),
            _ => emit(set(PartSetting::FineTuning(fourteen_bits(first, second)))),
        }
        return Ok(2);
    }
    emit(match number {
        0x13 => control(channel, if value == 0 { cc::MONO } else { cc::POLY }, 0),
        0x16 => set(PartSetting::KeyShift(semitones(value)?)),
        0x19 => control(channel, cc::VOLUME, value),
        0x1a => set(PartSetting::VelocityDepth(value)),
        0x1b => set(PartSetting::VelocityOffset(value)),
        0x1c if value == 0 => return Err("random pan of a part"),
        0x1c => control(channel, cc::PAN, value),
        0x1d => set(PartSetting::LowestKey(value)),
        0x1e => set(PartSetting::HighestKey(value)),
        0x21 => control(channel, cc::CHORUS, value),
        0x22 => control(channel, cc::REVERB, value),
        0x30..=0x37 => control(channel, SOUND_CONTROLS[usize::from(number - 0x30)], value),
        0x40..=0x4b => scale_tuning(channel, number - 0x40, value),
        0x02..=0x12 | 0x23 | 0x24 => return Err("GS receive channel or switch"),
        _ => return Err("other GS part parameter"),
    });
    Ok(1)
}

fn effect(number: u8, value: u8, emit: Emit) -> Parsed {
    use EffectSetting::*;
    let reverb = || REVERBS.get(usize::from(value)).copied().ok_or(MALFORMED);
    let damping = |low_pass: u8| ReverbDamping(f32::from(low_pass.min(7)) / 14.0);
    let setting = match number {
        0x30 => {
            let (size, time, low_pass) = reverb()?;
            effects::emit_all(
                [
                    ReverbOn(true),
                    ReverbSize(size),
                    effects::reverb_time(time),
                    damping(low_pass),
                ],
                emit,
            );
            ReverbLevel(1.0)
        }
        0x31 => ReverbSize(reverb()?.0),
        0x32 => damping(value),
        0x33 => ReverbLevel(effects::level(value)),
        0x34 => effects::reverb_time(value),
        0x38 => {
            effects::emit_all(effects::chorus_type(value)?, emit);
            ChorusLevel(1.0)
        }
        0x3a => ChorusLevel(effects::level(value)),
        0x3b => effects::chorus_feedback(value),
        0x3d => effects::chorus_rate(value),
        0x3e => effects::chorus_depth(value),
        0x3f => effects::chorus_to_reverb(value),
        _ => return Err("other GS reverb or chorus parameter"),
    };
    emit(Message::Effect(setting));
    Ok(())
}
