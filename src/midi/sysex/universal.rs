//! The universal messages of General MIDI 1 and 2.

use super::{Emit, Ignored, MALFORMED, Parsed, effects, master_key_shift};
use crate::midi::message::fourteen_bits;
use crate::midi::{DrumAddress, DrumSetting, EffectSetting, Message, Standard, cc};

/// `bytes` start after the device number.
pub fn parse(bytes: &[u8], is_real_time: bool, emit: Emit) -> Parsed {
    let message = match (is_real_time, bytes) {
        (false, [0x09, 0x01, ..]) => Message::Reset(Standard::Gm),
        // Leaving General MIDI returns a synthesizer to its own standard.
        (false, [0x09, 0x02, ..]) => Message::Reset(Standard::Gs),
        (false, [0x09, 0x03, ..]) => Message::Reset(Standard::Gm2),
        (true, &[0x04, 0x01, low, high, ..]) => Message::MasterVolume(fourteen_bits(high, low)),
        (true, &[0x04, 0x03, low, high, ..]) => Message::MasterFineTuning {
            cents: (f32::from(fourteen_bits(high, low)) - 8192.0) * 100.0 / 8192.0,
        },
        (true, &[0x04, 0x04, _, shift, ..]) => master_key_shift(shift),
        (true, &[0x04, 0x05, 1, 1, 1, 1, slot, ref pairs @ ..]) => {
            return each_pair(pairs, |number, value| effect(slot, number, value, emit));
        }
        (true, &[0x0a, 0x01, channel @ ..16, key, ref pairs @ ..]) => {
            return each_pair(pairs, |number, value| {
                drum(channel, key, number, value).map(&mut *emit)
            });
        }
        (true, [0x09, ..]) => return Err("GM2 controller destination"),
        (true, [0x04, 0x01 | 0x03 | 0x04, ..]) => return Err(MALFORMED),
        _ => return Err("other universal SysEx"),
    };
    emit(message);
    Ok(())
}

fn each_pair(bytes: &[u8], mut set: impl FnMut(u8, u8) -> Parsed) -> Parsed {
    let (pairs @ [_, ..], []) = bytes.as_chunks() else {
        return Err(MALFORMED);
    };
    let results = pairs.iter().map(|&[number, value]| set(number, value));
    results.fold(Ok(()), Result::and)
}

fn effect(slot: u8, number: u8, value: u8, emit: Emit) -> Parsed {
    let setting = match (slot, number) {
        (1, 0) => {
            // Three rooms, two halls and a plate, which differ in their times.
            let time = match value {
                0 => 44,
                1 | 8 => 50,
                2 => 56,
                3 | 4 => 64,
                _ => return Err(MALFORMED),
            };
            effects::emit_all(
                [
                    EffectSetting::ReverbOn(true),
                    EffectSetting::ReverbSize(1.0),
                ],
                emit,
            );
            effects::reverb_time(time)
        }
        (1, 1) => effects::reverb_time(value),
        (2, 0) if value < 6 => {
            return effects::chorus_type(value).map(|all| effects::emit_all(all, emit));
        }
        (2, 1) => effects::chorus_rate(value),
        (2, 2) => effects::chorus_depth(value),
        (2, 3) => effects::chorus_feedback(value),
        (2, 4) => effects::chorus_to_reverb(value),
        _ => return Err("other GM2 effect parameter"),
    };
    emit(Message::Effect(setting));
    Ok(())
}

/// A key-based instrument control.
fn drum(channel: u8, key: u8, number: u8, value: u8) -> Result<Message, Ignored> {
    let (setting, value) = match number {
        cc::VOLUME => (DrumSetting::RelativeLevel, value),
        // Here zero is the left, and not at random.
        cc::PAN => (DrumSetting::Pan, value.max(1)),
        cc::REVERB => (DrumSetting::Reverb, value),
        cc::CHORUS => (DrumSetting::Chorus, value),
        cc::RESONANCE => (DrumSetting::Resonance, value),
        cc::BRIGHTNESS => (DrumSetting::Cutoff, value),
        _ => return Err("other GM2 control of one drum"),
    };
    Ok(Message::Drum {
        address: DrumAddress::Channel(channel),
        key,
        setting,
        value,
    })
}
