use std::f32::consts::PI;

use realfft::num_complex::Complex32;

use super::*;
use crate::testing::measure::*;

/// Compares the sound, and the curve that the editor draws, with an analogue prototype.
fn check_response(filter: &str, prototype: impl Fn(Complex32) -> Complex32) {
    let modules = format!(
        "gate: gate\nlate: unit_delay in = gate\nit: {filter} in = 0.01 * gate - 0.01 * late, cutoff = 500, sweep = 1"
    );
    let module = patch(&modules).module("it").unwrap().clone();
    for rate in [22_050.0, 48_000.0, 192_000.0] {
        let impulse = signal(&modules, 60, rate, 0.08);
        for frequency in [100.0, 700.0, 950.0, 1500.0, 6000.0] {
            let warped = (PI * frequency / rate).tan() / (PI * 1000.0 / rate).tan();
            let expected = db(prototype(Complex32::new(0.0, warped)).norm());
            assert_near(
                db(100.0 * gain(&impulse, frequency, rate)),
                expected,
                0.05,
                (filter, rate, frequency),
            );
            assert_near(
                module.response_db(frequency, rate).unwrap(),
                expected,
                0.01,
                (filter, "drawn"),
            );
        }
    }
}

#[test]
fn the_state_variable_filter_matches_theory() {
    for q in [0.5, 8.0] {
        let poles = |s: Complex32| s * s + s / q + 1.0;
        check_response(&format!("svf q = {q},"), |s| 1.0 / poles(s));
        check_response(&format!("svf q = {q}, mode = high,"), |s| s * s / poles(s));
        check_response(&format!("svf q = {q}, mode = band,"), |s| s / q / poles(s));
        check_response(&format!("svf q = {q}, mode = notch,"), |s| {
            (s * s + 1.0) / poles(s)
        });
    }
}

#[test]
fn the_one_pole_matches_theory() {
    check_response("one_pole", |s| 1.0 / (s + 1.0));
    check_response("one_pole mode = high,", |s| s / (s + 1.0));
    check_response("one_pole mode = all,", |s| (1.0 - s) / (s + 1.0));
}

#[test]
fn the_ladder_matches_theory_for_small_signals() {
    for resonance in [0.0, 0.5, 0.85] {
        check_response(&format!("ladder resonance = {resonance},"), |s| {
            (1.0 + 2.0 * resonance) / ((s + 1.0).powi(4) + 4.0 * resonance)
        });
    }
}

#[test]
fn the_ladder_sings_in_tune_from_c2_to_c7() {
    for (resonance, tolerance) in [(1.03, 2.0), (1.1, 6.0)] {
        for (key, rate) in [
            (36, 22_050.0),
            (60, 44_100.0),
            (96, 22_050.0),
            (96, 48_000.0),
            (84, 192_000.0),
        ] {
            let modules = format!(
                "it: ladder cutoff = 261.6256, sweep = note.pitch, resonance = {resonance}"
            );
            let sound = signal(&modules, key, rate, 200.0 / hertz(key));
            let settled = &sound[sound.len() * 2 / 3..];
            assert!(
                (0.2..2.0).contains(&rms(settled)),
                "{key} {rate}: {}",
                rms(settled)
            );
            assert_near(
                cents_off(settled, hertz(key), rate),
                0.0,
                tolerance,
                (resonance, key, rate),
            );
        }
    }
}

#[test]
fn driving_the_ladder_adds_odd_harmonics() {
    let third = |drive: f32| {
        let modules = format!(
            "tone: sine frequency = 500\nit: ladder in = tone, cutoff = 2000, drive = {drive}"
        );
        let sound = signal(&modules, 60, 48_000.0, 0.1);
        assert!(amplitude(&sound, 1000.0, 48_000.0) < 1e-3);
        db(amplitude(&sound, 1500.0, 48_000.0) / amplitude(&sound, 500.0, 48_000.0))
    };
    assert!(
        third(0.1) < -70.0 && third(8.0) > -30.0,
        "{} {}",
        third(0.1),
        third(8.0)
    );
}

#[test]
fn filters_stay_stable_when_swept_by_noise_past_their_range() {
    for filter in [
        "ladder resonance = 1.1, drive = 16,",
        "svf q = 3,",
        "one_pole",
    ] {
        let program = probe(&format!(
            "saw: saw\nnoise: noise\nit: {filter} in = saw, sweep = 12 * noise"
        ));
        let (mut session, id) = Session::playing(&program, 60, 44_100.0);
        assert!(
            rms(session.seconds(0.5)) > 1e-3 && session.player.is_active(id),
            "{filter}"
        );
    }
}
