//! Vector instructions, chosen at run time.
//!
//! A [`Kernel`] is written once and compiled for each instruction set. Only `mul_add` is ever
//! fused and nothing is reordered, so a kernel without it gives the same bits on all of them.

#[cfg(target_arch = "x86_64")]
mod avx2;
mod denormals;
pub mod math;
mod portable;
mod vector;

pub use denormals::FlushDenormals;
pub use vector::{Kernel, LANES, Lanes, Simd, Vector, each_bit};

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

    #[inline(always)]
    pub fn run<T>(self, kernel: impl Kernel<T>) -> T {
        match self {
            Self::Portable => portable::Portable.run(kernel),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(avx2) => avx2.run(kernel),
        }
    }
}
