//! Functions of vectors, good to the precision of an `f32`.

use std::f32::consts::{LN_2, LOG2_10, PI, TAU};

use super::vector::Vector;

/// Adding this leaves the nearest whole number in the lowest bits.
const ROUNDER: f32 = 1.5 * (1 << 23) as f32;

#[inline(always)]
pub fn round<V: Vector>(x: V) -> V {
    (x + ROUNDER) - ROUNDER
}

/// The highest power's coefficient comes first.
#[inline(always)]
pub fn polynomial<V: Vector, const N: usize>(x: V, coefficients: [f32; N]) -> V {
    let mut sum = V::splat(coefficients[0]);
    for &coefficient in &coefficients[1..] {
        sum = sum.mul_add(x, V::splat(coefficient));
    }
    sum
}

/// Exact on whole numbers, and never zero or infinite.
#[inline(always)]
pub fn exp2<V: Vector>(x: V) -> V {
    let x = x.clamp(-60.0, 60.0);
    let biased = x + (ROUNDER + 127.0);
    let rest = x - (biased - (ROUNDER + 127.0));
    // In two halves that do not wait for each other.
    let square = rest * rest;
    let even = polynomial(square, [1.546_14e-4, 9.618_057e-3, 0.240_226_5, 1.0]);
    let odd = polynomial(square, [1.340_04e-3, 5.550_327e-2, LN_2]);
    odd.mul_add(rest, even) * biased.low_bits_as_exponent()
}

/// For positive numbers that are not denormal.
#[inline(always)]
pub fn log2<V: Vector>(x: V) -> V {
    const SERIES: [f32; 7] = [
        1.0 / 13.0,
        1.0 / 11.0,
        1.0 / 9.0,
        1.0 / 7.0,
        0.2,
        1.0 / 3.0,
        1.0,
    ];
    let exponent = (x & V::splat(f32::INFINITY)).to_floats() * (1.0 / (1 << 23) as f32) - 127.0;
    let mantissa = (x & V::splat(f32::from_bits((1 << 23) - 1))) | V::one();
    let ratio = (mantissa - 1.0) / (mantissa + 1.0);
    (polynomial(ratio * ratio, SERIES) * ratio).mul_add(V::splat(2.0 / LN_2), exponent)
}

#[inline(always)]
pub fn db_to_gain<V: Vector>(db: V) -> V {
    exp2(db * (LOG2_10 / 20.0))
}

/// The sine of an angle given in whole turns.
#[inline(always)]
pub fn sin_turns<V: Vector>(turns: V) -> V {
    const SERIES: [f32; 6] = [
        -1.0 / 39_916_800.0,
        1.0 / 362_880.0,
        -1.0 / 5040.0,
        1.0 / 120.0,
        -1.0 / 6.0,
        1.0,
    ];
    let turn = turns - round(turns);
    let angle = turn.min(V::splat(0.5) - turn).max(V::splat(-0.5) - turn) * TAU;
    polynomial(angle * angle, SERIES) * angle
}

/// The gain of a trapezoidal integrator for a cutoff given as a share of the sample rate.
#[inline(always)]
pub fn prewarp<V: Vector>(share: V) -> V {
    let angle = share.clamp(LOWEST_CUTOFF, HIGHEST_CUTOFF) * PI;
    let square = angle * angle;
    angle * polynomial(square, [1.0, -105.0, 945.0]) / polynomial(square, [15.0, -420.0, 945.0])
}

/// The bounds of every filter's cutoff, as shares of the sample rate.
pub const LOWEST_CUTOFF: f32 = 1e-6;
pub const HIGHEST_CUTOFF: f32 = 0.47;

/// The numerator and denominator of `tanh(x) / x`.
#[inline(always)]
pub fn tanh_slope<V: Vector>(x: V) -> (V, V) {
    let square = x * x;
    (
        polynomial(square, [1.0, 105.0, 945.0]),
        polynomial(square, [15.0, 420.0, 945.0]),
    )
}

/// Within 0.002 of the true function.
#[inline(always)]
pub fn tanh<V: Vector>(x: V) -> V {
    // The ratio reaches one here.
    let x = x.clamp(-3.646_7, 3.646_7);
    let (numerator, denominator) = tanh_slope(x);
    x * numerator / denominator
}
