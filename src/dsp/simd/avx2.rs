//! The path for x86 processors since 2013.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::{Kernel, LANES, Simd};

/// Only `detect` makes one. That is the reason for every `unsafe` here: no intrinsic reads
/// or writes memory, so they need nothing but AVX2.
#[derive(Clone, Copy, Debug)]
pub struct Avx2(());

impl Avx2 {
    pub fn detect() -> Option<Self> {
        is_x86_feature_detected!("avx2").then_some(Self(()))
    }

    pub fn run(self, kernel: impl Kernel) {
        #[target_feature(enable = "avx2")]
        fn widened(kernel: impl Kernel, simd: Avx2) {
            kernel.run(simd);
        }
        // SAFETY: `self` proves AVX2.
        unsafe { widened(kernel, self) }
    }

    /// Adds the neighbours in each half of four vectors, leaving a total for each in each half.
    #[inline(always)]
    fn fold(self, [a, b, c, d]: [__m256i; 4]) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe {
            let ab = _mm256_add_epi32(_mm256_unpacklo_epi32(a, b), _mm256_unpackhi_epi32(a, b));
            let cd = _mm256_add_epi32(_mm256_unpacklo_epi32(c, d), _mm256_unpackhi_epi32(c, d));
            _mm256_add_epi32(_mm256_unpacklo_epi64(ab, cd), _mm256_unpackhi_epi64(ab, cd))
        }
    }

    /// Transposes the low halves of four vectors, and their high halves.
    #[inline(always)]
    fn transpose_halves(self, [a, b, c, d]: [__m256; 4]) -> [__m256; 4] {
        // SAFETY: `self` proves AVX2.
        unsafe {
            let (ab_low, ab_high) = (_mm256_unpacklo_ps(a, b), _mm256_unpackhi_ps(a, b));
            let (cd_low, cd_high) = (_mm256_unpacklo_ps(c, d), _mm256_unpackhi_ps(c, d));
            [
                _mm256_shuffle_ps::<0x44>(ab_low, cd_low),
                _mm256_shuffle_ps::<0xee>(ab_low, cd_low),
                _mm256_shuffle_ps::<0x44>(ab_high, cd_high),
                _mm256_shuffle_ps::<0xee>(ab_high, cd_high),
            ]
        }
    }
}

impl Simd for Avx2 {
    type Floats = __m256;
    type Sums = __m256i;

    #[inline(always)]
    fn splat(self, value: f32) -> __m256 {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_set1_ps(value) }
    }

    #[inline(always)]
    fn load(self, values: &[f32; LANES]) -> __m256 {
        cast(*values)
    }

    #[inline(always)]
    fn store(self, vector: __m256) -> [f32; LANES] {
        cast(vector)
    }

    #[inline(always)]
    fn add(self, a: __m256, b: __m256) -> __m256 {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_add_ps(a, b) }
    }

    #[inline(always)]
    fn sub(self, a: __m256, b: __m256) -> __m256 {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_sub_ps(a, b) }
    }

    #[inline(always)]
    fn mul(self, a: __m256, b: __m256) -> __m256 {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_mul_ps(a, b) }
    }

    #[inline(always)]
    fn transpose(self, [a, b, c, d, e, f, g, h]: [__m256; LANES]) -> [__m256; LANES] {
        let (upper, lower) = (
            self.transpose_halves([a, b, c, d]),
            self.transpose_halves([e, f, g, h]),
        );
        let mut columns = [a; LANES];
        for index in 0..4 {
            // SAFETY: `self` proves AVX2.
            unsafe {
                columns[index] = _mm256_permute2f128_ps::<0x20>(upper[index], lower[index]);
                columns[index + 4] = _mm256_permute2f128_ps::<0x31>(upper[index], lower[index]);
            }
        }
        columns
    }

    #[inline(always)]
    fn prefetch(self, address: *const i16) {
        // SAFETY: a prefetch reads nothing, and cannot fault.
        unsafe { _mm_prefetch::<_MM_HINT_T1>(address.cast()) }
    }

    #[inline(always)]
    fn no_sums(self) -> __m256i {
        cast([0; LANES])
    }

    #[inline(always)]
    fn dot(self, frames: &[i16; 16], taps: &[i16; 16]) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_madd_epi16(cast(*frames), cast(*taps)) }
    }

    #[inline(always)]
    fn accumulate(self, total: __m256i, more: __m256i, shift: u32) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe {
            _mm256_add_epi32(
                total,
                _mm256_srav_epi32(more, _mm256_set1_epi32(shift as i32)),
            )
        }
    }

    #[inline(always)]
    fn totals(self, [a, b, c, d, e, f, g, h]: [__m256i; LANES]) -> __m256 {
        let (first, second) = (self.fold([a, b, c, d]), self.fold([e, f, g, h]));
        // SAFETY: `self` proves AVX2.
        unsafe {
            let crossed = _mm256_permute2x128_si256::<0x21>(first, second);
            _mm256_cvtepi32_ps(_mm256_add_epi32(
                _mm256_blend_epi32::<0xf0>(first, second),
                crossed,
            ))
        }
    }
}
