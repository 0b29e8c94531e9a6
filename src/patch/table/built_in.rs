//! The tables that need no file.

use std::f32::consts::{FRAC_PI_2, TAU};
use std::sync::{Arc, OnceLock};

use super::{CYCLE_FRAMES, Wavetable};

pub const NAMES: &[&str] = &["basic", "pulse", "vowels", "sync", "fold", "organ"];

/// How many cycles a table has, and the value of each at a phase.
type Recipe = (usize, fn(usize, f32) -> f32);

const RECIPES: [Recipe; NAMES.len()] = [
    (4, basic),
    (12, pulse),
    (5, vowel),
    (16, sync),
    (12, fold),
    (6, organ),
];

/// Each is made when it is first asked for.
pub fn table(index: usize) -> Arc<Wavetable> {
    static TABLES: [OnceLock<Arc<Wavetable>>; NAMES.len()] =
        [const { OnceLock::new() }; NAMES.len()];
    let make = || {
        let (cycles, wave) = RECIPES[index];
        let mut frames = Vec::with_capacity(cycles * CYCLE_FRAMES);
        for cycle in 0..cycles {
            // Between the frames, so that no jump falls on one.
            let at = |frame| wave(cycle, (frame as f32 + 0.5) / CYCLE_FRAMES as f32);
            let values: Vec<_> = (0..CYCLE_FRAMES).map(at).collect();
            let peak = values.iter().fold(0.0_f32, |peak, it| peak.max(it.abs()));
            frames.extend(values.iter().map(|it| it / peak));
        }
        Arc::new(Wavetable::new(String::new(), &frames, CYCLE_FRAMES))
    };
    Arc::clone(TABLES[index].get_or_init(make))
}

fn sine(phase: f32) -> f32 {
    (TAU * phase).sin()
}

/// Their fundamentals are in phase, so none cancels on the way to the next.
fn basic(cycle: usize, phase: f32) -> f32 {
    match cycle {
        0 => sine(phase),
        1 => 1.0 - 4.0 * ((phase + 0.25).fract() - 0.5).abs(),
        2 => 1.0 - 2.0 * phase,
        _ => (0.5 - phase).signum(),
    }
}

fn pulse(cycle: usize, phase: f32) -> f32 {
    (0.25 - 0.02 * cycle as f32 - (phase - 0.5).abs()).signum()
}

/// Each cycle rings three formants, given as harmonics of a voice at 130 Hz.
fn vowel(cycle: usize, phase: f32) -> f32 {
    const FORMANTS: [[f32; 3]; 5] = [
        [5.6, 8.4, 18.8],
        [4.1, 14.2, 19.1],
        [2.1, 17.6, 23.2],
        [3.8, 6.5, 18.5],
        [2.3, 6.0, 17.2],
    ];
    let formants = FORMANTS[cycle].into_iter().zip([1.0, 0.5, 0.25]);
    let ringing: f32 = formants
        .map(|(harmonic, level)| level * sine(harmonic * phase))
        .sum();
    ringing * (1.0 - phase).powi(3) + 0.25 * sine(phase)
}

fn sync(cycle: usize, phase: f32) -> f32 {
    let ratio = (cycle as f32 / 6.0).exp2();
    1.0 - 2.0 * (ratio * phase).fract() + 0.4 * sine(phase)
}

fn fold(cycle: usize, phase: f32) -> f32 {
    (FRAC_PI_2 * (0.6 + 0.5 * cycle as f32) * sine(phase)).sin() + 0.8 * sine(phase)
}

fn organ(cycle: usize, phase: f32) -> f32 {
    let bars = [1.0_f32, 2.0, 3.0, 4.0, 6.0, 8.0]
        .into_iter()
        .take(cycle + 1);
    bars.map(|harmonic| sine(harmonic * phase) / harmonic.sqrt())
        .sum()
}
