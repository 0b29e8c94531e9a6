//! Oversampling: how clean it is, where it is used, and that it changes nothing else.

use std::f32::consts::TAU;

use super::*;
use crate::testing::measure::*;

const RATE: f32 = 48_000.0;

/// By how much all the harmonics outweigh all else below 20 kHz.
pub fn cleanness_db(modules: &str, key: u8, is_best: bool) -> f32 {
    let mut session = Session::new(RATE);
    session.player.set_best_quality(is_best);
    session.restart(&probe(modules), key, 100);
    let mut powers = [0.0; 2];
    for (frequency, size) in spectrum(&session.seconds(0.7)[9600..], RATE) {
        let is_stray = (frequency - (frequency / hertz(key)).round() * hertz(key)).abs() > 15.0;
        if frequency < 20_000.0 {
            powers[usize::from(is_stray)] += f64::from(size).powi(2);
        }
    }
    power_db(powers[0] / powers[1]) as f32
}

#[test]
fn aliases_are_50_db_down_and_70_at_best() {
    let sources = "sine: sine pitch = note.pitch\nsaw: saw pitch = note.pitch";
    let mut faults = Vec::new();
    for modules in [
        "it: shaper in = sine, curve = hard, drive = 10",
        "it: shaper in = sine, curve = hard, drive = 100, bias = 0.3",
        "it: shaper in = sine, drive = 30",
        "it: shaper in = saw, drive = 10",
        "it: shaper in = sine, curve = fold, drive = 12",
        "push: sine pitch = note.pitch, ratio = 2\nit: sine pitch = note.pitch, phase = push",
        "push: sine pitch = note.pitch, ratio = 7\nit: sine pitch = note.pitch, phase = 0.7 * push",
        "it: sine pitch = note.pitch, ratio = 1 + 9 * sine",
        "it: sine pitch = note.pitch, ratio = 2.37, sync = saw",
        "it: saw pitch = note.pitch, ratio = 2.37, sync = saw",
        "it: ladder in = saw, cutoff = 6000, resonance = 0.5, drive = 3",
        "it: ladder in = saw, cutoff = 12000, resonance = 0.3, drive = 16",
    ] {
        for key in [61, 83, 96] {
            for (is_best, wanted) in [(false, 50.0), (true, 70.0)] {
                let found = cleanness_db(&format!("{sources}\n{modules}"), key, is_best);

                faults.extend((found < wanted).then_some((modules, key, is_best, found)));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:?}");
}

#[test]
fn only_what_would_alias_is_oversampled() {
    let oversampled = |modules: &str| -> Vec<&str> {
        let program = probe(modules);
        let ops = program
            .code
            .ops
            .iter()
            .filter(|op| op.placement.is_oversampled);
        ops.map(|op| op.kind.name).collect()
    };
    for clean in [
        "saw: saw\nit: ladder in = saw",
        "wobble: lfo\nbent: shaper in = wobble\nit: sine pitch = bent",
        "hiss: noise\nit: shaper in = hiss",
    ] {
        assert_eq!(oversampled(clean), [""; 0]);
    }
    assert_eq!(
        oversampled("wire: string\nclip: shaper in = wire\nit: svf in = clip"),
        ["(up)", "shaper"]
    );
}

#[test]
fn fm_keeps_bessels_sidebands() {
    let bessel = |order: i32, x: f32| {
        let angles = (0..256).map(|step| TAU * step as f32 / 256.0);
        angles
            .map(|angle| (order as f32 * angle - x * angle.sin()).cos())
            .sum::<f32>()
            / 256.0
    };
    let frames = signal(
        "push: sine frequency = 1000\nit: sine frequency = 1000, phase = 0.5 * push",
        60,
        RATE,
        0.3,
    );
    for harmonic in 1..7 {
        // The sidebands below zero fold back onto those above.
        let expected = bessel(harmonic - 1, TAU / 2.0) - bessel(-harmonic - 1, TAU / 2.0);
        assert_near(
            amplitude(&frames, 1000.0 * harmonic as f32, RATE),
            expected.abs(),
            2e-3,
            harmonic,
        );
    }
}

#[test]
fn a_dry_signal_stays_in_phase_with_its_distorted_copy() {
    let input: Vec<f32> = sine(RATE, 6000.0, 0.1).iter().map(|it| 0.01 * it).collect();
    for mix in [
        "it: amp in = in.left + clip",
        "it: mixer a = in.left, b = clip",
    ] {
        let program = compile(&format!(
            "in: input\nclip: shaper in = in.left, drive = 1\n{mix}\nout: output in = it, level = 0"
        ));
        let [left, _] = effects::through(&program, &input, 120.0, 256);
        assert_near(amplitude(&left, 6000.0, RATE), 0.02, 1e-4, mix);
    }
}
