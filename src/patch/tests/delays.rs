use super::*;
use crate::testing::measure::*;

/// One sample of 1, as `click`.
const CLICK: &str =
    "gate: gate\nlate: unit_delay in = gate\nclick: mixer a = gate, b = late, level_b = -1";
const RATE: f32 = 32_768.0;

fn assert_follows(modules: &str, recurrence: impl Fn(f32, &dyn Fn(usize) -> f32) -> f32) {
    let sound = signal(&format!("{CLICK}\n{modules}"), 60, RATE, 0.02);
    let mut expected: Vec<f32> = Vec::new();
    for (frame, &sample) in sound.iter().enumerate() {
        let back = |frames: usize| {
            frame
                .checked_sub(frames)
                .map_or(0.0, |frame| expected[frame])
        };
        expected.push(recurrence(if frame == 0 { 1.0 } else { 0.0 }, &back));
        assert_near(sample, expected[frame], 1e-5, (modules, frame));
    }
}

#[test]
fn a_loop_with_no_delay_in_it_is_one_sample_long() {
    assert_follows("it: mixer a = click, b = 0.9 * it", |x, y| x + 0.9 * y(1));
    assert_follows(
        "it: mixer a = click, b = back\nback: amp in = it, level = 0.9",
        |x, y| x + 0.9 * y(1),
    );
}

#[test]
fn a_loop_through_delays_is_exactly_as_long_as_they_are() {
    let resonator = "it: mixer a = click + 1.6 * one - 0.9 * two\none: unit_delay in = it\ntwo: unit_delay in = one";
    assert_follows(resonator, |x, y| x + 1.6 * y(1) - 0.9 * y(2));
    for length in [1, 2, 3, 17, 63, 64, 65, 200] {
        let line = format!("line: delay in = it, time = {}", length as f32 / RATE);
        let string = format!(
            "it: mixer a = click + 0.5 * line + 0.4 * before\nbefore: unit_delay in = line\n{line}"
        );
        assert_follows(&string, |x, y| x + 0.5 * y(length) + 0.4 * y(length + 1));
    }
    let nested = "it: mixer a = click + 0.5 * long + 0.4 * short\n\
                  long: delay in = it, time = 0.00390625\nshort: delay in = it, time = 0, samples = 5";
    assert_follows(nested, |x, y| x + 0.5 * y(128) + 0.4 * y(5));
}

#[test]
fn a_loop_can_set_the_length_of_its_own_delay() {
    // The line is 4 samples long, and 8 just after it has put out a 1.
    let sound = signal(
        "gate: gate\nit: delay in = gate, time = 0, samples = 4 + 4 * it",
        60,
        RATE,
        12.0 / RATE,
    );
    let rounded: Vec<_> = sound.iter().map(|sample| sample.round() as i32).collect();
    assert_eq!(rounded, [0, 0, 0, 0, 1, 0, 1, 0, 1, 1, 1, 1]);
}

#[test]
fn a_moving_delay_shifts_the_pitch_cleanly() {
    let modules = "tone: sine frequency = 1000\nramp: envelope segment = 1 1\nit: delay in = tone, time = 0.001 + 0.1 * ramp";
    let sound = &signal(modules, 60, 48_000.0, 0.3)[1000..];
    let strays = spectrum(sound, 48_000.0)
        .into_iter()
        .filter(|bin| (bin.0 - 900.0).abs() > 30.0);
    assert_near(
        amplitude(sound, 900.0, 48_000.0),
        1.0,
        0.001,
        "the shifted tone",
    );
    assert!(db(strays.fold(0.0, |most, bin| bin.1.max(most))) < -75.0);
}

#[test]
fn a_string_wired_from_parts_is_within_3_cents_from_c2_to_c7() {
    for rate in [22_050.0, 48_000.0, 192_000.0] {
        for key in (36..=96).step_by(5) {
            let (mut session, _) = Session::playing(&built_in("Plucked String"), key, rate);
            let sound = session.seconds(30.0 / hertz(key));
            assert_near(cents_off(sound, hertz(key), rate), 0.0, 3.0, (key, rate));
        }
    }
}

#[test]
fn a_note_never_hears_what_an_earlier_one_left_in_the_line() {
    let (mut session, id) = Session::playing(
        &probe("noise: noise\nit: delay in = noise, time = 0.01"),
        60,
        RATE,
    );
    session.seconds(0.05);
    session.player.fade_out(id);
    session.until_end(id, 0.02).unwrap();
    session
        .player
        .start(&probe("it: delay time = 0.01"), note(60, 100))
        .unwrap();
    assert_eq!(peak(session.seconds(0.02)), 0.0);
}
