//! The SoundFont synthesis model.

use super::*;

/// Timecents.
const QUARTER_SECOND: i16 = -2400;

#[test]
fn every_tuning_adds_up_at_any_rate() {
    let sample = TestSample {
        rate: 24_000,
        correction_cents: -20,
        ..TestSample::sines(&[880.0])
    };
    let font = FontBuilder::single(
        sample,
        zone(&[
            (CoarseTune, 2),
            (FineTune, 35),
            (ScaleTuning, 50),
            (OverridingRootKey, 66),
        ]),
    );
    for rate in [22_050.0, 48_000.0, 192_000.0] {
        let audio = render(
            &mut Engine::new(Config { rate, ..DRY }, Arc::new(setup(&font))),
            0.1,
            &[on(0.0, 72)],
        );
        assert_near(
            audio.cents(0.05) + 1200.0 * (f64::from(rate) / RATE).log2(),
            515.0,
            0.1,
        );
    }
}

#[test]
fn a_zone_can_fix_its_key_and_velocity() {
    let audio = play(
        sine(&[(Keynum, 76), (Velocity, 127)]),
        0.1,
        &[midi(0.0, &[0x90, 30, 1])],
    );
    assert_near(audio.cents(0.05), 700.0, 0.1);
    assert_near(
        audio.db(0.05),
        play(sine(&[]), 0.1, &[on(0.0, 76)]).db(0.05),
        0.01,
    );
}

#[test]
fn the_volume_envelope_keeps_its_times_and_shapes() {
    let times = [DelayVolEnv, AttackVolEnv, HoldVolEnv].map(|stage| (stage, QUARTER_SECOND));
    let rest = [(DecayVolEnv, 0), (SustainVolEnv, 240), (ReleaseVolEnv, 0)];
    let audio = play(
        sine(&[times, rest].concat()),
        2.0,
        &[on(0.0, A4), off(1.2, A4)],
    );
    let top = audio.db(0.6);
    assert!(audio.is_silent(0.0, 0.25) && audio.is_silent(1.96, 2.0));
    for (time, db) in [(0.375, -6.0), (0.875, -12.0), (1.1, -24.0), (1.45, -48.0)] {
        assert_near(audio.db(time) - top, db, 0.1);
    }
}

#[test]
fn notes_start_on_their_frame_plus_the_zones_delay() {
    for (timecents, delay) in [(i16::MIN, 0), (-12_000, 47), (-7200, 750)] {
        for frame in [0, 13, 64, 333] {
            let font = FontBuilder::single(
                TestSample::new(vec![0.5; 99]),
                zone(&[(DelayVolEnv, timecents)]),
            );
            let audio = play(
                setup(&font),
                0.05,
                &[Event {
                    frame,
                    ..on(0.0, A4)
                }],
            );
            assert_eq!(
                audio.left.iter().position(|&it| it != 0.0),
                Some(frame as usize + delay)
            );
        }
    }
}

#[test]
fn hold_and_decay_follow_the_key() {
    let generators = [
        (HoldVolEnv, QUARTER_SECOND),
        (KeynumToVolEnvHold, 100),
        (DecayVolEnv, 1200),
        (KeynumToVolEnvDecay, 100),
        (SustainVolEnv, 1000),
    ];
    let audio = play(sine(&generators), 0.5, &[on(0.0, 72)]);
    assert_near(audio.db(0.376) - audio.db(0.1), -24.0, 0.2);
}

#[test]
fn the_modulation_envelope_rises_convex_and_falls_straight() {
    let stages = [
        (ModEnvToPitch, 1200),
        (AttackModEnv, -1200),
        (DecayModEnv, 0),
        (SustainModEnv, 250),
        (ReleaseModEnv, 0),
        (ReleaseVolEnv, 3600),
    ];
    let audio = play(sine(&stages), 1.5, &[on(0.0, A4), off(1.0, A4)]);
    let convex_half = 1.0 + 40.0 / 96.0 * 0.5f64.log10();
    for (time, share) in [
        (0.251, convex_half),
        (0.627, 0.875),
        (0.9, 0.75),
        (1.25, 0.5),
    ] {
        assert_near(audio.cents(time), 1200.0 * share, 1.5);
    }
}

#[test]
fn lfos_are_triangles_that_rise_after_their_delay() {
    const ONE_HZ: i16 = -3638;
    let vibrato = play(
        sine(&[
            (VibLfoToPitch, 100),
            (FreqVibLFO, ONE_HZ),
            (DelayVibLFO, QUARTER_SECOND),
        ]),
        1.0,
        &[on(0.0, A4)],
    );
    let tremolo = play(
        sine(&[
            (ModLfoToVolume, 60),
            (FreqModLFO, ONE_HZ),
            (DelayModLFO, QUARTER_SECOND),
        ]),
        1.0,
        &[on(0.0, A4)],
    );
    for (time, share) in [(0.2, 0.0), (0.375, 0.5), (0.55, 0.8), (0.95, -0.8)] {
        assert_near(vibrato.cents(time), 100.0 * share, 1.0);
        assert_near(tremolo.db(time) - tremolo.db(0.1), 6.0 * share, 0.05);
    }
}

#[test]
fn attenuation_counts_two_fifths_and_never_boosts() {
    let level = |centibels| {
        play(
            sine(&[(InitialAttenuation, centibels)]),
            0.1,
            &[cc(0.0, 7, 127), on(0.0, A4)],
        )
        .db(0.05)
    };
    assert_near(level(300) - level(0), -12.0, 0.01);
    assert_near(level(-300), level(0), 0.001);
}

#[test]
fn the_filter_has_two_poles_and_the_written_resonance() {
    let response = |generators: &[_]| {
        let font = FontBuilder::single(TestSample::sines(&[50.0, 880.0, 3520.0]), zone(generators));
        let audio = play(setup(&font), 0.3, &[on(0.0, A4)]);
        [50.0, 880.0, 3520.0].map(|hz| audio.tone_db(0.2, hz))
    };
    let open = response(&[]);
    for (generators, expected) in [
        (&[(InitialFilterFc, 8100)][..], [0.0, -3.0, -24.4]),
        (
            &[(InitialFilterFc, 5700), (ModEnvToFilterFc, 2400)],
            [0.0, -3.0, -24.4],
        ),
        (
            &[(InitialFilterFc, 8100), (InitialFilterQ, 180)],
            [-9.0, 6.0, -32.8],
        ),
    ] {
        for ((filtered, open), expected) in response(generators).into_iter().zip(open).zip(expected)
        {
            assert_near(filtered - open, expected, 0.1);
        }
    }
}

#[test]
fn loop_modes_and_offsets_choose_what_is_played() {
    let run = |generators: &[_]| {
        let frames = [440.0, 880.0]
            .map(|hz| TestSample::sines(&[hz]).frames)
            .concat();
        let sample = TestSample {
            looped: 0..4800,
            ..TestSample::new(frames)
        };
        let font = FontBuilder::single(sample, zone(generators).with(ReleaseVolEnv, 3600));
        play(setup(&font), 0.6, &[on(0.0, A4), off(0.35, A4)])
    };
    let [once, always, held] = [0, 1, 3].map(|mode| run(&[(SampleModes, mode)]));
    assert!(once.is_silent(0.21, 0.6) && held.is_silent(0.51, 0.6));
    let cut = run(&[
        (SampleModes, 0),
        (StartAddrsOffset, 4800),
        (EndAddrsOffset, -2400),
    ]);
    assert!(cut.is_silent(0.052, 0.6));
    for (audio, time, cents) in [
        (&once, 0.15, 1200.0),
        (&always, 0.45, 0.0),
        (&held, 0.3, 0.0),
        (&held, 0.45, 1200.0),
        (&cut, 0.02, 1200.0),
    ] {
        assert_near(audio.cents(time), cents, 0.5);
    }
}

#[test]
fn an_exclusive_class_chokes_its_own_part_without_a_click() {
    let events = [on(0.0, A4), midi(0.0, &[0x91, 57, 127]), on(0.2, 81)];
    let audio = play(
        sine(&[(ExclusiveClass, 1), (ReleaseVolEnv, 2400)]),
        0.4,
        &events,
    );
    assert!(audio.tone_db(0.26, 440.0) < -100.0);
    assert_near(audio.tone_db(0.3, 220.0), audio.tone_db(0.1, 220.0), 0.01);
    assert!(audio.roughness(0.1, 0.3) < 0.02);
}

#[test]
fn modulators_move_sounding_notes_and_replace_defaults() {
    let zone =
        zone(&[])
            .modulator(0x80 | 20, FineTune, 200)
            .modulator(0x0502, InitialAttenuation, 0);
    let font = FontBuilder::single(TestSample::sines(&[440.0]), zone);
    let audio = play(
        setup(&font),
        0.2,
        &[midi(0.0, &[0x90, A4, 9]), cc(0.1, 20, 64)],
    );
    assert_near(audio.cents(0.15), 100.0, 0.1);
    assert_near(
        audio.db(0.05),
        play(sine(&[]), 0.1, &[on(0.0, A4)]).db(0.05),
        0.01,
    );
}

#[test]
fn samples_keep_all_24_bits() {
    let mut faint = TestSample::sines(&[440.0]);
    faint.frames.iter_mut().for_each(|frame| *frame /= 65_536.0);
    let font = FontBuilder::single(faint, zone(&[])).with_24_bits();
    let loud = play(sine(&[]), 0.2, &[on(0.0, A4)]).tone_db(0.1, 440.0);
    assert_near(
        play(setup(&font), 0.2, &[on(0.0, A4)]).tone_db(0.1, 440.0) - loud,
        -96.33,
        0.05,
    );
}
