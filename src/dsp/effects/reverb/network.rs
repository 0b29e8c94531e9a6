//! The feedback delay network that makes the tail.
//!
//! The lines are mixed by an orthogonal matrix, which loses nothing, so the decay time is set by
//! each line's loss alone. The matrix turns slowly, which moves every resonance before it can ring
//! and, unlike sweeping the delays, neither bends pitch nor dulls the treble.

use std::array::from_fn;
use std::f32::consts::TAU;

use wide::f32x4;

use super::delay::{Delay, STEP_FRAMES};

const LINES: usize = 16;
const LANES: usize = 4;
const GROUPS: usize = LINES / LANES;

/// Over a second in all, which gives more than one resonance to each hertz. The order spreads
/// short and long lines over both outputs.
const LINE_SECONDS: [f32; LINES] = [
    0.0239, 0.0766, 0.1184, 0.0539, 0.0899, 0.0291, 0.0609, 0.1329, 0.1484, 0.0466, 0.0351, 0.1036,
    0.0684, 0.1649, 0.0826, 0.0404,
];
/// No row of the mixing matrix resembles these, so the first echoes already spread to every line.
const INPUT_SIGNS: [f32; LINES] = [
    1., 1., -1., 1., 1., -1., 1., 1., -1., 1., 1., 1., -1., -1., -1., 1.,
];
/// How fast each pair of lines turns: too slowly to hear as vibrato, and with no common period.
const TURN_HZ: [f32; LINES / 2] = [0.354, -0.467, 0.57, -0.694, 0.791, -0.402, 0.516, -0.629];
/// The frequency at which damping is specified, and how much of its decay time full damping takes.
const TREBLE_HZ: f32 = 6000.0;
const FULL_DAMPING: f32 = 0.8;
/// A line's filter takes no more than this from the treble, or it would cut into the middle too.
const MIN_TREBLE_GAIN: f32 = 0.2;

/// One value for each line.
type Lines = [f32x4; GROUPS];
/// A step of frames for each line.
type Rows = [[f32; STEP_FRAMES]; LINES];

pub struct Network {
    rate: f32,
    delays: [Delay; LINES],
    /// Each line's loss is a one-pole low-pass: `filtered = feed * delayed + pole * filtered`.
    feed: Lines,
    pole: Lines,
    filtered: Lines,
    input_gain: Lines,
    /// The sine and cosine of each pair's angle, and those of its change in a step.
    angles: [(f32x4, f32x4); GROUPS / 2],
    turns: [(f32x4, f32x4); GROUPS / 2],
    rows: Box<Rows>,
}

fn vectors<const N: usize>(value: impl Fn(usize) -> f32) -> [f32x4; N] {
    from_fn(|group| f32x4::from_array(from_fn(|lane| value(group * LANES + lane))))
}

impl Network {
    /// Silent until it is tuned.
    pub fn new(rate: f32) -> Self {
        let turns =
            vectors(|pair| TAU * TURN_HZ[pair] * STEP_FRAMES as f32 / rate).map(f32x4::sin_cos);
        Self {
            rate,
            delays: LINE_SECONDS.map(|seconds| Delay::new(seconds, rate)),
            feed: Lines::default(),
            pole: Lines::default(),
            filtered: Lines::default(),
            input_gain: Lines::default(),
            angles: [(f32x4::ZERO, f32x4::ONE); GROUPS / 2],
            turns,
            rows: Box::new([[0.0; STEP_FRAMES]; LINES]),
        }
    }

    pub fn longest_frames(&self) -> usize {
        self.delays.iter().map(Delay::frames).fold(0, usize::max)
    }

    pub fn clear(&mut self) {
        self.delays.iter_mut().for_each(Delay::clear);
        self.filtered = Lines::default();
        self.angles.fill((f32x4::ZERO, f32x4::ONE));
    }

    pub fn tune(&mut self, decay_seconds: f32, damping: f32) {
        let treble_cosine = (TAU * (TREBLE_HZ / self.rate).min(0.5)).cos();
        let extra_treble_loss = 1.0 / (1.0 - FULL_DAMPING * damping) - 1.0;
        let seconds: Lines = vectors(|line| self.delays[line].frames() as f32 / self.rate);
        let mut power_kept = 0.0;
        for (group, seconds) in seconds.into_iter().enumerate() {
            let log_gain = seconds * (0.001f32.ln() / decay_seconds);
            let gain = log_gain.exp();
            let treble = (log_gain * extra_treble_loss)
                .exp()
                .max(f32x4::splat(MIN_TREBLE_GAIN));
            // The pole at which a one-pole filter has exactly that gain at the treble frequency.
            let a = 1.0 - treble * treble;
            let b = 1.0 - treble * treble * treble_cosine;
            self.pole[group] = a / (b + ((b - a) * (b + a)).sqrt());
            self.feed[group] = gain * (1.0 - self.pole[group]);
            power_kept += (gain * gain).reduce_add() / LINES as f32;
        }
        // Summed over all passes, the eight lines that make each side then return the input's power.
        let gain = ((1.0 - power_kept) / power_kept / (LINES / 2) as f32).sqrt();
        self.input_gain = vectors(|line| gain * INPUT_SIGNS[line]);
    }

    /// Moves the matrix on by a step.
    pub fn turn(&mut self) {
        for ((sin, cos), (turn_sin, turn_cos)) in self.angles.iter_mut().zip(self.turns) {
            // Rounding must not let the matrix gain or lose.
            let correction = 1.5 - 0.5 * (*sin * *sin + *cos * *cos);
            let turned_sin = correction * (*sin * turn_cos + *cos * turn_sin);
            *cos = correction * (*cos * turn_cos - *sin * turn_sin);
            *sin = turned_sin;
        }
    }

    /// At most a step of frames. Returns the largest sample that left a line.
    pub fn process(&mut self, input: &[f32], output: &mut [[f32; 2]]) -> f32 {
        for (delay, row) in self.delays.iter().zip(self.rows.iter_mut()) {
            delay.read(&mut row[..input.len()]);
        }
        let mut filtered = self.filtered;
        let mut peak = f32x4::ZERO;
        for (frame, (&input, output)) in (0..STEP_FRAMES).zip(input.iter().zip(output)) {
            let delayed: Lines = vectors(|line| self.rows[line][frame]);
            filtered = from_fn(|group| {
                self.feed[group] * delayed[group] + self.pole[group] * filtered[group]
            });
            let [a, b, c, d] = filtered;
            peak = peak.fast_max(
                a.abs()
                    .fast_max(b.abs())
                    .fast_max(c.abs().fast_max(d.abs())),
            );
            let [first, second, third, fourth] = (a - b + c + d).to_array();
            *output = [first + third, second - fourth];
            for (group, mixed) in self.mix(filtered).into_iter().enumerate() {
                let fed = (mixed + self.input_gain[group] * input).to_array();
                for (lane, sample) in fed.into_iter().enumerate() {
                    self.rows[group * LANES + lane][frame] = sample;
                }
            }
        }
        self.filtered = filtered;
        for (delay, row) in self.delays.iter_mut().zip(self.rows.iter()) {
            delay.write(&row[..input.len()]);
        }
        peak.to_array().into_iter().fold(0.0, f32::max)
    }

    /// A Hadamard matrix of order 16, then a rotation of each pair.
    #[inline]
    fn mix(&self, lines: Lines) -> Lines {
        let butterflies = |[a, b, c, d]: Lines| {
            let e = a + b;
            let f = a - b;
            let g = c + d;
            let h = c - d;
            [e + g, f + h, e - g, f - h]
        };
        let [a, b, c, d] = butterflies(f32x4::transpose(butterflies(lines))).map(|sum| sum * 0.25);
        let [(sin_ab, cos_ab), (sin_cd, cos_cd)] = self.angles;
        [
            a * cos_ab - b * sin_ab,
            a * sin_ab + b * cos_ab,
            c * cos_cd - d * sin_cd,
            c * sin_cd + d * cos_cd,
        ]
    }
}
