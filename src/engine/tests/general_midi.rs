//! Controllers, pedals, banks, resets and MPE.

use super::*;
use crate::midi::Standard;

fn system(seconds: f64, message: Message) -> Event {
    at(seconds, Action::Midi(0, message))
}

/// The pitch of A4 on the first channel after some events.
fn cents_after(setup: Setup, events: &[Event]) -> f64 {
    play(setup, 0.1, &[events, &[on(0.01, A4)]].concat()).cents(0.06)
}

/// Each preset sounds so many semitones up: 0:0 none, 8:0 one, 0:5 two, the kit three.
fn banks() -> Setup {
    let presets = [(8, 0, 1), (0, 5, 2), (128, 0, 3)];
    setup(
        &presets
            .iter()
            .fold(FontBuilder::sine(), |font, &(bank, program, semitones)| {
                font.preset(
                    bank,
                    program,
                    [TestZone::instrument(0).with(CoarseTune, semitones)],
                )
            }),
    )
}

#[test]
fn velocity_volume_expression_and_master_volume_follow_the_square_law() {
    let level =
        |events: &[Event]| play(sine(&[]), 0.1, &[&[cc(0.0, 7, 127)], events].concat()).db(0.06);
    let full = level(&[on(0.0, A4)]);
    let half = 40.0 * (64.0f64 / 127.0).log10();
    assert_near(level(&[midi(0.0, &[0x90, A4, 64])]) - full, half, 0.01);
    assert_near(
        level(&[on(0.0, A4), cc(0.02, 7, 64), cc(0.02, 11, 64)]) - full,
        2.0 * half,
        0.01,
    );
    assert_near(
        level(&[on(0.0, A4), system(0.02, Message::MasterVolume(8256))]) - full,
        half,
        0.01,
    );
}

#[test]
fn pan_keeps_its_power_and_reaches_both_sides_without_a_click() {
    let audio = play(
        sine(&[]),
        0.3,
        &[on(0.0, A4), cc(0.1, 10, 0), cc(0.2, 10, 127)],
    );
    assert_near(audio.db(0.15) - audio.db(0.05), 3.01, 0.01);
    assert!(audio.roughness(0.05, 0.3) < 0.01);
    assert!(audio.is_silent(0.21, 0.3) && audio.swapped().is_silent(0.11, 0.2));
}

#[test]
fn bend_and_tuning_parameters_add_up() {
    let bend_up_half = midi(0.0, &[0xe0, 0, 0x60]);
    for (events, cents) in [
        (vec![bend_up_half], 100.0),
        (
            [
                controls(&[101, 0, 100, 0, 6, 12, 38, 50]),
                vec![bend_up_half],
            ]
            .concat(),
            625.0,
        ),
        (controls(&[101, 0, 100, 2, 6, 66, 100, 1, 6, 96]), 250.0),
        (controls(&[101, 0, 100, 2, 96, 0, 96, 0, 97, 0]), 100.0),
        (controls(&[101, 0, 100, 2, 101, 127, 100, 127, 6, 70]), 0.0),
        (controls(&[99, 120, 98, 51, 38, 7, 6, 64]), 700.0),
        (controls(&[99, 120, 98, 100, 98, 51, 38, 7, 6, 64]), 0.0),
        (controls(&[99, 1, 98, 51, 38, 7, 6, 64]), 0.0),
        (
            [
                vec![bend_up_half],
                controls(&[99, 120, 98, 51, 6, 65, 121, 0]),
            ]
            .concat(),
            0.0,
        ),
        (
            vec![
                system(0.0, Message::MasterCoarseTuning { semitones: -2 }),
                system(0.0, Message::MasterFineTuning { cents: 30.0 }),
            ],
            -170.0,
        ),
    ] {
        assert_near(cents_after(sine(&[]), &events), cents, 0.1);
    }
}

#[test]
fn the_wheel_and_pressure_give_vibrato_of_the_set_depth() {
    let slow = || sine(&[(FreqVibLFO, -3638)]);
    let depth =
        |events: &[Event]| play(slow(), 0.3, &[events, &[on(0.0, A4)]].concat()).cents(0.126) * 2.0;
    assert_near(depth(&[cc(0.0, 1, 127)]), 49.6, 0.5);
    assert_near(depth(&[midi(0.0, &[0xd0, 64])]), 25.0, 0.5);
    assert_near(depth(&controls(&[101, 0, 100, 5, 6, 2, 1, 64])), 100.0, 1.0);
}

#[test]
fn banks_are_chosen_as_each_standard_does() {
    let program = |number| midi(0.0, &[0xc0, number]);
    let reset = |standard| system(0.0, Message::Reset(standard));
    let drum_part = system(
        0.0,
        Message::DrumPart {
            channel: 0,
            setup: Some(0),
        },
    );
    for (events, semitones) in [
        (vec![cc(0.0, 0, 8), program(0)], 1.0),
        (vec![cc(0.0, 0, 8)], 0.0),
        (vec![cc(0.0, 0, 8), program(5)], 2.0),
        (vec![reset(Standard::Xg), cc(0.0, 32, 8), program(0)], 1.0),
        (vec![reset(Standard::Xg), cc(0.0, 0, 127), program(0)], 3.0),
        (vec![reset(Standard::Gs), cc(0.0, 0, 127), program(5)], 2.0),
        (vec![cc(0.0, 0, 120), program(0)], 3.0),
        (
            vec![cc(0.0, 0, 120), program(0), cc(0.0, 0, 0), program(5)],
            2.0,
        ),
        (vec![cc(0.0, 0, 121), cc(0.0, 32, 8), program(0)], 1.0),
        (vec![drum_part, program(5)], 3.0),
        (vec![drum_part, program(5), reset(Standard::Gm)], 0.0),
    ] {
        assert_near(cents_after(banks(), &events), 100.0 * semitones, 0.1);
    }
}

#[test]
fn each_kind_of_part_starts_on_its_own_preset() {
    for (part, cents) in [
        (Part::channel(9), 300.0),
        (Part::PERCUSSION, 300.0),
        (Part::program(5), 200.0),
        (Part::custom(3), 0.0),
    ] {
        assert_near(
            play(banks(), 0.1, &[struck(0.0, part, A4, 1)]).cents(0.05),
            cents,
            0.1,
        );
    }
}

#[test]
fn a_reset_silences_channels_and_spares_the_score() {
    let events = [
        on(0.0, A4),
        struck(0.0, Part::program(0), 81, 1),
        system(0.1, Message::Reset(Standard::Gm)),
    ];
    let audio = play(sine(&[]), 0.3, &events);
    assert!(audio.tone_db(0.2, 440.0) < -100.0);
    assert_near(audio.tone_db(0.2, 880.0), audio.tone_db(0.05, 880.0), 0.01);
}

#[test]
fn pedals_hold_what_they_should() {
    let sustained = play(
        sine(&[]),
        0.4,
        &[
            cc(0.0, 64, 127),
            on(0.0, A4),
            cc(0.05, 123, 0),
            cc(0.3, 64, 0),
        ],
    );
    assert_near(sustained.db(0.25), sustained.db(0.03), 0.01);
    assert!(sustained.is_silent(0.33, 0.4));

    let events = [
        on(0.0, A4),
        cc(0.01, 66, 127),
        on(0.02, 81),
        cc(0.03, 66, 126),
        off(0.05, A4),
        off(0.05, 81),
        cc(0.3, 121, 0),
    ];
    let sostenuto = play(sine(&[]), 0.4, &events);
    assert!(sostenuto.tone_db(0.2, 440.0) > -25.0 && sostenuto.tone_db(0.2, 880.0) < -100.0);
    assert!(sostenuto.is_silent(0.33, 0.4));

    let soft = play(sine(&[]), 0.1, &[cc(0.0, 67, 127), on(0.0, A4)]);
    assert_near(soft.db(0.05) - sustained.db(0.05), -5.0, 0.01);
}

#[test]
fn all_sound_off_ignores_the_pedal_and_the_release() {
    let audio = play(
        sine(&[(ReleaseVolEnv, 3600)]),
        0.2,
        &[cc(0.0, 64, 127), on(0.0, A4), cc(0.1, 120, 0)],
    );
    assert!(audio.is_silent(0.108, 0.2) && audio.roughness(0.05, 0.2) < 0.01);
}

#[test]
fn mono_plays_the_newest_key_and_returns_to_the_one_held() {
    let events = [
        cc(0.0, 126, 1),
        on(0.0, A4),
        on(0.1, 76),
        on(0.2, 81),
        off(0.25, 76),
        off(0.3, 81),
        off(0.4, A4),
    ];
    let audio = play(sine(&[]), 0.5, &events);
    for (time, cents) in [(0.15, 700.0), (0.28, 1200.0), (0.35, 0.0)] {
        assert_near(audio.cents(time), cents, 0.1);
    }
    assert!(audio.is_silent(0.43, 0.5));
}

#[test]
fn portamento_glides_in_a_straight_line() {
    let seconds = 0.005 * (64.0 - 1.0);
    let from_last = [
        cc(0.0, 5, 72),
        cc(0.0, 65, 127),
        on(0.0, 81),
        off(0.01, 81),
        on(0.1, A4),
    ];
    let from_named = [cc(0.0, 5, 72), cc(0.0, 84, 81), on(0.1, A4)];
    for events in [&from_last[..], &from_named] {
        let audio = play(sine(&[]), 0.5, events);
        assert_near(audio.cents(0.1 + seconds / 2.0), 600.0, 6.0);
        assert_near(audio.cents(0.45), 0.0, 0.1);
    }
}

#[test]
fn notes_with_ids_are_addressed_one_by_one() {
    let express = |id, kind, value| {
        at(
            0.0,
            Action::Expression {
                part: FIRST,
                key: A4,
                id: Some(id),
                kind,
                value,
            },
        )
    };
    let events = [
        struck(0.0, FIRST, A4, 1),
        struck(0.0, FIRST, A4, 2),
        express(2, Expression::Tuning, 12.0),
        express(2, Expression::Volume, 0.5),
        at(
            0.2,
            Action::NoteOff {
                part: FIRST,
                key: A4,
                id: Some(1),
            },
        ),
        at(
            0.4,
            Action::Choke {
                part: FIRST,
                key: A4,
                id: None,
            },
        ),
    ];
    let audio = play(sine(&[]), 0.5, &events);
    assert_near(
        audio.tone_db(0.1, 880.0) - audio.tone_db(0.1, 440.0),
        -6.02,
        0.02,
    );
    assert_near(audio.cents(0.3), 1200.0, 0.1);
    assert!(audio.is_silent(0.41, 0.5));
}

#[test]
fn mpe_members_bend_alone_and_play_the_managers_sound() {
    let playing = [
        midi(0.0, &[0xc0, 5]),
        midi(0.0, &[0xe1, 0, 0x50]),
        midi(0.0, &[0x91, 67, 127]),
        midi(0.0, &[0x92, 67, 127]),
    ];
    let by_message = [controls(&[101, 0, 100, 6, 6, 4]), playing.to_vec()].concat();
    for audio in [
        play(
            Setup {
                mpe: true,
                ..banks()
            },
            0.2,
            &playing,
        ),
        play(banks(), 0.2, &by_message),
    ] {
        assert!(audio.tone_db(0.1, 440.0) > -25.0);
        assert_near(audio.tone_db(0.1, 880.0), audio.tone_db(0.1, 440.0), 0.02);
    }
}
