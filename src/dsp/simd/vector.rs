//! What every instruction set provides.

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Sub};

use bytemuck::{Pod, Zeroable, cast};

pub const LANES: usize = 8;

/// A vector at rest in memory.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C, align(32))]
pub struct Lanes(pub [f32; LANES]);

/// Work for any instruction set. `run`, and all that it calls, closures too, must be
/// `#[inline(always)]` to be compiled with the wider instructions.
pub trait Kernel<T = ()> {
    fn run<S: Simd>(self, simd: S) -> T;
}

/// Eight `f32`. A comparison gives a mask: all bits set where it holds.
pub trait Vector:
    Pod
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Add<f32, Output = Self>
    + Sub<f32, Output = Self>
    + Mul<f32, Output = Self>
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
{
    /// `self * factor + term`, fused where the processor can.
    fn mul_add(self, factor: Self, term: Self) -> Self;
    /// Gives `other` where `self` is not a number, as does `max`.
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    fn floor(self) -> Self;
    fn less(self, other: Self) -> Self;
    fn differs(self, other: Self) -> Self;
    fn select(self, if_set: Self, if_clear: Self) -> Self;
    /// One bit for each lane of a mask.
    fn bits(self) -> u32;
    /// Moves the lowest bits to where the exponent is.
    fn low_bits_as_exponent(self) -> Self;
    /// Moves each value up a lane, and puts the last of `before` first.
    fn shift_in(self, before: Self) -> Self;
    /// The last lane, in all of them.
    fn last(self) -> Self;
    fn transpose(rows: [Self; LANES]) -> [Self; LANES];
    /// Each lane of the result is the total of one vector.
    fn totals(vectors: [Self; LANES]) -> Self;

    /// Rounds each lane to an `i32`, kept as its bits. The next three take such lanes, and wrap.
    fn to_integers(self) -> Self;
    fn to_floats(self) -> Self;
    fn add_integers(self, other: Self) -> Self;
    /// Each lane plus all before it.
    fn running_sums(self) -> Self;

    #[inline(always)]
    fn load(values: [f32; LANES]) -> Self {
        cast(values)
    }

    #[inline(always)]
    fn store(self) -> [f32; LANES] {
        cast(self)
    }

    #[inline(always)]
    fn first(self) -> f32 {
        self.store()[0]
    }

    #[inline(always)]
    fn splat(value: f32) -> Self {
        Self::load([value; LANES])
    }

    #[inline(always)]
    fn zero() -> Self {
        Self::splat(0.0)
    }

    #[inline(always)]
    fn one() -> Self {
        Self::splat(1.0)
    }

    /// A whole number and the seven after it, each rounded by itself.
    #[inline(always)]
    fn count_from(first: u32) -> Self {
        let firsts: Self = cast([first; LANES]);
        firsts
            .add_integers(cast([0, 1, 2, 3, 4, 5, 6, 7]))
            .to_floats()
    }

    #[inline(always)]
    fn abs(self) -> Self {
        self & Self::splat(f32::from_bits(!(1 << 31)))
    }

    /// Gives `low` for what is not a number.
    #[inline(always)]
    fn clamp(self, low: f32, high: f32) -> Self {
        self.max(Self::splat(low)).min(Self::splat(high))
    }
}

/// Holding a value of an implementing type proves that the processor has its instructions.
pub trait Simd: Copy {
    type Floats: Vector;
    /// Eight `i32`.
    type Sums: Copy;

    /// As a function of its own, so that its caller keeps a small stack frame and its registers.
    fn run<T>(self, kernel: impl Kernel<T>) -> T;

    /// All above the lowest sixteen bits, and the bits under the mask.
    #[inline(always)]
    fn split(self, position: usize, mask: usize) -> (usize, usize) {
        (position >> 16, position & mask)
    }

    /// Hints that what lies at an address will be wanted soon. It need not be valid.
    fn prefetch(self, _address: *const i16) {}

    fn no_sums(self) -> Self::Sums;
    /// The products, added in pairs.
    fn dot(self, frames: &[i16; 16], taps: &[i16; 16]) -> Self::Sums;
    /// `total + (more >> shift)`
    fn accumulate(self, total: Self::Sums, more: Self::Sums, shift: u32) -> Self::Sums;
    /// Each lane of the result is the total of one vector.
    fn totals(self, sums: [Self::Sums; LANES]) -> Self::Floats;
}

/// The places of the bits that are set, from the lowest.
#[inline(always)]
pub fn each_bit(mut bits: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        place
    })
}

/// Gives a vector type its operators, with vectors and with numbers.
macro_rules! operators {
    ($vector:ident: $($trait:ident $method:ident $function:expr),*) => {$(
        impl std::ops::$trait for $vector {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.combine(other, $function)
            }
        }

        impl std::ops::$trait<f32> for $vector {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f32) -> Self {
                self.combine(Self::splat(other), $function)
            }
        }
    )*};
}
pub(super) use operators;
