//! The sampled voices' two-pole low-pass, run across many voices at once.
//!
//! It is the trapezoidal state-variable form. That has the response of the usual biquad, but stays
//! accurate at low cutoffs in single precision, and stable however fast the cutoff moves.

use std::f32::consts::PI;

use super::chunk::{Chunk, GROUPS};
use super::simd::{LANES, Vector};
use super::units::exp2;

/// Each frame waits on the one before, so two vectors of voices keep the processor busy.
const VECTORS: usize = 2;
pub const FILTERS: usize = VECTORS * LANES;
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

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Onset {
    #[default]
    Continued,
    FromSilence,
    /// Takes over a signal that has been sounding unfiltered, with no step.
    MidSound,
}

/// What is left to do to a chunk.
#[derive(Clone, Copy)]
pub struct Unfiltered {
    /// The filter glides to it during the chunk.
    pub tuning: Tuning,
    pub onset: Onset,
    /// At the chunk's start and its end. They apply after the filter.
    pub gains: [f32; 2],
}

/// A chunk for some of a bank's filters.
#[derive(Default)]
pub struct FilterStep {
    /// A bit for each filter that has one, and for each that starts with it.
    active: u32,
    starting: u32,
    chunks: [usize; FILTERS],
    onsets: [Onset; FILTERS],
    cutoffs_octaves: [f32; FILTERS],
    dampings: [f32; FILTERS],
    gains: [[f32; 2]; FILTERS],
}

impl FilterStep {
    #[inline(always)]
    pub fn set(&mut self, filter: usize, chunk: usize, work: Unfiltered) {
        self.active |= 1 << filter;
        self.starting |= u32::from(work.onset != Onset::Continued) << filter;
        self.chunks[filter] = chunk;
        self.onsets[filter] = work.onset;
        self.cutoffs_octaves[filter] = work.tuning.cutoff_octaves;
        self.dampings[filter] = work.tuning.damping;
        self.gains[filter] = work.gains;
    }
}

/// The band and low states of each filter, then its three coefficients.
type States = [[f32; FILTERS]; 5];

/// No filter affects another.
#[derive(Default)]
pub struct FilterBank(States);

impl FilterBank {
    /// Works in place, and leaves the step empty. Idle filters scribble on the last of `chunks`.
    #[inline(always)]
    pub fn run<V: Vector>(&mut self, step: &mut FilterStep, chunks: &mut [Chunk]) {
        let active = std::mem::take(&mut step.active);
        if active == 0 {
            return;
        }
        let is_active = |filter: usize| active >> filter & 1 == 1;
        let spare = chunks.len() - 1;
        chunks[spare] = Chunk::default();
        let mut after = States::default();
        for filter in 0..FILTERS {
            step.chunks[filter] = if is_active(filter) {
                step.chunks[filter]
            } else {
                spare
            };
        }
        for (filter, cutoff) in step.cutoffs_octaves.into_iter().enumerate() {
            [after[2][filter], after[3][filter], after[4][filter]] =
                coefficients(cutoff, step.dampings[filter]);
        }
        while step.starting != 0 {
            let filter = step.starting.trailing_zeros() as usize;
            step.starting &= step.starting - 1;
            let [first, second, ..] = chunks[step.chunks[filter]].0[0];
            let state = match step.onsets[filter] {
                Onset::MidSound => [
                    0.0,
                    first - 0.5 * (second - first),
                    OPEN[0],
                    OPEN[1],
                    OPEN[2],
                ],
                _ => [
                    0.0,
                    0.0,
                    after[2][filter],
                    after[3][filter],
                    after[4][filter],
                ],
            };
            (0..5).for_each(|term| self.0[term][filter] = state[term]);
        }
        self.recur::<V>(&mut after, &step.chunks, chunks);
        for (own, after) in self.0.iter_mut().zip(&after) {
            for filter in 0..FILTERS {
                own[filter] = if is_active(filter) {
                    after[filter]
                } else {
                    own[filter]
                };
            }
        }
        for filter in (0..FILTERS).filter(|&filter| is_active(filter)) {
            // The recursion leaves the sum of two states, where the output is their mean.
            let [from, to] = step.gains[filter];
            chunks[step.chunks[filter]].scale::<V>([0.5 * from, 0.5 * to]);
        }
    }

    /// Glides to the coefficients in `after`, and leaves the states there.
    #[inline(always)]
    fn recur<V: Vector>(
        &self,
        after: &mut States,
        places: &[usize; FILTERS],
        chunks: &mut [Chunk],
    ) {
        assert!(places.iter().all(|&place| place < chunks.len()));
        let zero = V::splat(0.0);
        let mut states = [[zero; 5]; VECTORS];
        let mut slopes = [[zero; 3]; VECTORS];
        for (vector, state) in states.iter_mut().enumerate() {
            for (state, own) in state.iter_mut().zip(&self.0) {
                *state = V::load(own.as_chunks().0[vector]);
            }
            for term in 0..3 {
                let distance = V::load(after[2 + term].as_chunks().0[vector]) - state[2 + term];
                slopes[vector][term] = distance * V::splat(1.0 / GROUPS as f32);
            }
        }
        for group in 0..GROUPS {
            let mut frames = [[zero; LANES]; VECTORS];
            for (vector, frames) in frames.iter_mut().enumerate() {
                for (lane, row) in frames.iter_mut().enumerate() {
                    // SAFETY: checked above.
                    let chunk = unsafe { chunks.get_unchecked(places[vector * LANES + lane]) };
                    *row = V::load(chunk.0[group]);
                }
                *frames = V::transpose(*frames);
                frames[0] = frames[0] + V::splat(DENORMAL_GUARD);
                for term in 0..3 {
                    states[vector][2 + term] = states[vector][2 + term] + slopes[vector][term];
                }
            }
            for frame in 0..LANES {
                for (frames, state) in frames.iter_mut().zip(&mut states) {
                    let [band, low, keep, cross, drive] = *state;
                    let error = frames[frame] - low;
                    state[0] = keep * band + cross * error;
                    state[1] = low + cross * band + drive * error;
                    frames[frame] = low + state[1];
                }
            }
            for (vector, frames) in frames.into_iter().enumerate() {
                for (lane, row) in V::transpose(frames).into_iter().enumerate() {
                    // SAFETY: checked above.
                    let chunk = unsafe { chunks.get_unchecked_mut(places[vector * LANES + lane]) };
                    chunk.0[group] = row.store();
                }
            }
        }
        for (vector, state) in states.iter().enumerate() {
            for term in 0..2 {
                after[term].as_chunks_mut().0[vector] = state[term].store();
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;
    use crate::dsp::resampler::FULL_SCALE;
    use crate::dsp::simd::{InstructionSet, Kernel, Simd};
    use crate::testing::measure;

    struct Run<'a>(Tuning, &'a mut [Chunk]);

    impl Kernel for Run<'_> {
        #[inline(always)]
        fn run<S: Simd>(self, _: S) {
            let mut filters = FilterBank::default();
            let mut step = FilterStep::default();
            for chunk in 0..self.1.len() - 1 {
                let onset = if chunk == 0 {
                    Onset::FromSilence
                } else {
                    Onset::Continued
                };
                step.set(
                    3,
                    chunk,
                    Unfiltered {
                        tuning: self.0,
                        onset,
                        gains: [1.0; 2],
                    },
                );
                filters.run::<S::Floats>(&mut step, self.1);
            }
        }
    }

    fn impulse_response(tuning: Tuning) -> Vec<f32> {
        let mut chunks = vec![Chunk::default(); 1500];
        chunks[0].0[0][0] = FULL_SCALE;
        InstructionSet::fastest().run(Run(tuning, &mut chunks));
        chunks.pop();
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
                let measured =
                    f64::from(measure::gain(&response, frequency as f32, 1.0) / FULL_SCALE);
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
