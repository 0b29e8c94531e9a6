use super::*;
use crate::testing::measure::*;

const RATE: f32 = 48_000.0;

fn voice(wiring: &str) -> Arc<Program> {
    compile(&format!(
        "tone: sine frequency = 100\nloud: adsr attack = 0.05, sustain = 1\n{wiring}"
    ))
}

/// Plays each in turn for so many frames. No sample may step by more than a smooth fade would.
fn play_through(programs: &[Arc<Program>], frames: usize) -> Session {
    let (mut session, id) = Session::playing(&programs[0], 60, RATE);
    session.seconds(0.1);
    for pair in programs.windows(2) {
        assert_no_alloc::assert_no_alloc(|| session.player.replace(&pair[0], &pair[1]));
        session.frames(frames);
    }
    session.seconds(0.1);
    assert!(
        steepest(&session.left) < 0.002,
        "{}",
        steepest(&session.left)
    );
    assert!(session.player.is_active(id));
    let used: Vec<_> = programs
        .iter()
        .map(|program| session.player.uses(program))
        .collect();
    assert_eq!(used.iter().position(|&used| used), Some(programs.len() - 1));
    session
}

fn assert_settles_as_if_never_edited(mut session: Session, last: &Arc<Program>) {
    let (mut fresh, _) = Session::playing(last, 60, RATE);
    fresh.frames(session.left.len());
    for (edited, fresh) in session.seconds(0.02).iter().zip(fresh.seconds(0.02)) {
        assert_near(*edited, *fresh, 1e-5, "after the edits");
    }
}

#[test]
fn dragging_a_knob_does_not_click() {
    let level = |db| {
        voice(&format!(
            "amp: amp in = tone, gain = loud\nout: output in = amp, level = {db}"
        ))
    };
    let programs = [-20, -70, -20, -45, -22, -60, -30].map(level);
    for frames in [37, 800] {
        assert_settles_as_if_never_edited(play_through(&programs, frames), &programs[6]);
    }
}

#[test]
fn rewiring_does_not_click_and_keeps_phases_and_envelopes() {
    let programs = [
        "amp: amp in = tone, gain = loud\nout: output in = amp",
        "amp: amp in = tone, gain = loud\nfilter: svf mode = high, in = amp\nout: output in = filter",
        "amp: amp in = -tone, gain = loud\nout: output left = amp",
        "amp: amp in = tone, gain = loud\nshaper: shaper in = amp, drive = 1\nout: output in = shaper",
    ]
    .map(voice);
    for frames in [0, 37, 2000] {
        assert_settles_as_if_never_edited(play_through(&programs, frames), &programs[3]);
    }
}

#[test]
fn a_held_note_outlasts_the_unplugging_of_its_output() {
    let programs = [
        "out: output in = tone",
        "out: output",
        "out: output in = 0.9 * tone",
    ]
    .map(voice);
    assert!(peak(play_through(&programs, 9600).seconds(0.02)) > 0.03);
}

#[test]
fn editing_an_envelopes_points_does_not_click() {
    let shaped = |points| probe(&format!("it: envelope {points}"));
    let programs = [
        "segment = 0.05 1, segment = 2 0.5, segment = 1 0, sustain = 2",
        "segment = 0.05 1, segment = 0.3 0 1, segment = 1 0, sustain = 2",
        "segment = 0.05 0.2, segment = 1 0, sustain = 1",
        "segment = 0.05 0.8, segment = 1 0, sustain = 1",
    ]
    .map(shaped);
    assert_near(
        play_through(&programs, 1500).frames(1)[0],
        0.08,
        1e-5,
        "the new sustain",
    );
}

#[test]
fn a_string_rings_on_through_rewiring() {
    for name in ["Plucked String", "Grand Piano"] {
        let entry = crate::patch::bank().by_name(name).unwrap();
        let rewired =
            entry.text.replace("output in = amp", "output in = extra") + "extra: amp in = amp";
        let rewired = Arc::new(Program::compile(&Patch::parse(&rewired).unwrap()).unwrap());
        let (mut session, _) = Session::playing(&entry.program, 60, RATE);
        session.frames(1234);
        session.player.replace(&entry.program, &rewired);
        session.seconds(0.1);
        assert_settles_as_if_never_edited(session, &rewired);
    }
}

#[test]
fn adding_a_delay_and_lengthening_it_past_its_room_do_not_click() {
    let echo = |seconds| {
        voice(&format!(
            "amp: amp in = tone, gain = loud\nline: delay in = amp, time = {seconds}\nout: output in = line"
        ))
    };
    let programs = [
        voice("amp: amp in = tone, gain = loud\nout: output in = amp"),
        echo(0.0612),
        echo(0.1037),
        echo(0.0312),
    ];
    assert!(peak(play_through(&programs, 6110).seconds(0.02)) > 0.03);
}

#[test]
fn turning_any_knob_of_the_bank_gives_what_compiling_would_without_compiling() {
    for entry in crate::patch::bank().patches() {
        let mut turned = entry.patch.clone();
        for module in turned
            .modules
            .iter_mut()
            .filter(|module| module.kind.name != "delay")
        {
            let knobs = module.knobs.iter_mut().zip(module.kind.inputs);
            for (knob, _) in knobs.filter(|(_, port)| port.kind != PortKind::Number) {
                *knob *= 0.99;
            }
            for segment in &mut module.envelope.segments {
                segment.seconds *= 0.9;
            }
        }
        for amount in turned.cables.values_mut().filter(|amount| **amount != 1.0) {
            *amount *= 0.99;
        }
        let reused = Program::after_edit(&turned, Some(&entry.program)).unwrap();
        assert!(reused.shares_code_with(&entry.program), "{}", turned.name);
        let [mut reused, mut compiled] = [reused, Program::compile(&turned).unwrap()]
            .map(|program| Session::playing(&Arc::new(program), 60, RATE).0);
        assert!(
            reused.frames(500) == compiled.frames(500),
            "{}",
            turned.name
        );
    }
}
