use super::*;
use crate::testing::measure::*;

const RATE: f32 = 48_000.0;

fn value(modules: &str) -> f32 {
    signal(modules, 72, RATE, 0.001)[0]
}

#[test]
fn the_inputs_read_the_note_the_part_and_the_host() {
    let controls = VoiceControls {
        pitch: 78.0,
        pressure: 0.2,
        mod_wheel: 0.3,
        bend: -0.4,
        bus: 7,
        ..VoiceControls::default()
    };
    let start = NoteOn {
        key: 72,
        velocity: 0.5,
        params: [0.0, 0.0, 3.0, 0.0],
        length: 0.0,
        seed: 1,
        controls,
    };
    let cases = [
        ("note.pitch", 1.5),
        ("note.key", 1.0),
        ("note.velocity", 0.5),
        ("note.pressure", 0.2),
        ("note.wheel", 0.3),
        ("note.bend", -0.4),
        ("score.p3", 3.0),
        ("host.m8", 0.8),
        ("knob", 0.74),
        ("gate", 1.0),
    ];
    for (source, expected) in cases {
        let mut session = Session::new(RATE);
        session.globals.macros[7] = 0.8;
        session.player.set_controller(7, 74, 0.74);
        session.player.set_controller(6, 74, 0.1);
        let modules = format!(
            "score: params\nhost: macros\nknob: cc number = 74\ngate: gate\nit: amp in = {source}"
        );
        session.player.start(&probe(&modules), start).unwrap();
        assert_near(10.0 * session.frames(1)[0], expected, 1e-5, source);
    }
}

#[test]
fn controllers_and_gains_glide() {
    let (mut session, id) = Session::playing(&probe("knob: cc\nit: amp in = knob"), 60, RATE);
    session.seconds(0.01);
    session.player.set_controller(0, 2, 1.0);
    session.seconds(0.1);
    session.player.set_controls(
        id,
        &VoiceControls {
            left: 0.5,
            ..VoiceControls::default()
        },
    );
    assert_near(session.seconds(0.1)[4799], 0.05, 1e-6, "the last level");
    assert!(steepest(&session.left) < 0.0005);
}

#[test]
fn random_values_differ_by_note_and_by_module() {
    let draws = |modules| {
        (0..40)
            .map(|key| signal(modules, key, RATE, 0.001)[47])
            .collect::<Vec<_>>()
    };
    assert_near(rms(&draws("it: random")), 0.577, 0.12, "one");
    assert_near(
        rms(&draws("a: random\nb: random\nit: amp in = a - b")),
        0.816,
        0.2,
        "the difference of two",
    );
}

#[test]
fn arithmetic_is_right() {
    let cases = [
        ("add", 1.0),
        ("subtract", 5.0),
        ("multiply", -6.0),
        ("divide", -1.5),
        ("min", -2.0),
        ("max", 3.0),
        ("distance", 5.0),
        ("greater", 1.0),
        ("octaves", 0.75),
    ];
    for (operation, expected) in cases {
        assert_near(
            value(&format!("it: math operation = {operation}, a = 3, b = -2")),
            expected,
            1e-5,
            operation,
        );
    }
    assert_eq!(value("it: math operation = divide, a = 3"), 0.0);
    assert_near(
        value("it: mixer a = note.key, d = 2 * note.key, level_d = -1.5"),
        -2.0,
        1e-5,
        "mixer",
    );
    assert_near(
        value("it: amp in = note.key, gain = 3 * note.key, level = 0.5"),
        1.5,
        1e-5,
        "amp",
    );
    assert_near(
        1.0 / value("it: period pitch = note.pitch"),
        hertz(72),
        0.001,
        "period",
    );
}

#[test]
fn the_shaper_follows_its_curves() {
    for (curve, drive, expected) in [
        ("soft", 0.8, 0.8_f32.tanh()),
        ("soft", 50.0, 1.0),
        ("hard", 3.0, 1.0),
        ("fold", 3.0, -1.0),
    ] {
        assert_near(
            value(&format!(
                "it: shaper curve = {curve}, in = note.key, drive = {drive}"
            )),
            expected,
            0.002,
            curve,
        );
    }
    assert_eq!(value("it: shaper bias = 0.5"), 0.0);
}

#[test]
fn panning_keeps_the_power() {
    for (pan, left, right) in [
        (-1.0, 2.0_f32.sqrt(), 0.0),
        (0.0, 1.0, 1.0),
        (1.0 / 3.0, 0.5_f32.sqrt(), 1.5_f32.sqrt()),
    ] {
        for wiring in [
            format!("in = note.key, pan = {pan}"),
            format!("left = p.left, right = p.right\np: pan in = note.key, pan = {pan}"),
        ] {
            let (mut session, _) = Session::playing(
                &compile(&format!("out: output level = 0, velocity = 0, {wiring}")),
                72,
                RATE,
            );
            session.frames(1);
            assert_near(session.left[0], left, 1e-5, &wiring);
            assert_near(session.right[0], right, 1e-5, &wiring);
        }
    }
}

#[test]
fn a_slew_limits_each_direction_and_a_hold_keeps_its_sample() {
    let slewed = signal(
        "clock: lfo shape = square\nit: slew in = clock, rise = 0.05, fall = 0.02",
        60,
        RATE,
        0.2,
    );
    for (frame, expected) in [(1199, 0.5), (4000, 1.0), (5759, 0.0), (9000, -1.0)] {
        assert_near(slewed[frame], expected, 0.003, frame);
    }
    let held = signal(
        "ramp: envelope segment = 1 1\nclock: lfo rate = 10\nit: sample_hold in = ramp, trigger = clock",
        60,
        RATE,
        0.3,
    );
    for (frame, expected) in [(4700, 0.0), (4900, 0.1), (9500, 0.1), (9700, 0.2)] {
        assert_near(held[frame], expected, 0.001, frame);
    }
}

#[test]
fn a_free_lfo_has_its_shapes_and_keeps_the_slowest_rates() {
    for (shape, expected) in [
        ("sine", 0.5_f32.sqrt()),
        ("triangle", 0.5),
        ("saw", -0.75),
        ("square", 1.0),
    ] {
        assert_near(
            signal(
                &format!("it: lfo shape = {shape}, rate = 10"),
                60,
                RATE,
                0.2,
            )[5400],
            expected,
            0.001,
            shape,
        );
    }
    let steps = signal("it: lfo shape = random, rate = 10", 60, RATE, 0.95);
    assert_eq!(
        steps.windows(2).filter(|pair| pair[0] != pair[1]).count(),
        9
    );
    let slow = signal(
        "it: lfo shape = saw, rate = 0.001, phase = 0.5",
        60,
        192_000.0,
        1.0,
    );
    assert_near(slow[191_999], 0.002, 1e-5, "slow");
}

#[test]
fn a_locked_lfo_follows_the_hosts_position() {
    let (mut session, _) = Session::playing(&probe("it: lfo shape = saw, lock = half"), 60, RATE);
    for (beat, bpm) in [(1001.0, 120.0), (0.5, 90.0), (-0.5, 60.0)] {
        session.globals.beat = beat;
        session.globals.bpm = bpm;
        let phase = ((beat + 0.1 * bpm / 60.0) / 2.0).rem_euclid(1.0) as f32;
        assert_near(
            10.0 * session.seconds(0.11)[4800],
            2.0 * phase - 1.0,
            1e-4,
            beat,
        );
    }
}

#[test]
fn the_font_source_passes_unchanged_and_once() {
    let program = compile("font: soundfont\nout: output in = font, velocity = 0");
    assert!(program.has_source() && !built_in("Init").has_source());
    let (mut session, id) = Session::playing(&program, 60, RATE);
    session.player.source_buffer(id).unwrap()[3] = 0.25;
    assert_near(session.frames(64)[3], 0.25, 1e-6, "the sample");
    assert_eq!(peak(session.seconds(0.2)), 0.0);
    assert!(
        session.player.is_active(id),
        "a held note waits for a sample that is still loading"
    );
}

#[test]
fn each_note_reaches_its_own_bus_and_its_sends() {
    struct FirstFrames(Vec<[f32; 5]>);
    impl Buses for FirstFrames {
        fn add(&mut self, bus: usize, channel: usize, _: usize, frames: &[f32]) {
            self.0[bus][channel] += frames[0];
        }
    }
    let program = probe("it: gate");
    let mut player = Player::new(RATE, 4);
    for (bus, left, send) in [(0, 1.0, 0.5), (300, 2.0, 0.0), (0, 4.0, 0.25)] {
        let mut note = note(60, 100);
        note.controls = VoiceControls {
            bus,
            left,
            right: 0.5,
            sends: [send, 1.0, 0.0],
            ..note.controls
        };
        player.start(&program, note).unwrap();
    }
    let mut buses = FirstFrames(vec![[0.0; 5]; 301]);
    player.render_into(1, &Globals::default(), &mut buses);
    let mut expected = vec![[0.0; 5]; 301];
    expected[0] = [0.5, 0.1, 0.075, 0.2, 0.0];
    expected[300] = [0.2, 0.05, 0.0, 0.1, 0.0];
    for (heard, expected) in buses.0.as_flattened().iter().zip(expected.as_flattened()) {
        assert_near(*heard, *expected, 1e-6, "bus");
    }
}
