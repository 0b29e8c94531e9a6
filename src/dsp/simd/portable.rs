//! The path that every processor can take.

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Sub};

use bytemuck::{Pod, Zeroable, cast};
use wide::{f32x4, f32x8, i16x16, i32x4, i32x8, u32x8};

use super::math::round;
use super::vector::{Kernel, LANES, Simd, Vector, operators};

#[derive(Clone, Copy)]
pub struct Portable;

impl Simd for Portable {
    type Floats = Floats;
    type Sums = i32x8;

    #[inline(never)]
    fn run<T>(self, kernel: impl Kernel<T>) -> T {
        kernel.run(self)
    }

    #[inline(always)]
    fn no_sums(self) -> i32x8 {
        i32x8::splat(0)
    }

    #[inline(always)]
    fn dot(self, frames: &[i16; 16], taps: &[i16; 16]) -> i32x8 {
        i16x16::from_array(*frames).dot(i16x16::from_array(*taps))
    }

    #[inline(always)]
    fn accumulate(self, total: i32x8, more: i32x8, shift: u32) -> i32x8 {
        total + (more >> shift)
    }

    #[inline(always)]
    fn totals(self, sums: [i32x8; LANES]) -> Floats {
        let halves: [[[i32x4; 2]; 4]; 2] = cast(sums);
        let mut totals = [i32x4::splat(0); 2];
        for (total, [a, b, c, d]) in totals.iter_mut().zip(halves) {
            let [a, b, c, d] =
                i32x4::transpose([a[0] + a[1], b[0] + b[1], c[0] + c[1], d[0] + d[1]]);
            *total = a + b + c + d;
        }
        cast::<_, Floats>(totals).to_floats()
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
pub struct Floats(f32x8);

impl Floats {
    #[inline(always)]
    fn combine(self, other: Self, operation: impl Fn(f32x8, f32x8) -> f32x8) -> Self {
        Self(operation(self.0, other.0))
    }
}

operators!(Floats: Add add Add::add, Sub sub Sub::sub, Mul mul Mul::mul, Div div Div::div,
    BitAnd bitand BitAnd::bitand, BitOr bitor BitOr::bitor);

impl Vector for Floats {
    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        Self(self.0.mul_add(factor.0, term.0))
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        self.less(other).select(self, other)
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        other.less(self).select(self, other)
    }

    /// SSE2 has no such instruction. This holds below four million, which covers every use.
    #[inline(always)]
    fn floor(self) -> Self {
        let nearest = round(self);
        nearest - (self.less(nearest) & Self::one())
    }

    #[inline(always)]
    fn less(self, other: Self) -> Self {
        Self(self.0.simd_lt(other.0))
    }

    #[inline(always)]
    fn differs(self, other: Self) -> Self {
        Self(!self.0.simd_eq(other.0))
    }

    #[inline(always)]
    fn select(self, if_set: Self, if_clear: Self) -> Self {
        Self(self.0.select(if_set.0, if_clear.0))
    }

    #[inline(always)]
    fn bits(self) -> u32 {
        self.0.to_bitmask()
    }

    #[inline(always)]
    fn low_bits_as_exponent(self) -> Self {
        cast(cast::<_, u32x8>(self) << 23_u32)
    }

    #[inline(always)]
    fn shift_in(self, before: Self) -> Self {
        let [a, b, c, d, e, f, g, _] = self.store();
        Self::load([before.store()[LANES - 1], a, b, c, d, e, f, g])
    }

    #[inline(always)]
    fn last(self) -> Self {
        Self::splat(self.store()[LANES - 1])
    }

    #[inline(always)]
    fn transpose(rows: [Self; LANES]) -> [Self; LANES] {
        // In quarters, which the narrower instruction sets have shuffles for.
        let rows: [[f32x4; 2]; LANES] = cast(rows);
        let mut columns = rows;
        for (down, across) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let quarter = [0, 1, 2, 3].map(|row| rows[4 * down + row][across]);
            for (column, values) in f32x4::transpose(quarter).into_iter().enumerate() {
                columns[4 * across + column][down] = values;
            }
        }
        cast(columns)
    }

    #[inline(always)]
    fn totals(vectors: [Self; LANES]) -> Self {
        let [a, b, c, d, e, f, g, h] = Self::transpose(vectors);
        ((a + e) + (c + g)) + ((b + f) + (d + h))
    }

    #[inline(always)]
    fn to_integers(self) -> Self {
        cast(self.0.fast_round_int())
    }

    #[inline(always)]
    fn to_floats(self) -> Self {
        Self(cast::<_, i32x8>(self).round_float())
    }

    #[inline(always)]
    fn add_integers(self, other: Self) -> Self {
        cast(cast::<_, i32x8>(self) + cast::<_, i32x8>(other))
    }

    #[inline(always)]
    fn running_sums(self) -> Self {
        let mut sums: [i32; LANES] = cast(self);
        for lane in 1..LANES {
            sums[lane] = sums[lane].wrapping_add(sums[lane - 1]);
        }
        cast(sums)
    }
}
