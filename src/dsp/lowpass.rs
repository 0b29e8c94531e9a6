//! The sampled voices' two-pole low-pass, run across many voices at once.
//!
//! It is the trapezoidal state-variable form. That has the response of the usual biquad, but stays
//! accurate at low cutoffs in single precision, and stable however fast the cutoff moves.

use std::f32::consts::PI;

use super::chunk::{Chunk, GROUPS};
use super::simd::{LANES, Simd};
use super::units::exp2;

/// Each frame waits on the one before, so two vectors of voices keep the processor busy.
const VECTORS: usize = 2;
const BATCH: usize = VECTORS * LANES;
/// Added now and then, 250 dB below the resampler's full scale,
/// so that a silent input never decays into denormals.
const DENORMAL_GUARD: f32 = 1e-4;

/// The frequency warping is exact enough up to here.
const HIGHEST_CUTOFF: f32 = 0.45;
/// The limit as the cutoff rises, which passes everything unchanged.
const OPEN: [f32; 3] = [-1.0, 0.0, 2.0];

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tuning {
    /// Above the sample rate, and so negative.
    pub cutoff_octaves: f32,
    /// 1 / Q
    pub damping: f32,
}

#[inline(always)]
fn coefficients(cutoff_octaves: f32, damping: f32) -> [f32; 3] {
    // The tangent of the angle as a ratio, by its Padé approximant.
    let angle = PI * exp2(cutoff_octaves).min(HIGHEST_CUTOFF);
    let square = angle * angle;
    let rise = angle * (945.0 + square * (square - 105.0));
    let run = 945.0 + square * (15.0 * square - 420.0);
    let scale = 2.0 / (run * run + rise * (rise + damping * run));
    [
        run * run * scale - 1.0,
        rise * run * scale,
        rise * rise * scale,
    ]
}

/// What one voice's filter carries from chunk to chunk: its band and low states, then its three
/// coefficients and whether it is in a batch, padded so that eight can be transposed into lanes.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub struct Lowpass([f32; LANES]);

impl Lowpass {
    const IS_BATCHED: usize = 5;

    fn new(low: f32, [keep, cross, drive]: [f32; 3]) -> Self {
        Self([0.0, low, keep, cross, drive, 0.0, 0.0, 0.0])
    }

    pub fn at_rest(tuning: Tuning) -> Self {
        Self::new(0.0, coefficients(tuning.cutoff_octaves, tuning.damping))
    }

    /// Takes over a signal that has been sounding unfiltered, with no step.
    pub fn taking_over(next: &Chunk) -> Self {
        let [first, second, ..] = next.0[0];
        Self::new(first - 0.5 * (second - first), OPEN)
    }
}

/// Chunks to be filtered, each while its filter glides to a new tuning. No lane affects another.
#[derive(Default)]
pub struct Batch {
    lanes: usize,
    chunks: [u32; BATCH],
    filters: [u32; BATCH],
    cutoffs_octaves: [f32; BATCH],
    dampings: [f32; BATCH],
}

impl Batch {
    /// False if it is full, or has this filter already: the next chunk needs what that one leaves.
    #[inline(always)]
    pub fn has_room_for(&self, filter: &Lowpass) -> bool {
        self.lanes < BATCH && filter.0[Lowpass::IS_BATCHED].to_bits() == 0
    }

    #[inline(always)]
    pub fn push(&mut self, chunk: usize, filters: &mut [Lowpass], filter: usize, tuning: Tuning) {
        filters[filter].0[Lowpass::IS_BATCHED] = 1.0;
        self.add_lane(chunk as u32, filter as u32, tuning);
    }

    #[inline(always)]
    fn add_lane(&mut self, chunk: u32, filter: u32, tuning: Tuning) {
        let lane = self.lanes;
        self.chunks[lane] = chunk;
        self.filters[lane] = filter;
        self.cutoffs_octaves[lane] = tuning.cutoff_octaves;
        self.dampings[lane] = tuning.damping;
        self.lanes += 1;
    }

    /// Filters the chunks in place, and leaves the batch empty.
    #[inline(always)]
    pub fn run<S: Simd>(&mut self, simd: S, filters: &mut [Lowpass], chunks: &mut [Chunk]) {
        let Some(last) = self.lanes.checked_sub(1) else {
            return;
        };
        // Spare lanes repeat the last, and so write what it writes.
        let tuning = Tuning {
            cutoff_octaves: self.cutoffs_octaves[last],
            damping: self.dampings[last],
        };
        while self.lanes < BATCH {
            self.add_lane(self.chunks[last], self.filters[last], tuning);
        }
        self.lanes = 0;
        let mut targets = [[0.0; BATCH]; 3];
        let tunings = self.cutoffs_octaves.iter().zip(&self.dampings);
        for (lane, (&cutoff_octaves, &damping)) in tunings.enumerate() {
            [targets[0][lane], targets[1][lane], targets[2][lane]] =
                coefficients(cutoff_octaves, damping);
        }

        let zero = simd.splat(0.0);
        let mut states = [[zero; LANES]; VECTORS];
        let mut slopes = [[zero; 3]; VECTORS];
        for (vector, state) in states.iter_mut().enumerate() {
            for (place, row) in state.iter_mut().enumerate() {
                *row = simd.load(&filters[self.filters[vector * LANES + place] as usize].0);
            }
            *state = simd.transpose(*state);
            for term in 0..3 {
                let distance = simd.sub(
                    simd.load(&targets[term].as_chunks().0[vector]),
                    state[2 + term],
                );
                slopes[vector][term] = simd.mul(distance, simd.splat(1.0 / GROUPS as f32));
            }
        }
        self.recur(simd, &mut states, &slopes, chunks);
        for (vector, state) in states.iter_mut().enumerate() {
            for term in 0..3 {
                state[2 + term] = simd.load(&targets[term].as_chunks().0[vector]);
            }
            state[Lowpass::IS_BATCHED] = zero;
            for (place, row) in simd.transpose(*state).into_iter().enumerate() {
                filters[self.filters[vector * LANES + place] as usize].0 = simd.store(row);
            }
        }
    }

    #[inline(always)]
    fn recur<S: Simd>(
        &self,
        simd: S,
        states: &mut [[S::Floats; LANES]; VECTORS],
        slopes: &[[S::Floats; 3]; VECTORS],
        chunks: &mut [Chunk],
    ) {
        assert!(
            self.chunks
                .iter()
                .all(|&chunk| (chunk as usize) < chunks.len())
        );
        for group in 0..GROUPS {
            let mut frames = [[simd.splat(0.0); LANES]; VECTORS];
            for (vector, frames) in frames.iter_mut().enumerate() {
                for (place, row) in frames.iter_mut().enumerate() {
                    // SAFETY: checked above.
                    let chunk = unsafe {
                        chunks.get_unchecked(self.chunks[vector * LANES + place] as usize)
                    };
                    *row = simd.load(&chunk.0[group]);
                }
                *frames = simd.transpose(*frames);
                frames[0] = simd.add(frames[0], simd.splat(DENORMAL_GUARD));
                for term in 0..3 {
                    states[vector][2 + term] =
                        simd.add(states[vector][2 + term], slopes[vector][term]);
                }
            }
            for frame in 0..LANES {
                for (frames, state) in frames.iter_mut().zip(&mut *states) {
                    let [band, low, keep, cross, drive, ..] = *state;
                    let error = simd.sub(frames[frame], low);
                    state[0] = simd.add(simd.mul(keep, band), simd.mul(cross, error));
                    state[1] =
                        simd.add(simd.add(low, simd.mul(cross, band)), simd.mul(drive, error));
                    frames[frame] = simd.mul(simd.add(low, state[1]), simd.splat(0.5));
                }
            }
            for (vector, frames) in frames.into_iter().enumerate() {
                for (place, row) in simd.transpose(frames).into_iter().enumerate() {
                    // SAFETY: checked above.
                    let chunk = unsafe {
                        chunks.get_unchecked_mut(self.chunks[vector * LANES + place] as usize)
                    };
                    chunk.0[group] = simd.store(row);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;
    use crate::dsp::resampler::FULL_SCALE;
    use crate::dsp::simd::{InstructionSet, Kernel};

    struct Run<'a>(Tuning, &'a mut [Chunk]);

    impl Kernel for Run<'_> {
        #[inline(always)]
        fn run<S: Simd>(self, simd: S) {
            let mut filters = [Lowpass::at_rest(self.0)];
            for chunk in 0..self.1.len() {
                let mut batch = Batch::default();
                batch.push(chunk, &mut filters, 0, self.0);
                batch.run(simd, &mut filters, self.1);
            }
        }
    }

    fn impulse_response(tuning: Tuning) -> Vec<f32> {
        let mut chunks = vec![Chunk::default(); 1500];
        chunks[0].0[0][0] = FULL_SCALE;
        InstructionSet::fastest().run(Run(tuning, &mut chunks));
        chunks.iter().flat_map(|chunk| chunk.0.concat()).collect()
    }

    #[test]
    fn response_is_the_bilinear_two_pole() {
        for (cutoff, q) in [(0.0004, 0.707), (0.02, 8.0), (0.2, 1.0), (0.45, 2.0)] {
            let response = impulse_response(Tuning {
                cutoff_octaves: f64::log2(cutoff) as f32,
                damping: 1.0 / q as f32,
            });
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
                let measured = along(f64::sin).hypot(along(f64::cos)) / f64::from(FULL_SCALE);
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
