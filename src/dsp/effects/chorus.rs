//! A stereo chorus: two taps on one delay line, swept a quarter of a cycle apart.

use std::f64::consts::TAU;
use std::ops::RangeInclusive;

use super::input::{SETTING_SECONDS, admit, first_sound, within};
use crate::dsp::smoother::Smoother;

/// The shortest delay on each side: past the range that flanges, short of an echo.
/// They differ so that the two sides never meet in the middle.
const BASE_SECONDS: [f32; 2] = [0.011, 0.0157];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ChorusSettings {
    /// How far the delay sweeps, from its shortest to its longest.
    pub depth_ms: f32,
    pub rate_hz: f32,
    /// The gain from the send to each side.
    pub level: f32,
}

impl ChorusSettings {
    pub const DEPTH_MS: RangeInclusive<f32> = 0.0..=20.0;
    pub const RATE_HZ: RangeInclusive<f32> = 0.05..=10.0;
    pub const LEVEL: RangeInclusive<f32> = 0.0..=4.0;
}

impl Default for ChorusSettings {
    /// A detuning of about nine cents either way.
    fn default() -> Self {
        Self {
            depth_ms: 4.0,
            rate_hz: 0.4,
            level: 1.0,
        }
    }
}

pub struct Chorus {
    rate: f32,
    /// Its length is a power of two.
    line: Box<[f32]>,
    position: usize,
    /// The sweep's sine and cosine, and those of its step.
    sweep: (f64, f64),
    turn: (f64, f64),
    depth_frames: Smoother,
    level: Smoother,
    feedback: Smoother,
    /// What the left tap last read.
    echo: f32,
    /// Frames until the line holds only zeros.
    frames_left: usize,
}

impl Chorus {
    pub fn new(rate: f32) -> Self {
        let longest = (BASE_SECONDS[1] + ChorusSettings::DEPTH_MS.end() / 1000.0) * rate;
        let mut chorus = Self {
            rate,
            line: vec![0.0; (longest as usize + 4).next_power_of_two()].into(),
            position: 0,
            sweep: (0.0, 1.0),
            turn: (0.0, 1.0),
            depth_frames: Smoother::default(),
            level: Smoother::default(),
            feedback: Smoother::default(),
            echo: 0.0,
            frames_left: 0,
        };
        chorus.set(ChorusSettings::default());
        chorus
    }

    /// Values outside their ranges are clamped.
    pub fn set(&mut self, settings: ChorusSettings) {
        let rate_hz = within(settings.rate_hz, ChorusSettings::RATE_HZ);
        self.turn = (TAU * f64::from(rate_hz / self.rate)).sin_cos();
        let frames = (SETTING_SECONDS * self.rate) as u32;
        let depth_seconds = within(settings.depth_ms, ChorusSettings::DEPTH_MS) / 1000.0;
        let level = within(settings.level, ChorusSettings::LEVEL);
        self.depth_frames
            .set_target(depth_seconds * self.rate, frames);
        self.level.set_target(level, frames);
    }

    /// With enough of it, the chorus is a flanger.
    pub fn set_feedback(&mut self, gain: f32) {
        let frames = (SETTING_SECONDS * self.rate) as u32;
        self.feedback.set_target(within(gain, -0.9..=0.9), frames);
    }

    pub fn clear(&mut self) {
        if !self.is_silent() {
            self.line.fill(0.0);
            self.frames_left = 0;
        }
    }

    /// Whether it will add nothing until something is sent to it.
    pub fn is_silent(&self) -> bool {
        self.frames_left == 0
    }

    /// Adds the chorus of `send` to `left` and `right`.
    pub fn process(&mut self, send: &[f32], left: &mut [f32], right: &mut [f32]) {
        let frames = send.len().min(left.len()).min(right.len());
        let mut at = 0;
        while at < frames {
            if self.is_silent() {
                let Some(skipped) = first_sound(&send[at..frames]) else {
                    return;
                };
                at += skipped;
                self.wake();
            }
            let [wet_left, wet_right] = self.step(admit(send[at]));
            left[at] += wet_left;
            right[at] += wet_right;
            at += 1;
        }
    }

    fn wake(&mut self) {
        self.sweep = (0.0, 1.0);
        self.depth_frames.snap();
        self.level.snap();
        self.feedback.snap();
        self.echo = 0.0;
    }

    fn step(&mut self, input: f32) -> [f32; 2] {
        let fed_back = self.feedback.step() * self.echo;
        // At -120 dBFS the echoes stop.
        let input = if fed_back.abs() > 1e-6 {
            input + fed_back
        } else {
            input
        };
        self.frames_left = if input == 0.0 {
            self.frames_left - 1
        } else {
            self.line.len()
        };
        self.position = (self.position + 1) & (self.line.len() - 1);
        self.line[self.position] = input;

        let (sin, cos) = self.sweep;
        let (turn_sin, turn_cos) = self.turn;
        self.sweep = (
            sin * turn_cos + cos * turn_sin,
            cos * turn_cos - sin * turn_sin,
        );
        let swing = 0.5 * self.depth_frames.step();
        let level = self.level.step();
        let tap =
            |base: f32, sweep: f64| self.read(base * self.rate + swing * (1.0 + sweep as f32));
        let taps = [tap(BASE_SECONDS[0], sin), tap(BASE_SECONDS[1], cos)];
        self.echo = taps[0];
        taps.map(|tap| level * tap)
    }

    /// Cubic interpolation; a linear one would dull the treble in time with the sweep.
    #[inline]
    fn read(&self, delay_frames: f32) -> f32 {
        let whole = delay_frames as u32;
        let t = delay_frames - whole as f32;
        let newest = (self.position + 1).wrapping_sub(whole as usize);
        let past = |age: usize| self.line[newest.wrapping_sub(age) & (self.line.len() - 1)];
        let [a, b, c, d] = std::array::from_fn(past);
        b + 0.5 * t * (c - a + t * (2.0 * a - 5.0 * b + 4.0 * c - d + t * (3.0 * (b - c) + d - a)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::measure::{RATES, energy, noise, periods, power_db, roughness, sine};
    use crate::testing::wet;

    fn run(chorus: &mut Chorus, send: &[f32], block: usize) -> [Vec<f32>; 2] {
        wet(send, block, |send, left, right| {
            chorus.process(send, left, right)
        })
    }

    #[test]
    fn detunes_by_as_much_as_depth_and_rate_imply() {
        for rate in RATES {
            let mut chorus = Chorus::new(rate);
            chorus.set(ChorusSettings {
                depth_ms: 5.0,
                rate_hz: 2.0,
                level: 0.5,
            });
            let input = sine(rate, 500.0, 0.6);
            let settled = input.len() / 6;
            for side in run(&mut chorus, &input, 256) {
                let cycles = periods(&side[settled..]);
                let widest = cycles
                    .iter()
                    .map(|frames| (f64::from(rate) / frames / 500.0 - 1.0).abs())
                    .fold(0.0, f64::max);
                assert!(
                    (widest / (TAU * 2.0 * 0.0025) - 1.0).abs() < 0.01,
                    "{rate}: {widest}"
                );
                assert!(
                    (power_db(energy(&side[settled..]) / energy(&input[settled..])) + 6.02).abs()
                        < 0.05
                );
            }
        }
    }

    #[test]
    fn blocks_sleep_and_clearing_change_nothing() {
        let send = [
            vec![0.0; 70],
            noise(3000),
            vec![0.0; 5000],
            noise(100),
            vec![0.0; 3000],
        ]
        .concat();
        let mut chorus = Chorus::new(48_000.0);
        let whole = run(&mut chorus, &send, send.len());
        assert!(chorus.is_silent() && whole[0] != whole[1]);
        for block in [1, 77] {
            run(&mut chorus, &noise(500), 64);
            assert!(!chorus.is_silent());
            chorus.clear();
            assert_eq!(run(&mut chorus, &send, block), whole);
        }
    }

    #[test]
    fn changing_settings_does_not_click() {
        let input = sine(48_000.0, 200.0, 0.4);
        let mut chorus = Chorus::new(48_000.0);
        let [before, _] = run(&mut chorus, &input[..9660], 64);
        chorus.set(ChorusSettings {
            depth_ms: 12.0,
            rate_hz: 3.0,
            level: 0.3,
        });
        let [after, _] = run(&mut chorus, &input[9660..], 64);
        assert!(roughness(&[&before[9000..], &after].concat()) < 10.0 * roughness(&input));
    }
}
