//! What a user saved opens whole, and what cannot be opened is not lost.

use clack_extensions::remote_controls::{PluginRemoteControls, RemoteControlsPageBuffer};
use serde_json::{Value, json};

use crate::host::Host;
use crate::signal::{level_db, probe_font, seconds, tone_db};
use crate::sync::{BEAT, CLIMB};

fn reopen(state: &Value) -> Host {
    let mut host = Host::with(json!({}));
    host.load(state);
    host
}

fn plays_the_probe_font(host: &mut Host) -> bool {
    host.note(0, BEAT, 69);
    host.run_to(BEAT / 2, 512);
    let held = seconds(&host.audio[0], 0.1, 0.2);
    assert!(level_db(held) > -50.0);
    (tone_db(held, 7040.0) - tone_db(held, 440.0)).abs() < 1.0
}

#[test]
fn a_project_reopens_with_the_same_sound() {
    let folder = tempfile::tempdir().unwrap();
    let mut first =
        Host::with(json!({"score": CLIMB, "soundfont": {"path": probe_font(folder.path())}}));
    for (name, text) in [("Cutoff", "-40"), ("Release", "300 ms"), ("Transpose", "3")] {
        first.set(0, name, text);
    }
    first.run_to(2 * BEAT, 512);
    let mut second = reopen(&first.save());
    second.run_to(2 * BEAT, 100);
    assert!(level_db(&first.audio[0]) > -50.0);
    assert!(first.audio == second.audio);
}

#[test]
fn a_moved_font_is_found_by_its_content_in_a_folder_used_before() {
    let folder = tempfile::tempdir().unwrap();
    let old = probe_font(folder.path());
    // Other tests use the same font; this one must be found by a content of its own.
    let mut bytes = std::fs::read(&old).unwrap();
    let name = bytes
        .windows(10)
        .position(|window| window == b"Preset 0:1")
        .unwrap();
    bytes[name] = b'M';
    std::fs::write(&old, &bytes).unwrap();
    let state = Host::with(json!({"soundfont": {"path": old}})).save();

    let new = folder.path().join("moved").join("renamed.sf2");
    let impostor = folder.path().join("other");
    std::fs::create_dir(folder.path().join("moved")).unwrap();
    std::fs::create_dir(&impostor).unwrap();
    probe_font(&impostor);
    std::fs::rename(&old, &new).unwrap();
    let mut host = reopen(&state);
    assert!(plays_the_probe_font(&mut host));
    assert_eq!(host.document()["soundfont"]["path"], json!(new));
}

#[test]
fn a_lost_font_keeps_its_reference_while_the_patches_play() {
    let reference = json!({"path": "D:\\Fonts\\gone away.sf2", "fingerprint": "0123456789abcdef"});
    let mut host = Host::with(json!({"soundfont": reference}));
    assert!(!plays_the_probe_font(&mut host));
    assert_eq!(host.document()["soundfont"], reference);
}

#[test]
fn corrupt_and_newer_states_are_saved_back_as_they_came() {
    for document in [
        "{\"format\":1,\"sco",
        "",
        "null",
        r#"{"format":7,"score":"main = c 4 wn","parts":[1]}"#,
    ] {
        let mut host = Host::with(json!({}));
        let mut state = host.save();
        state["fields"]["document"] = json!(document);
        state["fields"]["later"] = json!("kept");
        state["params"]["wobble"] = json!({"f32": 0.25});
        state["params"]["mode"] = json!({"i32": 99});
        host.load(&state);
        host.run_to(1000, 512);
        let saved = reopen(&host.save()).save();
        assert_eq!(saved["fields"]["document"], document);
        assert_eq!(saved["fields"]["later"], "kept");
        assert!(
            saved["fields"]["unknown_parameters"]
                .as_str()
                .unwrap()
                .contains("wobble")
        );
    }
}

#[test]
fn a_state_of_format_1_opens_whole() {
    let state: Value = serde_json::from_str(include_str!("../formats/state-1.json")).unwrap();
    let mut host = reopen(&state);
    let saved = host.save();
    for (id, value) in state["params"].as_object().unwrap() {
        assert_eq!(&saved["params"][id], value, "{id}");
    }
    let written: Value =
        serde_json::from_str(state["fields"]["document"].as_str().unwrap()).unwrap();
    let document = host.document();
    for (member, value) in written.as_object().unwrap() {
        assert_eq!(&document[member], value, "{member}");
    }
    host.run_to(BEAT + 1, 512);
    assert_eq!(host.starts(), [(0, 69), (BEAT, 50)]);
    assert_eq!(host.sent.last().unwrap().channel, 4);
    assert!(level_db(&host.audio[0]) > -60.0);
}

#[test]
fn ids_never_change() {
    let mut host = Host::inactive();
    let ids = "gain cutoff resonance filter_env attack decay sustain release mode clip loop seed \
               transpose program launch panic macro1 macro2 macro3 macro4 macro5 macro6 macro7 macro8";
    let names = "Gain,Cutoff,Resonance,Filter Env,Attack,Decay,Sustain,Release,Mode,Clip,Loop,Seed,\
                 Transpose,Program,Launch,Panic,Macro 1,Macro 2,Macro 3,Macro 4,Macro 5,Macro 6,Macro 7,Macro 8";
    let parameters = host.parameters();
    let state = host.save();
    for (id, name) in ids.split(' ').zip(names.split(',')) {
        // The number that hosts store automation under.
        let hash = id.bytes().fold(0u32, |hash, byte| {
            hash.wrapping_mul(31).wrapping_add(byte.into())
        });
        assert_eq!(parameters[name].get(), hash & 0x7fff_ffff, "{name}");
        assert!(state["params"][id].is_object(), "{id}");
    }
    assert_eq!(hocket::internals::VST3_CLASS_ID, *b"HocketInstrument");
}

#[test]
fn clap_hosts_get_remote_control_pages() {
    let mut host = Host::inactive();
    let cutoff = host.parameters()["Cutoff"];
    let handle = host.instance.plugin_handle();
    let controls: PluginRemoteControls = handle.get_extension().unwrap();
    assert_eq!(controls.count(&handle), 3);
    let mut buffer = RemoteControlsPageBuffer::new();
    let page = controls.get(&handle, 0, &mut buffer).unwrap();
    assert_eq!(
        (page.page_name, page.param_ids[1]),
        (b"Sound".as_slice(), Some(cutoff))
    );
}
