//! What the send effects make of their input and their settings.

use std::ops::RangeInclusive;

/// How long a changed setting takes to arrive.
pub const SETTING_SECONDS: f32 = 0.1;

/// A send sample as an effect takes it. What is too quiet to hear becomes zero, so that it neither
/// keeps the effect awake nor turns denormal, and so does garbage, which would never leave a loop.
pub fn admit(sample: f32) -> f32 {
    if (1e-9..1e6).contains(&sample.abs()) {
        sample
    } else {
        0.0
    }
}

/// Where a sleeping effect must wake, if anywhere.
pub fn first_sound(send: &[f32]) -> Option<usize> {
    // Testing without stopping early is vectorised, and silence is the case that must be cheap.
    let bits = send
        .iter()
        .fold(0, |bits, sample| bits | sample.abs().to_bits());
    if bits == 0 {
        None
    } else {
        send.iter().position(|&sample| admit(sample) != 0.0)
    }
}

/// Clamps a setting, taking the range's start for one that is not a number.
pub fn within(value: f32, range: RangeInclusive<f32>) -> f32 {
    value.max(*range.start()).min(*range.end())
}
