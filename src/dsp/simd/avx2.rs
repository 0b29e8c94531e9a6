//! The path for x86 processors since 2013.

use std::arch::asm;
use std::arch::x86_64::*;
use std::hint::black_box;
use std::mem::MaybeUninit;

use bytemuck::{Pod, Zeroable, cast};

use super::vector::{Kernel, LANES, Simd, Vector, operators};

/// Only `detect` makes one. That is the reason for every `unsafe` here: no intrinsic reads
/// or writes memory, so they need nothing but AVX2, FMA and BMI.
#[derive(Clone, Copy, Debug)]
pub struct Avx2(());

impl Avx2 {
    pub fn detect() -> Option<Self> {
        let has_all = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("fma")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2");
        has_all.then_some(Self(()))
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
}

impl Simd for Avx2 {
    type Floats = Floats;
    type Sums = __m256i;

    #[inline(always)]
    fn run<T>(self, kernel: impl Kernel<T>) -> T {
        #[target_feature(enable = "avx2,fma,bmi1,bmi2")]
        #[inline(never)]
        fn widened<T>(kernel: impl Kernel<T>, simd: Avx2) -> T {
            // Only this makes the compiler align the stack, and so the vectors that it spills.
            black_box(&MaybeUninit::<Floats>::uninit());
            kernel.run(simd)
        }
        // SAFETY: `self` proves all four.
        unsafe { widened(kernel, self) }
    }

    /// The compiler would copy the position twice, which is a fifth of the resampler's instructions.
    #[inline(always)]
    fn split(self, position: usize, mask: usize) -> (usize, usize) {
        let whole;
        let masked;
        // SAFETY: `self` proves BMI, and only registers are touched.
        unsafe {
            asm!(
                "shrx {whole}, {position}, {bits}",
                "andn {masked}, {others}, {position}",
                position = in(reg) position,
                bits = in(reg) 16_usize,
                others = in(reg) !mask,
                whole = out(reg) whole,
                masked = lateout(reg) masked,
                options(pure, nomem, nostack),
            );
        }
        (whole, masked)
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
    fn totals(self, [a, b, c, d, e, f, g, h]: [__m256i; LANES]) -> Floats {
        let first: Floats = cast(self.fold([a, b, c, d]));
        let second: Floats = cast(self.fold([e, f, g, h]));
        let crossed = first.combine(second, _mm256_permute2f128_ps::<0x21>);
        let straight = first.combine(second, _mm256_blend_ps::<0xf0>);
        straight.add_integers(crossed).to_floats()
    }
}

/// Only a kernel that was given an [`Avx2`] can name this type, and so it is proof too.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
pub struct Floats(__m256);

impl Floats {
    #[inline(always)]
    fn combine<T: Pod>(self, other: Self, intrinsic: unsafe fn(T, T) -> T) -> Self {
        // SAFETY: `self` proves AVX2.
        cast(unsafe { intrinsic(cast(self), cast(other)) })
    }

    #[inline(always)]
    fn apply<T: Pod, U: Pod>(self, intrinsic: unsafe fn(T) -> U) -> Self {
        // SAFETY: `self` proves AVX2.
        cast(unsafe { intrinsic(cast(self)) })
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

    /// Transposes the low halves of four vectors, and their high halves.
    #[inline(always)]
    fn transpose_halves([a, b, c, d]: [Self; 4]) -> [Self; 4] {
        let ab_low = a.combine(b, _mm256_unpacklo_ps);
        let ab_high = a.combine(b, _mm256_unpackhi_ps);
        let cd_low = c.combine(d, _mm256_unpacklo_ps);
        let cd_high = c.combine(d, _mm256_unpackhi_ps);
        [
            ab_low.combine(cd_low, _mm256_shuffle_ps::<0x44>),
            ab_low.combine(cd_low, _mm256_shuffle_ps::<0xee>),
            ab_high.combine(cd_high, _mm256_shuffle_ps::<0x44>),
            ab_high.combine(cd_high, _mm256_shuffle_ps::<0xee>),
        ]
    }
}

operators!(Floats: Add add _mm256_add_ps, Sub sub _mm256_sub_ps, Mul mul _mm256_mul_ps,
    Div div _mm256_div_ps, BitAnd bitand _mm256_and_ps, BitOr bitor _mm256_or_ps);

impl Vector for Floats {
    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        // SAFETY: `self` proves FMA.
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
        self.apply(_mm256_floor_ps)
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
        // SAFETY: `self` proves AVX2.
        Self(unsafe { _mm256_blendv_ps(if_clear.0, if_set.0, self.0) })
    }

    #[inline(always)]
    fn bits(self) -> u32 {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_movemask_ps(self.0) as u32 }
    }

    #[inline(always)]
    fn low_bits_as_exponent(self) -> Self {
        self.apply(_mm256_slli_epi32::<23>)
    }

    #[inline(always)]
    fn shift_in(self, before: Self) -> Self {
        let middle = before.combine(self, _mm256_permute2f128_ps::<0x21>);
        self.combine(middle, _mm256_alignr_epi8::<12>)
    }

    #[inline(always)]
    fn last(self) -> Self {
        self.combine(cast([7; LANES]), _mm256_permutevar8x32_epi32)
    }

    #[inline(always)]
    fn transpose([a, b, c, d, e, f, g, h]: [Self; LANES]) -> [Self; LANES] {
        let upper = Self::transpose_halves([a, b, c, d]);
        let lower = Self::transpose_halves([e, f, g, h]);
        let mut columns = [a; LANES];
        for index in 0..4 {
            columns[index] = upper[index].combine(lower[index], _mm256_permute2f128_ps::<0x20>);
            columns[index + 4] = upper[index].combine(lower[index], _mm256_permute2f128_ps::<0x31>);
        }
        columns
    }

    #[inline(always)]
    fn totals([a, b, c, d, e, f, g, h]: [Self; LANES]) -> Self {
        let first = a.add_halves(e).add_pairs(b.add_halves(f));
        let second = c.add_halves(g).add_pairs(d.add_halves(h));
        first.combine(second, _mm256_shuffle_ps::<0x44>)
            + first.combine(second, _mm256_shuffle_ps::<0xee>)
    }

    #[inline(always)]
    fn to_integers(self) -> Self {
        self.apply(_mm256_cvtps_epi32)
    }

    #[inline(always)]
    fn to_floats(self) -> Self {
        self.apply(_mm256_cvtepi32_ps)
    }

    #[inline(always)]
    fn add_integers(self, other: Self) -> Self {
        self.combine(other, _mm256_add_epi32)
    }

    #[inline(always)]
    fn running_sums(self) -> Self {
        let pairs = self.add_integers(self.apply(_mm256_slli_si256::<4>));
        let halves = pairs.add_integers(pairs.apply(_mm256_slli_si256::<8>));
        let totals = halves.apply(_mm256_shuffle_epi32::<0xff>);
        halves.add_integers(totals.combine(totals, _mm256_permute2f128_ps::<0x08>))
    }
}
