//! The `hocket` command.

use std::path::Path;
use std::process::{Command, Output};

use tempfile::TempDir;

use crate::signal::{level_db, probe_font, read_wav, seconds, tone_db};

const DUET: &str =
    "main = tempo 3 (line [c 4 qn, qnr, e 4 qn]) :=: instrument Oboe (addVolume 90 (g 4 dqn))";
const DUET_EVENTS: [&str; 3] = [
    "0,1/12,AcousticGrandPiano,60,127",
    "0,3/8,Oboe,67,90",
    "1/6,1/12,AcousticGrandPiano,64,127",
];

fn command(folder: &Path, words: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_hocket"));
    command
        .args(words)
        .current_dir(folder)
        .env("HOCKET_HOME", folder);
    command
}

fn hocket(folder: &Path, words: &[&str]) -> Output {
    command(folder, words).output().unwrap()
}

/// Its standard output.
pub fn succeed(folder: &Path, words: &[&str]) -> String {
    let output = hocket(folder, words);
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    String::from_utf8(output.stdout).unwrap()
}

fn folder_with(files: &[(&str, &[u8])]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, content) in files {
        std::fs::write(folder.path().join(name), content).unwrap();
    }
    folder
}

fn events(folder: &Path, words: &[&str]) -> Vec<String> {
    let table = succeed(folder, &[&["events"], words].concat());
    let mut lines = table.lines().map(str::to_owned);
    assert_eq!(
        lines.next().unwrap(),
        "onset,duration,instrument,key,velocity"
    );
    let mut rows: Vec<String> = lines.collect();
    rows.sort();
    rows
}

#[test]
fn notes_survive_export_and_import() {
    let folder = folder_with(&[("Señor duet.HS", DUET.as_bytes())]);
    let folder = folder.path();
    assert_eq!(events(folder, &["Señor duet.HS"]), DUET_EVENTS);
    succeed(folder, &["export", "Señor duet.HS", "-o", "out.MID"]);
    assert_eq!(events(folder, &["out.MID"]), DUET_EVENTS);
    succeed(folder, &["import", "out.MID", "-o", "again.hs"]);
    assert_eq!(events(folder, &["again.hs"]), DUET_EVENTS);
}

#[test]
fn scores_take_an_entry_a_seed_and_bars() {
    let folder = folder_with(&[(
        "a.hs",
        b"main = c 4 qn\nsteps = forever (note dhn (60 + seed))",
    )]);
    let rows = events(
        folder.path(),
        &["a.hs", "--entry", "steps", "--seed", "7", "--bars", "1"],
    );
    assert_eq!(
        rows,
        [
            "0,3/4,AcousticGrandPiano,67,127",
            "3/4,3/4,AcousticGrandPiano,67,127"
        ]
    );
}

#[test]
fn modules_beside_a_score_are_imported_whatever_their_encoding() {
    let tune = "\u{feff}module Tune where\r\ntune = a 4 wn -- é\r\n";
    let utf16: Vec<u8> = tune.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let folder = folder_with(&[
        ("a.hs", b"import Tune -- caf\xe9\nmain = tune"),
        ("Tune.hs", &utf16),
    ]);
    assert_eq!(
        events(folder.path(), &["a.hs"]),
        ["0,1,AcousticGrandPiano,69,127"]
    );
}

#[test]
fn a_users_name_stays_one_field_of_text() {
    let folder = folder_with(&[(
        "a.hs",
        br#"main = instrument (CustomInstrument "=1,\"x\"") (c 4 wn)"#,
    )]);
    assert_eq!(
        events(folder.path(), &["a.hs"]),
        [r#"0,1,"CustomInstrument ""=1,\""x\""""",60,127"#]
    );
}

#[test]
fn a_score_and_its_export_render_alike_on_a_font() {
    let folder = folder_with(&[("a.hs", b"main = hnr :+: a 4 hn")]);
    let folder = folder.path();
    let font = probe_font(folder);
    succeed(folder, &["export", "a.hs", "--bpm", "240", "-o", "a.mid"]);
    let flags = [
        "-o",
        "a.wav",
        "--dry",
        "--format",
        "f32",
        "--soundfont",
        font.to_str().unwrap(),
    ];
    let renders = [
        &["render", "a.hs", "--bpm", "240"][..],
        &["render", "a.mid"],
    ]
    .map(|words| {
        succeed(folder, &[words, &flags].concat());
        read_wav(&folder.join("a.wav"))
    });
    assert!(level_db(seconds(&renders[0], 0.0, 0.5)) < -150.0);
    assert!(tone_db(seconds(&renders[0], 0.5, 1.0), 440.0) > -40.0);
    assert!(seconds(&renders[0], 0.0, 1.0) == seconds(&renders[1], 0.0, 1.0));
}

#[test]
fn an_example_renders_by_name_the_same_on_any_number_of_threads() {
    let folder = folder_with(&[]);
    let renders = ["1", "2", "4"].map(|threads| {
        succeed(
            folder.path(),
            &[
                "render",
                "first-step",
                "--bars",
                "1",
                "--format",
                "f32",
                "--threads",
                threads,
                "-o",
                "a.wav",
            ],
        );
        read_wav(&folder.path().join("a.wav"))
    });
    assert!(level_db(seconds(&renders[0], 0.0, 1.0)) > -45.0);
    assert!(renders[0] == renders[1] && renders[0] == renders[2]);
}

#[test]
fn a_font_beside_patches_gives_the_same_file_on_any_number_of_threads() {
    let score = b"main = line [chord [note en (k + 3 * n) | n <- [0..11]] | k <- [40..47]]\n  \
        :=: times 8 (perc AcousticSnare sn :+: perc ClosedHiHat sn)";
    let folder = folder_with(&[("a.hs", score)]);
    let folder = folder.path();
    let font = probe_font(folder);
    for name in ["a.wav", "a.flac"] {
        let files = ["1", "2", "5"].map(|threads| {
            let words = ["render", "a.hs", "--threads", threads, "-o", name];
            succeed(
                folder,
                &[&words[..], &["--soundfont", font.to_str().unwrap()]].concat(),
            );
            std::fs::read(folder.join(name)).unwrap()
        });
        assert!(files[0].len() > 100_000);
        assert!(files[0] == files[1] && files[0] == files[2], "{name}");
    }
}

#[test]
fn a_preset_of_format_1_plays_as_it_was_saved() {
    let folder = folder_with(&[("a.hocket", include_bytes!("../formats/preset-1.hocket"))]);
    assert_eq!(
        events(folder.path(), &["a.hocket"]),
        ["0,1/4,AcousticGrandPiano,69,127", "1/4,1/4,Oboe,50,127"]
    );
    succeed(
        folder.path(),
        &["render", "a.hocket", "--format", "f32", "-o", "a.wav"],
    );
    let audio = read_wav(&folder.path().join("a.wav"));
    let first_note = seconds(&audio, 0.1, 0.4);
    // The preset's own patch is a sine an octave above the key.
    assert!(tone_db(first_note, 880.0) > tone_db(first_note, 440.0).max(-50.0) + 10.0);
}

#[test]
fn failures_name_the_file_and_cause_and_harm_nothing() {
    let folder = folder_with(&[
        ("good.hs", b"main = c 4 qn"),
        ("typo.hs", b"\nmain = lien [c 4 qn]"),
        ("late.hs", b"main = times 70 wnr :+: head []"),
        ("endless.hs", b"main = forever (c 4 qn)"),
        ("year.hs", b"main = c 4 16000000"),
        ("page.mid", b"<!doctype html>"),
        ("page.sf2", b"<!doctype html>"),
        ("bad.patch", b"nonsense"),
        ("bad.hocket", b"format = 9"),
        ("out.wav", b"precious"),
    ]);
    let listing = || std::fs::read_dir(folder.path()).unwrap().count();
    let files = listing();
    for (words, causes) in [
        (&["typo.hs"][..], &["typo.hs:2:8", "`line`"][..]),
        (
            &["late.hs", "--bars", "80", "--bpm", "2000", "--dry"],
            &["late.hs:1:", "head"],
        ),
        (&["endless.hs"], &["endless.hs", "whole notes", "--bars"]),
        (&["year.hs"], &["year.hs", "hours"]),
        (&["absent.hs"], &["absent.hs"]),
        (&["page.mid"], &["page.mid", "MIDI"]),
        (&["bad.hocket"], &["bad.hocket", "newer version"]),
        (
            &["good.hs", "--soundfont", "page.sf2"],
            &["page.sf2", "SoundFont"],
        ),
        (&["good.hs", "--soundfont", "absent.sf2"], &["absent.sf2"]),
        (
            &["good.hs", "--patch", "bad.patch"],
            &["bad.patch", "not a patch"],
        ),
        (&["good.hs", "--patch", "nothing"], &["nothing", "nearest"]),
        (&["good.hs", "--entry", "other"], &["other"]),
        (&["good.hs", "--rate", "5"], &["22050"]),
    ] {
        let output = hocket(
            folder.path(),
            &[&["render", "-o", "out.wav"], words].concat(),
        );
        let message = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(1), "{words:?}: {message}");
        assert!(
            causes.iter().all(|cause| message.contains(cause)),
            "{words:?}: {message}"
        );
    }
    assert_eq!(
        std::fs::read(folder.path().join("out.wav")).unwrap(),
        b"precious"
    );
    assert_eq!(listing(), files);
    assert!(
        !hocket(folder.path(), &["check", "late.hs"])
            .status
            .success()
    );
    assert!(
        !hocket(folder.path(), &["export", "good.hs", "-o", "good.hs"])
            .status
            .success()
    );
    assert_eq!(succeed(folder.path(), &["check", "endless.hs"]), "");
}

#[test]
fn info_lists_a_fonts_presets() {
    let folder = folder_with(&[]);
    let listing = succeed(
        folder.path(),
        &["info", probe_font(folder.path()).to_str().unwrap()],
    );
    assert!(listing.contains("   0       1 Preset 0:1\n"), "{listing}");
}

#[cfg(unix)]
#[test]
fn an_interrupted_render_leaves_the_folder_as_it_was() {
    use std::os::unix::process::ExitStatusExt;

    for (signal, threads) in [(2, "1"), (15, "2")] {
        let home = folder_with(&[]);
        let folder = folder_with(&[("out.flac", b"old")]);
        let files = || std::fs::read_dir(folder.path()).unwrap().count();
        let words = ["render", "groove", "--bars", "3000", "-o", "out.flac"];
        let mut render = command(folder.path(), &words)
            .args(["--threads", threads])
            .env("HOCKET_HOME", home.path())
            .spawn()
            .unwrap();
        while files() == 1 {
            assert_eq!(render.try_wait().unwrap(), None);
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
        let kill = format!("kill -{signal} {}", render.id());
        Command::new("sh").args(["-c", &kill]).status().unwrap();
        assert_eq!(render.wait().unwrap().signal(), Some(signal));
        assert_eq!(files(), 1);
        assert_eq!(
            std::fs::read(folder.path().join("out.flac")).unwrap(),
            b"old"
        );
    }
}

#[test]
fn effects_come_from_flags_and_presets_and_a_missing_one_is_named() {
    let half = b"hocket patch 1\nin: input\nout: output left = 0.5 * in.left, right = 0.5 * in.right, level = 0";
    let lost = b"format = 1\nscore = 'main = c 4 qn'\neffects = ['Lost']";
    let folder = folder_with(&[
        ("a.hs", b"main = instrument Oboe (a 4 hn)"),
        ("half.patch", half),
        ("lost.hocket", lost),
    ]);
    let folder = folder.path();
    let render = |input: &str, flags: &[&str]| {
        let output = hocket(
            folder,
            &[
                &["render", input, "-o", "a.wav", "--dry", "--format", "f32"],
                flags,
            ]
            .concat(),
        );
        (
            output.status.success(),
            String::from_utf8(output.stderr).unwrap(),
        )
    };
    let left = |flags: &[&str]| -> Vec<f32> {
        assert!(render("a.hs", flags).0);
        let bytes = std::fs::read(folder.join("a.wav")).unwrap();
        let start = bytes.windows(4).position(|it| it == b"data").unwrap() + 8;
        bytes[start..]
            .as_chunks()
            .0
            .iter()
            .step_by(2)
            .map(|it| f32::from_le_bytes(*it))
            .collect()
    };
    let plain = left(&[]);
    let quartered = left(&["--effect", "half.patch", "--effect", "Oboe=half.patch"]);
    assert!(plain[9000] != 0.0 && quartered[9000] == plain[9000] / 4.0);
    assert!(left(&["--effect", "tempo delay"]).len() > plain.len() + 96_000);

    let (succeeded, said) = render("lost.hocket", &[]);
    assert!(
        succeeded && said.contains("no effect named \"Lost\""),
        "{said}"
    );
    assert!(
        render("a.hs", &["--effect", "Init"])
            .1
            .contains("no `input`")
    );
    assert!(render("a.hs", &["--patch", "Hall"]).1.contains("--effect"));
    let example = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/effects.hocket");
    let (succeeded, said) = render(example, &[]);
    assert!(succeeded && !said.contains("warning"), "{said}");
}
