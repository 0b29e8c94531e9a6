use super::*;
use crate::testing::measure::*;

const RATE: f32 = 48_000.0;

#[test]
fn copies_are_detuned_evenly_and_spread_at_the_power_of_one() {
    for source in ["unison wave = sine,", "wavetable"] {
        let program = compile(&format!(
            "stack: {source} frequency = 2000, voices = 5, detune = 50\n\
             out: output left = stack.left, right = stack.right, level = -20, velocity = 0"
        ));
        let (mut session, _) = Session::playing(&program, 60, RATE);
        session.seconds(0.5);
        for (cents, pan) in [
            (-50.0, -1.0),
            (-25.0, 0.5),
            (0.0, 0.0),
            (25.0, -0.5),
            (50.0_f32, 1.0_f32),
        ] {
            let hertz = 2000.0 * (cents / 1200.0).exp2();
            let angle = (1.0 + pan) * std::f32::consts::FRAC_PI_4;
            for (side, share) in [(&session.left, angle.cos()), (&session.right, angle.sin())] {
                assert_near(
                    10.0 * amplitude(side, hertz, RATE),
                    share * 0.4_f32.sqrt(),
                    2e-3,
                    (source, cents),
                );
            }
        }
    }
}

#[test]
fn with_no_spread_the_sides_are_alike_and_one_copy_is_the_plain_oscillator() {
    let apart = signal(
        "stack: unison spread = 0\nit: amp in = stack.left - stack.right",
        60,
        RATE,
        0.05,
    );
    assert_eq!(peak(&apart), 0.0);
    for wave in ["saw", "pulse", "triangle", "sine"] {
        let modules = format!(
            "one: unison wave = {wave}, voices = 1\nplain: {wave}\nit: amp in = one.mono - plain"
        );
        assert!(peak(&signal(&modules, 60, RATE, 0.05)) < 1e-5, "{wave}");
    }
}
