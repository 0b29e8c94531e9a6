//! What turns a wave's jumps and corners into their band-limited forms.
//!
//! The low-pass is of minimum phase, so a correction starts at its event and needs no lookahead.
//! That is what lets hard sync and a moving pulse width stay clean too.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use realfft::RealFftPlanner;
use realfft::num_complex::Complex;

/// The frames that a correction lasts.
pub const TAPS: usize = 32;
/// Rows for each frame.
pub const PHASES: usize = 32;
/// As a share of the sample rate. With these taps the stop band starts at one half.
const CUTOFF: f64 = 0.44;

pub struct Corrections {
    /// The filtered unit jump less the plain one, for each age of the event within its frame.
    jump: [[f32; TAPS]; PHASES + 1],
    /// The same for a unit change of slope, against a plain ramp that is `delay` late.
    corner: [[f32; TAPS]; PHASES + 1],
    /// By how many frames the filter delays a slope.
    pub delay: f32,
}

pub static CORRECTIONS: LazyLock<Corrections> = LazyLock::new(Corrections::new);

impl Corrections {
    fn new() -> Self {
        let mut step = integrate(&minimum_phase(&low_pass(CUTOFF, 6.0)));
        let height = step[TAPS * PHASES];
        step.iter_mut()
            .for_each(|value| *value = *value / height - 1.0);
        let ramp: Vec<_> = integrate(&step)
            .iter()
            .map(|area| area / PHASES as f64)
            .collect();
        let delay = -ramp[TAPS * PHASES];
        let table = |values: &[f64], offset: f64| {
            std::array::from_fn(|phase| {
                std::array::from_fn(|tap| (values[tap * PHASES + phase] + offset) as f32)
            })
        };
        Self {
            jump: table(&step, 0.0),
            corner: table(&ramp, delay),
            delay: delay as f32,
        }
    }

    /// What to add from this frame on, for an event that lies `age` frames back, from 0 to 1.
    #[inline(always)]
    pub fn for_event(&self, age: f32, jump: f32, corner: f32) -> [f32; TAPS] {
        // An edge that the phase only touches has no age.
        let age = if age > 0.0 { age.min(1.0) } else { 0.0 };
        let position = age * PHASES as f32;
        let row = (position as usize).min(PHASES - 1);
        let fraction = position - row as f32;
        let mut sum = [0.0; TAPS];
        for (table, size) in [(&self.jump, jump), (&self.corner, corner)] {
            if size != 0.0 {
                for ((sum, before), after) in sum.iter_mut().zip(&table[row]).zip(&table[row + 1]) {
                    *sum += size * (before + fraction * (after - before));
                }
            }
        }
        sum
    }
}

/// A sinc under a Kaiser window.
pub fn low_pass(cutoff: f64, beta: f64) -> Vec<f64> {
    let bessel = |x: f64| {
        (1..20)
            .rev()
            .fold(1.0, |sum, k| 1.0 + sum * (0.5 * x / f64::from(k)).powi(2))
    };
    let half = (TAPS * PHASES / 2) as f64;
    let tap = |index: usize| {
        let offset = index as f64 - half;
        let angle = TAU * cutoff * offset / PHASES as f64;
        let sinc = if offset == 0.0 {
            1.0
        } else {
            angle.sin() / angle
        };
        sinc * bessel(beta * (1.0 - (offset / half).powi(2)).sqrt())
    };
    (0..=TAPS * PHASES).map(tap).collect()
}

/// Keeps the magnitudes and moves the energy to the start, by folding the cepstrum.
pub fn minimum_phase(taps: &[f64]) -> Vec<f64> {
    const SIZE: usize = 1 << 14;
    let mut planner = RealFftPlanner::new();
    let forward = planner.plan_fft_forward(SIZE);
    let inverse = planner.plan_fft_inverse(SIZE);
    let filter = |signal: &mut [f64], change: fn(Complex<f64>) -> Complex<f64>| {
        let mut spectrum = forward.make_output_vec();
        forward
            .process(signal, &mut spectrum)
            .expect("the sizes are the plan's");
        spectrum
            .iter_mut()
            .for_each(|bin| *bin = change(*bin) / SIZE as f64);
        inverse
            .process(&mut spectrum, signal)
            .expect("the sizes are the plan's and the ends are real");
    };
    let mut signal = taps.to_vec();
    signal.resize(SIZE, 0.0);
    filter(&mut signal, |bin| {
        (0.5 * (bin.norm_sqr() + 1e-10).ln()).into()
    });
    signal[1..SIZE / 2]
        .iter_mut()
        .for_each(|value| *value *= 2.0);
    signal[SIZE / 2 + 1..].fill(0.0);
    filter(&mut signal, Complex::exp);
    signal.truncate(taps.len());
    signal
}

/// The running area, by trapezoids.
fn integrate(values: &[f64]) -> Vec<f64> {
    let areas = values.windows(2).scan(0.0, |sum, pair| {
        *sum += 0.5 * (pair[0] + pair[1]);
        Some(*sum)
    });
    std::iter::once(0.0).chain(areas).collect()
}
