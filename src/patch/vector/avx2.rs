//! The path for x86 processors with AVX2 and FMA.

use std::arch::x86_64::*;

use bytemuck::{Pod, Zeroable};

use super::{LANES, LaneSet, Vector, Work, operators};

/// Proof that the processor has the instructions.
#[derive(Clone, Copy, Debug)]
pub struct Detected(());

impl Detected {
    pub fn new() -> Option<Self> {
        (is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma")).then_some(Self(()))
    }

    #[inline(always)]
    pub fn run<S: ?Sized, W: Work<S>>(
        self,
        subject: &mut S,
        arguments: W::Arguments<'_, '_>,
    ) -> W::Output {
        #[target_feature(enable = "avx2,fma")]
        fn widened<S: ?Sized, W: Work<S>>(
            subject: &mut S,
            arguments: W::Arguments<'_, '_>,
        ) -> W::Output {
            W::run::<Avx2>(subject, arguments)
        }
        // SAFETY: `self` proves AVX2 and FMA.
        unsafe { widened::<S, W>(subject, arguments) }
    }
}

/// Only `Detected::run` names this type. That is the reason for every `unsafe` below: the
/// intrinsics take values, not pointers, and need nothing but AVX2 and FMA.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
struct Avx2(__m256);

impl Avx2 {
    #[inline(always)]
    fn combine(self, other: Self, intrinsic: unsafe fn(__m256, __m256) -> __m256) -> Self {
        // SAFETY: see `Avx2`.
        Self(unsafe { intrinsic(self.0, other.0) })
    }

    /// The sum of this one's two halves, then that of the other's.
    #[inline(always)]
    fn add_halves(self, other: Self) -> Self {
        self.combine(other, _mm256_blend_ps::<0xf0>)
            + self.combine(other, _mm256_permute2f128_ps::<0x21>)
    }

    /// Within each half, adds the upper pair to the lower, and interleaves the other's results.
    #[inline(always)]
    fn add_pairs(self, other: Self) -> Self {
        self.combine(other, _mm256_unpacklo_ps) + self.combine(other, _mm256_unpackhi_ps)
    }
}

operators!(Avx2: Add add _mm256_add_ps, Sub sub _mm256_sub_ps, Mul mul _mm256_mul_ps,
    Div div _mm256_div_ps, BitAnd bitand _mm256_and_ps, BitOr bitor _mm256_or_ps);

impl Vector for Avx2 {
    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        // SAFETY: see `Avx2`.
        Self(unsafe { _mm256_fmadd_ps(self.0, factor.0, term.0) })
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        self.combine(other, _mm256_min_ps)
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        self.combine(other, _mm256_max_ps)
    }

    #[inline(always)]
    fn floor(self) -> Self {
        // SAFETY: see `Avx2`.
        Self(unsafe { _mm256_floor_ps(self.0) })
    }

    #[inline(always)]
    fn less(self, other: Self) -> Self {
        self.combine(other, _mm256_cmp_ps::<_CMP_LT_OQ>)
    }

    #[inline(always)]
    fn differs(self, other: Self) -> Self {
        self.combine(other, _mm256_cmp_ps::<_CMP_NEQ_UQ>)
    }

    #[inline(always)]
    fn select(self, if_set: Self, if_clear: Self) -> Self {
        // SAFETY: see `Avx2`.
        Self(unsafe { _mm256_blendv_ps(if_clear.0, if_set.0, self.0) })
    }

    #[inline(always)]
    fn lanes(self) -> LaneSet {
        // SAFETY: see `Avx2`.
        LaneSet(unsafe { _mm256_movemask_ps(self.0) } as u8)
    }

    #[inline(always)]
    fn low_bits_as_exponent(self) -> Self {
        // SAFETY: see `Avx2`.
        bytemuck::cast(unsafe { _mm256_slli_epi32::<23>(bytemuck::cast(self)) })
    }

    #[inline(always)]
    fn totals([a, b, c, d, e, f, g, h]: [Self; LANES]) -> Self {
        let first = a.add_halves(e).add_pairs(b.add_halves(f));
        let second = c.add_halves(g).add_pairs(d.add_halves(h));
        first.combine(second, _mm256_shuffle_ps::<0x44>)
            + first.combine(second, _mm256_shuffle_ps::<0xee>)
    }
}
