//! Hosts that misbehave.

use serde_json::json;

use crate::chaos::Chaos;
use crate::host::{Host, Input, assert_all_notes_ended};
use crate::sync::{BEAT, CLIMB};

#[test]
fn whatever_the_host_does_every_note_ends() {
    let mut notes = 0;
    for seed in 0..6 {
        let folder = tempfile::tempdir().unwrap();
        let mut chaos = Chaos::new(seed, folder.path());
        (0..500).for_each(|_| chaos.step(5));
        notes += chaos.host.starts().len();
        chaos.settle();
    }
    assert!(notes > 50, "only {notes} notes were played");
}

#[test]
fn instances_come_and_go_with_work_in_flight() {
    let folder = tempfile::tempdir().unwrap();
    let mut survivor = Host::with(json!({"score": CLIMB}));
    let slow = "main = if seed == 0 then c 4 wn else note wn (length [1 ..])";
    let font = crate::signal::probe_font(folder.path());
    for _ in 0..5 {
        let mut crowd: Vec<Host> = (0..8)
            .map(|_| Host::with(json!({"score": slow, "soundfont": {"path": font}})))
            .collect();
        for host in &mut crowd {
            host.set(0, "Seed", "1");
            host.block(64);
        }
    }
    survivor.load_document(&json!({"score": "main = a 4 wn"}));
    survivor.run_to(BEAT, 512);
    assert_eq!(survivor.starts(), [(0, 69)]);
}

#[test]
fn nonsense_in_the_transport_plays_nothing_wrong() {
    let mut host = Host::with(json!({"score": CLIMB}));
    for (bpm, meter, position) in [
        (0.0, (0, 0), 0.0),
        (-5.0, (4, 4), 1.0),
        (1e300, (65_535, 1), 2.0),
        (120.0, (1, 256), 4e9),
    ] {
        host.clock.bpm = bpm;
        host.clock.meter = meter;
        host.clock.position = position;
        host.clock.cycle = Some((3.0, 3.0));
        host.block(512);
    }
    host.clock.bpm = 120.0;
    host.clock.playing = false;
    host.block(512);
    assert_all_notes_ended(&host.sent);
}

#[test]
fn a_flood_of_notes_leaves_none_hanging() {
    let mut host =
        Host::with(json!({"score": "main = chord [note qn (k `mod` 128) | k <- [1 .. 6000]]"}));
    for count in 0..3000 {
        host.note(1, 2, (count % 128) as u8);
    }
    host.at(0, Input::Midi([0xC0, 19, 0]));
    host.run_to(BEAT + 1, 512);
    assert_eq!(
        host.starts().len(),
        hocket::internals::limits::MAX_SEQUENCED_NOTES
    );
    assert_all_notes_ended(&host.sent);
}
