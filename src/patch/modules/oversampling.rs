//! The operations that take a signal to a voice's oversampled rate, and back.
//!
//! Their low-pass is of minimum phase, so each delays the sound by only two or three frames.

use std::sync::LazyLock;

use super::bandlimit::{PHASES, TAPS, low_pass, minimum_phase};
use super::prelude::*;
use crate::patch::context::MAX_DOUBLINGS;
use crate::patch::signal::BLOCK_FRAMES;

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
        let frames = cx.frames.end / factor;
        let mut heard = [0.0; TAPS + BLOCK_FRAMES];
        heard[..TAPS].copy_from_slice(&self.0);
        cx.input(0).write_from(0, &mut heard[TAPS..][..frames]);
        self.0.copy_from_slice(&heard[frames..][..TAPS]);
        for first in vectors(&(0..frames)) {
            let heard = &heard[first + 1..][..TAPS + LANES];
            for phase in 0..factor {
                // Two sums, which do not wait for each other.
                let mut sums = [V::zero(); 2];
                for index in 0..TAPS {
                    let tap = V::splat(taps[(index + 1) * factor - 1 - phase]);
                    sums[index % 2] = load::<V>(heard, index).mul_add(tap, sums[index % 2]);
                }
                let values = ((sums[0] + sums[1]) * factor as f32).store();
                for (frame, value) in (first..frames).zip(values) {
                    out[frame * factor + phase] = value;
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
        let mut heard = [0.0; MOST_TAPS + BLOCK_FRAMES];
        heard[..taps.len()].copy_from_slice(history);
        cx.input(0).write_from(0, &mut heard[taps.len()..][..count]);
        history.copy_from_slice(&heard[count..][..taps.len()]);
        for first in vectors(&cx.frames) {
            let mut sums = [V::zero(); LANES];
            for (index, &taps) in taps.as_chunks().0.iter().enumerate() {
                for (lane, sum) in sums.iter_mut().enumerate() {
                    let start = (first + lane + 1) * factor + index * LANES;
                    *sum = load::<V>(&heard, start).mul_add(V::load(taps), *sum);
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
