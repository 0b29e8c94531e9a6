//! Vector instructions, chosen at run time.
//!
//! A kernel is written once against `Simd` and compiled for each instruction set. No operation is
//! fused or reordered, so all of them give the same bits.

#[cfg(target_arch = "x86_64")]
mod avx2;
mod portable;

pub const LANES: usize = 8;

/// Holding a value of an implementing type proves that the processor has its instructions.
pub trait Simd: Copy {
    /// Eight `f32`.
    type Floats: Copy;
    /// Eight `i32`.
    type Sums: Copy;

    fn splat(self, value: f32) -> Self::Floats;
    fn load(self, values: &[f32; LANES]) -> Self::Floats;
    fn store(self, vector: Self::Floats) -> [f32; LANES];
    fn add(self, a: Self::Floats, b: Self::Floats) -> Self::Floats;
    fn sub(self, a: Self::Floats, b: Self::Floats) -> Self::Floats;
    fn mul(self, a: Self::Floats, b: Self::Floats) -> Self::Floats;
    fn transpose(self, rows: [Self::Floats; LANES]) -> [Self::Floats; LANES];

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

/// Work for any instruction set. `run`, and all that it calls, must be `#[inline(always)]` to be
/// compiled with the wider instructions; a closure would not be.
pub trait Kernel {
    fn run<S: Simd>(self, simd: S);
}

#[derive(Clone, Copy, Debug)]
pub enum InstructionSet {
    /// What every processor of the target has: SSE2 or NEON.
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(avx2::Avx2),
}

impl InstructionSet {
    pub fn fastest() -> Self {
        #[cfg(target_arch = "x86_64")]
        if let Some(avx2) = avx2::Avx2::detect() {
            return Self::Avx2(avx2);
        }
        Self::Portable
    }

    pub fn run(self, kernel: impl Kernel) {
        match self {
            Self::Portable => kernel.run(portable::Portable),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(avx2) => avx2.run(kernel),
        }
    }
}
