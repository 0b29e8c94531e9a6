//! What a host and a user do to a running engine: knobs, setups, outputs, stealing and loading.

use super::*;
use crate::font::Font;

fn knob(seconds: f64, knob: Parameter, value: f32) -> Event {
    at(seconds, Action::Knob(knob, value))
}

#[test]
fn gain_jumps_before_the_first_frame_and_glides_after() {
    let plain = play(sine(&[]), 0.1, &[on(0.0, A4)]).db(0.02);
    let audio = play(
        sine(&[]),
        0.2,
        &[
            knob(0.0, Parameter::Gain, -6.0),
            on(0.0, A4),
            knob(0.1003, Parameter::Gain, -30.0),
        ],
    );
    assert_near(audio.db(0.012) - plain, -6.0, 0.02);
    assert_near(audio.db(0.15) - plain, -30.0, 0.02);
    assert!(audio.roughness(0.05, 0.2) < 0.005);
}

#[test]
fn the_filter_knobs_act_on_a_sounding_voice_without_a_click() {
    // 19,912 Hz, less 66 semitones, is 440 Hz.
    let events = [
        on(0.0, A4),
        knob(0.1003, Parameter::Cutoff, -66.0),
        knob(0.2, Parameter::Resonance, 12.0),
        knob(0.3, Parameter::FilterEnv, 66.0),
    ];
    let audio = play(sine(&[]), 0.4, &events);
    for (time, db) in [(0.17, -3.0), (0.28, 3.0), (0.38, -6.0)] {
        assert_near(audio.db(time) - audio.db(0.05), db, 0.05);
    }
    assert!(
        audio.roughness(0.05, 0.4) < 0.01,
        "{}",
        audio.roughness(0.05, 0.4)
    );
}

#[test]
fn the_envelope_knobs_reshape_an_organ() {
    let top = play(sine(&[]), 0.1, &[on(0.0, A4)]).db(0.05);
    let knobs = [
        (Parameter::Attack, 0.2),
        (Parameter::Decay, 0.96),
        (Parameter::Sustain, -20.0),
    ]
    .map(|(it, value)| knob(0.0, it, value));
    let audio = play(
        sine(&[]),
        1.0,
        &[
            &knobs[..],
            &[
                on(0.0, A4),
                knob(0.5, Parameter::Release, 1.9),
                off(0.6, A4),
            ],
        ]
        .concat(),
    );
    for (time, db) in [(0.1, -6.0), (0.302, -10.0), (0.55, -20.0), (0.8, -30.0)] {
        assert_near(audio.db(time) - top, db, 0.15);
    }
}

#[test]
fn stealing_takes_the_quietest_voice_without_a_click() {
    let events = [
        on(0.0, A4),
        midi(0.0, &[0x90, 57, 90]),
        on(0.0, 45),
        on(0.2011, 33),
    ];
    let mut engine = Engine::new(
        DRY,
        Arc::new(Setup {
            voices: 3,
            ..sine(&[])
        }),
    );
    let audio = render(&mut engine, 0.4, &events);
    assert!(
        audio.tone_db(0.3, 220.0) < -90.0
            && audio.tone_db(0.3, 440.0) > -25.0
            && audio.tone_db(0.3, 110.0) > -25.0
    );
    assert!(audio.roughness(0.1, 0.3) < 0.01);
    assert_eq!(engine.active_voices(), 3);
}

#[test]
fn four_thousand_voices_can_sound_and_a_flood_stays_within_the_limit() {
    for voices in [1, 4096] {
        let mut engine = Engine::new(
            Config { voices, ..DRY },
            Arc::new(Setup {
                voices,
                ..sine(&[])
            }),
        );
        let flood: Vec<_> = (0..5000)
            .map(|id| struck(id as f64 / 1e6, FIRST, A4, id))
            .collect();
        render(&mut engine, 0.006, &flood);
        assert_eq!(engine.active_voices(), voices);
    }
}

#[test]
fn notes_finish_on_their_old_font_which_is_then_let_go() {
    let old = Arc::new(sine(&[]));
    let new = Arc::new(sine(&[(CoarseTune, 12)]));
    let mut engine = Engine::new(DRY, old.clone());
    render(&mut engine, 0.05, &[struck(0.0, FIRST, A4, 1)]);
    assert_no_alloc::assert_no_alloc(|| engine.set_setup(new.clone()));
    let both = render(&mut engine, 0.2, &[struck(0.0, FIRST, A4, 2)]);
    assert_near(both.tone_db(0.1, 440.0), both.tone_db(0.1, 880.0), 0.02);
    assert!(Arc::strong_count(&old) > 1);
    render(
        &mut engine,
        0.05,
        &[at(
            0.0,
            Action::NoteOff {
                part: FIRST,
                key: A4,
                id: Some(1),
            },
        )],
    );
    assert_eq!(Arc::strong_count(&old), 1);
}

#[test]
fn any_number_of_setups_can_follow_one_another() {
    let shared = sine(&[]);
    let same_font: Vec<_> = (0..80).map(|_| Arc::new(shared.clone())).collect();
    let mut engine = Engine::new(DRY, same_font[0].clone());
    render(&mut engine, 0.01, &[on(0.0, A4)]);
    same_font
        .iter()
        .for_each(|setup| engine.set_setup(setup.clone()));
    assert_near(render(&mut engine, 0.1, &[]).cents(0.05), 0.0, 0.1);
    assert_eq!(
        same_font
            .iter()
            .filter(|setup| Arc::strong_count(setup) > 1)
            .count(),
        1
    );

    let other_fonts: Vec<_> = (0..40).map(|_| Arc::new(sine(&[]))).collect();
    for (id, setup) in (0..).zip(&other_fonts) {
        assert_no_alloc::assert_no_alloc(|| engine.set_setup(setup.clone()));
        assert!(!render(&mut engine, 0.002, &[struck(0.0, FIRST, A4, id)]).is_silent(0.0, 0.002));
    }
}

#[test]
fn a_parts_strip_sets_its_level_side_and_output() {
    let mut setup = sine(&[]);
    setup.parts[0] = PartSetup {
        level_db: -6.0,
        pan: -1.0,
        output: 1,
        ..PartSetup::default()
    };
    let alone = play(setup.clone(), 0.1, &[on(0.0, A4)]);
    assert_near(
        alone.db(0.05) - play(sine(&[]), 0.1, &[on(0.0, A4)]).db(0.05),
        -2.99,
        0.01,
    );

    let mut engine = Engine::new(DRY, Arc::new(setup.clone()));
    let mut sides = [0; 4].map(|_| vec![0.0; 4800]);
    let [a, b, c, d] = &mut sides;
    engine.render(&[on(0.0, A4)], &mut [[a, b], [c, d]]);
    assert!(
        sides
            == [
                vec![0.0; 4800],
                vec![0.0; 4800],
                alone.left,
                vec![0.0; 4800]
            ]
    );
    assert!(engine.part_activity(FIRST) > 0.05 && engine.part_activity(Part::channel(1)) == 0.0);

    setup.parts[0].muted = true;
    engine.set_setup(Arc::new(setup));
    let muted = render(&mut engine, 0.1, &[]);
    assert!(muted.is_silent(0.008, 0.1) && muted.roughness(0.0, 0.1) < 0.01);
}

#[test]
fn in_real_time_a_note_waits_for_its_samples_and_offline_it_loads_them() {
    let unloaded = || Font::from_bytes(&FontBuilder::sine().to_bytes()).unwrap();
    let font = unloaded();
    let mut engine = Engine::new(
        DRY,
        Arc::new(Setup {
            fonts: font.clone().into(),
            ..Setup::default()
        }),
    );
    assert!(
        render(
            &mut engine,
            0.01,
            &[on(0.0, A4), on(0.0, 81), off(0.005, 81)]
        )
        .is_silent(0.0, 0.01)
    );
    assert!(engine.wants_samples() && !engine.is_silent() && font.load_next());
    let expected = play(sine(&[]), 0.1, &[on(0.0, A4)]);
    assert!(render(&mut engine, 0.1, &[]) == expected && !engine.wants_samples());

    let mut engine = Engine::new(
        DRY,
        Arc::new(Setup {
            fonts: unloaded().into(),
            ..Setup::default()
        }),
    );
    engine.set_offline(true);
    assert!(render(&mut engine, 0.1, &[on(0.0, A4)]) == expected);

    let preloaded = Setup {
        fonts: unloaded().into(),
        ..Setup::default()
    };
    preloaded.preload(FIRST);
    assert!(play(preloaded, 0.1, &[on(0.0, A4)]) == expected);
}

#[test]
fn reverb_rings_by_default_and_panic_ends_it() {
    let run = |events: &[Event]| {
        let mut engine = Engine::new(WET, Arc::new(sine(&[])));
        (
            render(
                &mut engine,
                0.5,
                &[events, &[on(0.0, A4), off(0.2, A4)]].concat(),
            ),
            engine.is_silent(),
        )
    };
    let (ringing, is_silent) = run(&[]);
    assert!(ringing.db(0.4) > -80.0 && !is_silent);
    assert!(run(&[cc(0.0, 91, 0)]).0.is_silent(0.23, 0.5));
    let (panicked, is_silent) = run(&[cc(0.0, 64, 127), at(0.3, Action::Panic)]);
    assert!(panicked.is_silent(0.32, 0.5) && is_silent && panicked.roughness(0.25, 0.4) < 0.01);
}

#[test]
fn the_limiter_holds_a_pile_of_notes_below_full_scale() {
    let pile: Vec<_> = (0..100).map(|id| struck(0.0, FIRST, A4, id)).collect();
    let audio = render(&mut Engine::new(WET, Arc::new(sine(&[]))), 0.1, &pile);
    assert!(audio.left.iter().all(|frame| frame.abs() <= 1.0) && audio.db(0.05) > -3.0);
}

#[test]
fn an_empty_block_still_takes_its_events() {
    let mut engine = Engine::new(DRY, Arc::new(sine(&[])));
    engine.render(&[on(0.0, A4)], &mut [[&mut [], &mut []]]);
    engine.render(&[on(1.0, 81)], &mut []);
    assert_eq!(engine.active_voices(), 2);
}

#[test]
fn several_threads_load_ahead_only_what_will_be_played() {
    let mut builder = FontBuilder::default();
    for index in 0..4 {
        builder = builder.sample(TestSample::sines(&[440.0]));
        if index % 2 == 1 {
            let low = TestZone::looping(index - 1).within(KeyRange, 0, 59);
            let high = TestZone::looping(index).within(KeyRange, 60, 127);
            let preset = [TestZone::instrument(index / 2)];
            builder = builder
                .instrument([low, high])
                .preset(0, index as u16 / 2, preset);
        }
    }
    let font = Font::from_bytes(&builder.to_bytes()).unwrap();
    let setup = Arc::new(Setup {
        fonts: font.clone().into(),
        ..Setup::default()
    });
    let loaded = || {
        [(0, 40), (0, 80), (1, 40), (1, 80)].map(|(preset, key)| {
            let id = font.regions(preset, key, 127).next().unwrap();
            font.samples().get(font.region(id).sample).is_some()
        })
    };
    let load_ahead = |engine: &Engine, events: &[Event]| {
        loader::load_ahead(events, &engine.setup, &engine.keyboard, 2)
    };
    let mut engine = Engine::new(Config { threads: 2, ..DRY }, setup);
    load_ahead(&engine, &[on(0.0, 40), midi(0.1, &[0xc0, 1]), on(0.2, 80)]);
    assert_eq!(loaded(), [true, false, false, false]);

    render(&mut engine, 0.01, &[midi(0.0, &[0xc0, 1])]);
    load_ahead(&engine, &[on(0.0, 40), cc(0.1, 7, 90), on(0.2, 80)]);
    assert_eq!(loaded(), [true, false, true, true]);
}

#[test]
fn a_part_plays_on_the_first_output_while_its_own_is_empty() {
    let mut setup = sine(&[]);
    setup.parts[0].output = 1;
    let expected = play(setup.clone(), 0.02, &[on(0.0, A4)]);
    let mut engine = Engine::new(WET, Arc::new(setup));
    let mut sides = [0; 4].map(|_| vec![0.0; 480]);
    let [a, b, c, d] = &mut sides;
    engine.render(
        &[cc(0.0, 91, 0), on(0.0, A4)],
        &mut [[a, b], [&mut [], &mut []], [c, d]],
    );
    assert!(*a == expected.left[..480] && measure::peak(c) == 0.0);
    engine.render(&[], &mut [[a, b], [c, d]]);
    assert!(*c == expected.left[480..] && measure::peak(a) == 0.0);
}

#[test]
fn a_fixed_send_replaces_the_voices_own_whatever_their_pan_and_follows_the_level() {
    let tail_db = |part: PartSetup, mut setup: Setup, reverb_send| {
        setup.parts[0] = part;
        let events = [cc(0.0, 91, reverb_send), on(0.0, A4), off(0.15, A4)];
        render(&mut Engine::new(WET, Arc::new(setup)), 0.4, &events).db(0.3)
    };
    let fixed = |level_db, pan| PartSetup {
        level_db,
        pan,
        reverb: Some(0.1),
        ..PartSetup::default()
    };
    // The default modulator gives a tenth at 64.
    let own = tail_db(PartSetup::default(), sine(&[]), 64);
    assert_near(
        tail_db(fixed(0.0, 0.0), sine(&[(Pan, -500)]), 127),
        own,
        0.01,
    );
    assert_near(tail_db(fixed(-6.0, 1.0), sine(&[]), 0), own - 6.0, 0.01);

    let patch = |level_db, reverb| PartSetup {
        sound: Sound::Patch(patches::through()),
        level_db,
        reverb,
        ..PartSetup::default()
    };
    let own = tail_db(patch(0.0, None), sine(&[]), 127);
    assert_near(
        tail_db(patch(-6.0, Some(0.35)), sine(&[]), 0),
        own - 6.0,
        0.01,
    );
}

#[test]
fn a_tuning_on_the_notes_own_frame_holds_from_its_first_sample() {
    let tuning = Action::Expression {
        part: FIRST,
        key: 62,
        id: Some(1),
        kind: Expression::Tuning,
        value: 7.0,
    };
    for setup in [sine(&[]), patches::swelling()] {
        let tuned = play(
            setup.clone(),
            0.05,
            &[struck(0.01, FIRST, 62, 1), at(0.01, tuning)],
        );
        let plain = play(setup, 0.05, &[struck(0.01, FIRST, A4, 1)]);
        assert!(tuned == plain && plain.db(0.03) > -60.0);
    }
}

#[test]
fn only_standard_quality_leaves_out_a_tail_that_is_90_db_down() {
    for best in [false, true] {
        let mut engine = Engine::new(DRY, Arc::new(sine(&[(ReleaseVolEnv, 0)])));
        engine.set_best_quality(best);
        let audio = render(&mut engine, 1.0, &[on(0.0, A4), off(0.05, A4)]);
        let time_at = |db: f64| 0.05 + (audio.db(0.03) - db) / 96.0;
        assert_near(audio.db(time_at(-88.0)), -88.0, 0.2);
        assert_eq!(audio.is_silent(time_at(-91.0), 1.0), !best);
    }
}
