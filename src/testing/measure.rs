//! Test signals, and their levels, spectra and pitches.

use std::f64::consts::TAU;

use realfft::RealFftPlanner;
use realfft::num_complex::Complex64;

pub const RATES: [f32; 4] = [22_050.0, 44_100.0, 96_000.0, 192_000.0];

pub fn sine(rate: f32, hz: f64, seconds: f32) -> Vec<f32> {
    let step = TAU * hz / f64::from(rate);
    (0..(seconds * rate) as u32)
        .map(|frame| (step * f64::from(frame)).sin() as f32)
        .collect()
}

/// White, from -1 to 1, and the same every time.
pub fn noise(frames: usize) -> Vec<f32> {
    let sample = |frame: usize| {
        xxhash_rust::xxh3::xxh3_64(&(frame as u64).to_le_bytes()) as i32 as f32 / i32::MAX as f32
    };
    (0..frames).map(sample).collect()
}

pub fn energy(samples: &[f32]) -> f64 {
    samples
        .iter()
        .map(|&sample| f64::from(sample).powi(2))
        .sum()
}

pub fn power_db(power_ratio: f64) -> f64 {
    10.0 * power_ratio.log10()
}

/// The largest second difference, which a low tone keeps small and a click does not.
pub fn roughness(samples: &[f32]) -> f32 {
    samples
        .windows(3)
        .map(|near| (near[0] - 2.0 * near[1] + near[2]).abs())
        .fold(0.0, f32::max)
}

pub fn hertz(key: u8) -> f32 {
    440.0 * ((f32::from(key) - 69.0) / 12.0).exp2()
}

pub fn db(gain: f32) -> f32 {
    20.0 * gain.max(1e-12).log10()
}

pub fn rms(samples: &[f32]) -> f32 {
    (energy(samples) / samples.len() as f64).sqrt() as f32
}

pub fn peak(samples: &[f32]) -> f32 {
    samples
        .iter()
        .fold(0.0, |peak, sample| peak.max(sample.abs()))
}

/// The largest change from one sample to the next.
pub fn steepest(samples: &[f32]) -> f32 {
    samples
        .windows(2)
        .fold(0.0, |most, pair| most.max((pair[1] - pair[0]).abs()))
}

/// The level of the loudest 400 ms.
pub fn momentary_db(samples: &[f32], rate: f32) -> f32 {
    let windows = samples
        .windows((0.4 * rate) as usize)
        .step_by((0.05 * rate) as usize);
    db(windows.map(rms).fold(0.0, f32::max))
}

/// Under a Blackman-Harris window, whose side lobes are 92 dB down. Its mean gain is one.
fn windowed(samples: &[f32]) -> impl Iterator<Item = f64> {
    samples.iter().enumerate().map(|(index, &sample)| {
        let cosine = (TAU * index as f64 / samples.len() as f64).cos();
        let window = 0.217_47 + cosine * (-0.453_25 + cosine * (0.282_56 - 0.046_72 * cosine));
        f64::from(sample) * window / 0.358_75
    })
}

/// The amplitude of a steady tone, or twice the mean for a frequency of zero.
pub fn amplitude(samples: &[f32], hertz: f32, rate: f32) -> f32 {
    2.0 * transform(windowed(samples), hertz, rate) / samples.len() as f32
}

/// The amplitude of a sine of the same power. The window makes a part cycle count for nothing.
pub fn sine_amplitude(samples: &[f32]) -> f32 {
    let power = |samples| windowed(samples).map(|it| it * it).sum::<f64>();
    let ones = vec![1.0; samples.len()];
    (2.0 * power(samples) / power(&ones)).sqrt() as f32
}

/// The gain at one frequency of the filter that has this impulse response.
pub fn gain(impulse: &[f32], hertz: f32, rate: f32) -> f32 {
    transform(impulse.iter().copied().map(f64::from), hertz, rate)
}

fn transform(samples: impl Iterator<Item = f64>, hertz: f32, rate: f32) -> f32 {
    let turn = Complex64::cis(TAU * f64::from(hertz) / f64::from(rate));
    samples
        .fold(Complex64::default(), |sum, sample| sum * turn + sample)
        .norm() as f32
}

/// The frequency and the amplitude of each bin.
pub fn spectrum(samples: &[f32], rate: f32) -> Vec<(f32, f32)> {
    let mut input: Vec<_> = windowed(samples).collect();
    input.resize(samples.len().next_power_of_two(), 0.0);
    let plan = RealFftPlanner::new().plan_fft_forward(input.len());
    let mut bins = plan.make_output_vec();
    plan.process(&mut input, &mut bins).unwrap();
    let bin = |(index, bin): (usize, &Complex64)| {
        (
            index as f32 * rate / input.len() as f32,
            2.0 * bin.norm() as f32 / samples.len() as f32,
        )
    };
    bins.iter().enumerate().map(bin).collect()
}

/// The mean frequency of the power in a band. Vibrato and detuned unisons count by their centre.
pub fn centroid(samples: &[f32], band: std::ops::Range<f32>, rate: f32) -> f32 {
    let bins = spectrum(samples, rate)
        .into_iter()
        .filter(|(hertz, _)| band.contains(hertz));
    let (moment, power) = bins.fold((0.0, 0.0), |(moment, power), (hertz, size)| {
        let weight = f64::from(size).powi(2);
        (moment + f64::from(hertz) * weight, power + weight)
    });
    (moment / power) as f32
}

/// How far the partial that should be at `hertz` is from there.
pub fn cents_off(samples: &[f32], hertz: f32, rate: f32) -> f32 {
    let reach = (0.05 * hertz).max(4.5 * rate / samples.len() as f32);
    1200.0 * (centroid(samples, hertz - reach..hertz + reach, rate) / hertz).log2()
}

/// The length in frames of each cycle of a lone tone, from its rising zero crossings.
pub fn periods(samples: &[f32]) -> Vec<f64> {
    let crossings: Vec<f64> = (0..)
        .zip(samples.windows(2))
        .filter(|(_, pair)| pair[0] < 0.0 && pair[1] >= 0.0)
        .map(|(index, pair)| f64::from(index) + f64::from(pair[0] / (pair[0] - pair[1])))
        .collect();
    crossings.windows(2).map(|pair| pair[1] - pair[0]).collect()
}
