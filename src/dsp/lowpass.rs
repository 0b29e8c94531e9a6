//! The sampled voices' two-pole low-pass, run across many voices at once.
//!
//! It is the trapezoidal state-variable form. That has the response of the usual biquad, but stays
//! accurate at low cutoffs in single precision, and stable however fast the cutoff moves.

use std::f32::consts::PI;

use super::chunk::{CHUNK_FRAMES, Chunk, GROUPS};
use super::simd::{Kernel, LANES, Simd, Vector, each_bit};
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
fn coefficients<V: Vector>(mut cutoffs_octaves: [f32; LANES], damping: V) -> [V; 3] {
    for cutoff in &mut cutoffs_octaves {
        *cutoff = exp2(*cutoff);
    }
    // The tangent of the angle as a ratio, by its Padé approximant.
    let angle = V::load(cutoffs_octaves).min(V::splat(HIGHEST_CUTOFF)) * PI;
    let square = angle * angle;
    let rise = angle * (square * (square - 105.0) + 945.0);
    let run = square * (square * 15.0 - 420.0) + 945.0;
    let scale = V::splat(2.0) / (run * run + rise * (rise + damping * run));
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

/// A value for each filter.
type Row = [f32; FILTERS];

#[inline(always)]
fn vector_of<V: Vector>(row: &Row, vector: usize) -> V {
    V::load(row.as_chunks().0[vector])
}

/// A chunk for some of a bank's filters.
#[derive(Default)]
pub struct FilterStep {
    /// A bit for each filter that has one, each that starts with it, and each that does so in mid-sound.
    active: u32,
    starting: u32,
    taking_over: u32,
    chunks: [u32; FILTERS],
    cutoffs_octaves: Row,
    dampings: Row,
    gains: [Row; 2],
}

impl FilterStep {
    #[inline(always)]
    pub fn set(&mut self, filter: usize, chunk: usize, work: Unfiltered) {
        self.active |= 1 << filter;
        if work.onset != Onset::Continued {
            self.starting |= 1 << filter;
            self.taking_over |= u32::from(work.onset == Onset::MidSound) << filter;
        }
        self.chunks[filter] = chunk as u32;
        self.cutoffs_octaves[filter] = work.tuning.cutoff_octaves;
        self.dampings[filter] = work.tuning.damping;
        self.gains[0][filter] = work.gains[0];
        self.gains[1][filter] = work.gains[1];
    }
}

/// The band and low states of each filter, then its three coefficients.
type States = [Row; 5];

/// No filter affects another.
#[derive(Default)]
pub struct FilterBank(States);

impl FilterBank {
    /// Works in place, and leaves the step empty. Idle filters scribble on the last of `chunks`.
    #[inline(always)]
    pub fn run<S: Simd>(&mut self, simd: S, step: &mut FilterStep, chunks: &mut [Chunk]) {
        if step.active != 0 {
            simd.run((self, step, chunks));
        }
    }

    #[inline(always)]
    fn start(&mut self, step: &mut FilterStep, after: &States, chunks: &[Chunk]) {
        let taking_over = std::mem::take(&mut step.taking_over);
        for filter in each_bit(std::mem::take(&mut step.starting)) {
            let mut state = after.map(|row| row[filter]);
            if taking_over >> filter & 1 == 1 {
                let [first, second, ..] = chunks[step.chunks[filter] as usize].0[0];
                state[1] = first - 0.5 * (second - first);
                state[2..].copy_from_slice(&OPEN);
            }
            (0..5).for_each(|term| self.0[term][filter] = state[term]);
        }
    }

    /// Glides to the coefficients in `after`, and leaves the states there. It runs the first `N`
    /// vectors of filters.
    #[inline(always)]
    fn recur<V: Vector, const N: usize>(
        &self,
        after: &mut States,
        step: &FilterStep,
        chunks: &mut [Chunk],
    ) {
        assert!((step.chunks.into_iter().fold(0, u32::max) as usize) < chunks.len());
        let base = chunks.as_mut_ptr();
        let offsets = step.chunks.map(|chunk| chunk * size_of::<Chunk>() as u32);
        // Otherwise the compiler multiplies again at each use.
        let offsets = std::hint::black_box(&offsets);
        let zero = V::zero();
        let mut states = [[zero; 5]; N];
        let mut slopes = [[zero; 3]; N];
        let mut gains = [[zero; 2]; N];
        for (vector, state) in states.iter_mut().enumerate() {
            for (state, own) in state.iter_mut().zip(&self.0) {
                *state = vector_of(own, vector);
            }
            for term in 0..3 {
                let distance = vector_of::<V>(&after[2 + term], vector) - state[2 + term];
                slopes[vector][term] = distance * (1.0 / GROUPS as f32);
            }
            // The recursion leaves the sum of two states, where the output is their mean.
            let from: V = vector_of(&step.gains[0], vector);
            let distance = vector_of::<V>(&step.gains[1], vector) - from;
            gains[vector] = [from * 0.5, distance * (0.5 / CHUNK_FRAMES as f32)];
        }
        for group in 0..GROUPS {
            // SAFETY: each offset is that of one of `chunks`, as checked above.
            let place = |filter: usize| unsafe {
                &raw mut (*base.byte_add(offsets[filter] as usize)).0[group]
            };
            let mut frames = [[zero; LANES]; N];
            for (vector, frames) in frames.iter_mut().enumerate() {
                for (lane, row) in frames.iter_mut().enumerate() {
                    // SAFETY: it lies in `chunks`.
                    *row = V::load(unsafe { *place(vector * LANES + lane) });
                }
                *frames = V::transpose(*frames);
                frames[0] = frames[0] + DENORMAL_GUARD;
                for term in 0..3 {
                    states[vector][2 + term] = states[vector][2 + term] + slopes[vector][term];
                }
            }
            for frame in 0..LANES {
                for ((frames, state), [gain, slope]) in
                    frames.iter_mut().zip(&mut states).zip(&mut gains)
                {
                    let [band, low, keep, cross, drive] = *state;
                    let error = frames[frame] - low;
                    state[0] = keep * band + cross * error;
                    state[1] = low + cross * band + drive * error;
                    *gain = *gain + *slope;
                    frames[frame] = (low + state[1]) * *gain;
                }
            }
            for (vector, frames) in frames.into_iter().enumerate() {
                for (lane, row) in V::transpose(frames).into_iter().enumerate() {
                    // SAFETY: it lies in `chunks`.
                    unsafe { *place(vector * LANES + lane) = row.store() };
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

impl Kernel for (&mut FilterBank, &mut FilterStep, &mut [Chunk]) {
    #[inline(always)]
    fn run<S: Simd>(self, _: S) {
        let (bank, step, chunks) = self;
        let active = std::mem::take(&mut step.active);
        let idle = !active & ((1 << FILTERS) - 1);
        let spare = chunks.len() - 1;
        if idle != 0 {
            chunks[spare] = Chunk::default();
        }
        let mut after = States::default();
        for vector in 0..VECTORS {
            let cutoffs = step.cutoffs_octaves.as_chunks().0[vector];
            let terms = coefficients::<S::Floats>(cutoffs, vector_of(&step.dampings, vector));
            for (row, term) in after[2..].iter_mut().zip(terms) {
                row.as_chunks_mut().0[vector] = term.store();
            }
        }
        let mut is_active = [0_u32; FILTERS];
        for (filter, (mask, chunk)) in is_active.iter_mut().zip(&mut step.chunks).enumerate() {
            *mask = if active & 1 << filter != 0 { !0 } else { 0 };
            *chunk = *chunk & *mask | spare as u32 & !*mask;
        }
        bank.start(step, &after, chunks);
        if active >> LANES == 0 {
            bank.recur::<S::Floats, 1>(&mut after, step, chunks);
        } else {
            bank.recur::<S::Floats, VECTORS>(&mut after, step, chunks);
        }
        let is_active: [S::Floats; VECTORS] = bytemuck::cast(is_active);
        for (own, after) in bank.0.iter_mut().zip(&after) {
            for (vector, is_active) in is_active.into_iter().enumerate() {
                let kept = is_active.select(vector_of(after, vector), vector_of(own, vector));
                own.as_chunks_mut().0[vector] = kept.store();
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;
    use crate::dsp::resampler::FULL_SCALE;
    use crate::dsp::simd::InstructionSet;
    use crate::testing::measure;

    struct Run<'a>(Tuning, &'a mut [Chunk]);

    impl Kernel for Run<'_> {
        #[inline(always)]
        fn run<S: Simd>(self, simd: S) {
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
                filters.run(simd, &mut step, self.1);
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
