//! Incoming notes, automation and the parts' settings, judged by the audio.

use clack_extensions::render::RenderMode;
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::host::{Host, Input};
use crate::signal::{level_db, probe_font, seconds, tone_db};

const SECOND: u64 = 48_000;

fn probe(mut document: Value) -> (Host, TempDir) {
    let folder = tempfile::tempdir().unwrap();
    document["soundfont"] = json!({"path": probe_font(folder.path())});
    (Host::with(document), folder)
}

fn held_a4(document: Value, settings: &[(u64, &str, &str)]) -> Vec<f32> {
    let (mut host, _folder) = probe(document);
    for (frame, name, text) in settings {
        host.set(*frame, name, text);
    }
    host.note(0, SECOND, 69);
    host.run_to(2 * SECOND, 512);
    host.audio.remove(0)
}

#[test]
fn a_note_starts_on_its_sample() {
    let play = |onset: u64| {
        let (mut host, _folder) = probe(json!({}));
        host.note(onset, 4000, 69);
        host.run_to(3000, 512);
        host.audio.remove(0)
    };
    let early = play(0);
    let late = play(777);
    assert!(level_db(&early[..200]) > -50.0);
    assert!(late[..777].iter().all(|sample| *sample == 0.0));
    assert_eq!(early[..2000], late[777..2777]);
}

#[test]
fn each_knob_acts_on_a_sounding_note() {
    let plain = held_a4(json!({}), &[]);
    let change = |settings: &[(u64, &str, &str)], start: f64, hz: f64| {
        let tone = |audio: &[f32]| tone_db(seconds(audio, start, start + 0.1), hz);
        tone(&held_a4(json!({}), settings)) - tone(&plain)
    };
    let midway = SECOND / 2;
    assert!((change(&[(midway, "Gain", "-12")], 0.8, 440.0) + 12.0).abs() < 0.1);
    // From 19.9 kHz down four octaves, 7040 Hz lies 2.5 octaves up a slope of 12 dB an octave.
    assert!((change(&[(midway, "Cutoff", "-48")], 0.8, 7040.0) + 31.0).abs() < 2.0);
    assert!((change(&[(midway, "Filter Env", "-48")], 0.8, 7040.0) + 31.0).abs() < 2.0);
    assert!(
        change(
            &[(0, "Cutoff", "-66"), (midway, "Resonance", "18")],
            0.8,
            440.0
        ) > 4.0
    );
    assert!((change(&[(0, "Attack", "1 s")], 0.45, 440.0) + 6.0).abs() < 0.5);
    assert!((change(&[(midway, "Sustain", "-20")], 0.8, 440.0) + 20.0).abs() < 1.0);
    assert!(
        (change(&[(0, "Sustain", "-96"), (0, "Decay", "4 s")], 0.45, 440.0) + 12.0).abs() < 1.5
    );
    let released = held_a4(json!({}), &[(midway, "Release", "4 s")]);
    let tail =
        tone_db(seconds(&released, 1.45, 1.55), 440.0) - tone_db(seconds(&plain, 0.5, 0.6), 440.0);
    assert!((tail + 12.0).abs() < 1.5, "{tail}");
}

#[test]
fn a_jump_in_gain_is_smoothed() {
    let audio = held_a4(json!({}), &[(SECOND / 2 + 27, "Gain", "-60")]);
    let around = seconds(&audio, 0.45, 0.55);
    assert!(tone_db(around, 3000.0) < tone_db(around, 440.0) - 70.0);
}

#[test]
fn the_program_parameter_and_a_parts_preset_choose_the_sound() {
    let by_parameter = held_a4(json!({}), &[(0, "Program", "2")]);
    let by_part = held_a4(
        json!({"parts": {"channel 1": {"preset": {"bank": 0, "program": 1}}}}),
        &[],
    );
    for audio in [by_parameter, by_part] {
        let held = seconds(&audio, 0.8, 0.9);
        assert!(tone_db(held, 880.0) > tone_db(held, 440.0) + 60.0);
    }
}

#[test]
fn the_program_parameter_leaves_the_scores_piano_on_its_own_strip() {
    let octave_db = |parts: Value| {
        let (mut host, _folder) = probe(json!({"score": "main = a 4 wn", "parts": parts}));
        host.set(0, "Program", "2");
        host.run_to(SECOND, 512);
        tone_db(seconds(&host.audio[0], 0.8, 0.9), 880.0)
    };
    let plain = octave_db(json!({}));
    let lowered = octave_db(json!({"AcousticGrandPiano": {"level_db": -6}}));
    assert!(plain > -50.0);
    assert!((lowered - plain + 6.0).abs() < 0.01);
}

#[test]
fn level_mute_and_solo_act_on_their_part() {
    let level = |parts: Value| level_db(seconds(&held_a4(json!({"parts": parts}), &[]), 0.3, 0.5));
    let plain = level(json!({}));
    assert!((level(json!({"channel 1": {"level_db": -6}})) - plain + 6.0).abs() < 0.01);
    assert_eq!(level(json!({"channel 1": {"solo": true}})), plain);
    assert!(level(json!({"channel 1": {"mute": true}})) < -150.0);
    assert!(level(json!({"Oboe": {"solo": true}})) < -150.0);
}

#[test]
fn a_custom_instrument_is_a_font_preset_by_name() {
    let (mut host, _folder) =
        probe(json!({"score": "main = instrument (CustomInstrument \"preset 0:1\") (a 4 wn)"}));
    host.run_to(SECOND / 4, 512);
    assert!(tone_db(&host.audio[0], 880.0) > tone_db(&host.audio[0], 440.0) + 40.0);
}

#[test]
fn the_optional_layout_gives_each_part_an_output() {
    let folder = tempfile::tempdir().unwrap();
    let mut host = Host::inactive();
    host.use_separate_outputs();
    host.load_document(&json!({
        "soundfont": {"path": probe_font(folder.path())},
        "score": "main = instrument Oboe (a 4 wn)",
        "parts": {"Oboe": {"output": 7}},
    }));
    host.activate(48_000.0, RenderMode::Realtime);
    host.at(0, Input::Midi([0x92, 69, 127]));
    host.run_to(SECOND / 4, 512);
    let sounding: Vec<usize> = (0..16)
        .filter(|output| level_db(&host.audio[*output]) > -100.0)
        .collect();
    assert_eq!(sounding, [2, 6]);
}

#[test]
fn parts_whose_outputs_have_no_buffers_play_on_the_first() {
    let folder = tempfile::tempdir().unwrap();
    let mut host = Host::inactive();
    host.use_separate_outputs();
    host.audio.truncate(3);
    host.load_document(&json!({"soundfont": {"path": probe_font(folder.path())}}));
    host.activate(48_000.0, RenderMode::Realtime);
    host.at(0, Input::Midi([0x92, 69, 127]));
    host.at(0, Input::Midi([0x95, 69, 127]));
    host.run_to(SECOND / 4, 512);
    let sounding = host.audio.iter().map(|audio| level_db(audio) > -100.0);
    assert!(sounding.eq([true, false, true]));
}

#[test]
fn the_render_mode_counts_without_a_new_activation() {
    let render = |activated: RenderMode, set: RenderMode| {
        let (mut host, _folder) = probe(json!({}));
        host.activate(48_000.0, activated);
        host.set_render_mode(set);
        host.note(0, SECOND, 68);
        host.run_to(SECOND / 10, 512);
        host.audio.remove(0)
    };
    let live = render(RenderMode::Realtime, RenderMode::Realtime);
    let bounce = render(RenderMode::Offline, RenderMode::Offline);
    assert!(live != bounce);
    assert!(render(RenderMode::Realtime, RenderMode::Offline) == bounce);
    assert!(render(RenderMode::Offline, RenderMode::Realtime) == live);
}
