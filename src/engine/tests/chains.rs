//! Chains of effects on parts and on the mix.

use super::patches::{program, swelling};
use super::*;

const HALF: &str = "out: output left = 0.5 * in.left, right = 0.5 * in.right, level = 0";
const ECHO: &str = "line: delay in = in.left + 0.5 * line, time = 0.5\nout: output left = in.left + line, level = 0";
const CLIP: &str = "clip: shaper in = in.left, drive = 100\nout: output left = clip, level = -30";

fn effect(key: u32, modules: &str) -> Effect {
    let program = program(&format!("in: input\n{modules}"));
    Effect { key, program }
}

fn on_part(effects: &[&Effect]) -> Setup {
    let mut setup = swelling();
    setup.parts[0].effects = effects.iter().copied().cloned().collect();
    setup
}

fn short_note() -> [Event; 2] {
    [on(0.0, A4), off(0.2, A4)]
}

#[test]
fn a_chain_acts_in_order_on_its_part_and_the_mixs_on_all() {
    let [half, clip] = [effect(1, HALF), effect(3, CLIP)];
    let level = |setup: Setup| play(setup, 0.3, &[on(0.0, A4)]).db(0.2);
    let clipped = level(on_part(&[&clip]));
    assert_near(level(on_part(&[&clip, &half])) - clipped, -6.02, 0.01);
    assert_near(level(on_part(&[&half, &clip])) - clipped, -0.3, 0.3);

    let mut elsewhere = swelling();
    elsewhere.parts[1].effects = vec![half.clone()];
    assert_eq!(level(elsewhere.clone()), level(swelling()));
    elsewhere.effects = vec![half];
    assert_near(level(elsewhere) - level(swelling()), -6.02, 0.01);
}

#[test]
fn a_tail_rings_out_and_then_the_chain_sleeps() {
    let mut engine = Engine::new(DRY, Arc::new(on_part(&[&effect(1, ECHO)])));
    assert!(render(&mut engine, 0.1, &[]).is_silent(0.0, 0.1) && engine.is_silent());
    let audio = render(&mut engine, 2.0, &short_note());
    assert_near(audio.db(1.65) - audio.db(0.15), -12.04, 0.05);
    assert!(!engine.is_silent());
    // Fourteen echoes take it 80 dB down.
    render(&mut engine, 6.5, &[]);
    assert!(engine.is_silent());
    let again = render(&mut engine, 2.0, &short_note());
    assert!(
        again.is_silent(0.3, 0.49),
        "the line is reused, and holds nothing old"
    );
    assert_near(again.db(0.65), audio.db(0.65), 0.01);
}

#[test]
fn panic_clears_the_tails_without_a_click() {
    let mut setup = on_part(&[&effect(1, ECHO)]);
    setup.effects = setup.parts[0].effects.clone();
    let mut engine = Engine::new(DRY, Arc::new(setup));
    let audio = render(&mut engine, 1.5, &[on(0.0, A4), at(0.65, Action::Panic)]);
    assert!(audio.roughness(0.62, 0.7) < 0.01 && audio.is_silent(0.67, 1.5) && engine.is_silent());
}

#[test]
fn the_sends_hear_a_part_after_its_effects() {
    let reverb = |setup: Setup| {
        let events = [cc(0.0, 91, 127), on(0.0, A4), off(0.2, A4)];
        render(&mut Engine::new(WET, Arc::new(setup)), 0.6, &events).db(0.5)
    };
    assert_near(
        reverb(on_part(&[&effect(1, HALF)])) - reverb(swelling()),
        -6.02,
        0.05,
    );
}

#[test]
fn macros_and_controllers_reach_effects_and_the_filter_knobs_do_not() {
    let turned = effect(
        1,
        "m: macros\npedal: cc number = 4\nlow: svf in = in.left, cutoff = 9000\n\
        out: output left = low, level = -12 * m.m1 - 6 * pedal",
    );
    let mut setup = sine(&[]);
    setup.parts[0].effects = vec![turned];
    let events = [
        on(0.0, A4),
        at(0.2, Action::Knob(Parameter::Macro(0), 1.0)),
        cc(0.4, 4, 127),
    ];
    let audio = play(setup.clone(), 0.6, &events);
    assert_near(audio.db(0.3) - audio.db(0.1), -12.0, 0.05);
    assert_near(audio.db(0.5) - audio.db(0.1), -18.0, 0.05);

    let events = [at(0.0, Action::Knob(Parameter::Cutoff, -60.0)), on(0.0, A4)];
    assert_near(
        play(setup, 0.2, &events).db(0.1),
        play(sine(&[]), 0.2, &events).db(0.1),
        0.05,
    );
}

#[test]
fn no_edit_clicks_allocates_or_frees() {
    let [half, echo] = [
        effect(1, HALF),
        effect(3, &ECHO.replace("time = 0.5", "time = 0.013")),
    ];
    let turned = effect(1, &HALF.replace("0.5", "0.1"));
    let rewired = effect(
        1,
        "low: svf in = in.left\nout: output left = -2 * low, level = 0",
    );
    let chains: [&[&Effect]; 8] = [
        &[],
        &[&half],
        &[&half, &echo],
        &[&echo, &half],
        &[&echo, &turned],
        &[&echo, &rewired],
        &[&rewired],
        &[],
    ];
    let base = swelling();
    let setups = chains.map(|chain| {
        let mut setup = base.clone();
        setup.parts[0].effects = chain.iter().copied().cloned().collect();
        Arc::new(setup)
    });
    for seconds in [0.1, 0.003] {
        let mut engine = Engine::new(DRY, setups[0].clone());
        let mut sound = render(&mut engine, 0.2, &[on(0.0, A4)]).left;
        let plain = measure::peak(&sound);
        for setup in &setups[1..] {
            assert_no_alloc::assert_no_alloc(|| engine.set_setup(setup.clone()));
            sound.extend(render(&mut engine, seconds, &[]).left);
        }
        sound.extend(render(&mut engine, 0.1, &[]).left);
        let roughness = measure::roughness(&sound[9000..]) / measure::peak(&sound);
        assert!(roughness < 0.012, "{seconds}: {roughness}");
        assert_near(
            measure::peak(&sound[sound.len() - 500..]).into(),
            plain.into(),
            1e-4,
        );
        assert!(setups[1..7].iter().all(|it| Arc::strong_count(it) == 1));
    }
}

#[test]
fn an_effect_that_blows_up_is_reported_and_the_rest_plays_on() {
    let runaway = effect(
        7,
        "line: delay in = in.left + 3 * line, time = 0.01\nout: output left = line, level = 0",
    );
    let mut engine = Engine::new(DRY, Arc::new(on_part(&[&runaway, &effect(1, HALF)])));
    let audio = render(&mut engine, 0.6, &[on(0.0, A4)]);
    assert_eq!(engine.take_effect_fault(), Some(EffectFault::BlownUp(7)));
    assert_near(
        audio.db(0.5) - play(swelling(), 0.6, &[on(0.0, A4)]).db(0.5),
        -6.02,
        0.01,
    );
}

#[test]
fn chains_give_the_same_bits_in_any_blocks() {
    let built_in = |key, name| Effect {
        key,
        program: crate::patch::bank().by_name(name).unwrap().program.clone(),
    };
    let swept = effect(
        9,
        "m: macros\nlow: svf in = in.left, sweep = m.m1\nout: output in = low, level = 0",
    );
    let mut setup = on_part(&[&built_in(1, "Overdrive"), &swept, &built_in(3, "Flanger")]);
    setup.effects = vec![built_in(5, "Compressor")];
    let events = [
        on(0.0113, A4),
        cc(0.05, 91, 100),
        at(0.07, Action::Knob(Parameter::Macro(0), 1.0)),
        off(0.1, A4),
        on(0.9001, 60),
        at(1.0, Action::Panic),
        on(1.01, 64),
    ];
    let setup = Arc::new(setup);
    let audio = |sizes| render_in_blocks(&mut Engine::new(WET, setup.clone()), 1.2, &events, sizes);
    assert!(audio(&[usize::MAX]) == audio(&[1, 97, 513]));
}
