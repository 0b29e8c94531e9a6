//! Patch voices under the same parts, pedals and limits as sampled ones.

use super::*;
use crate::patch::{Patch, Program};

pub fn program(modules: &str) -> Arc<Program> {
    let patch = Patch::parse(&format!("hocket patch 1\nname \"Test\"\n{modules}")).unwrap();
    Arc::new(Program::compile(&patch).unwrap())
}

/// A sine that takes a tenth of a second to rise.
fn swell(level_db: i32) -> Arc<Program> {
    program(&format!(
        "note: note\ntone: sine pitch = note.pitch\nshape: adsr attack = 0.1, sustain = 1, release = 0.01\n\
         amp: amp in = tone, gain = shape\nout: output in = amp, level = {level_db}"
    ))
}

pub fn through() -> Arc<Program> {
    program(
        "font: soundfont\nshape: adsr attack = 0, sustain = 1, release = 0.02\n\
         amp: amp in = font, gain = shape\nout: output in = amp, velocity = 0",
    )
}

pub fn with_patch(mut setup: Setup, program: Arc<Program>) -> Setup {
    setup.parts[0].sound = Sound::Patch(program);
    setup
}

pub fn swelling() -> Setup {
    with_patch(Setup::default(), swell(-20))
}

#[test]
fn the_bank_plays_with_no_font_and_its_kit_when_the_font_has_none() {
    assert!(play(Setup::default(), 0.1, &[on(0.0, 60)]).db(0.05) > -50.0);
    let snare = [struck(0.0, Part::PERCUSSION, 38, 1)];
    let built_in = play(Setup::default(), 0.1, &snare);
    assert!(built_in.db(0.02) > -50.0 && built_in == play(sine(&[]), 0.1, &snare));
}

#[test]
fn a_patch_follows_bend_volume_and_the_pedal() {
    let events = [
        cc(0.0, 64, 127),
        on(0.0, A4),
        off(0.05, A4),
        midi(0.2, &[0xe0, 0, 0]),
        cc(0.2, 7, 50),
        cc(0.4, 64, 0),
    ];
    let mut engine = Engine::new(DRY, Arc::new(swelling()));
    let audio = render(&mut engine, 0.6, &events);
    assert_near(audio.cents(0.3), -200.0, 0.5);
    assert_near(audio.db(0.3) - audio.db(0.18), -12.04, 0.1);
    assert!(engine.is_silent());
}

#[test]
fn a_mono_patch_is_tied_and_glides() {
    let events = [
        controls(&[126, 1, 65, 127, 5, 48]),
        vec![on(0.0, A4), on(0.2, 81), off(0.25, A4), off(0.4, 81)],
    ]
    .concat();
    let audio = play(swelling(), 0.6, &events);
    assert_near(audio.db(0.22), audio.db(0.18), 0.1);
    assert_near(audio.cents(0.2375), 600.0, 25.0);
    assert_near(audio.cents(0.35), 1200.0, 0.5);
    assert!(audio.db(0.55) < -100.0);
}

#[test]
fn a_preset_sounds_through_a_patch_at_its_own_level() {
    let direct = play(sine(&[]), 0.2, &[on(0.0, A4), cc(0.1, 7, 64)]);
    let mut engine = Engine::new(
        DRY,
        Arc::new(with_patch(sine(&[(ReleaseVolEnv, 3600)]), through())),
    );
    let audio = render(
        &mut engine,
        0.4,
        &[on(0.0, A4), cc(0.1, 7, 64), off(0.2, A4)],
    );
    assert_near(audio.db(0.05), direct.db(0.05), 0.1);
    assert_near(audio.db(0.17), direct.db(0.17), 0.1);
    assert!(audio.roughness(0.02, 0.1) < 0.004);
    assert!(engine.is_silent(), "the source ends with its patch");
}

#[test]
fn both_kinds_of_voice_share_one_limit() {
    let setup = Setup {
        voices: 2,
        ..with_patch(sine(&[]), swell(-50))
    };
    let mut engine = Engine::new(DRY, Arc::new(setup));
    let audio = render(
        &mut engine,
        0.4,
        &[
            on(0.0, A4),
            midi(0.0, &[0x91, 57, 127]),
            midi(0.2, &[0x91, 81, 127]),
        ],
    );
    assert!(audio.tone_db(0.15, 440.0) > -60.0 && audio.tone_db(0.3, 440.0) < -90.0);
    assert_eq!(engine.active_voices(), 2);
}

#[test]
fn an_edit_reaches_sounding_notes_and_frees_nothing_here() {
    let setups = [-20, -32].map(|level| Arc::new(with_patch(Setup::default(), swell(level))));
    let mut engine = Engine::new(DRY, setups[0].clone());
    let before = render(&mut engine, 0.2, &[on(0.0, A4)]);
    assert_no_alloc::assert_no_alloc(|| engine.set_setup(setups[1].clone()));
    assert_near(
        render(&mut engine, 0.2, &[]).db(0.15) - before.db(0.15),
        -12.0,
        0.1,
    );
    assert_eq!(Arc::strong_count(&setups[0]), 1);
}

#[test]
fn a_patch_asks_for_mono_or_legato_and_its_own_glide() {
    let played = |mode: &str| {
        let patch = program(&format!(
            "note: note\ntone: sine pitch = note.pitch\nshape: adsr attack = 0.1, sustain = 1, release = 0.01\n\
             amp: amp in = tone, gain = shape\nout: output in = amp, play = {mode}, glide = 0.1"
        ));
        let events = [
            on(0.0, A4),
            on(0.2, 81),
            off(0.4, 81),
            off(0.6, A4),
            on(0.8, 81),
        ];
        play(with_patch(Setup::default(), patch), 1.0, &events)
    };
    let [poly, mono, legato] = ["poly", "mono", "legato"].map(played);
    assert_near(poly.tone_db(0.35, 440.0), poly.db(0.15), 0.2);
    for audio in [&mono, &legato] {
        assert_near(audio.cents(0.25), 600.0, 25.0);
        assert_near(audio.cents(0.35), 1200.0, 0.5);
        assert_near(audio.cents(0.55), 0.0, 0.5);
    }
    assert_near(legato.db(0.25), legato.db(0.15), 0.1);
    assert_near(mono.db(0.25), mono.db(0.15) - 6.02, 0.2);
    // After a gap, only legato starts on its key.
    assert_near(legato.cents(0.85), 1200.0, 0.5);
    assert_near(mono.cents(0.85), 600.0, 25.0);
}
