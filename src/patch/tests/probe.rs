use super::*;

const RATE: f32 = 48_000.0;
const FOR_LONG: u32 = u32::MAX;

fn watched(patch: &Patch, traced: Option<&str>) -> Arc<Probe> {
    let probe = Arc::new(Probe::default());
    let traced = traced.map(|id| (place(patch, id), 0));
    probe.watch(patch.program_id().unwrap(), traced, FOR_LONG);
    probe
}

fn place(patch: &Patch, id: &str) -> usize {
    patch.modules.iter().position(|it| it.id == id).unwrap()
}

fn playing(patch: &Patch, probe: &Arc<Probe>) -> (Session, VoiceId) {
    let program = Arc::new(Program::compile(patch).unwrap());
    let (mut session, id) = Session::playing(&program, 60, RATE);
    session.player.set_probe(Arc::clone(probe));
    (session, id)
}

fn play(session: &mut Session, probe: &Probe, seconds: f32) {
    let frames = session.seconds(seconds).len();
    probe.end_block(frames as u32);
}

#[test]
fn a_trace_is_the_signal_even_of_a_filter_or_in_a_loop() {
    let sources = [
        "it: saw pitch = note.pitch",
        "osc: saw\nit: svf in = osc, cutoff = 900",
        "osc: saw\nline: delay in = it, time = 0.002\nit: mixer a = osc, b = 0.5 * line",
    ];
    for source in sources {
        // The amplifiers take over its buffer.
        let patch = patch(&format!(
            "{source}\nfirst: amp in = it\nsecond: amp in = first\n\
             out: output in = second, level = -20, velocity = 0"
        ));
        let probe = watched(&patch, Some("it"));
        let (mut session, _) = playing(&patch, &probe);
        play(&mut session, &probe, 0.2);
        let [fast, slow] = probe.traces();
        let heard = &session.left[session.left.len() - Probe::FAST_LENGTH..];
        assert_eq!(fast.len(), heard.len());
        for (traced, heard) in fast.iter().zip(heard) {
            assert_near(*traced, 10.0 * heard, 1e-4, source);
        }
        let last = (slow.len() - 1) * Probe::SLOW_STRIDE;
        assert_near(
            slow[slow.len() - 1],
            10.0 * session.left[last],
            1e-4,
            source,
        );
        assert_eq!(probe.value(place(&patch, "it"), 0), fast.last().copied());
    }
}

#[test]
fn it_follows_the_newest_note_through_its_envelope() {
    let patch = patch(
        "osc: sine pitch = note.pitch\nidle: lfo\n\
         level: adsr attack = 0.2, decay = 0.1, sustain = 0.5, release = 0.4\n\
         amp: amp in = osc, gain = level\nout: output in = amp",
    );
    let level = place(&patch, "level");
    let probe = watched(&patch, None);
    let (mut session, _) = playing(&patch, &probe);
    play(&mut session, &probe, 0.5);
    assert_eq!(probe.position(level), Some(2.0), "it waits at the sustain");
    assert_eq!(probe.value(place(&patch, "idle"), 0), None);

    let program = session.kept.clone().unwrap();
    let newest = session.player.start(&program, note(72, 100)).unwrap();
    session
        .player
        .start(&built_in("Ladder Bass"), note(40, 100));
    play(&mut session, &probe, 0.1);
    assert_eq!(probe.value(place(&patch, "note"), 0), Some(1.0));
    assert_near(probe.position(level).unwrap(), 0.5, 0.01, "the attack");
    assert_near(probe.value(level, 0).unwrap(), 0.5, 0.01, "its level");
    session.player.release(newest);
    play(&mut session, &probe, 0.1);
    assert_near(probe.position(level).unwrap(), 2.25, 0.01, "the release");
}

#[test]
fn it_stops_when_no_one_watches() {
    let patch = patch("it: saw\nout: output in = it");
    let probe = watched(&patch, Some("it"));
    probe.watch(patch.program_id().unwrap(), Some((1, 0)), 960);
    let (mut session, _) = playing(&patch, &probe);
    play(&mut session, &probe, 0.01);
    assert!(probe.is_sounding());
    play(&mut session, &probe, 0.01);
    play(&mut session, &probe, 0.01);
    assert!(!probe.is_sounding());
    assert_eq!(probe.traces()[0].len(), 960);
}

#[test]
fn watching_changes_no_bit_of_any_built_in_patch() {
    let mut session = Session::new(RATE);
    let probe = Arc::new(Probe::default());
    session.player.set_probe(Arc::clone(&probe));
    for entry in shapes() {
        let sounds = [0, FOR_LONG].map(|frames| {
            probe.watch(entry.patch.program_id().unwrap(), Some((1, 0)), frames);
            session.restart(&entry.program, 60, 100);
            play(&mut session, &probe, 0.02);
            session.left.clone()
        });
        assert!(probe.is_sounding(), "{}", entry.patch.name);
        assert_eq!(sounds[0], sounds[1], "{}", entry.patch.name);
    }
}

#[test]
fn of_two_effects_with_one_patch_it_reads_one() {
    let patch = patch("in: input\nit: amp in = in.left, level = 0.5\nout: output in = it");
    let program = Arc::new(Program::compile(&patch).unwrap());
    let probe = watched(&patch, Some("it"));
    let mut player = EffectPlayer::new(RATE);
    player.set_probe(Arc::clone(&probe));
    let ids = [0.5, 0.1].map(|level| (player.start(&program).unwrap(), level));
    for (id, level) in ids {
        let [left, right] = &mut [[level; 100]; 2];
        assert_no_alloc::assert_no_alloc(|| player.run(id, [left, right], 0, &[0; 128]));
    }
    assert_eq!(probe.traces()[0], [0.25; 100]);
}
