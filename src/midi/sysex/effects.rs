//! The reverb and chorus parameters that GS and General MIDI 2 have in common. Their defaults, a
//! large hall and Chorus 3, change nothing.

use super::{Emit, Ignored, MALFORMED};
use crate::midi::{EffectSetting, Message};

/// The rate, depth and feedback of Chorus 1 to 4, Feedback Chorus, Flanger and GS's short delays.
const CHORUS_TYPES: [[u8; 3]; 8] = [
    [3, 5, 0],
    [9, 19, 5],
    [3, 19, 8],
    [9, 16, 16],
    [2, 24, 64],
    [1, 5, 112],
    [0, 127, 0],
    [0, 127, 80],
];

pub fn emit_all(settings: impl IntoIterator<Item = EffectSetting>, emit: Emit) {
    settings.into_iter().map(Message::Effect).for_each(emit);
}

pub fn level(value: u8) -> f32 {
    f32::from(value) / 64.0
}

pub fn reverb_time(value: u8) -> EffectSetting {
    EffectSetting::ReverbTime(((f32::from(value) - 64.0) * 0.025).exp())
}

pub fn chorus_rate(value: u8) -> EffectSetting {
    EffectSetting::ChorusRate(f32::from(value) / 3.0)
}

pub fn chorus_depth(value: u8) -> EffectSetting {
    EffectSetting::ChorusDepth((f32::from(value) + 1.0) / 20.0)
}

pub fn chorus_feedback(value: u8) -> EffectSetting {
    EffectSetting::ChorusFeedback(f32::from(value.saturating_sub(8)) / 128.0)
}

pub fn chorus_to_reverb(value: u8) -> EffectSetting {
    EffectSetting::ChorusToReverb(f32::from(value) / 127.0)
}

pub fn chorus_type(number: u8) -> Result<[EffectSetting; 5], Ignored> {
    let &[rate, depth, feedback] = CHORUS_TYPES.get(usize::from(number)).ok_or(MALFORMED)?;
    Ok([
        EffectSetting::ChorusOn(true),
        chorus_rate(rate),
        chorus_depth(depth),
        chorus_feedback(feedback),
        chorus_to_reverb(0),
    ])
}
