//! Standard quality: 16-bit taps times 16-bit frames, sixteen at a stroke.
//!
//! Taps are interpolated between tabulated phases, which keeps each table to a few kilobytes.

use super::cursor::{Speed, Sweep};
use super::design::{Design, Sinc};
use crate::dsp::chunk::{Chunk, GROUPS};
use crate::dsp::simd::{LANES, Simd};

pub const DESIGN: Design = Design {
    taps: BLOCK_TAPS,
    tap_multiple: BLOCK_TAPS,
    phases: 64,
    rejection_db: 66.0,
    stop_edge: 0.58,
};

const BLOCK_TAPS: usize = 16;
/// Leaves a sum of products room for the taps' overshoot.
const UNITY: f64 = 16_384.0;
/// Positions within a chunk keep this much fraction, so that they fit the lanes of a vector.
const FRACTION_BITS: u32 = 18;

/// One cache line.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct Block {
    taps: [i16; BLOCK_TAPS],
    /// The change in each tap up to the next phase.
    slopes: [i16; BLOCK_TAPS],
}

pub struct Filter {
    pub top_speed: Speed,
    pub taps: usize,
    phase_bits: u32,
    /// A stretched filter has small taps, so they are stored this many bits larger.
    gain_bits: u32,
    /// All the blocks of one phase, then of the next.
    blocks: Vec<Block>,
}

/// Where each frame of a chunk finds its input and its taps.
#[derive(Default)]
#[repr(align(32))]
struct Places {
    frames: [[u32; LANES]; GROUPS],
    /// In bytes.
    rows: [[u32; LANES]; GROUPS],
    fractions: [[u32; LANES]; GROUPS],
}

impl Filter {
    pub fn new(sinc: Sinc) -> Self {
        let gain_bits = if sinc.taps <= 3 * BLOCK_TAPS {
            0
        } else {
            sinc.stretch.log2() as u32
        };
        let quantise = |tap: f64| (tap * UNITY * f64::from(1 << gain_bits)).round() as i16;
        let mut blocks = Vec::new();
        for rows in sinc.rows(1 << sinc.phase_bits).windows(2) {
            for (this, next) in rows[0].chunks(BLOCK_TAPS).zip(rows[1].chunks(BLOCK_TAPS)) {
                blocks.push(Block {
                    taps: std::array::from_fn(|tap| quantise(this[tap])),
                    slopes: std::array::from_fn(|tap| quantise(next[tap]) - quantise(this[tap])),
                });
            }
        }
        Self {
            top_speed: sinc.top_speed,
            taps: sinc.taps,
            phase_bits: sinc.phase_bits,
            gain_bits,
            blocks,
        }
    }

    #[inline(always)]
    pub fn play<S: Simd>(
        &self,
        simd: S,
        window: &[i16],
        fraction: u32,
        sweep: Sweep,
        out: &mut Chunk,
    ) {
        let mut places = Places::default();
        self.locate(fraction, sweep, &mut places);
        // Extracting the lanes from registers would cost more than reading them back.
        let places = std::hint::black_box(&places);
        assert!(sweep.fastest() <= self.top_speed);
        assert!(places.frames[GROUPS - 1][LANES - 1] as usize + self.taps <= window.len());
        // Constant lengths let the compiler unroll the common filters.
        match self.taps / BLOCK_TAPS {
            1 => self.convolve(simd, window, places, 1, 0, out),
            2 => self.convolve(simd, window, places, 2, 0, out),
            3 => self.convolve(simd, window, places, 3, 0, out),
            blocks => self.convolve(simd, window, places, blocks, self.gain_bits, out),
        }
    }

    #[inline(always)]
    fn locate(&self, fraction: u32, sweep: Sweep, places: &mut Places) {
        let row_bytes = (self.taps / BLOCK_TAPS * size_of::<Block>()) as u32;
        let mut start = u64::from(fraction);
        for group in 0..GROUPS {
            let speed = sweep.speed(group);
            let (first, step) = (
                (start >> (32 - FRACTION_BITS)) as u32,
                (speed >> (32 - FRACTION_BITS)) as u32,
            );
            for lane in 0..LANES {
                let position = first + step * lane as u32;
                let phase = (position & ((1 << FRACTION_BITS) - 1)) << self.phase_bits;
                let fraction = (phase >> (FRACTION_BITS - 15)) & 0x7fff;
                places.frames[group][lane] = position >> FRACTION_BITS;
                places.rows[group][lane] = (phase >> FRACTION_BITS) * row_bytes;
                places.fractions[group][lane] = fraction << 16 | fraction;
            }
            start += speed * LANES as u64;
        }
    }

    #[inline(always)]
    fn convolve<S: Simd>(
        &self,
        simd: S,
        window: &[i16],
        places: &Places,
        blocks: usize,
        gain_bits: u32,
        out: &mut Chunk,
    ) {
        for (group, out) in out.0.iter_mut().enumerate() {
            let mut sums = [simd.no_sums(); LANES];
            for block in 0..blocks {
                for (lane, sum) in sums.iter_mut().enumerate() {
                    let frame = places.frames[group][lane] as usize + block * BLOCK_TAPS;
                    let row = places.rows[group][lane] as usize;
                    // SAFETY: positions only rise through a chunk, and `play` checked that the last
                    // has all its taps in the window. A phase has `phase_bits` bits, and the table
                    // has `blocks` blocks for each.
                    let (frames, taps) = unsafe {
                        (
                            &*window.as_ptr().add(frame).cast(),
                            &*self.blocks.as_ptr().byte_add(row).add(block),
                        )
                    };
                    let products = simd.convolve(
                        frames,
                        &taps.taps,
                        &taps.slopes,
                        &places.fractions[group][lane],
                    );
                    *sum = simd.accumulate(*sum, products, gain_bits);
                }
            }
            *out = simd.store(simd.mul(simd.totals(sums), simd.splat(UNITY.recip() as f32)));
        }
    }
}
