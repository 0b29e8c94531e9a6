//! Yamaha's XG.

use super::{
    Emit, Ignored, MALFORMED, Parsed, control, detune, each_parameter, effects, has_checksum,
    master_key_shift, master_tuning, master_volume, modulation_depth, scale_tuning, semitones,
};
use crate::midi::message::fourteen_bits;
use crate::midi::{DrumAddress, DrumSetting, EffectSetting, Message, PartSetting, Standard, cc};

/// From address 15 on.
const SOUND_CONTROLS: [u8; 8] = [
    cc::VIBRATO_RATE,
    cc::VIBRATO_DEPTH,
    cc::VIBRATO_DELAY,
    cc::BRIGHTNESS,
    cc::RESONANCE,
    cc::ATTACK,
    cc::DECAY,
    cc::RELEASE,
];
/// Of Hall 1 and Chorus 1, which XG starts with, and which therefore change nothing.
const HALL_TIME: u8 = 18;
const CHORUS: [u8; 3] = [6, 54, 77];

/// A three-byte address, and the data of one parameter.
pub fn parameter_change(bytes: &[u8], emit: Emit) -> Parsed {
    match bytes.split_first_chunk() {
        Some((&address, data @ [_, ..])) => parameter(address, data, emit).map(drop),
        _ => Err(MALFORMED),
    }
}

/// A count, an address, that much data and a checksum.
pub fn bulk_dump(bytes: &[u8], emit: Emit) -> Parsed {
    match *bytes {
        [many, few, high, middle, low, ref data @ .., _]
            if data.len() == usize::from(fourteen_bits(many, few)) && has_checksum(bytes) =>
        {
            each_parameter(low, data, |low, data| {
                parameter([high, middle, low], data, emit)
            })
        }
        _ => Err(MALFORMED),
    }
}

/// Returns the bytes used, of which there is at least one.
fn parameter(address: [u8; 3], data: &[u8], emit: Emit) -> Result<usize, Ignored> {
    let value = data[0];
    let (message, used) = match (address, data) {
        ([0x00, 0x00, 0x7e | 0x7f], [0x00, ..]) => (Message::Reset(Standard::Xg), 1),
        ([0x00, 0x00, 0x00], &[a, b, c, d, ..]) => (master_tuning([a, b, c, d]), 4),
        ([0x00, 0x00, 0x04], _) => (master_volume(value), 1),
        ([0x00, 0x00, 0x06], _) => (semitones(value).map(|_| master_key_shift(value))?, 1),
        ([0x00, 0x00, 0x7d], &[setup @ ..4, ..]) => (Message::DrumSetupReset(setup), 1),
        ([0x02, 0x01, 0x00], &[kind, variant, ..]) => {
            return reverb_type(kind, variant, emit).map(|()| 2);
        }
        ([0x02, 0x01, 0x20], &[kind, variant, ..]) => {
            return chorus_type(kind, variant, emit).map(|()| 2);
        }
        ([0x02, 0x01, number @ ..0x40], _) => (Message::Effect(effect(number, value)?), 1),
        ([0x08, channel @ ..16, 0x09], &[high, low, ..]) => {
            let setting = detune([high, low]);
            (Message::Part { channel, setting }, 2)
        }
        ([0x08, channel @ ..16, number], _) => (part(channel, number, value)?, 1),
        ([block @ 0x30..=0x33, key, number], _) => (drum(block & 3, key, number, value)?, 1),
        ([0x02, 0x01, _], _) => return Err("XG variation effect"),
        ([0x02, 0x40, _], _) => return Err("XG equaliser"),
        ([0x03, ..], _) => return Err("XG insertion effect"),
        ([0x06 | 0x07, ..], _) => return Err("XG display text or picture"),
        _ => return Err("other XG parameter"),
    };
    emit(message);
    Ok(used)
}

fn part(channel: u8, number: u8, value: u8) -> Result<Message, Ignored> {
    let set = |setting: PartSetting| Message::Part { channel, setting };
    Ok(match number {
        0x01 => control(channel, cc::BANK, value),
        0x02 => control(channel, cc::BANK_FINE, value),
        0x03 => Message::Program {
            channel,
            program: value,
        },
        0x05 => control(channel, if value == 0 { cc::MONO } else { cc::POLY }, 0),
        0x07 => Message::DrumPart {
            channel,
            setup: match value {
                0 => None,
                2..=5 => Some(value - 2),
                // Drums without a setup of their own get the one least likely to be edited.
                _ => Some(3),
            },
        },
        0x08 => set(PartSetting::KeyShift(semitones(value)?)),
        0x0b => control(channel, cc::VOLUME, value),
        0x0c => set(PartSetting::VelocityDepth(value)),
        0x0d => set(PartSetting::VelocityOffset(value)),
        0x0e if value == 0 => return Err("random pan of a part"),
        0x0e => control(channel, cc::PAN, value),
        0x0f => set(PartSetting::LowestKey(value)),
        0x10 => set(PartSetting::HighestKey(value)),
        0x12 => control(channel, cc::CHORUS, value),
        0x13 => control(channel, cc::REVERB, value),
        0x15..=0x1c => control(channel, SOUND_CONTROLS[usize::from(number - 0x15)], value),
        0x20 => set(modulation_depth(value)),
        0x23 => set(PartSetting::BendSemitones(semitones(value)?)),
        0x41..=0x4c => scale_tuning(channel, number - 0x41, value),
        0x67 => control(channel, cc::PORTAMENTO, if value == 0 { 0 } else { 127 }),
        0x68 => control(channel, cc::PORTAMENTO_TIME, value),
        0x04 | 0x30..=0x40 => return Err("XG receive channel or switch"),
        0x1d..=0x28 | 0x4d..=0x66 => return Err("XG controller destination"),
        _ => return Err("other XG part parameter"),
    })
}

fn drum(setup: u8, key: u8, number: u8, value: u8) -> Result<Message, Ignored> {
    let setting = match number {
        0x00 => DrumSetting::Semitones,
        0x01 => DrumSetting::Cents,
        0x02 => DrumSetting::Level,
        0x04 => DrumSetting::Pan,
        0x05 => DrumSetting::Reverb,
        0x06 => DrumSetting::Chorus,
        0x09 => DrumSetting::HeedsNoteOff,
        0x0a => DrumSetting::HeedsNoteOn,
        0x0b => DrumSetting::Cutoff,
        0x0c => DrumSetting::Resonance,
        0x0d => DrumSetting::AttackRate,
        0x0e | 0x0f => DrumSetting::DecayRate,
        _ => return Err("other XG drum parameter"),
    };
    Ok(Message::Drum {
        address: DrumAddress::Setup(setup),
        key,
        setting,
        value,
    })
}

fn effect(number: u8, value: u8) -> Result<EffectSetting, Ignored> {
    Ok(match number {
        0x02 if value < 70 => reverb_time(value),
        0x0c => EffectSetting::ReverbLevel(effects::level(value)),
        0x22 => chorus_rate(value),
        0x23 => chorus_depth(value),
        0x24 => chorus_feedback(value),
        0x2c => EffectSetting::ChorusLevel(effects::level(value)),
        0x2e => EffectSetting::ChorusToReverb(effects::level(value)),
        _ => return Err("other XG reverb or chorus parameter"),
    })
}

fn reverb_time(value: u8) -> EffectSetting {
    let seconds = |value: u8| match value {
        ..=47 => 0.3 + 0.1 * f32::from(value),
        48..=57 => 5.0 + 0.5 * f32::from(value - 47),
        58..=67 => 10.0 + f32::from(value - 57),
        _ => 20.0 + 5.0 * f32::from(value - 67),
    };
    EffectSetting::ReverbTime(seconds(value) / seconds(HALL_TIME))
}

fn reverb_type(kind: u8, variant: u8, emit: Emit) -> Parsed {
    // Halls, rooms, stages, the plate, White Room, Tunnel, Canyon and Basement.
    let time = match (kind, variant) {
        (0x01, 1) | (0x04, _) => 25,
        (0x00 | 0x01, _) => HALL_TIME,
        (0x02, 1) => 12,
        (0x02, 2) | (0x10, _) => 9,
        (0x02, _) => 5,
        (0x03, 1) => 11,
        (0x03, _) => 19,
        (0x11, _) => 48,
        (0x12, _) => 59,
        (0x13, _) => 3,
        _ => return Err("other XG reverb or chorus type"),
    };
    let is_on = EffectSetting::ReverbOn(kind != 0);
    effects::emit_all(
        [is_on, EffectSetting::ReverbSize(1.0), reverb_time(time)],
        emit,
    );
    Ok(())
}

/// XG's table of rates is a straight line for as far as a chorus goes.
fn chorus_rate(value: u8) -> EffectSetting {
    EffectSetting::ChorusRate(f32::from(value) / f32::from(CHORUS[0]))
}

fn chorus_depth(value: u8) -> EffectSetting {
    EffectSetting::ChorusDepth(f32::from(value) / f32::from(CHORUS[1]))
}

/// From -63 to 63, less the little that Chorus 1 has.
fn chorus_feedback(value: u8) -> EffectSetting {
    let amount = value.abs_diff(64).saturating_sub(CHORUS[2] - 64);
    EffectSetting::ChorusFeedback((f32::from(amount) / 56.0).copysign(f32::from(value) - 64.0))
}

fn chorus_type(kind: u8, variant: u8, emit: Emit) -> Parsed {
    // Choruses, celestes, flangers, and the symphonic and detune effects.
    let [rate, depth, feedback] = match (kind, variant) {
        (0x41, 1) => [8, 63, 64],
        (0x41, 2) => [4, 44, 64],
        (0x41, 8) => [9, 32, 69],
        (0x00 | 0x41, _) => CHORUS,
        (0x42, 1) => [28, 18, 90],
        (0x42, 2) => [4, 63, 44],
        (0x42, 8) => [8, 29, 64],
        (0x42 | 0x57, _) => [12, 32, 64],
        (0x43, 1) => [32, 17, 26],
        (0x43, 8) => [4, 109, 109],
        (0x43, _) => [14, 14, 104],
        (0x44, _) => [12, 25, 64],
        _ => return Err("other XG reverb or chorus type"),
    };
    let is_on = EffectSetting::ChorusOn(kind != 0);
    effects::emit_all(
        [
            is_on,
            chorus_rate(rate),
            chorus_depth(depth),
            chorus_feedback(feedback),
        ],
        emit,
    );
    Ok(())
}
