//! Each built-in effect, measured against its theory.

use std::f32::consts::{PI, TAU};

use realfft::num_complex::Complex32;

use super::*;
use crate::testing::measure::*;

const RATE: f32 = 48_000.0;

/// Both sides of the effect's answer to a signal on both, in blocks of one size.
pub fn through(program: &Arc<Program>, input: &[f32], bpm: f64, block: usize) -> [Vec<f32>; 2] {
    let mut player = EffectPlayer::new(RATE);
    player.set_globals(
        &Globals {
            bpm,
            ..Globals::default()
        },
        0,
    );
    let id = player.start(program).unwrap();
    let [mut left, mut right] = [input.to_vec(), input.to_vec()];
    for (index, (left, right)) in left
        .chunks_mut(block)
        .zip(right.chunks_mut(block))
        .enumerate()
    {
        player.run(id, [left, right], (index * block) as u64, &[0; 128]);
    }
    [left, right]
}

fn heard(name: &str, input: &[f32]) -> [Vec<f32>; 2] {
    through(&built_in(name), input, 120.0, 256)
}

fn impulse(seconds: f32) -> Vec<f32> {
    let mut frames = vec![0.0; (seconds * RATE) as usize];
    frames[0] = 1.0;
    frames
}

fn tone(hertz: f64, level: f32, seconds: f32) -> Vec<f32> {
    sine(RATE, hertz, seconds)
        .iter()
        .map(|it| it * level)
        .collect()
}

fn span(frames: &[f32], from: f32, to: f32) -> &[f32] {
    &frames[(from * RATE) as usize..(to * RATE) as usize]
}

fn loudest_frame(frames: &[f32]) -> usize {
    frames
        .iter()
        .position(|it| it.abs() == peak(frames))
        .unwrap()
}

/// The built-in effect with its LFOs held at one phase.
fn frozen(name: &str, phase: f32) -> Arc<Program> {
    let mut patch = super::bank().by_name(name).unwrap().patch.clone();
    for module in patch.modules.iter_mut().filter(|it| it.kind.name == "lfo") {
        module.knobs[..2].copy_from_slice(&[0.0, phase]);
    }
    Arc::new(Program::compile(&patch).unwrap())
}

#[test]
fn the_delay_echoes_each_dotted_eighth_at_any_tempo() {
    for bpm in [40.0, 120.0, 180.0] {
        let period = (0.75 * 60.0 / bpm * f64::from(RATE)) as usize;
        let [left, _] = through(&built_in("Tempo Delay"), &impulse(4.0), bpm, 256);
        for (count, echo) in left.chunks(period).enumerate().take(3) {
            assert!(loudest_frame(echo) <= count, "{bpm} {count}");
            assert_near(echo.iter().sum(), 0.4_f32.powi(count as i32), 1e-3, bpm);
        }
    }
}

#[test]
fn ping_pong_changes_sides_each_eighth() {
    let sides = heard("Ping-Pong", &impulse(1.3));
    for count in 1..5 {
        let level = |side: usize| gain(&sides[side % 2][12_000 * count..][..11_000], 800.0, RATE);
        assert_near(db(level(count + 1)), db(0.6) * count as f32, 0.3, count);
        assert!(level(count) < 1e-6);
    }
}

#[test]
fn the_reverbs_decay_in_their_stated_times_and_are_wide() {
    for (name, seconds, damping) in [("Plate", 1.8, 9000.0), ("Hall", 2.8, 4500.0)] {
        let [left, right] = heard(name, &impulse(2.0));
        let decay = |hertz: f32| {
            let power = |from: f32| -> f32 {
                let bins = spectrum(span(&left, from, from + 0.4), RATE).into_iter();
                bins.filter(|bin| (bin.0 - hertz).abs() < 300.0)
                    .map(|bin| bin.1 * bin.1)
                    .sum()
            };
            60.0 / (10.0 * (power(0.3) / power(1.3)).log10())
        };
        assert_near(decay(500.0) / seconds, 1.0, 0.1, name);
        assert_near(decay(damping) / seconds, 0.5, 0.07, name);
        let [left, right] = [&left, &right].map(|side| span(side, 0.05, 2.0));
        let shared: f32 = left.iter().zip(right).map(|(a, b)| a * b).sum();
        assert!(shared.abs() < 0.1 * energy(left) as f32, "{name}");
        let late = span(left, 0.3, 0.35);
        assert!(peak(late) < 5.0 * rms(late), "{name}: as dense as noise");
    }
}

#[test]
fn the_chorus_drifts_by_two_milliseconds_a_quarter_cycle_apart() {
    let mut clicks = vec![0.0; 72_000];
    clicks.iter_mut().step_by(2400).for_each(|it| *it = 1.0);
    for (side, shift) in heard("Chorus", &clicks).iter().zip([0.0, 0.25]) {
        for (count, frames) in side.chunks(2400).enumerate() {
            let late = (1 + loudest_frame(&frames[1..])) as f32 / RATE;
            let phase = 0.8 * (count as f32 * 0.05 + late) + shift;
            assert_near(late, 0.012 + 0.002 * (TAU * phase).sin(), 1.0 / RATE, count);
        }
    }
}

#[test]
fn the_flanger_is_a_comb_from_one_to_five_milliseconds() {
    for (phase, seconds) in [(0.25, 0.005), (0.75, 0.001)] {
        let [left, _] = through(&frozen("Flanger", phase), &impulse(0.3), 120.0, 256);
        assert_near(
            gain(&left, 2.0 / seconds, RATE),
            0.7 + 0.55 / 0.5,
            0.01,
            phase,
        );
        assert_near(
            gain(&left, 1.5 / seconds, RATE),
            0.7 - 0.55 / 1.5,
            0.01,
            phase,
        );
    }
}

#[test]
fn the_phaser_follows_six_all_passes_in_a_loop() {
    for (phase, octaves) in [(0.0, 0.0), (0.25, 1.5_f32)] {
        let [left, _] = through(&frozen("Phaser", phase), &impulse(0.3), 120.0, 256);
        for hertz in [100.0, 214.0, 462.0, 800.0, 2000.0, 9000.0] {
            let ratio = (PI * hertz / RATE).tan() / (PI * 800.0 * octaves.exp2() / RATE).tan();
            let row = Complex32::cis(-12.0 * ratio.atan());
            let expected = (0.55 + 0.65 * row / (1.0 - 0.4 * row)).norm();
            assert_near(gain(&left, hertz, RATE), expected, 0.01, hertz);
        }
    }
}

#[test]
fn the_overdrive_has_the_harmonics_of_its_curve() {
    let [left, _] = heard("Overdrive", &tone(500.0, 0.05, 0.5));
    let reaching = 0.05 * 500.0 / 500_f32.hypot(90.0);
    let ideal: Vec<f32> = tone(500.0, reaching, 0.3)
        .iter()
        .map(|it| db_gain(-24.0) * (40.0 * it + 0.2).tanh())
        .collect();
    for hertz in [500.0, 1000.0, 1500.0] {
        let [found, expected] =
            [span(&left, 0.2, 0.5), &ideal].map(|it| db(amplitude(it, hertz, RATE)));
        assert_near(found, expected, 0.2, hertz);
    }
}

fn db_gain(db: f32) -> f32 {
    10_f32.powf(db / 20.0)
}

#[test]
fn the_crusher_holds_six_frames_on_steps_of_a_128th() {
    let input = tone(97.0, 0.9, 0.1);
    let [left, _] = heard("Bit Crusher", &input);
    assert!(left.iter().all(|it| (it * 128.0).fract() == 0.0));
    let holds: Vec<_> = left.chunk_by(|a, b| a == b).map(<[f32]>::len).collect();
    assert!(
        holds.iter().filter(|&&frames| frames == 6).count() > 650,
        "{holds:?}"
    );
    assert_near(
        amplitude(&left, 7903.0, RATE),
        0.9 * (PI * 97.0 / 8000.0).sin() / (6.0 * (PI * 7903.0 / RATE).sin()),
        1e-3,
        "image",
    );
}

#[test]
fn the_equaliser_has_its_gains_and_the_curves_that_the_editor_draws() {
    let [left, _] = heard("Equaliser", &impulse(0.5));
    let found = |hertz| db(gain(&left, hertz, RATE));
    for (hertz, expected) in [(10.0, 3.0), (400.0, -3.0), (8000.0, 1.5), (23_000.0, 3.0)] {
        assert_near(found(hertz), expected, 0.05, hertz);
    }
    let modules = &super::bank().by_name("Equaliser").unwrap().patch.modules;
    for hertz in [70.0, 150.0, 700.0, 5000.0, 12_000.0] {
        let both: f32 = modules
            .iter()
            .filter_map(|it| it.response_db(hertz, RATE))
            .sum();
        assert_near(found(hertz), both / 2.0, 0.02, hertz);
    }
}

#[test]
fn the_compressor_has_its_ratio_knee_and_times() {
    let reduction = |side: &[f32], level: f32, frame: usize| db(level) + 4.0 - db(side[frame]);
    for (level_db, expected) in [(-50.0, 0.0), (-30.0, 0.5625), (-18.0, 9.0), (-2.0, 21.0)] {
        let level = db_gain(level_db);
        let [left, _] = heard("Compressor", &vec![level; 12_000]);
        assert_near(reduction(&left, level, 11_999), expected, 0.02, level_db);
        assert_near(
            reduction(&left, level, 479),
            0.632 * expected,
            0.05,
            "attack",
        );
    }
    let [left, _] = heard(
        "Compressor",
        &[[db_gain(-10.0); 12_000], [0.001; 12_000]].concat(),
    );
    // The attack's smoothing lags the release by a twelfth of it.
    assert_near(
        reduction(&left, 0.001, 12_000 + 5760),
        15.0 * 0.368 * 12.0 / 11.0,
        0.05,
        "release",
    );
    let [left, _] = heard("Compressor", &tone(1000.0, db_gain(-10.0), 0.5));
    assert_near(
        db(amplitude(span(&left, 0.3, 0.5), 1000.0, RATE)),
        -21.0,
        0.5,
        "a tone",
    );
}

#[test]
fn the_wah_opens_with_the_level() {
    for level in [0.0_f32, 0.04, 0.5] {
        // A steady level sets the band, and a faint dip shows it without moving it.
        let mut input = vec![level; 36_000];
        let [steady, _] = heard("Auto-Wah", &input);
        input[24_000] -= 1e-3;
        let [left, _] = heard("Auto-Wah", &input);
        let answer: Vec<f32> = left
            .iter()
            .zip(steady)
            .skip(24_000)
            .map(|(a, b)| 1e3 * (a - b))
            .collect();
        let centre = 300.0 * (3.0 * (10.0 * level).tanh()).exp2();
        assert_near(gain(&answer, centre, RATE), 2.0, 0.1, level);
        assert!(gain(&answer, 2.0 * centre, RATE) < 0.5);
    }
}

#[test]
fn every_effect_gives_the_same_bits_in_any_blocks_and_keeps_its_level() {
    let mut input = vec![0.0; 24_000];
    for hertz in [220.0, 330.0, 523.0, 659.0, 880.0, 1319.0] {
        input
            .iter_mut()
            .zip(tone(hertz, 0.025, 0.5))
            .for_each(|(sum, it)| *sum += it);
    }
    for entry in super::bank()
        .patches()
        .iter()
        .filter(|it| it.program.is_effect())
    {
        let whole = through(&entry.program, &input, 133.0, 256);
        assert!(
            whole == through(&entry.program, &input, 133.0, 37),
            "{}",
            entry.patch.name
        );
        assert_near(
            db(rms(&whole[0]) / rms(&input)),
            0.0,
            6.0,
            &entry.patch.name,
        );
    }
    assert!(heard("Blank Effect", &input)[1] == input);
}

#[test]
fn the_tempo_module_gives_the_hosts_phase_and_rate() {
    let phase = signal(
        "t: tempo value = quarter\nit: amp in = t.phase",
        60,
        RATE,
        0.7,
    );
    assert_near(phase[6000], 0.25, 1e-4, "phase");
    assert_near(phase[30_000], 0.25, 1e-4, "a beat on");
    assert_near(
        signal(
            "t: tempo value = eighth\nit: amp in = t.rate",
            60,
            RATE,
            0.01,
        )[9],
        4.0,
        1e-4,
        "rate",
    );
}
