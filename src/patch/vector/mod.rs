//! Eight voices side by side, with the instruction set chosen at run time.
//!
//! Whatever is generic over [`Vector`] must be `#[inline(always)]`, closures too, to be compiled
//! with the wider instructions of the function that it ends up in.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[path = "../../dsp/simd/denormals.rs"]
mod denormals;
mod lanes;
#[path = "../../dsp/simd/math.rs"]
pub mod math;
mod portable;

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Sub};

pub use crate::dsp::simd::LANES;
pub use denormals::FlushDenormals;
pub use lanes::{LaneSet, Lanes};

/// One value for each of eight voices. A comparison gives a mask: all bits set where it holds.
pub trait Vector:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Add<f32, Output = Self>
    + Sub<f32, Output = Self>
    + Mul<f32, Output = Self>
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + bytemuck::Pod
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
    /// The lanes that a mask holds in.
    fn lanes(self) -> LaneSet;
    /// Moves the lowest bits to where the exponent is.
    fn low_bits_as_exponent(self) -> Self;
    /// Each lane of the result is the [`Lanes::total`] of one vector.
    fn totals(vectors: [Self; LANES]) -> Self;

    #[inline(always)]
    fn load(lanes: Lanes) -> Self {
        bytemuck::cast(lanes)
    }

    #[inline(always)]
    fn store(self) -> Lanes {
        bytemuck::cast(self)
    }

    #[inline(always)]
    fn splat(value: f32) -> Self {
        Self::load(Lanes::splat(value))
    }

    #[inline(always)]
    fn zero() -> Self {
        Self::splat(0.0)
    }

    #[inline(always)]
    fn one() -> Self {
        Self::splat(1.0)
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

/// Gives a wrapper its operators, with vectors and with numbers.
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
use operators;

/// Work on an `S`, written once and compiled for each instruction set.
pub trait Work<S: ?Sized> {
    type Arguments<'a, 'b>
    where
        'b: 'a;
    type Output;

    fn run<V: Vector>(subject: &mut S, arguments: Self::Arguments<'_, '_>) -> Self::Output;
}

#[derive(Clone, Copy, Debug)]
pub enum Instructions {
    /// What every processor of the target has: SSE2 or NEON.
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(avx2::Detected),
}

impl Instructions {
    pub fn fastest() -> Self {
        #[cfg(target_arch = "x86_64")]
        if let Some(detected) = avx2::Detected::new() {
            return Self::Avx2(detected);
        }
        Self::Portable
    }

    #[inline(always)]
    pub fn run<S: ?Sized, W: Work<S>>(
        self,
        subject: &mut S,
        arguments: W::Arguments<'_, '_>,
    ) -> W::Output {
        match self {
            Self::Portable => portable::run::<S, W>(subject, arguments),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(detected) => detected.run::<S, W>(subject, arguments),
        }
    }
}
