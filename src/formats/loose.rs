//! Audio files as instruments: one across the keys, or a folder of them as a kit.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use walkdir::WalkDir;
use xxhash_rust::xxh3::Xxh3;

use super::paths::{Finder, stem};
use super::sfz::{Builder, Opcodes};
use crate::files::{AUDIO_EXTENSIONS, AudioInfo, has_extension, open_audio};
use crate::font::{Contents, DRUM_BANK, Fault, Repairs, SampleReader};
use crate::limits::MAX_KIT_FILES;

const KIT_DEPTH: usize = 3;
/// A home folder that is dropped by mistake must not be searched for minutes.
const MOST_ENTRIES: usize = 20 * MAX_KIT_FILES;
const FIRST_KEY: u8 = 36;
const HI_HATS: [u8; 3] = [42, 44, 46];

/// General MIDI's keys, by the words that a file's name must all have. The first row to fit counts.
const DRUMS: &[(&[&str], &[u8])] = &[
    (&["open", "hat|hihat|hh"], &[46]),
    (&["pedal|foot", "hat|hihat|hh"], &[44]),
    (&["oh|ohh|openhat"], &[46]),
    (&["hat|hihat|hh|ch|chh|closedhat"], &[42]),
    (&["kick|bd|bassdrum"], &[36, 35]),
    (&["bass", "drum"], &[36, 35]),
    (&["rim|rimshot|sidestick|rs"], &[37]),
    (&["snare|sd|sn"], &[38, 40]),
    (&["clap|cp|handclap"], &[39]),
    (&["low|lo|floor", "tom"], &[45, 43, 41]),
    (&["high|hi", "tom"], &[50, 48]),
    (&["tom"], &[47, 48, 45, 50, 43, 41]),
    (&["crash"], &[49, 57]),
    (&["ride"], &[51, 59]),
    (&["splash"], &[55]),
    (&["china"], &[52]),
    (&["tambourine|tamb"], &[54]),
    (&["cowbell|cb"], &[56]),
    (&["bongo"], &[60, 61]),
    (&["conga"], &[63, 64, 62]),
    (&["shaker|maracas"], &[70, 82]),
    (&["clave|claves"], &[75]),
];

fn opcodes(pairs: &[(&str, &str)]) -> Opcodes {
    let mut opcodes = Opcodes::default();
    pairs
        .iter()
        .for_each(|(name, value)| opcodes.set(name, value));
    opcodes
}

pub fn read_sample(
    path: &Path,
    repairs: &mut Repairs,
) -> Result<(Contents, Arc<dyn SampleReader>), Fault> {
    let info = open_audio(path).and_then(|mut file| AudioInfo::read(&mut file));
    if info.map_err(Fault::Audio)?.frames == Some(0) {
        return Err(Fault::Empty);
    }
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let mut builder = Builder::new(Finder::new(path.parent().unwrap_or(path)), repairs);
    builder.add_region(opcodes(&[
        ("sample", &name),
        ("pitch_keycenter", "sample"),
        ("ampeg_release", "0.25"),
    ]));
    builder.end_preset(stem(path), 0, 0);
    let (mut contents, samples) = builder.finish();
    contents.is_one_instrument = true;
    Ok((contents, samples))
}

pub struct Kit {
    folder: PathBuf,
    /// From the folder, in order, each with its size.
    files: Vec<(String, u64)>,
}

impl Kit {
    pub fn find(folder: &Path) -> Result<Self, Fault> {
        let folder = std::path::absolute(folder)?;
        let walk = WalkDir::new(&folder)
            .min_depth(1)
            .max_depth(KIT_DEPTH)
            .into_iter();
        // macOS leaves a hidden twin beside each file that it copies to another system.
        let shown = walk.filter_entry(|it| !it.file_name().as_encoded_bytes().starts_with(b"."));
        let mut files = Vec::new();
        for entry in shown.take(MOST_ENTRIES).flatten() {
            if has_extension(entry.path(), &AUDIO_EXTENSIONS)
                && let Ok(metadata) = entry.path().metadata()
                && let Ok(name) = entry.path().strip_prefix(&folder)
                && metadata.is_file()
            {
                files.push((name.to_string_lossy().replace('\\', "/"), metadata.len()));
            }
        }
        files.sort_by_cached_key(|(name, _)| (sort_key(name), name.clone()));
        match files.len() {
            0 => Err(Fault::NoSamples),
            1..=MAX_KIT_FILES => Ok(Self { folder, files }),
            _ => Err(Fault::PastLimit(format!(
                "it holds more than {MAX_KIT_FILES} audio files"
            ))),
        }
    }

    /// Saved projects hold this value, so what it covers can never change: the names and sizes.
    pub fn fingerprint(&self) -> u64 {
        let mut hasher = Xxh3::new();
        for (name, bytes) in &self.files {
            hasher.update(name.as_bytes());
            hasher.update(&bytes.to_le_bytes());
        }
        hasher.digest()
    }

    /// The kit is the first preset, and each file is another.
    pub fn read(self, repairs: &mut Repairs) -> Result<(Contents, Arc<dyn SampleReader>), Fault> {
        let names: Vec<_> = self.files.iter().map(|it| stem(Path::new(&it.0))).collect();
        let keys = assign_keys(&names);
        let title = self
            .folder
            .file_name()
            .unwrap_or_default()
            .to_string_lossy();
        let mut builder = Builder::new(Finder::new(&self.folder), repairs);
        let one_shot = |file: &str| opcodes(&[("sample", file), ("loop_mode", "one_shot")]);
        for ((file, _), key) in self.files.iter().zip(&keys) {
            let Some(key) = key.map(|it| it.0) else {
                continue;
            };
            let mut region = one_shot(file);
            region.set("key", &key.to_string());
            if keys.contains(&Some((key, true))) && HI_HATS.contains(&key) {
                region.set("group", "1");
                region.set("off_by", "1");
            }
            builder.add_region(region);
        }
        builder.end_preset(title.to_string(), DRUM_BANK, 0);
        for (index, ((file, _), name)) in self.files.iter().zip(&names).enumerate() {
            builder.add_region(one_shot(file));
            builder.end_preset(
                name.clone(),
                DRUM_BANK + 1 + (index / 128) as u16,
                (index % 128) as u8,
            );
        }
        let (mut contents, samples) = builder.finish();
        contents.name = title.into();
        contents.is_partial = true;
        let labels = keys
            .into_iter()
            .zip(names)
            .filter_map(|(key, name)| Some((key?.0, name)));
        contents.labels.keys = labels.collect();
        Ok((contents, samples))
    }
}

/// Puts `hit 2` before `hit 10`.
fn sort_key(name: &str) -> Vec<(usize, Vec<u8>)> {
    let lowered = name.to_lowercase();
    let runs = lowered
        .as_bytes()
        .chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    runs.map(|run| {
        (
            if run[0].is_ascii_digit() {
                run.len()
            } else {
                usize::MAX
            },
            run.into(),
        )
    })
    .collect()
}

/// Each with whether the name chose it. The others fill the free keys, while there are any.
fn assign_keys(names: &[String]) -> Vec<Option<(u8, bool)>> {
    let mut is_taken = [false; 128];
    let mut take = |key: &u8| !std::mem::replace(&mut is_taken[usize::from(*key)], true);
    let named = names.iter().map(|name| {
        let name = name.to_lowercase();
        let has = |choices: &&str| {
            let mut words = name.split(|it: char| !it.is_alphabetic());
            words.any(|word| choices.split('|').any(|it| it == word))
        };
        let (_, keys) = DRUMS.iter().find(|(words, _)| words.iter().all(has))?;
        keys.iter().copied().find(&mut take).map(|key| (key, true))
    });
    let mut keys: Vec<_> = named.collect();
    for key in keys.iter_mut().filter(|it| it.is_none()) {
        *key = (FIRST_KEY..128)
            .chain((0..FIRST_KEY).rev())
            .find(&mut take)
            .map(|key| (key, false));
    }
    keys
}
