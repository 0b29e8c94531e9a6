use super::*;
use crate::testing::measure::*;

/// Checks levels at times in seconds, for a key that comes up after `hold`.
fn check(modules: &str, hold: f32, points: &[(f32, f32)]) {
    for rate in [22_050.0, 48_000.0, 192_000.0] {
        let (mut session, id) = Session::playing(&probe(modules), 60, rate);
        session.seconds(hold);
        session.player.release(id);
        session.seconds(0.5);
        for &(seconds, level) in points {
            let sample = session.left[(seconds * rate).round() as usize - 1];
            assert_near(10.0 * sample, level, 0.003, (modules, rate, seconds));
        }
    }
}

const ADSR: &str = "it: adsr attack = 0.1, decay = 0.2, sustain = 0.5, release = 0.3";
/// What is left of an exponential segment after a tenth of its time: one halving in ten.
const AFTER_A_TENTH: f32 = 511.0 / 1023.0;

#[test]
fn an_adsr_keeps_its_times() {
    let decaying = 0.5 + 0.5 * AFTER_A_TENTH;
    let points = [
        (0.05, 0.5),
        (0.1, 1.0),
        (0.12, decaying),
        (0.3, 0.5),
        (0.4, 0.5),
        (0.43, 0.5 * AFTER_A_TENTH),
        (0.7, 0.0),
    ];
    check(ADSR, 0.4, &points);
}

#[test]
fn an_envelope_releases_from_wherever_it_is() {
    check(
        ADSR,
        0.03,
        &[(0.03, 0.3), (0.06, 0.3 * AFTER_A_TENTH), (0.33, 0.0)],
    );
    let general = "it: envelope segment = 0.1 1, segment = 0.1 -1, segment = 0.1 0.2, segment = 0.2 0, sustain = 2";
    check(
        general,
        0.05,
        &[
            (0.05, 0.5),
            (0.1, 0.35),
            (0.15, 0.2),
            (0.25, 0.1),
            (0.35, 0.0),
        ],
    );
    check(
        general,
        0.3,
        &[
            (0.15, 0.0),
            (0.2, -1.0),
            (0.3, -1.0),
            (0.35, -0.4),
            (0.4, 0.2),
            (0.6, 0.0),
        ],
    );
}

#[test]
fn an_envelope_with_no_sustain_ignores_the_key() {
    for hold in [0.0, 0.05, 0.5] {
        let modules = "it: envelope start = 0.5, stretch = 2, segment = 0.05 1, segment = 0.15 0";
        check(
            modules,
            hold,
            &[(0.05, 0.75), (0.1, 1.0), (0.25, 0.5), (0.4, 0.0)],
        );
    }
}

#[test]
fn a_cable_to_the_gate_starts_it_again() {
    let modules = "clock: lfo shape = square, rate = 5\nit: adsr gate = clock, attack = 0.05, sustain = 1, release = 0.02";
    check(
        modules,
        0.5,
        &[
            (0.025, 0.5),
            (0.09, 1.0),
            (0.15, 0.0),
            (0.225, 0.5),
            (0.29, 1.0),
            (0.65, 0.0),
        ],
    );
}

#[test]
fn a_long_segment_does_not_drift() {
    let sound = signal("it: envelope segment = 60 60", 60, 192_000.0, 3.0);
    assert_near(sound[sound.len() - 1], 3.0, 1e-4, "after 3 s");
}

#[test]
fn the_drawn_points_are_the_sound_and_can_be_dragged() {
    for modules in [
        ADSR,
        "it: envelope segment = 0.1 1 -0.5, segment = 0.2 0.5 0.3, segment = 0.3 0, sustain = 2",
    ] {
        let mut edited = patch(&format!(
            "{modules}\nout: output in = it, level = 0, velocity = 0"
        ));
        edited.modules[1].move_point(1, Segment::new(0.4, 0.25, 0.7));
        let (start, envelope) = edited.modules[1].points().unwrap();
        assert_eq!(
            (start, envelope.sustain, envelope.segments[1].level),
            (0.0, Some(2), 0.25)
        );

        let (mut session, _) =
            Session::playing(&Arc::new(Program::compile(&edited).unwrap()), 60, 48_000.0);
        let sound = session.seconds(0.6);
        assert_near(
            sound[2399],
            envelope.segments[0].level_at(0.0, 0.5),
            0.001,
            modules,
        );
        assert_near(
            sound[9599],
            envelope.segments[1].level_at(1.0, 0.25),
            0.001,
            modules,
        );
        assert_near(peak(&sound[24_010..]), 0.25, 1e-6, modules);
    }
}
