//! The operations that take a signal to a voice's oversampled rate, and back.
//!
//! Their low-pass is of minimum phase, so each delays the sound by only two or three frames.

use std::sync::LazyLock;

use super::bandlimit::{PHASES, TAPS, low_pass, minimum_phase};
use super::prelude::*;
use crate::patch::context::MAX_DOUBLINGS;

pub static UP: Kind = Kind::of::<Upsampler>("(up)", "", Group::Utilities);
pub static DOWN: Kind = Kind::of::<Downsampler>("(down)", "", Group::Utilities);

const MOST_TAPS: usize = TAPS << MAX_DOUBLINGS;

/// For each number of doublings, the oldest frame's tap first. Each is flat to 0.41 of the plain
/// rate and 85 dB down from 0.56, so what still folds back lies above hearing.
pub static FILTERS: LazyLock<Vec<Vec<f32>>> = LazyLock::new(|| {
    let prototype = minimum_phase(&low_pass(0.475, 8.6));
    let filter = |doublings: u32| {
        let taps = prototype[..TAPS * PHASES]
            .iter()
            .step_by(PHASES >> doublings);
        let sum: f64 = taps.clone().sum();
        taps.rev().map(|tap| (tap / sum) as f32).collect()
    };
    (0..=MAX_DOUBLINGS).map(filter).collect()
});

state! { struct Upsampler([f32; TAPS]); }

impl Dsp for Upsampler {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut Buffer) -> Flow {
        let factor = 1 << cx.doublings;
        let taps = &FILTERS[cx.doublings as usize];
        let frames = cx.frames.end >> cx.doublings;
        let input = cx.input(0);
        let heard = &mut cx.spare_buffers[0];
        heard[..TAPS].copy_from_slice(&self.0);
        input.write_from(0, &mut heard[TAPS..][..frames]);
        self.0.copy_from_slice(&heard[frames..][..TAPS]);
        // Two phases of several vectors at once share their loads, and do not wait for each other.
        const VECTORS: usize = 4;
        for phase in (0..factor).step_by(2) {
            let pairs: [[f32; 2]; TAPS] = std::array::from_fn(|index| {
                let place = (index + 1) * factor - 1 - phase;
                [taps[place] * factor as f32, taps[place - 1] * factor as f32]
            });
            for first in (0..frames).step_by(VECTORS * LANES) {
                let heard = &heard[first + 1..][..TAPS + VECTORS * LANES];
                let mut sums = [[V::zero(); 2]; VECTORS];
                for (index, pair) in pairs.iter().enumerate() {
                    for (vector, sums) in sums.iter_mut().enumerate() {
                        let heard = load::<V>(heard, index + vector * LANES);
                        for (sum, &tap) in sums.iter_mut().zip(pair) {
                            *sum = heard.mul_add(V::splat(tap), *sum);
                        }
                    }
                }
                let sums: [[[f32; LANES]; 2]; VECTORS] = bytemuck::cast(sums);
                let outs = out[first * factor..frames * factor].chunks_exact_mut(factor);
                for (frame, out) in outs.take(VECTORS * LANES).enumerate() {
                    let [even, odd] = &sums[frame / LANES];
                    out[phase..][..2].copy_from_slice(&[even[frame % LANES], odd[frame % LANES]]);
                }
            }
        }
        Flow::Moving
    }
}

state! { struct Downsampler([f32; MOST_TAPS]); }

impl Dsp for Downsampler {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut Buffer) -> Flow {
        let factor = 1 << cx.doublings;
        let taps = &FILTERS[cx.doublings as usize];
        let count = cx.frames.end * factor;
        let history = &mut self.0[..taps.len()];
        let input = cx.input(0);
        let heard: &mut [f32] = bytemuck::cast_slice_mut(cx.spare_buffers);
        heard[..taps.len()].copy_from_slice(history);
        input.write_from(0, &mut heard[taps.len()..][..count]);
        history.copy_from_slice(&heard[count..][..taps.len()]);
        for first in vectors(&cx.frames) {
            let mut sums = [V::zero(); LANES];
            for (index, &taps) in taps.as_chunks().0.iter().enumerate() {
                for (lane, sum) in sums.iter_mut().enumerate() {
                    let start = (first + lane + 1) * factor + index * LANES;
                    *sum = load::<V>(heard, start).mul_add(V::load(taps), *sum);
                }
            }
            out.store(first, V::totals(sums));
        }
        Flow::Moving
    }
}

#[inline(always)]
fn load<V: Vector>(frames: &[f32], start: usize) -> V {
    bytemuck::pod_read_unaligned(bytemuck::cast_slice(&frames[start..start + LANES]))
}
