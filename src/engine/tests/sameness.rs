//! Whatever is played, the output depends on the events alone.

use proptest::prelude::*;

use super::*;
use crate::patch;

const SECONDS: f64 = 0.25;

/// Filtered, modulated, one-shot and choking layers; the built-in kit; and a font through a patch.
fn ensemble(voices: usize) -> Arc<Setup> {
    let layers = [
        zone(&[
            (InitialFilterFc, 8000),
            (InitialFilterQ, 90),
            (ModLfoToFilterFc, 1500),
            (ReleaseVolEnv, -3000),
        ]),
        zone(&[
            (SampleModes, 3),
            (VibLfoToPitch, 80),
            (Pan, 300),
            (ChorusEffectsSend, 300),
            (DelayVolEnv, -9000),
        ]),
        zone(&[(SampleModes, 0), (ExclusiveClass, 1), (ModEnvToPitch, 900)]),
    ];
    let font = FontBuilder::default()
        .sample(TestSample::sines(&[440.0, 5000.0]))
        .instrument(layers)
        .preset(0, 0, [TestZone::instrument(0)]);
    let mut setup = Setup {
        voices,
        ..setup(&font)
    };
    setup.parts[1].sound = Sound::Patch(patches::through());
    Arc::new(setup)
}

fn action() -> impl Strategy<Value = Action> {
    let channel = || prop::sample::select(vec![0u8, 0, 1, 2, 9]);
    let key = || prop_oneof![8 => 36..48u8, 1 => 0..128u8];
    let value = || prop_oneof![8 => -70.0..12.0f32, 1 => prop::num::f32::ANY | prop::num::f32::SIGNALING_NAN];
    let number = prop_oneof![
        prop::sample::select(vec![1u8, 5, 7, 10, 64, 65, 66, 68, 93, 126]),
        0..128u8
    ];
    let knob = prop::sample::select(vec![
        Parameter::Gain,
        Parameter::Cutoff,
        Parameter::Resonance,
        Parameter::FilterEnv,
        Parameter::Attack,
        Parameter::Decay,
        Parameter::Sustain,
        Parameter::Release,
        Parameter::Macro(7),
    ]);
    let kind = prop::sample::select(vec![
        Expression::Tuning,
        Expression::Pressure,
        Expression::Volume,
        Expression::Pan,
        Expression::Brightness,
    ]);
    prop_oneof![
        30 => (channel(), key(), 1..128u8).prop_map(|(channel, key, velocity)| Action::Midi(0, Message::NoteOn { channel, key, velocity })),
        15 => (channel(), key()).prop_map(|(channel, key)| Action::Midi(0, Message::NoteOff { channel, key, velocity: 0 })),
        20 => (channel(), number, 0..128u8).prop_map(|(channel, number, value)| Action::Midi(0, Message::Control { channel, number, value })),
        5 => (channel(), 0..16_384u16).prop_map(|(channel, value)| Action::Midi(0, Message::Bend { channel, value })),
        8 => (knob, value()).prop_map(|(knob, value)| Action::Knob(knob, value)),
        8 => (channel(), key(), kind, value()).prop_map(|(channel, key, kind, value)| Action::Expression { part: Part::channel(channel), key, id: None, kind, value }),
        1 => Just(Action::Panic),
    ]
}

fn events() -> impl Strategy<Value = Vec<Event>> {
    prop::collection::vec(
        (0.0..SECONDS, action()).prop_map(|(seconds, action)| at(seconds, action)),
        20..150,
    )
}

/// Enough notes to fill many groups, to be stolen, and to outrun the room for fading.
fn crowd(seed: u64) -> Vec<Event> {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut events = vec![midi(0.0, &[0xb3, 65, 127]), midi(0.0, &[0xb3, 5, 20])];
    for id in 0..900 {
        let start = if id < 500 {
            0.1
        } else {
            SECONDS * random.f64()
        };
        // Mostly the font. The other parts have patches, and only one of those a source.
        let channel = [0, 0, 0, 0, 0, 2, 2, 3, 4, 9][random.usize(..10)];
        let channel = if start > 0.2 && id % 9 == 0 {
            1
        } else {
            channel
        };
        let part = Part::channel(channel);
        let key = random.u8(36..80);
        let id = Some(id);
        events.push(at(
            start,
            Action::NoteOn {
                part,
                key,
                velocity: random.f32(),
                id,
                params: Default::default(),
                seed: random.u32(..),
            },
        ));
        events.push(at(
            start + 0.1 * random.f64(),
            Action::NoteOff { part, key, id },
        ));
    }
    events
}

#[test]
fn a_crowd_is_the_same_on_any_number_of_threads() {
    let mut setup = Setup::clone(&ensemble(300));
    for (part, name) in [(3, "Plucked String"), (4, "Grand Piano")] {
        setup.parts[part].sound =
            Sound::Patch(patch::bank().by_name(name).unwrap().program.clone());
    }
    let setup = Arc::new(setup);
    let events = crowd(1);
    let play = |threads, block| {
        let mut engine = Engine::new(
            Config {
                threads,
                voices: 300,
                ..WET
            },
            setup.clone(),
        );
        crate::thread_pool::install(threads, |_| {
            render_in_blocks(&mut engine, 2.0 * SECONDS, &events, &[block])
        })
    };
    let alone = play(1, 100);
    assert!(alone.db(0.15) > -20.0);
    for (threads, block) in [(2, 16_384), (3, 777), (8, 5000), (20, 16_384)] {
        assert!(alone == play(threads, block), "{threads} threads");
    }
}

#[test]
fn every_voice_of_a_crowd_is_heard_once() {
    let one = play(sine(&[]), 0.1, &[on(0.0, A4)]).db(0.05);
    for (voices, threads) in [(2, 1), (33, 2), (200, 1), (200, 4), (256, 16)] {
        let mut engine = Engine::new(Config { threads, ..DRY }, Arc::new(sine(&[])));
        let unison: Vec<_> = (0..voices).map(|id| struck(0.0, FIRST, A4, id)).collect();
        let gain_db = render(&mut engine, 0.1, &unison).db(0.05) - one;
        assert_near(gain_db, 20.0 * (voices as f64).log10(), 1e-3);
    }
}

proptest! {
    #![proptest_config(crate::testing::seeded(16))]

    #[test]
    fn blocks_threads_capacity_and_instructions_change_no_bit(
        events in events(),
        sizes in prop::collection::vec(prop_oneof![1..70usize, 1..2000usize], 1..6),
        voices in 4..60usize,
    ) {
        let setup = ensemble(voices);
        let engine = |config| Engine::new(config, setup.clone());
        let whole = render(&mut engine(WET), SECONDS, &events);
        prop_assert!(whole == render_in_blocks(&mut engine(WET), SECONDS, &events, &sizes), "blocks");
        prop_assert!(whole == render(&mut engine(Config { threads: 3, ..WET }), SECONDS, &events), "threads");
        prop_assert!(whole == render(&mut engine(Config { voices: 4096, ..WET }), SECONDS, &events), "capacity");
        let mut portable = engine(WET);
        portable.use_portable_instructions();
        prop_assert!(whole == render(&mut portable, SECONDS, &events), "instructions");
    }

    #[test]
    fn a_reset_engine_is_a_new_one(before in events(), after in events()) {
        let setup = ensemble(32);
        let is_knob = |event: &&Event| matches!(event.action, Action::Knob(..));
        let mut before = before;
        before.sort_by_key(|event| event.frame);
        before.retain(|event| f64::from(event.frame) < SECONDS * RATE);
        let mut used = Engine::new(WET, setup.clone());
        render(&mut used, SECONDS, &before);
        assert_no_alloc::assert_no_alloc(|| used.reset());
        let mut new = Engine::new(WET, setup);
        new.render(&before.iter().filter(is_knob).copied().collect::<Vec<_>>(), &mut []);
        prop_assert!(render(&mut used, SECONDS, &after) == render(&mut new, SECONDS, &after));
    }

    #[test]
    fn panic_leaves_nothing_sounding(events in events()) {
        let mut engine = Engine::new(WET, ensemble(32));
        render(&mut engine, SECONDS, &events);
        let audio = render(&mut engine, 0.05, &[at(0.0, Action::Panic)]);
        prop_assert!(audio.is_silent(0.02, 0.05) && engine.is_silent() && engine.active_voices() == 0);
    }

    #[test]
    fn any_generator_values_play_safely(
        generators in prop::collection::vec((0..53u16, prop_oneof![any::<i16>(), -200..200i16]), 1..14),
        key in 0..128u8,
        best in any::<bool>(),
    ) {
        let known = generators.iter().filter_map(|&(number, amount)| Some((Generator::try_from(number).ok()?, amount)));
        let mut engine = Engine::new(DRY, Arc::new(sine(&known.collect::<Vec<_>>())));
        engine.set_best_quality(best);
        let audio = render(&mut engine, 0.1, &[on(0.0, key), off(0.05, key)]);
        prop_assert!(audio.left.iter().all(|frame| frame.abs() < 8.0));
    }
}
