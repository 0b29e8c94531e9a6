//! The plugin's seven filter and envelope knobs.

use super::*;
use crate::dsp::shaping::{Shaping, TimeShift};
use crate::testing::measure::*;

const RATE: f32 = 22_050.0;

fn with(turn: impl FnOnce(&mut Shaping)) -> Shaping {
    let mut shaping = Shaping::default();
    turn(&mut shaping);
    shaping
}

/// A note that is let go after 60 ms.
fn take(
    session: &mut Session,
    program: &Arc<Program>,
    shaping: Shaping,
    tail_seconds: f32,
) -> Vec<f32> {
    let id = session.restart(program, 60, 100);
    session.globals.shaping = shaping;
    session.seconds(0.06);
    session.player.release(id);
    session.seconds(tail_seconds);
    session.left.clone()
}

fn bare_patches() -> [Arc<Program>; 3] {
    [
        "it: saw",
        "tone: saw\ngate: gate\nit: amp in = tone, gain = gate",
        "it: string",
    ]
    .map(probe)
}

#[test]
fn every_knob_acts_on_every_kind_of_patch() {
    let mut session = Session::new(RATE);
    let built_in = shapes()
        .into_iter()
        .map(|entry| (&*entry.patch.name, Arc::clone(&entry.program)));
    let programs = built_in.chain(bare_patches().map(|program| ("bare", program)));
    for (name, program) in programs.filter(|(_, program)| !program.has_source()) {
        let mut differs = |a: Shaping, b: Shaping| {
            let a = take(&mut session, &program, a, 0.02);
            let b = take(&mut session, &program, b, 0.02);
            let difference: Vec<_> = a.iter().zip(&b).map(|(a, b)| a - b).collect();
            rms(&difference) > 0.01 * rms(&a)
        };
        let plain = Shaping::default();
        let dark = with(|s| s.cutoff_semitones = -48.0);
        assert!(
            differs(
                dark,
                Shaping {
                    resonance_db: 18.0,
                    ..dark
                }
            ),
            "{name}: Resonance"
        );
        assert!(
            differs(
                dark,
                Shaping {
                    filter_env_semitones: 48.0,
                    ..dark
                }
            ),
            "{name}: Filter Env"
        );
        // A short attack lets even a slow patch reach its decay.
        let quick = with(|s| s.attack = TimeShift::of_knob(-1.0));
        let low = Shaping {
            sustain_db: -30.0,
            ..quick
        };
        assert!(
            differs(plain, with(|s| s.attack = TimeShift::of_knob(1.0))),
            "{name}: Attack"
        );
        assert!(differs(quick, low), "{name}: Sustain");
        assert!(
            differs(
                low,
                Shaping {
                    decay: TimeShift::of_knob(-0.9),
                    ..low
                }
            ),
            "{name}: Decay"
        );
        let closed = rms(&take(
            &mut session,
            &program,
            with(|s| s.cutoff_semitones = -120.0),
            0.02,
        ));
        assert!(
            db(closed / rms(&take(&mut session, &program, plain, 0.02))) < -18.0,
            "{name}: Cutoff"
        );
    }
}

#[test]
fn release_gives_an_organ_a_tail_and_damps_a_cymbal() {
    let mut session = Session::new(RATE);
    let [saw, gated, _] = bare_patches();
    for organ in [
        saw,
        gated,
        built_in("Gate Organ"),
        built_in("Drawbar Organ"),
        built_in("Church Organ"),
    ] {
        let sound = take(
            &mut session,
            &organ,
            with(|s| s.release = TimeShift::of_knob(8.0)),
            2.0,
        );
        assert_near(
            db(rms(&sound[40_000..]) / rms(&sound[..2600])),
            -14.0,
            4.0,
            "after two seconds",
        );
    }
    for name in ["Crash Cymbal", "Harp", "Vibrato Bell", "Open Surdo"] {
        let mut tail = |shift| {
            rms(&take(
                &mut session,
                &built_in(name),
                with(|s| s.release = TimeShift::of_knob(shift)),
                0.2,
            )[4000..])
        };
        assert!(tail(0.0) > 5e-4 && tail(-1.0) < 1e-5, "{name}");
    }
    let mut tail = |shift| {
        rms(&take(
            &mut session,
            &built_in("Acoustic Snare"),
            with(|s| s.release = TimeShift::of_knob(shift)),
            1.0,
        )[20_000..])
    };
    assert!(tail(0.0) == 0.0 && tail(8.0) > 5e-4);
}

#[test]
fn cutoff_moves_a_patchs_own_filter_or_else_one_at_20_khz() {
    let gain_at = |wiring: &str, semitones: f32, frequency: f32| {
        let (mut session, _) = Session::playing(
            &probe(&format!("tone: sine frequency = {frequency}\n{wiring}")),
            60,
            48_000.0,
        );
        session.seconds(0.01);
        session.globals.shaping.cutoff_semitones = semitones;
        db(10.0 * amplitude(&session.seconds(0.15)[3600..], frequency, 48_000.0))
    };
    assert_near(
        gain_at("it: svf in = tone, cutoff = 1000", 24.0, 4000.0),
        -3.01,
        0.02,
        "up",
    );
    assert_near(
        gain_at("it: svf in = tone, cutoff = 1000", -12.0, 500.0),
        -3.01,
        0.02,
        "down",
    );
    assert_near(
        gain_at(
            "it: svf in = tone, cutoff = 1000, knobs = ignore",
            24.0,
            1000.0,
        ),
        -3.01,
        0.02,
        "ignored",
    );
    assert_near(
        gain_at("it: amp in = tone", -48.0, 1250.0),
        -3.01,
        0.02,
        "no filter",
    );
}

#[test]
fn knobs_that_return_to_their_defaults_leave_no_trace_and_no_click() {
    let program = probe("it: sine frequency = 100");
    let (mut turned, _) = Session::playing(&program, 60, RATE);
    let (mut untouched, _) = Session::playing(&program, 60, RATE);
    turned.seconds(0.052);
    turned.globals.shaping.cutoff_semitones = -60.0;
    turned.globals.shaping.resonance_db = 6.0;
    turned.globals.shaping.sustain_db = -12.0;
    turned.seconds(0.1);
    turned.globals.shaping = Shaping::default();
    turned.seconds(0.2);
    assert!(steepest(&turned.left) < 0.005, "{}", steepest(&turned.left));
    untouched.frames(turned.left.len());
    assert_eq!(turned.seconds(0.02), untouched.seconds(0.02));
}
