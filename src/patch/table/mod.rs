//! Wavetables: cycles kept at every bandwidth, so that no pitch aliases.

mod built_in;
mod load;

use std::f32::consts::PI;
use std::fmt;

pub use built_in::NAMES;
pub use load::of_patch;
use realfft::RealFftPlanner;
use realfft::num_complex::Complex32;

use crate::dsp::simd::math::{log2, polynomial};
use crate::dsp::simd::{LANES, Vector};

const CYCLE_FRAMES: usize = 2048;
const MOST_HARMONICS: f32 = (CYCLE_FRAMES / 2 - 1) as f32;
/// Each has half an octave less of harmonics than the one before, down to the fundamental alone.
const BANDS: usize = 20;
/// The frames that each cycle repeats past its end, for the interpolation.
const OVERLAP: usize = 4;

pub struct Wavetable {
    /// Empty if it is built in.
    file: String,
    cycles: usize,
    bands: Vec<Band>,
}

/// Every cycle as the coefficients of a cubic B-spline, which has far weaker images than a curve
/// through the samples themselves.
struct Band {
    size: usize,
    frames: Vec<f32>,
}

impl Wavetable {
    /// `frames` is one or more whole cycles, each of two frames or more. Their DC is dropped.
    fn new(file: String, frames: &[f32], cycle_frames: usize) -> Self {
        let mut planner = RealFftPlanner::new();
        let forward = planner.plan_fft_forward(cycle_frames);
        let spectrum = |cycle: &[f32]| {
            let mut bins = forward.make_output_vec();
            forward
                .process(&mut cycle.to_vec(), &mut bins)
                .expect("the sizes are the plan's");
            bins.truncate(cycle_frames.div_ceil(2));
            bins
        };
        let spectra: Vec<_> = frames.chunks_exact(cycle_frames).map(spectrum).collect();
        let band = |band: usize| {
            let harmonics = (MOST_HARMONICS * (-0.5 * band as f32).exp2()) as usize;
            let size = (8 * harmonics)
                .next_power_of_two()
                .clamp(128, 2 * CYCLE_FRAMES);
            // Each makes up for what the spline takes from its harmonic.
            let gain = |harmonic: usize| {
                let angle = PI * harmonic as f32 / size as f32;
                (angle / angle.sin()).powi(4) / cycle_frames as f32
            };
            let gains: Vec<_> = (1..=harmonics).map(gain).collect();
            let inverse = planner.plan_fft_inverse(size);
            let mut bins = inverse.make_input_vec();
            let mut cycle = inverse.make_output_vec();
            let mut frames = Vec::with_capacity(spectra.len() * (size + OVERLAP));
            for spectrum in &spectra {
                bins.fill(Complex32::ZERO);
                for ((bin, value), gain) in bins[1..].iter_mut().zip(&spectrum[1..]).zip(&gains) {
                    *bin = value * gain;
                }
                inverse
                    .process(&mut bins, &mut cycle)
                    .expect("the sizes are the plan's and the ends are zero");
                frames.push(cycle[size - 1]);
                frames.extend_from_slice(&cycle);
                frames.extend_from_slice(&cycle[..OVERLAP - 1]);
            }
            Band { size, frames }
        };
        Self {
            file,
            bands: (0..BANDS).map(band).collect(),
            cycles: spectra.len(),
        }
    }

    /// Phases and positions are from 0 to 1. `pitches` is the fundamental as a share of the highest
    /// frequency that may sound.
    #[inline(always)]
    pub fn read<V: Vector>(&self, phases: V, positions: V, pitches: V) -> V {
        let bands = log2((pitches * MOST_HARMONICS).clamp(0.5, 1e4)) * 2.0 + 1.0;
        let bands = bands.clamp(0.0, (BANDS - 1) as f32).store();
        let positions = positions.clamp(0.0, 1.0) * (self.cycles - 1) as f32;
        let phases = phases.clamp(0.0, 1.0).store();
        let mut fractions = [0.0; LANES];
        let mut rows = [[0.0; LANES]; LANES];
        for (lane, position) in positions.store().into_iter().enumerate() {
            let Band { size, frames } = &self.bands[bands[lane] as usize];
            let place = phases[lane] * *size as f32;
            fractions[lane] = place;
            let cycle = position as usize;
            for (taps, cycle) in rows[lane]
                .chunks_exact_mut(OVERLAP)
                .zip([cycle, (cycle + 1).min(self.cycles - 1)])
            {
                taps.copy_from_slice(
                    &frames[cycle * (size + OVERLAP) + place as usize..][..OVERLAP],
                );
            }
        }
        let x = V::load(fractions) - V::load(fractions).floor();
        let weights = [
            polynomial(x, [-1.0, 3.0, -3.0, 1.0]),
            polynomial(x, [3.0, -6.0, 0.0, 4.0]),
            polynomial(x, [-3.0, 3.0, 3.0, 1.0]),
            x * x * x,
        ];
        let taps = V::transpose(bytemuck::cast(rows));
        let morph = positions - positions.floor();
        let mut sum = V::zero();
        for (index, weight) in weights.into_iter().enumerate() {
            sum = (taps[index + OVERLAP] - taps[index])
                .mul_add(morph, taps[index])
                .mul_add(weight, sum);
        }
        sum * (1.0 / 6.0)
    }
}

impl fmt::Debug for Wavetable {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{} cycles {}", self.cycles, self.file)
    }
}
