//! Kaiser-windowed sinc filters, one for each quarter octave of speed.

use std::f64::consts::PI;

use super::cursor::Speed;

/// The fastest that a sample can be played: seven octaves up. Beyond it there is silence.
pub const MAX_SPEED: Speed = 128 << 32;

/// The gain of every filter. It leaves a 32-bit sum of products room for the taps' overshoot.
pub const UNITY: f64 = 16_384.0;
const ONE: f64 = (1u64 << 32) as f64;

pub struct Design {
    /// Taps at speeds near one and below.
    pub taps: usize,
    /// Taps come in multiples of this.
    pub tap_multiple: usize,
    /// Tabulated points between two frames at those speeds.
    pub phases: usize,
    pub rejection_db: f64,
    /// Where the stop band begins, as a share of the lower of the two sample rates. It is above a
    /// half, because what lies between folds back no lower than its mirror image.
    pub stop_edge: f64,
}

pub struct Sinc {
    pub top_speed: Speed,
    pub stretch: f64,
    pub taps: usize,
    pub phase_bits: u32,
    /// A share of the sample's rate.
    cutoff: f64,
    beta: f64,
}

impl Design {
    pub fn sincs(&self) -> impl Iterator<Item = Sinc> {
        // Up to here, even the sample's own Nyquist frequency stays out of the stop band.
        let unstretched = 2.0 * self.stop_edge;
        let count = (4.0 * (MAX_SPEED as f64 / ONE / unstretched).log2()).ceil() as u32;
        (0..=count).map(move |level| {
            let top_speed = unstretched * libm::exp2(f64::from(level) / 4.0);
            let stretch = if level == 0 { 1.0 } else { top_speed };
            let taps = ((self.taps as f64 * stretch) as usize).next_multiple_of(self.tap_multiple);
            let transition = (self.rejection_db - 7.95) / (14.36 * taps as f64);
            Sinc {
                top_speed: ((top_speed * ONE) as Speed).min(MAX_SPEED),
                stretch,
                taps,
                phase_bits: (self.phases as f64 / stretch).log2().ceil().max(0.0) as u32,
                cutoff: self.stop_edge / stretch - transition / 2.0,
                beta: 0.1102 * (self.rejection_db - 8.7),
            }
        })
    }
}

impl Sinc {
    /// The taps at `count + 1` evenly spaced points from one frame to the next. Each row sums to one.
    pub fn rows(&self, count: usize) -> Vec<Vec<f64>> {
        let mut rows: Vec<Vec<f64>> = (0..=count / 2)
            .map(|index| self.row(index as f64 / count as f64))
            .collect();
        for index in rows.len()..=count {
            rows.push(rows[count - index].iter().rev().copied().collect());
        }
        rows
    }

    fn row(&self, fraction: f64) -> Vec<f64> {
        let half = self.taps as f64 / 2.0;
        let times = (0..self.taps).map(|index| index as f64 + 1.0 - half - fraction);
        let squares = times
            .clone()
            .map(|time| self.beta * self.beta * (1.0 - (time / half).powi(2)));
        let mut row = bessels_of_roots(&squares.collect::<Vec<_>>());
        for (tap, time) in row.iter_mut().zip(times) {
            let angle = 2.0 * PI * self.cutoff * time;
            *tap *= if angle == 0.0 {
                1.0
            } else {
                libm::sin(angle) / angle
            };
        }
        let scale = row.iter().sum::<f64>().recip();
        row.into_iter().map(|tap| tap * scale).collect()
    }
}

/// The modified Bessel function I0 of the square root of each, by its series.
fn bessels_of_roots(squares: &[f64]) -> Vec<f64> {
    let mut sums = vec![1.0; squares.len()];
    for order in (1..=20).rev() {
        let scale = 0.25 / f64::from(order * order);
        for (sum, square) in sums.iter_mut().zip(squares) {
            *sum = 1.0 + *sum * square * scale;
        }
    }
    sums
}
