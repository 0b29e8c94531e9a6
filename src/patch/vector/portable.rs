//! The path that every processor can take.

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Sub};

use bytemuck::{Pod, Zeroable, cast};
use wide::{f32x8, u32x8};

use super::{LANES, LaneSet, Vector, Work, operators};

/// Kept apart so that a caller which takes the other path does not pay for this one's stack frame.
#[inline(never)]
pub fn run<S: ?Sized, W: Work<S>>(subject: &mut S, arguments: W::Arguments<'_, '_>) -> W::Output {
    W::run::<Portable>(subject, arguments)
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
struct Portable(f32x8);

impl Portable {
    #[inline(always)]
    fn combine(self, other: Self, operation: impl Fn(f32x8, f32x8) -> f32x8) -> Self {
        Self(operation(self.0, other.0))
    }
}

operators!(Portable: Add add Add::add, Sub sub Sub::sub, Mul mul Mul::mul, Div div Div::div,
    BitAnd bitand BitAnd::bitand, BitOr bitor BitOr::bitor);

impl Vector for Portable {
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
        let nearest = super::math::round(self);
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
    fn lanes(self) -> LaneSet {
        LaneSet(self.0.to_bitmask() as u8)
    }

    #[inline(always)]
    fn low_bits_as_exponent(self) -> Self {
        cast(cast::<_, u32x8>(self) << 23_u32)
    }

    #[inline(always)]
    fn totals(vectors: [Self; LANES]) -> Self {
        cast(vectors.map(|vector| vector.store().total()))
    }
}
