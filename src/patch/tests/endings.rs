use super::*;
use crate::testing::measure::*;

const RATE: f32 = 22_050.0;

/// The seconds that a note lasts after a fifth of a second's hold. Its end must not click.
fn after_release(modules: &str) -> f32 {
    let (mut session, id) = Session::playing(&probe(modules), 60, RATE);
    session.seconds(0.2);
    assert!(session.player.is_active(id), "{modules}");
    session.player.release(id);
    let seconds = session.until_end(id, 12.0).expect(modules);
    let last = session
        .left
        .iter()
        .rposition(|&sample| sample != 0.0)
        .unwrap_or(0);
    assert!(session.left[last].abs() < 3e-4, "{modules}");
    seconds
}

#[test]
fn a_note_ends_when_its_envelopes_have() {
    let voice = "tone: saw\nloud: adsr release = 0.5\nslow: adsr release = 9\nfilter: svf in = tone, sweep = slow";
    // The release takes it below -94 dB after 0.48 s, and the silence must then last for 30 ms.
    assert_near(
        after_release(&format!("{voice}\nit: amp in = filter, gain = loud")),
        0.51,
        0.01,
        "amplified",
    );
    assert_near(
        after_release(&format!("{voice}\nit: amp in = filter, level = loud")),
        0.51,
        0.01,
        "through the knob",
    );
    let unamplified = "tone: saw\nshape: adsr release = 0.5\nit: svf in = tone, sweep = shape";
    assert_near(after_release(unamplified), 0.53, 0.01, "only filtered");
}

#[test]
fn a_silence_inside_an_envelope_or_before_an_echo_is_not_the_end() {
    let late = "tone: sine\nshape: envelope segment = 0.6 0, segment = 0.1 1, segment = 0.1 0\nit: amp in = tone, gain = shape";
    assert_near(after_release(late), 0.63, 0.01, "late");
    let (mut session, _) = Session::playing(
        &probe("hit: ping decay = 0.05\nit: delay in = hit, time = 0.7"),
        60,
        RATE,
    );
    assert!(peak(&session.seconds(0.8)[15_000..]) > 0.03);
}

#[test]
fn a_one_shot_ends_while_its_key_is_still_down() {
    for modules in [
        "it: ping decay = 0.2",
        "tone: saw\nshape: adsr decay = 0.2, sustain = 0\nit: amp in = tone, gain = shape",
    ] {
        let (mut session, id) = Session::playing(&probe(modules), 60, RATE);
        assert!(session.until_end(id, 0.35).is_some(), "{modules}");
    }
}

#[test]
fn what_would_never_end_ends_after_release() {
    for endless in [
        "it: saw",
        "it: ladder resonance = 1.1",
        "it: envelope segment = 0.01 1",
        "it: amp",
    ] {
        assert!(after_release(endless) < 0.05, "{endless}");
    }
    assert!(after_release("hit: ping decay = 0.01\nit: delay in = hit + it, time = 0.01") < 9.0);
}

#[test]
fn a_blow_up_silences_its_own_voice_and_is_reported_once() {
    let overflow = "a: amp in = 100000 * big, gain = 100000 * big\nbig: amp in = a + note.velocity\nit: mixer a = 0.00001 * nan\n\
                    nan: math operation = subtract, a = big, b = big";
    for wild in ["hit: ping\nit: mixer a = hit, b = 1.01 * it", overflow] {
        let (mut session, tame) = Session::playing(&probe("it: sine"), 60, RATE);
        let program = probe(wild);
        let id = session.player.start(&program, note(60, 100)).unwrap();
        assert!(
            session.seconds(0.2).iter().all(|sample| sample.abs() < 2.1),
            "{wild}"
        );
        assert!(!session.player.is_active(id) && session.player.is_active(tame));
        assert!(session.player.take_blown_up() && !session.player.take_blown_up());
        assert_near(peak(session.seconds(0.1)), 0.1, 0.001, "the other voice");
    }
}

#[test]
fn a_dying_loop_gives_no_denormals() {
    let (mut session, _) = Session::playing(
        &probe("hit: ping decay = 0.01\nhold: gate\nit: mixer a = hit + 0 * hold, b = 0.9 * it"),
        60,
        RATE,
    );
    assert!(
        session
            .seconds(0.2)
            .iter()
            .all(|sample| !sample.is_subnormal())
    );
    assert!(
        (std::hint::black_box(f32::MIN_POSITIVE) / 2.0).is_subnormal(),
        "the caller's mode is put back"
    );
}

#[test]
fn a_stolen_note_fades_quickly_and_smoothly() {
    let (mut session, id) = Session::playing(&probe("it: gate"), 60, 48_000.0);
    session.seconds(0.2);
    assert_near(session.player.loudness(id), 0.1, 1e-4, "loudness");
    session.player.fade_out(id);
    assert!(session.until_end(id, 0.011).is_some());
    assert!(steepest(&session.left) < 0.002);
    assert_eq!(session.player.loudness(id), 0.0);
}

#[test]
fn a_full_player_refuses_and_an_old_id_touches_nothing() {
    let program = built_in("Plucked String");
    let mut session = Session::new(RATE);
    session.player = Player::new(RATE, 4096);
    let ids: Vec<_> = (0..4096)
        .map(|_| session.player.start(&program, note(60, 100)).unwrap())
        .collect();
    assert!(session.player.start(&program, note(60, 100)).is_none());
    session.frames(8);
    session.player.silence();
    let id = session.player.start(&program, note(60, 100)).unwrap();
    session.player.fade_out(ids[0]);
    session.seconds(0.05);
    assert!(session.player.is_active(id) && !session.player.is_active(ids[0]));
}

#[test]
fn a_note_too_faint_to_hear_does_not_wait_for_its_envelope_unless_it_has_gaps() {
    let faint = "tone: sine\nloud: adsr sustain = 1, release = 4\nquiet: amp in = tone, gain = loud, level = 0.1";
    // It starts 40 dB down and falls by 15 dB a second, but faster towards the end.
    assert_near(
        after_release(&format!("{faint}\nit: amp in = quiet")),
        3.4,
        0.1,
        "steady",
    );
    let gated =
        format!("{faint}\nchop: lfo shape = square, rate = 2\nit: amp in = quiet, gain = chop");
    assert_near(after_release(&gated), 4.03, 0.01, "gated");
}

#[test]
fn a_filter_rings_on_after_the_envelope_before_it_has_finished() {
    let modules = "tone: sine\nloud: adsr release = 0.001\namp: amp in = tone, gain = loud\n\
        it: svf mode = band, knobs = ignore, in = amp, cutoff = 261.63, q = 100";
    let (mut session, id) = Session::playing(&probe(modules), 60, RATE);
    session.seconds(0.5);
    session.player.release(id);
    let [early, late] = [(); 2].map(|()| peak(session.seconds(0.2)));
    // It loses π f / Q nepers a second.
    assert_near(db(late / early), -14.3, 0.3, "ringing");
}
