use std::f32::consts::PI;

use super::*;
use crate::testing::measure::*;

/// The strongest component below 20 kHz that is no harmonic of the key, against the strongest.
fn aliasing_db(modules: &str, key: u8, rate: f32) -> f32 {
    let bins = spectrum(&signal(modules, key, rate, 0.25)[100..], rate);
    let is_stray = |frequency: f32| {
        (frequency - (frequency / hertz(key)).round() * hertz(key)).abs() > 20.0
            && frequency < 20_000.0
    };
    let strongest = |strays_only: bool| {
        bins.iter()
            .filter(|bin| !strays_only || is_stray(bin.0))
            .fold(0.0, |most, bin| bin.1.max(most))
    };
    db(strongest(true) / strongest(false))
}

#[test]
fn aliasing_is_75_db_down_up_to_c7() {
    for wave in ["sine", "saw", "pulse", "pulse width = 0.1,", "triangle"] {
        for (key, rate) in [
            (49, 44_100.0),
            (85, 48_000.0),
            (96, 22_050.0),
            (96, 44_100.0),
            (96, 192_000.0),
        ] {
            let level = aliasing_db(&format!("it: {wave} pitch = note.pitch"), key, rate);
            assert!(level < -75.0, "{wave} {key} {rate}: {level}");
        }
    }
}

#[test]
fn hard_sync_takes_the_masters_pitch_and_stays_clean() {
    for wave in ["saw", "pulse", "triangle"] {
        let modules = format!(
            "master: saw pitch = note.pitch\nit: {wave} pitch = note.pitch, ratio = 2.37, sync = master"
        );
        for key in [61, 96] {
            let level = aliasing_db(&modules, key, 48_000.0);
            assert!(level < -70.0, "{wave} {key}: {level}");
        }
    }
}

#[test]
fn a_width_that_moves_at_audio_rate_stays_clean() {
    let modules = "wobble: sine pitch = note.pitch, start = 0.3\nit: pulse pitch = note.pitch, width = 0.5 + 0.1 * wobble";
    assert!(aliasing_db(modules, 73, 48_000.0) < -60.0);
}

#[test]
fn harmonics_follow_the_fourier_series() {
    type Series = fn(f32) -> f32;
    let waves: [(&str, Series); 4] = [
        ("sine", |n| (2.0 - n).max(0.0)),
        ("saw", |n| 2.0 / (PI * n)),
        ("pulse width = 0.3,", |n| {
            4.0 * (0.3 * PI * n).sin().abs() / (PI * n)
        }),
        ("triangle", |n| 8.0 * (n % 2.0) / (PI * n).powi(2)),
    ];
    for (wave, series) in waves {
        let sound = signal(&format!("it: {wave} frequency = 500"), 60, 48_000.0, 0.1);
        assert_near(amplitude(&sound, 0.0, 48_000.0), 0.0, 0.002, (wave, "DC"));
        for n in [1.0, 2.0, 3.0, 7.0, 16.0, 31.0] {
            assert_near(
                amplitude(&sound, 500.0 * n, 48_000.0),
                series(n),
                0.01 * series(n) + 1e-4,
                (wave, n),
            );
        }
    }
}

#[test]
fn one_unit_of_pitch_is_an_octave_at_every_rate() {
    for rate in [22_050.0, 48_000.0, 192_000.0] {
        for (pitch, expected) in [(-2.0, 110.0), (0.0, 440.0), (3.5, 4978.03)] {
            let sound = signal(
                &format!("it: saw frequency = 440, pitch = {pitch}"),
                60,
                rate,
                0.2,
            );
            assert_near(cents_off(&sound, expected, rate), 0.0, 0.2, (rate, pitch));
        }
    }
}

#[test]
fn both_kinds_of_fm_give_bessel_sidebands() {
    // An index of 2, either as a deviation of 600 Hz that passes through zero or as a phase.
    for input in ["ratio = 1 + 1.2 * modulator", "phase = 0.31831 * modulator"] {
        let sound = signal(
            &format!("modulator: sine frequency = 300\nit: sine frequency = 500, {input}"),
            60,
            48_000.0,
            0.2,
        );
        for (order, bessel) in [0.2239, 0.5767, 0.3528, 0.1289].into_iter().enumerate() {
            let measured = amplitude(&sound, 500.0 + 300.0 * order as f32, 48_000.0);
            assert_near(measured, bessel, 0.06 * bessel, (input, order));
        }
    }
}

#[test]
fn noise_is_white_and_as_dense_at_every_rate() {
    for rate in [22_050.0, 96_000.0] {
        let bins = spectrum(&signal("it: noise", 60, rate, 32_768.0 / rate), rate);
        for low in [100.0, 7000.0] {
            let band: Vec<_> = bins
                .iter()
                .filter(|bin| (low..low + 3000.0).contains(&bin.0))
                .map(|bin| bin.1)
                .collect();
            // A bin is as wide as two under this window.
            let density = rms(&band).powi(2) / 2.0 / (2.0 * rate / 32_768.0);
            assert_near(
                10.0 * (density * 3.0 * 24_000.0).log10(),
                0.0,
                0.8,
                (rate, low),
            );
        }
    }
}

#[test]
fn a_ping_and_a_string_fall_60_db_in_their_decay_time() {
    for source in ["ping", "string damping = 0, aftersound = 0, body = 0,"] {
        for rate in [22_050.0, 192_000.0] {
            let sound = signal(&format!("it: {source} decay = 0.5"), 60, rate, 0.4);
            let level = |seconds: f32| {
                amplitude(
                    &sound[(seconds * rate) as usize..][..(0.1 * rate) as usize],
                    hertz(60),
                    rate,
                )
            };
            assert_near(db(level(0.27) / level(0.02)), -30.0, 0.2, (source, rate));
        }
    }
}

#[test]
fn a_stiff_strings_partials_are_stretched_and_follow_a_bend() {
    let (mut session, id) = Session::playing(
        &probe("it: string pitch = note.pitch, stiffness = 2, detune = 0"),
        60,
        48_000.0,
    );
    for key in [60, 62] {
        session.player.set_controls(id, &note(key, 100).controls);
        let sound = session.seconds(0.3);
        for n in [1.0_f32, 5.0, 11.0] {
            let expected = hertz(key) * n * ((1.0 + 6e-4 * n * n) / (1.0 + 6e-4)).sqrt();
            assert_near(cents_off(sound, expected, 48_000.0), 0.0, 0.2, (key, n));
        }
    }
}

#[test]
fn between_a_strings_partials_all_is_75_db_below_the_strike() {
    for decay in [0.2, 2.0, 30.0] {
        let modules = format!("it: string decay = {decay}, tone = 300, detune = 0, body = 0");
        let bins = spectrum(&signal(&modules, 60, 48_000.0, 0.12)[960..], 48_000.0);
        let distance = |at: f32| (at - (at / hertz(60)).round() * hertz(60)).abs();
        let between = bins.iter().filter(|bin| distance(bin.0) > 80.0);
        // The strike's amplitude is one.
        let strays = db(between.fold(0.0, |most, bin| bin.1.max(most)));
        assert!(strays < -75.0, "{decay}: {strays}");
    }
}

#[test]
fn a_pair_of_strings_is_the_sum_of_each_alone() {
    for (key, detune) in [(36, 1), (60, 1), (84, 2), (60, 30)] {
        let [first, both, second] = [0.0, 0.5, 1.0].map(|share| {
            let settings = format!("aftersound = {share}, detune = {detune}, body = 0");
            signal(
                &format!("it: string pitch = note.pitch, {settings}"),
                key,
                48_000.0,
                0.5,
            )
        });
        let errors: Vec<_> = (0..both.len())
            .map(|at| both[at] - 0.5 * (first[at] + second[at]))
            .collect();
        // The strike's amplitude is one, and each partial may be off by 75 dB less.
        let bins = spectrum(&errors, 48_000.0);
        let worst = db(bins.iter().fold(0.0, |most, bin| bin.1.max(most)));
        assert!(worst < -70.0, "{key} {detune}: {worst}");
    }
}

#[test]
fn a_damped_string_leaves_out_only_what_is_inaudible() {
    // Only a cable to the gain is taken for a damper.
    let [damped, whole] = ["gain", "level"].map(|port| {
        let modules = format!("wire: string\ndamper: adsr sustain = 1, release = 0.3\nit: amp in = wire, {port} = damper");
        let (mut session, id) = Session::playing(&probe(&modules), 48, 48_000.0);
        session.seconds(0.1);
        session.player.release(id);
        session.seconds(0.3).to_vec()
    });
    let errors: Vec<_> = damped
        .iter()
        .zip(&whole)
        .map(|(a, b)| 10.0 * (a - b))
        .collect();
    assert!(
        peak(&errors) > 0.0 && db(peak(&errors)) < -55.0,
        "{}",
        db(peak(&errors))
    );
}
