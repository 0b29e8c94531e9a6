//! Notes land on the right sample, however the host moves.

use serde_json::json;

use crate::host::{Host, Input, assert_all_notes_ended};
use crate::signal::{probe_font, read_wav};

/// At 120 bpm.
pub const BEAT: u64 = 24_000;
/// Keys 60 to 63, one on each beat.
pub const CLIMB: &str = "main = line [note qn k | k <- [60 .. 63]]";

#[test]
fn notes_land_on_the_nearest_sample_at_any_block_size() {
    let at = |n: u64| ((n as f64 / 3.0 * 48_000.0 * 60.0 / 97.0).round() as u64, 69);
    for block in [1, 37, 512, 8192] {
        let mut host = Host::with(json!({"score": "main = tempo (3/2) (times 12 (a 4 en))"}));
        host.clock.bpm = 97.0;
        host.run_to(at(14).0, block);
        assert_eq!(
            host.starts(),
            (0..14).map(at).collect::<Vec<_>>(),
            "blocks of {block}"
        );
    }
}

#[test]
fn loops_that_end_in_mid_block_keep_their_downbeat() {
    for (block, reports_wraps) in [
        (1000, true),
        (997, true),
        (997, false),
        (8192, true),
        (8192, false),
    ] {
        let mut host = Host::with(json!({"score": CLIMB}));
        host.clock.position = 1.0;
        host.clock.cycle = Some((1.0, 3.0));
        host.clock.reports_wraps = reports_wraps;
        // Automation makes the framework slice the blocks, before and after each wrap.
        for frame in (0..10 * BEAT).step_by(331) {
            host.set(frame, "Macro 1", &(frame % 100).to_string());
        }
        host.run_to(10 * BEAT, block);
        let wanted: Vec<_> = (0..10).map(|n| (n * BEAT, 61 + n as u16 % 2)).collect();
        assert_eq!(host.starts(), wanted, "blocks of {block}, {reports_wraps}");
    }
}

#[test]
fn tempo_changes_and_jumps_in_mid_block_are_exact() {
    let mut host = Host::with(json!({"score": CLIMB}));
    host.at(BEAT / 2, Input::Tempo(60.0));
    host.at(2 * BEAT, Input::Jump(3.0));
    host.run_to(5 * BEAT, 7000);
    assert_eq!(
        host.starts(),
        [(0, 60), (36_000, 61), (48_000, 63), (96_000, 60)]
    );
    assert!(
        host.sent
            .iter()
            .any(|sent| (sent.frame, sent.on, sent.key) == (48_000, false, 61))
    );
}

#[test]
fn stopping_ends_notes_and_starting_inside_one_sounds_it() {
    let mut host = Host::with(json!({"score": "main = c 3 (8 * wn)"}));
    host.clock.position = 13.3;
    host.run_to(1000, 500);
    host.clock.playing = false;
    host.run_to(2000, 500);
    assert_eq!(host.starts(), [(0, 48)]);
    assert_all_notes_ended(&host.sent);
}

#[test]
fn a_bounce_far_into_an_endless_piece_misses_no_note() {
    let mut host =
        Host::offline(json!({"score": "main = line [note wn (60 + n `mod` 7) | n <- [0 ..]]"}));
    host.clock.position = 4.0 * 5000.0;
    host.run_to(5 * BEAT, 4096);
    assert_eq!(host.starts(), [(0, 62), (4 * BEAT, 63)]);
}

#[test]
fn real_time_equals_a_bounce_and_the_command_line() {
    let folder = tempfile::tempdir().unwrap();
    let score = "main = tempo (7/5) (line [c 4 en, e 4 sn, g 4 qn] :=: instrument Percussion (times 3 (note en 38)))";
    std::fs::write(folder.path().join("a.hs"), score).unwrap();
    let font = probe_font(folder.path());
    for font in [None, font.to_str()] {
        let document = json!({
            "score": score,
            "soundfont": font.map(|path| json!({"path": path})),
            "settings": {"quality": "best"},
        });
        let mut live = Host::with(document.clone());
        let mut bounce = Host::offline(document);
        live.run_to(2 * BEAT, 61);
        bounce.run_to(2 * BEAT, 2048);
        assert!(live.audio == bounce.audio, "{font:?}");

        let mut words = vec![
            "render",
            "a.hs",
            "-o",
            "a.wav",
            "--quality",
            "best",
            "--format",
            "f32",
        ];
        words.extend(font.iter().flat_map(|font| ["--soundfont", font]));
        crate::cli::succeed(folder.path(), &words);
        let rendered = read_wav(&folder.path().join("a.wav"));
        assert!(
            rendered.len() > BEAT as usize && rendered.iter().any(|sample| sample.abs() > 0.01)
        );
        assert!(
            rendered.iter().zip(&live.audio[0]).all(|(a, b)| a == b),
            "{font:?}"
        );
    }
}
