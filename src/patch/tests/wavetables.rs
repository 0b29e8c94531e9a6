use std::f32::consts::{PI, TAU};
use std::path::Path;

use super::*;
use crate::files::{AudioWriter, SampleFormat};
use crate::testing::measure::*;

const RATE: f32 = 48_000.0;

/// Each cycle is one harmonic, at a half.
fn write_table(path: &Path, cycle_frames: usize, harmonics: &[f32]) {
    let cycle = |harmonic: f32| {
        (0..cycle_frames)
            .map(move |frame| 0.5 * (TAU * harmonic * frame as f32 / cycle_frames as f32).sin())
    };
    let frames: Vec<f32> = harmonics.iter().copied().flat_map(cycle).collect();
    let mut writer = AudioWriter::create(path, 44_100, SampleFormat::F32).unwrap();
    writer.write(&frames, &frames).unwrap();
    writer.finish().unwrap();
}

#[test]
fn a_saw_keeps_its_harmonics_to_the_top_of_hearing() {
    for key in [30, 60, 71, 96] {
        let frames = signal(
            "wave: wavetable pitch = note.pitch, position = 0.666667\nit: amp in = wave.mono",
            key,
            RATE,
            0.4,
        );
        for harmonic in [1.0, 2.0, 5.0, (19_000.0 / hertz(key)).floor()] {
            let found = amplitude(&frames, harmonic * hertz(key), RATE);
            assert_near(db(found), db(2.0 / (PI * harmonic)), 0.8, (key, harmonic));
        }
    }
}

#[test]
fn no_table_aliases_at_any_pitch() {
    for table in crate::patch::table::NAMES {
        for key in [49, 78, 96, 111] {
            let modules = format!(
                "wave: wavetable table = {table}, pitch = note.pitch, position = 0.9\nit: amp in = wave.mono"
            );
            let found = aliasing::cleanness_db(&modules, key, false);
            assert!(found > 70.0, "{table} {key}: {found}");
        }
    }
}

#[test]
fn a_file_is_found_beside_its_patch_and_morphs_from_cycle_to_cycle() {
    let folder = tempfile::tempdir().unwrap();
    write_table(&folder.path().join("Três.wav"), 2048, &[1.0, 2.0, 3.0]);
    write_table(&folder.path().join("one.wav"), 600, &[2.0]);
    for (file, position, levels) in [
        ("Três", 0.0, [0.5, 0.0, 0.0]),
        ("Três", 0.125, [0.375, 0.125, 0.0]),
        ("Três", 1.0, [0.0, 0.0, 0.5]),
        ("one", 0.7, [0.0, 0.5, 0.0]),
    ] {
        let text = format!(
            "hocket patch 1\nwave: wavetable frequency = 500, position = {position}, file = \"{file}.wav\"\n\
             out: output in = wave.mono, level = 0, velocity = 0"
        );
        let patch = Patch::parse(&with_files_beside(text, &folder.path().join("a.patch"))).unwrap();
        let (mut session, _) =
            Session::playing(&Arc::new(Program::compile(&patch).unwrap()), 60, RATE);
        let frames = session.seconds(0.1);
        for (hertz, level) in [500.0, 1000.0, 1500.0].into_iter().zip(levels) {
            assert_near(
                amplitude(frames, hertz, RATE),
                level,
                1e-3,
                (file, position),
            );
        }
    }
}

#[test]
fn a_bad_file_is_refused_with_its_cause_and_a_good_one_is_read_once() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("table.wav");
    let mut patch = patch("wave: wavetable\nout: output in = wave.mono");
    patch.modules[1].file = path.to_str().unwrap().to_owned();
    let refusal = || Program::compile(&patch).unwrap_err().to_string();
    assert!(
        refusal().starts_with("module `wave`, port `file`") && refusal().contains("no such file")
    );
    std::fs::write(&path, "RIFF").unwrap();
    assert!(refusal().contains("table.wav"));
    write_table(&path, 3000, &[1.0]);
    assert!(refusal().contains("3000 frames"));

    write_table(&path, 2048, &[1.0]);
    let first = Program::compile(&patch).unwrap();
    std::fs::remove_file(&path).unwrap();
    assert!(Program::after_edit(&patch, Some(&first)).is_ok());
}
