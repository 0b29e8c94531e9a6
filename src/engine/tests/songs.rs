//! What songs ask beyond notes: overlaps, drums, sound edits, tunings, effects and ports.

use super::patches::{program, with_patch};
use super::*;
use crate::testing::midi::{gs, xg};

const GM2_ON: &[u8] = &[0x7e, 0x7f, 9, 3];
const XG_ON: &[u8] = &[0x43, 0x10, 0x4c, 0, 0, 0x7e, 0];
const GS_RESET: &[u8] = &[0x41, 0x10, 0x42, 0x12, 0x40, 0, 0x7f, 0, 0x41];

fn kit(zone: TestZone) -> Setup {
    let font = FontBuilder::single(TestSample::sines(&[440.0]), zone.with(ScaleTuning, 0));
    setup(&font.preset(128, 0, [TestZone::instrument(0)]))
}

fn hit(seconds: f64, length: f64, key: u8) -> Vec<Event> {
    vec![
        midi(seconds, &[0x99, key, 127]),
        midi(seconds + length, &[0x89, key, 0]),
    ]
}

fn nrpn(channel: u8, page: u8, number: u8, value: u8) -> Vec<Event> {
    [[99, page], [98, number], [6, value]]
        .map(|[number, value]| midi(0.0, &[0xb0 | channel, number, value]))
        .into()
}

fn sine_patch(more: &str) -> Setup {
    let modules = format!(
        "note: note\n{more}\namp: amp in = tone, gain = shape\nout: output in = amp, level = -20"
    );
    with_patch(Setup::default(), program(&modules))
}

fn pitch_after(events: Vec<Event>, key: u8) -> f64 {
    play(sine(&[]), 0.2, &[events, vec![on(0.05, key)]].concat()).cents(0.15)
}

#[test]
fn a_note_off_ends_the_oldest_note_of_its_key_even_one_that_was_stolen() {
    let soft = midi(0.1, &[0x90, A4, 40]);
    let alone = play(sine(&[]), 0.5, &[soft]).db(0.3);
    for voices in [1, 8] {
        let setup = Setup {
            voices,
            ..sine(&[])
        };
        let audio = play(
            setup,
            0.6,
            &[off(0.0, A4), on(0.0, A4), soft, off(0.2, A4), off(0.4, A4)],
        );
        assert_near(audio.db(0.3), alone, 0.01);
        assert!(audio.is_silent(0.5, 0.6));
    }
}

#[test]
fn a_hit_of_no_length_is_heard_and_a_looped_one_ends() {
    let long = play(kit(zone(&[])), 0.2, &hit(0.0, 0.15, 38));
    let short = play(kit(zone(&[])), 0.2, &hit(0.0, 0.0, 38));
    assert!(short.span(0.0, 0.059) == long.span(0.0, 0.059) && short.is_silent(0.1, 0.2));
}

#[test]
fn a_drum_that_ignores_note_off_rings_on_unless_it_would_never_end() {
    let fading = || kit(zone(&[(DecayVolEnv, 2400), (SustainVolEnv, 1440)]));
    let held = play(fading(), 0.4, &hit(0.0, 1.0, 49)).db(0.3);
    for rule in [
        GM2_ON.to_vec(),
        gs(&[0x41, 7, 49, 0]),
        xg(&[0x30, 49, 9, 0]),
    ] {
        let events = [sysex(0.0, &rule), hit(0.0, 0.1, 49)].concat();
        assert_near(play(fading(), 0.4, &events).db(0.3), held, 0.01);
        assert!(play(kit(zone(&[])), 0.4, &events).is_silent(0.2, 0.4));
    }
}

#[test]
fn single_drums_are_edited_until_the_kit_changes() {
    let edits = [
        nrpn(9, 0x18, 38, 68),
        sysex(0.0, &xg(&[0x30, 38, 1, 84])),
        sysex(0.0, &gs(&[0x41, 2, 38, 32])),
    ]
    .concat();
    let after = |more: Vec<Event>, key| {
        play(
            kit(zone(&[])),
            0.2,
            &[edits.clone(), more, hit(0.0, 1.0, key)].concat(),
        )
    };
    let (edited, other) = (after(vec![], 38), after(vec![], 40));
    assert_near(edited.cents(0.1), 420.0, 0.5);
    assert_near(
        edited.db(0.1) - other.db(0.1),
        40.0 * (32.0_f64 / 127.0).log10(),
        0.2,
    );
    assert!(after(vec![midi(0.0, &[0xc9, 0])], 38) == other);
    assert!(after(nrpn(9, 0x1c, 40, 127), 40).is_silent(0.0, 0.2));
}

#[test]
fn a_retuned_drum_patch_moves_though_it_ignores_its_pitch() {
    let mut setup = Setup::default();
    setup.parts[9].sound = Sound::Patch(program(
        "tone: ping frequency = 440, decay = 2\nout: output in = tone, level = -20",
    ));
    let audio = play(
        setup,
        0.2,
        &[nrpn(9, 0x18, 38, 71), hit(0.0, 1.0, 38)].concat(),
    );
    assert_near(audio.cents(0.1), 700.0, 1.0);
}

#[test]
fn a_channel_tunes_its_drums_except_in_gm2() {
    for (reset, cents) in [(GS_RESET, 250.0), (GM2_ON, 0.0)] {
        let mut events = sysex(0.0, reset);
        for [number, value] in [[101, 0], [100, 2], [6, 66], [100, 1], [6, 96]] {
            events.push(midi(0.0, &[0xb9, number, value]));
        }
        events.extend(hit(0.01, 1.0, 38));
        assert_near(play(kit(zone(&[])), 0.2, &events).cents(0.1), cents, 0.5);
    }
}

#[test]
fn controllers_nrpns_and_sysex_make_the_same_edits() {
    let sound = || {
        sine(&[
            (InitialFilterFc, 7000),
            (InitialFilterQ, 60),
            (VibLfoToPitch, 30),
            (DecayVolEnv, 0),
            (SustainVolEnv, 200),
        ])
    };
    let after = |events: Vec<Event>| {
        play(
            sound(),
            0.3,
            &[events, vec![on(0.0, A4), off(0.2, A4)]].concat(),
        )
    };
    let addresses = [
        [71, 0x21, 0x33, 0x19],
        [72, 0x66, 0x36, 0x1c],
        [73, 0x63, 0x34, 0x1a],
        [74, 0x20, 0x32, 0x18],
        [75, 0x64, 0x35, 0x1b],
        [76, 0x08, 0x30, 0x15],
        [77, 0x09, 0x31, 0x16],
        [78, 0x0a, 0x37, 0x17],
    ];
    for [controller, number, in_gs, in_xg] in addresses {
        let edited = after(controls(&[controller, 100]));
        assert!(
            edited != after(vec![]) && edited == after(nrpn(0, 1, number, 100)),
            "{controller}"
        );
        assert!(edited == after(sysex(0.0, &gs(&[0x40, 0x11, in_gs, 100]))));
        assert!(edited == after(sysex(0.0, &xg(&[8, 0, in_xg, 100]))));
    }
}

#[test]
fn brightness_adds_to_the_cutoff_knob_on_fonts_and_patches() {
    let setups: [fn() -> Setup; 2] = [
        || sine(&[]),
        || sine_patch("tone: sine pitch = note.pitch\nshape: gate"),
    ];
    for setup in setups {
        let level = |semitones: f32, value: u8| {
            let knob = at(0.0, Action::Knob(Parameter::Cutoff, semitones));
            play(setup(), 0.2, &[knob, cc(0.0, 74, value), on(0.0, 100)]).db(0.15)
        };
        assert_near(level(-30.0, 32), level(-48.0, 64), 0.01);
        assert!(level(-30.0, 32) < level(-30.0, 64) - 6.0);
    }
}

#[test]
fn a_sound_that_has_its_own_use_for_a_controller_keeps_it() {
    let font = || {
        setup(&FontBuilder::single(
            TestSample::sines(&[440.0]),
            zone(&[]).modulator(0x80 | 74, ChorusEffectsSend, 100),
        ))
    };
    let patch = || sine_patch("tone: sine pitch = note.pitch\nshape: gate\nown: cc number = 74");
    for setup in [&font as &dyn Fn() -> Setup, &patch] {
        assert!(
            play(setup(), 0.1, &[cc(0.0, 74, 0), on(0.0, 100)])
                == play(setup(), 0.1, &[on(0.0, 100)])
        );
    }
}

#[test]
fn sixteen_steps_halve_an_attack() {
    let patch = || sine_patch("tone: sine pitch = note.pitch\nshape: adsr attack = 1, sustain = 1");
    for setup in [
        &(|| sine(&[(AttackVolEnv, 0)])) as &dyn Fn() -> Setup,
        &patch,
    ] {
        let level = |value| play(setup(), 0.3, &[cc(0.0, 73, value), on(0.0, A4)]).db(0.25);
        assert_near(level(48) - level(64), 6.02, 0.1);
    }
}

#[test]
fn each_step_of_depth_adds_a_cent_of_vibrato_to_any_sound() {
    let setups = [
        (sine(&[(VibLfoToPitch, 20), (FreqVibLFO, -2400)]), 60.0),
        (
            sine_patch(
                "wave: lfo rate = 2, level = 2\ntone: sine pitch = note.pitch + 0.01 * wave\nshape: gate",
            ),
            64.0,
        ),
        (
            sine_patch("tone: sine pitch = note.pitch\nshape: gate"),
            40.0,
        ),
    ];
    for (setup, cents) in setups {
        let audio = play(setup, 0.6, &[cc(0.0, 77, 104), on(0.0, A4)]);
        let widest = (10..290)
            .map(|it| audio.cents(f64::from(it) / 500.0).abs())
            .fold(0.0, f64::max);
        assert_near(widest, cents, 3.0);
    }
}

#[test]
fn parts_and_keys_are_tuned_in_every_form_until_any_reset() {
    let octave = |value| [&[64; 9][..], &[value, 64, 64]].concat();
    let cases = [
        (gs(&[0x40, 0x11, 0x16, 69]), 500.0),
        (xg(&[8, 0, 8, 59]), -500.0),
        (gs(&[&[0x40, 0x11, 0x40], &octave(34)[..]].concat()), -30.0),
        (xg(&[8, 0, 0x4a, 94]), 30.0),
        (gs(&[0x40, 0x11, 0x2a, 0x60, 0]), 50.0),
        (xg(&[8, 0, 9, 0xe, 4]), 1200.0 * (450.0_f64 / 440.0).log2()),
        (vec![0x7f, 0x7f, 8, 2, 0, 1, A4, 72, 64, 0], 350.0),
        (
            [&[0x7e, 0x7f, 8, 8, 0, 0, 1], &octave(104)[..]].concat(),
            40.0,
        ),
    ];
    for (message, cents) in cases {
        assert_near(pitch_after(sysex(0.0, &message), A4), cents, 0.2);
        for reset in [GM2_ON, GS_RESET, XG_ON] {
            assert_near(
                pitch_after([sysex(0.0, &message), sysex(0.0, reset)].concat(), A4),
                0.0,
                0.2,
            );
        }
    }
}

#[test]
fn only_a_real_time_tuning_moves_a_sounding_note_and_only_in_its_program() {
    for (kind, program, cents) in [(0x7f, 0, 100.0), (0x7e, 0, 0.0), (0x7f, 1, 0.0)] {
        let retune = midi(0.1, &[kind, 0, 8, 7, 0, program, 1, A4, 70, 0, 0]);
        assert_near(
            play(sine(&[]), 0.2, &[on(0.0, A4), retune]).cents(0.15),
            cents,
            0.2,
        );
    }
    let chosen = [
        sysex(0.0, &[0x7e, 0, 8, 7, 2, 5, 1, A4, 70, 0, 0]),
        controls(&[101, 0, 100, 4, 6, 2, 100, 3, 6, 5]),
    ];
    assert_near(pitch_after(chosen.concat(), A4), 100.0, 0.2);
}

#[test]
fn bend_ranges_follow_data_entry_sysex_and_new_zones() {
    let down =
        |events: Vec<Event>| pitch_after([events, vec![midi(0.0, &[0xe0, 0, 0])]].concat(), A4);
    assert_near(
        down(controls(&[101, 0, 100, 0, 6, 2, 38, 50, 6, 4])),
        -400.0,
        0.2,
    );
    assert_near(down(controls(&[101, 0, 100, 0, 6, 4, 97, 0])), -399.0, 0.2);
    assert_near(
        down(controls(&[101, 0, 100, 0, 6, 4, 100, 6, 6, 7])),
        -200.0,
        0.2,
    );
    assert_near(down(sysex(0.0, &gs(&[0x40, 0x21, 0x10, 69]))), -500.0, 0.2);
    assert_near(down(sysex(0.0, &xg(&[8, 0, 0x23, 59]))), 500.0, 0.2);
}

#[test]
fn a_channel_that_joins_or_leaves_a_zone_drops_its_bend() {
    for (before, after) in [(0, 7), (7, 0)] {
        let mut events = controls(&[101, 0, 100, 6, 6, before]);
        events.extend([
            midi(0.01, &[0xe1, 0, 0x50]),
            cc(0.02, 6, after),
            midi(0.05, &[0x91, A4, 127]),
        ]);
        assert_near(play(sine(&[]), 0.2, &events).cents(0.15), 0.0, 0.2);
    }
}

#[test]
fn a_late_pedal_catches_what_fades_while_held() {
    let piano = || {
        sine(&[
            (DecayVolEnv, 4800),
            (SustainVolEnv, 1440),
            (ReleaseVolEnv, 0),
        ])
    };
    let struck = || {
        sine_patch(
            "tone: ping pitch = note.pitch, decay = 30\nshape: adsr attack = 0, sustain = 1, release = 0.6",
        )
    };
    let organ = || {
        sine_patch(
            "tone: sine pitch = note.pitch\nshape: adsr attack = 0, sustain = 1, release = 0.6",
        )
    };
    let cases: [(&dyn Fn() -> Setup, _, _); 4] = [
        (&piano, GM2_ON, true),
        (&struck, XG_ON, true),
        (&organ, GM2_ON, false),
        (&piano, GS_RESET, false),
    ];
    for (setup, reset, is_caught) in cases {
        let events = [
            midi(0.0, reset),
            on(0.0, A4),
            off(0.1, A4),
            cc(0.2, 64, 127),
            cc(0.7, 64, 0),
        ];
        let audio = play(setup(), 2.0, &events);
        let fall = audio.db(0.22) - audio.db(0.6);
        assert!(if is_caught { fall < 3.0 } else { fall > 25.0 }, "{fall}");
        assert!(audio.db(0.22) < audio.db(0.08) - 5.0 && audio.is_silent(1.9, 2.0));
    }
}

#[test]
fn a_glide_takes_as_long_as_it_is_wide() {
    let audio = play(
        sine(&[]),
        0.5,
        &[cc(0.0, 5, 72), cc(0.0, 84, 93), on(0.0, A4)],
    );
    assert_near(audio.cents(0.005 * 63.0), 1200.0, 6.0);
}

#[test]
fn a_missing_effect_voice_is_silent_with_or_without_a_font() {
    let events = [
        midi(0.0, XG_ON),
        cc(0.0, 0, 64),
        midi(0.0, &[0xc0, 0]),
        on(0.0, A4),
    ];
    assert!(
        [sine(&[]), Setup::default()]
            .into_iter()
            .all(|setup| play(setup, 0.1, &events).is_silent(0.0, 0.1))
    );
}

#[test]
fn each_port_has_its_own_channels_and_resets() {
    let other = |seconds, bytes: &[u8]| match midi(seconds, bytes).action {
        Action::Midi(_, message) => at(seconds, Action::Midi(3, message)),
        _ => unreachable!(),
    };
    let events = [
        on(0.0, A4),
        other(0.0, &[0xe0, 0, 0]),
        other(0.0, &[0x80, A4, 0]),
        other(0.05, GS_RESET),
    ];
    assert!(play(sine(&[]), 0.1, &events) == play(sine(&[]), 0.1, &events[..1]));
    assert_near(
        play(sine(&[]), 0.1, &[events[1], other(0.0, &[0x90, A4, 127])]).cents(0.05),
        -200.0,
        0.2,
    );
}

#[test]
fn reverb_time_is_set_by_each_standard_at_any_block_size() {
    let cases = [
        (vec![0x7f, 0x7f, 4, 5, 1, 1, 1, 1, 1, 1, 40], 1.0),
        (gs(&[0x40, 1, 0x34, 40]), 1.0),
        (xg(&[2, 1, 2, 39]), 3.6),
        (GS_RESET.to_vec(), 1.8),
    ];
    for (message, seconds) in cases {
        let first = sysex(0.0, &gs(&[0x40, 1, 0x34, 120]));
        let chord = [50, 53, 57, 60, 62, 65]
            .into_iter()
            .flat_map(|key| [on(0.05, key), off(0.1, key)]);
        let events = [
            first,
            sysex(0.013, &message),
            vec![cc(0.02, 91, 127)],
            chord.collect(),
        ]
        .concat();
        let wet = |block| {
            render_in_blocks(
                &mut Engine::new(WET, sine(&[]).into()),
                1.3,
                &events,
                &[block],
            )
        };
        let audio = wet(4096);
        let level = |from: f64| {
            f64::from(measure::db(measure::sine_amplitude(
                audio.span(from, from + 0.3),
            )))
        };
        assert_near((level(0.3) - level(1.0)) / 0.7 * seconds, 60.0, 12.0);
        assert!(audio == wet(100));
    }
}
