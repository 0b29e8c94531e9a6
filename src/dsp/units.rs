//! Quick conversions from the logarithmic units that control values come in.

use std::f32::consts::LOG2_10;

/// Two to the power of `x`, to a few parts in ten million. Never denormal nor infinite.
#[inline(always)]
pub fn exp2(x: f32) -> f32 {
    // Adding this leaves the nearest whole number in the low bits.
    const ROUNDER: f32 = 1.5 * (1 << 23) as f32;
    let x = x.clamp(-100.0, 100.0);
    let shifted = x + ROUNDER;
    let rest = x - (shifted - ROUNDER);
    let square = rest * rest;
    let high =
        (0.055_503_324 + 0.009_618_437 * rest) + square * (0.001_339_887 + 0.000_153_533_6 * rest);
    let power = 1.0 + rest * ((std::f32::consts::LN_2 + 0.240_226_48 * rest) + square * high);
    f32::from_bits(power.to_bits().wrapping_add(shifted.to_bits() << 23))
}

#[inline]
pub fn cents_to_ratio(cents: f32) -> f32 {
    exp2(cents * (1.0 / 1200.0))
}

#[inline]
pub fn db_to_gain(db: f32) -> f32 {
    exp2(db * (LOG2_10 / 20.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exp2_is_exact_on_octaves_and_close_between() {
        assert_eq!([exp2(-3.0), exp2(0.0), exp2(10.0)], [0.125, 1.0, 1024.0]);
        for x in (-4000..4000).map(|step| step as f32 * 0.0071) {
            assert!(
                (f64::from(exp2(x)) / f64::from(x).exp2() - 1.0).abs() < 3e-7,
                "{x}"
            );
        }
    }
}
