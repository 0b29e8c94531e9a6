//! Best quality: three times the taps, in floating point, each a parabola between phases.

use super::cursor::{Speed, Sweep};
use super::design::{Design, Sinc, UNITY};
use crate::dsp::chunk::Chunk;
use crate::dsp::simd::{LANES, Vector};

pub const DESIGN: Design = Design {
    taps: 48,
    tap_multiple: LANES,
    phases: 32,
    rejection_db: 110.0,
    stop_edge: 0.55,
};

const UNSTRETCHED_BLOCKS: usize = DESIGN.taps / LANES;

/// The constant, linear and square terms of eight taps.
#[derive(Clone, Copy)]
#[repr(align(32))]
struct Block([[f32; LANES]; 3]);

pub struct Filter {
    pub top_speed: Speed,
    pub taps: usize,
    phase_bits: u32,
    /// All the blocks of one phase, then of the next.
    blocks: Vec<Block>,
}

impl Filter {
    pub fn new(sinc: Sinc) -> Self {
        let mut blocks = Vec::new();
        for rows in sinc.rows(2 << sinc.phase_bits).windows(3).step_by(2) {
            for first in (0..sinc.taps).step_by(LANES) {
                let term = |[start, middle, end]: [f64; 3]| {
                    std::array::from_fn(|lane| {
                        let tap = first + lane;
                        (UNITY
                            * (start * rows[0][tap] + middle * rows[1][tap] + end * rows[2][tap]))
                            as f32
                    })
                };
                blocks.push(Block(
                    [[1.0, 0.0, 0.0], [-3.0, 4.0, -1.0], [2.0, -4.0, 2.0]].map(term),
                ));
            }
        }
        Self {
            top_speed: sinc.top_speed,
            taps: sinc.taps,
            phase_bits: sinc.phase_bits,
            blocks,
        }
    }

    #[inline(always)]
    pub fn play<V: Vector>(&self, window: &[f32], fraction: u32, sweep: Sweep, out: &mut Chunk) {
        // A constant length lets the compiler unroll the commonest filter.
        match self.taps / LANES {
            UNSTRETCHED_BLOCKS => {
                self.convolve::<V>(window, fraction, sweep, UNSTRETCHED_BLOCKS, out)
            }
            row_length => self.convolve::<V>(window, fraction, sweep, row_length, out),
        }
    }

    #[inline(always)]
    fn convolve<V: Vector>(
        &self,
        window: &[f32],
        fraction: u32,
        sweep: Sweep,
        row_length: usize,
        out: &mut Chunk,
    ) {
        let mut position = u64::from(fraction);
        for (group, out) in out.0.iter_mut().enumerate() {
            let mut sums = [V::splat(0.0); LANES];
            for sum in &mut sums {
                let phase = (position & 0xffff_ffff) << self.phase_bits;
                let between = V::splat((phase as u32 >> 8) as f32 / (1 << 24) as f32);
                let frames = window[(position >> 32) as usize..][..row_length * LANES]
                    .as_chunks()
                    .0;
                let row = &self.blocks[(phase >> 32) as usize * row_length..][..row_length];
                for (frames, Block([constant, linear, square])) in frames.iter().zip(row) {
                    let slope = V::load(*linear) + V::load(*square) * between;
                    let taps = V::load(*constant) + slope * between;
                    *sum = *sum + taps * V::load(*frames);
                }
                position += sweep.speed(group);
            }
            let columns = V::transpose(sums);
            let mut total = columns[0];
            for &column in &columns[1..] {
                total = total + column;
            }
            *out = total.store();
        }
    }
}
