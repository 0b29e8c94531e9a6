//! Live coding, the score's parameters, and the MIDI output.

use serde_json::json;

use crate::host::{Host, Input, assert_all_notes_ended};
use crate::signal::{level_db, seconds};
use crate::sync::{BEAT, CLIMB};

const BAR: u64 = 4 * BEAT;

#[test]
fn a_followed_file_takes_over_at_the_bar_line_and_a_broken_one_does_not() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("Étude 1.hs");
    let sibling = folder.path().join("Bass.hs");
    std::fs::write(&file, "main = note (3/2) 40 :+: hnr").unwrap();
    let mut host = Host::offline(json!({"score_file": file}));
    host.run_to(BEAT, 512);

    std::fs::write(&sibling, "module Bass where\nlow = note wn 50").unwrap();
    std::fs::write(&file, "import Bass\nmain = low").unwrap();
    host.await_document(|document| document["imports"]["Bass"].is_string());
    host.run_to(BAR + BEAT, 512);
    std::fs::write(&file, "import Bass\nmain = lo").unwrap();
    host.await_document(|document| document["last_good"].is_object());
    host.run_to(2 * BAR + BEAT, 512);
    assert_eq!(host.starts(), [(0, 40), (BAR, 50), (2 * BAR, 50)]);
    assert!(
        host.sent
            .iter()
            .any(|sent| (sent.frame, sent.on, sent.key) == (6 * BEAT, false, 40))
    );

    let state = host.save();
    drop(folder);
    let mut reopened = Host::with(json!({}));
    reopened.load(&state);
    reopened.run_to(BEAT, 512);
    assert_eq!(reopened.starts(), [(0, 50)]);
    assert_eq!(reopened.document()["score"], "import Bass\nmain = lo");
}

#[test]
fn a_state_loaded_in_play_waits_for_the_bar_line_unless_nothing_was_playing() {
    let mut host = Host::with(json!({}));
    host.run_to(BEAT, 500);
    host.load_document(&json!({"score": "main = note wn 40"}));
    host.run_to(2 * BEAT, 500);
    host.load_document(&json!({"score": "main = note wn 50"}));
    host.run_to(BAR + 1, 500);
    assert_eq!(host.starts(), [(BEAT, 40), (BAR, 50)]);
}

#[test]
fn clip_and_seed_change_at_the_bar_line_and_transpose_at_once() {
    let score = "other = times 2 (note hn 80)\nmain = note wn (60 + seed)";
    let mut host = Host::offline(json!({"score": score}));
    host.set(BEAT, "Seed", "5");
    host.set(2 * BAR, "Clip", "1");
    host.set(2 * BAR + BEAT, "Transpose", "-12");
    host.set(3 * BAR, "Loop", "Off");
    host.run_to(4 * BAR, 1000);
    assert_eq!(
        host.starts(),
        [(0, 60), (BAR, 65), (2 * BAR, 80), (2 * BAR + 2 * BEAT, 68)]
    );
    assert_all_notes_ended(&host.sent);
}

#[test]
fn a_module_that_appears_beside_a_followed_file_is_found() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("song.hs");
    std::fs::write(&file, "import Songs.Bass\nmain = low").unwrap();
    let mut host = Host::offline(json!({"score_file": file}));
    std::fs::create_dir(folder.path().join("Songs")).unwrap();
    // The second is as long as the first, and may bear the same time.
    for key in [50, 51] {
        let text = format!("module Songs.Bass where\nlow = note wn {key}");
        std::fs::write(folder.path().join("Songs/Bass.hs"), &text).unwrap();
        host.await_document(|document| document["imports"]["Songs.Bass"] == text);
    }
    host.run_to(BEAT, 512);
    assert_eq!(host.starts(), [(0, 51)]);
}

#[test]
fn in_keys_mode_held_keys_launch_the_clip() {
    let mut host = Host::with(json!({"score": CLIMB}));
    host.set(0, "Mode", "Keys");
    host.note(100, 100 + BEAT + 1, 72);
    host.set(200, "Launch", "Next beat");
    host.note(300, 2 * BEAT + 1, 48);
    host.run_to(BAR, 512);
    assert_eq!(
        host.starts(),
        [(100, 72), (BEAT, 48), (100 + BEAT, 73), (2 * BEAT, 49)]
    );
    assert_all_notes_ended(&host.sent);
}

#[test]
fn with_the_mode_off_only_incoming_notes_sound() {
    let mut host = Host::with(json!({"score": CLIMB}));
    host.set(0, "Mode", "Off");
    host.note(BEAT, 2 * BEAT, 60);
    host.run_to(2 * BEAT, 512);
    assert_eq!(host.starts(), []);
    assert!(level_db(seconds(&host.audio[0], 0.0, 0.5)) < -150.0);
    assert!(level_db(seconds(&host.audio[0], 0.5, 0.8)) > -45.0);
}

#[test]
fn instruments_leave_on_channels_of_their_own() {
    let score = "main = chord [instrument Oboe (c 4 wn), offset qn (instrument Cello (d 4 qn)), \
                 offset hn (instrument Tuba (e 4 qn)), offset dhn (perc Claves qn)]";
    let mut host = Host::with(json!({"score": score, "parts": {"Tuba": {"midi_channel": 1}}}));
    host.run_to(BAR, 512);
    let channels: Vec<u16> = host
        .sent
        .iter()
        .filter(|sent| sent.on)
        .map(|sent| sent.channel)
        .collect();
    assert_eq!(channels, [1, 2, 0, 9]);
}

#[test]
fn panic_silences_notes_pedals_and_effects() {
    let mut host = Host::with(json!({"score": "main = instrument ChurchOrgan (c 4 (4 * wn))"}));
    host.at(0, Input::Midi([0xB0, 91, 127]));
    host.at(0, Input::Midi([0xB0, 64, 127]));
    host.note(0, 100, 72);
    host.set(BEAT, "Panic", "On");
    host.run_to(2 * BEAT, 512);
    assert!(level_db(seconds(&host.audio[0], 0.3, 0.5)) > -45.0);
    assert!(level_db(seconds(&host.audio[0], 0.55, 1.0)) < -120.0);
    assert_all_notes_ended(&host.sent);
}
