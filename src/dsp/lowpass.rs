//! The sampled voices' two-pole low-pass, run across many voices at once.
//!
//! It is the trapezoidal state-variable form. That has the response of the usual biquad, but stays
//! accurate at low cutoffs in single precision, and stable however fast the cutoff moves.

use std::f32::consts::PI;

use arrayvec::ArrayVec;

use super::chunk::{Chunk, GROUPS};
use super::simd::{LANES, Simd};

/// Each frame waits on the one before, so two vectors of voices keep the processor busy.
const VECTORS: usize = 2;
pub const BATCH: usize = VECTORS * LANES;
/// Added now and then, far below hearing, so that a silent input never decays into denormals.
const DENORMAL_GUARD: f32 = 1e-9;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Coefficients([f32; 3]);

impl Coefficients {
    /// The limit as the cutoff rises, which passes everything unchanged.
    const OPEN: Self = Self([-1.0, 0.0, 2.0]);

    /// `cutoff` is a share of the sample rate, below a half. `damping` is 1 / Q.
    #[inline]
    pub fn new(cutoff: f32, damping: f32) -> Self {
        // The tangent of the angle as a ratio, by its Padé approximant.
        let angle = PI * cutoff;
        let square = angle * angle;
        let rise = angle * (945.0 + square * (square - 105.0));
        let run = 945.0 + square * (15.0 * square - 420.0);
        let scale = 2.0 / (run * run + rise * (rise + damping * run));
        Self([
            run * run * scale - 1.0,
            rise * run * scale,
            rise * rise * scale,
        ])
    }
}

/// What one voice's filter carries from chunk to chunk.
#[derive(Clone, Copy)]
pub struct Lowpass {
    band: f32,
    low: f32,
    coefficients: Coefficients,
}

impl Default for Lowpass {
    fn default() -> Self {
        Self::at_rest(Coefficients::OPEN)
    }
}

impl Lowpass {
    pub fn at_rest(coefficients: Coefficients) -> Self {
        Self {
            band: 0.0,
            low: 0.0,
            coefficients,
        }
    }

    /// Takes over a signal that has been sounding unfiltered, with no step.
    pub fn taking_over(next: &Chunk) -> Self {
        let [first, second, ..] = next.0[0];
        Self {
            low: first - 0.5 * (second - first),
            ..Self::default()
        }
    }
}

/// One chunk to be filtered, while its filter glides to `target`.
#[derive(Clone, Copy)]
pub struct Lane {
    pub chunk: usize,
    pub filter: usize,
    pub target: Coefficients,
}

/// Lanes with filters that all differ. No lane has any effect on another.
pub type Batch = ArrayVec<Lane, BATCH>;

#[inline(always)]
pub fn filter<S: Simd>(simd: S, batch: &Batch, filters: &mut [Lowpass], chunks: &mut [Chunk]) {
    let Some(last) = batch.last() else { return };
    // Spare lanes repeat the last, and so write what it writes.
    let mut rows = [last.chunk; BATCH];
    let mut state = [[[0.0; LANES]; VECTORS]; 2];
    let mut now = [[[0.0; LANES]; VECTORS]; 3];
    let mut slopes = now;
    for index in 0..BATCH {
        let lane = batch.get(index).unwrap_or(last);
        let (filter, vector, place) = (&filters[lane.filter], index / LANES, index % LANES);
        rows[index] = lane.chunk;
        (state[0][vector][place], state[1][vector][place]) = (filter.band, filter.low);
        for term in 0..3 {
            now[term][vector][place] = filter.coefficients.0[term];
            slopes[term][vector][place] =
                (lane.target.0[term] - filter.coefficients.0[term]) / GROUPS as f32;
        }
    }

    let mut band = [simd.load(&state[0][0]), simd.load(&state[0][1])];
    let mut low = [simd.load(&state[1][0]), simd.load(&state[1][1])];
    let zero = simd.splat(0.0);
    for group in 0..GROUPS {
        let mut frames = [[zero; LANES]; VECTORS];
        let mut terms = [[zero; 3]; VECTORS];
        for vector in 0..VECTORS {
            for place in 0..LANES {
                frames[vector][place] = simd.load(&chunks[rows[vector * LANES + place]].0[group]);
            }
            frames[vector] = simd.transpose(frames[vector]);
            frames[vector][0] = simd.add(frames[vector][0], simd.splat(DENORMAL_GUARD));
            for term in 0..3 {
                terms[vector][term] = simd.add(
                    simd.load(&now[term][vector]),
                    simd.load(&slopes[term][vector]),
                );
                now[term][vector] = simd.store(terms[vector][term]);
            }
        }
        for frame in 0..LANES {
            for (vector, frames) in frames.iter_mut().enumerate() {
                let [keep, cross, drive] = terms[vector];
                let (old_band, old_low) = (band[vector], low[vector]);
                let error = simd.sub(frames[frame], old_low);
                band[vector] = simd.add(simd.mul(keep, old_band), simd.mul(cross, error));
                low[vector] = simd.add(
                    simd.add(old_low, simd.mul(cross, old_band)),
                    simd.mul(drive, error),
                );
                frames[frame] = simd.mul(simd.add(old_low, low[vector]), simd.splat(0.5));
            }
        }
        for vector in 0..VECTORS {
            let voices = simd.transpose(frames[vector]);
            for place in 0..LANES {
                chunks[rows[vector * LANES + place]].0[group] = simd.store(voices[place]);
            }
        }
    }

    let band = [simd.store(band[0]), simd.store(band[1])];
    let low = [simd.store(low[0]), simd.store(low[1])];
    for (index, lane) in batch.iter().enumerate() {
        let (band, low) = (band.as_flattened()[index], low.as_flattened()[index]);
        filters[lane.filter] = Lowpass {
            band,
            low,
            coefficients: lane.target,
        };
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;
    use crate::dsp::simd::{InstructionSet, Kernel};

    struct Run<'a>(Coefficients, &'a mut [Chunk]);

    impl Kernel for Run<'_> {
        #[inline(always)]
        fn run<S: Simd>(self, simd: S) {
            let mut filters = [Lowpass::at_rest(self.0)];
            for chunk in 0..self.1.len() {
                let batch = Batch::from_iter([Lane {
                    chunk,
                    filter: 0,
                    target: self.0,
                }]);
                filter(simd, &batch, &mut filters, self.1);
            }
        }
    }

    fn impulse_response(coefficients: Coefficients) -> Vec<f32> {
        let mut chunks = vec![Chunk::default(); 1500];
        chunks[0].0[0][0] = 32_768.0;
        InstructionSet::fastest().run(Run(coefficients, &mut chunks));
        chunks.iter().flat_map(|chunk| chunk.0.concat()).collect()
    }

    #[test]
    fn response_is_the_bilinear_two_pole() {
        for (cutoff, q) in [(0.0004, 0.707), (0.02, 8.0), (0.2, 1.0), (0.45, 2.0)] {
            let response = impulse_response(Coefficients::new(cutoff as f32, 1.0 / q as f32));
            assert!(response.iter().all(|value| !value.is_subnormal()));
            for frequency in [0.25 * cutoff, cutoff, f64::min(3.0 * cutoff, 0.48)] {
                let along = |wave: fn(f64) -> f64| -> f64 {
                    let phases = (0..).map(|frame| wave(2.0 * PI * frequency * f64::from(frame)));
                    response
                        .iter()
                        .zip(phases)
                        .map(|(&value, wave)| f64::from(value) * wave)
                        .sum()
                };
                let measured = along(f64::sin).hypot(along(f64::cos)) / 32_768.0;
                let x = (PI * frequency).tan() / (PI * cutoff).tan();
                let error_db = 20.0 * (measured * (1.0 - x * x).hypot(x / q)).log10();
                assert!(
                    error_db.abs() < 0.05,
                    "{cutoff} {q} {frequency}: {error_db}"
                );
            }
        }
    }
}
