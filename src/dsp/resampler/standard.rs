//! Standard quality: 16-bit taps times 16-bit frames, sixteen at a stroke.
//!
//! Phases are tabulated finely enough for each frame to take the nearest.

use super::cursor::{Speed, Sweep};
use super::design::{Design, Sinc, UNITY};
use crate::dsp::chunk::Chunk;
use crate::dsp::simd::{LANES, Simd, Vector};

pub const DESIGN: Design = Design {
    taps: BLOCK_TAPS,
    tap_multiple: BLOCK_TAPS,
    phases: 64,
    rejection_db: 66.0,
    stop_edge: 0.58,
};

pub const BLOCK_TAPS: usize = 16;
const ANY_LENGTH: usize = 0;
/// Every table has this size, so the top of a 16-bit fraction is the byte offset of its phase. A
/// longer filter gets fewer phases, and needs fewer, since it lets through only slower waves.
const TABLE_BYTES: usize = 1 << 16;
const TABLE_BLOCKS: usize = TABLE_BYTES / size_of::<Block>();

#[derive(Clone, Copy, Default)]
#[repr(align(32))]
struct Block([i16; BLOCK_TAPS]);

pub struct Filter {
    pub top_speed: Speed,
    pub taps: usize,
    /// A stretched filter has small taps, so they are stored this many bits larger.
    gain_bits: u32,
    /// A row for each phase, padded to a power of two.
    table: Vec<Block>,
}

impl Filter {
    pub fn new(sinc: Sinc) -> Self {
        let gain_bits = if sinc.taps <= 3 * BLOCK_TAPS {
            0
        } else {
            sinc.stretch.log2() as u32
        };
        let scale = UNITY * f64::from(1 << gain_bits);
        let row_blocks = (sinc.taps / BLOCK_TAPS).next_power_of_two();
        // Working out every phase from the formula would make opening the plugin slow.
        let coarse_phases = 1 << sinc.phase_bits;
        let coarse = sinc.rows(coarse_phases);
        let mut table = vec![Block::default(); TABLE_BLOCKS];
        for (phase, row) in table.chunks_mut(row_blocks).enumerate() {
            let place =
                (phase as f64 + 0.5) * (coarse_phases * row_blocks) as f64 / TABLE_BLOCKS as f64;
            let below = &coarse[place as usize];
            let above = &coarse[place as usize + 1];
            let between = place.fract();
            for ((block, below), above) in row
                .iter_mut()
                .zip(below.as_chunks::<BLOCK_TAPS>().0)
                .zip(above.as_chunks::<BLOCK_TAPS>().0)
            {
                block.0 = std::array::from_fn(|tap| {
                    let value = scale * (below[tap] + between * (above[tap] - below[tap]));
                    (value + 0.5f64.copysign(value)) as i16
                });
            }
        }
        Self {
            top_speed: sinc.top_speed,
            taps: sinc.taps,
            gain_bits,
            table,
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
        // Constant lengths let the compiler unroll the common filters.
        match self.taps / BLOCK_TAPS {
            1 => self.convolve::<S, 1>(simd, window, fraction, sweep, out),
            2 => self.convolve::<S, 2>(simd, window, fraction, sweep, out),
            3 => self.convolve::<S, 3>(simd, window, fraction, sweep, out),
            _ => self.convolve::<S, ANY_LENGTH>(simd, window, fraction, sweep, out),
        }
    }

    #[inline(always)]
    pub fn convolve<S: Simd, const BLOCKS: usize>(
        &self,
        simd: S,
        window: &[i16],
        fraction: u32,
        sweep: Sweep,
        out: &mut Chunk,
    ) {
        let (blocks, gain_bits) = if BLOCKS == ANY_LENGTH {
            (self.taps / BLOCK_TAPS, self.gain_bits)
        } else {
            (BLOCKS, 0)
        };
        let row_mask = TABLE_BYTES - blocks.next_power_of_two() * size_of::<Block>();
        let mut start = u64::from(fraction);
        assert!(sweep.fastest() <= self.top_speed && blocks * BLOCK_TAPS == self.taps);
        assert!(((start + sweep.distance()) >> 32) as usize + self.taps <= window.len());
        let table = self.table.as_ptr();
        for (group, out) in out.0.iter_mut().enumerate() {
            let speed = sweep.speed(group);
            let mut sums = [simd.no_sums(); LANES];
            // Sixteen bits of fraction are enough within a group.
            let mut position = (start >> 16) as usize;
            for sum in &mut sums {
                let (first, row) = simd.split(position, row_mask);
                for block in 0..blocks {
                    // SAFETY: positions only rise through a chunk, and its end was checked to have
                    // all its taps in the window. The mask leaves the start of a row of the table,
                    // and a row has room for `blocks` blocks.
                    let (frames, Block(taps)) = unsafe {
                        (
                            &*window.as_ptr().add(first + block * BLOCK_TAPS).cast(),
                            &*table.byte_add(row).add(block),
                        )
                    };
                    *sum = simd.accumulate(*sum, simd.dot(frames, taps), gain_bits);
                }
                position += (speed >> 16) as usize;
            }
            *out = simd.totals(sums).store();
            start += speed * LANES as u64;
        }
    }
}
