//! Opens a command's INPUT, whatever it is, and applies the flags to it.

use std::path::Path;

use super::arguments::{self, ScoreOptions, SoundOptions};
use super::report::{Failure, say};
use crate::document::{
    Document, EffectSlot, FontReference, PRESET_EXTENSION, Parameter, PartName, Preset, Quality,
};
use crate::files;
use crate::files::has_extension;
use crate::limits::{MAX_CHAIN_EFFECTS, MAX_FONTS, MAX_MIDI_FILE_BYTES, TEMPOS};
use crate::midi::{self, Song};
use crate::music::Time;
use crate::patch::{self, Patch, Program};
use crate::runtime::{self, Evaluation};

const MIDI_EXTENSIONS: [&str; 5] = ["mid", "midi", "smf", "kar", "rmi"];

pub struct Input {
    pub name: String,
    pub evaluation: Evaluation,
    /// With a song, the evaluation's preset holds only the sounds.
    pub song: Option<Song>,
}

impl Input {
    pub fn open(
        path: &Path,
        options: &ScoreOptions,
        sound: &SoundOptions,
    ) -> Result<Self, Failure> {
        let (mut preset, song) = if has_extension(path, &[PRESET_EXTENSION]) {
            (Preset::open(path)?, None)
        } else {
            let (mut preset, song) = open_notes(path)?;
            preset.document.settings.bounce_quality = Quality::Standard;
            (preset, song)
        };
        let for_scores = [
            ("--entry", options.entry.is_some()),
            ("--bpm", options.bpm.is_some()),
            ("--seed", options.seed.is_some()),
            ("--input", options.played.is_some()),
        ];
        if let Some((flag, _)) = for_scores
            .iter()
            .find(|(_, given)| *given && song.is_some())
        {
            return Err(format!(
                "{flag} is for scores, and {} is a MIDI file",
                path.display()
            )
            .into());
        }
        if let Some(bpm) = options.bpm {
            if !TEMPOS.contains(&bpm) {
                return Err(
                    format!("--bpm must be from {} to {}", TEMPOS.start(), TEMPOS.end()).into(),
                );
            }
            preset.document.settings.bpm = bpm;
        }
        if let Some(seed) = options.seed {
            preset.values.set(Parameter::Seed, seed.into());
        }
        apply_sound(&mut preset, sound)?;
        Ok(Self {
            name: path
                .file_stem()
                .unwrap_or_default()
                .to_string_lossy()
                .into_owned(),
            evaluation: Evaluation {
                preset,
                entry: options.entry.clone(),
                range: options
                    .bars
                    .map(|bars| Time::ZERO..Time::from(i64::from(bars))),
                input: options
                    .played
                    .as_deref()
                    .map(read_song)
                    .transpose()?
                    .map(Into::into),
                ..Evaluation::default()
            },
            song,
        })
    }
}

fn open_notes(path: &Path) -> Result<(Preset, Option<Song>), Failure> {
    if let Some(example) = path.to_str().and_then(example).filter(|_| !path.is_file()) {
        return Ok((example, None));
    }
    if is_song(path) {
        return Ok((Preset::default(), Some(read_song(path)?)));
    }
    let source = runtime::read_score(path)?;
    let mut preset = runtime::preset_for_score(source.text);
    preset.document.imports = source.imports;
    preset.document.score_file = Some(path.to_owned());
    Ok((preset, None))
}

/// By name, in any letter case and with or without hyphens.
pub fn example(name: &str) -> Option<Preset> {
    let plain = |name: &str| name.to_lowercase().replace(['-', '_', ' '], "");
    runtime::factory_presets()
        .find(|preset| preset.document.preset_name.as_deref().map(plain) == Some(plain(name)))
}

/// By its name, or else by its content.
pub fn is_song(path: &Path) -> bool {
    let looks_like_one = || {
        files::read_bounded(path, MAX_MIDI_FILE_BYTES)
            .is_ok_and(|bytes| midi::looks_like_midi(&bytes))
    };
    has_extension(path, &MIDI_EXTENSIONS)
        || (!has_extension(path, &["hs", "lhs", "sf2", "sf3", "sfz", "dls"]) && looks_like_one())
}

pub fn read_song_quietly(path: &Path) -> Result<Song, Failure> {
    let bytes = files::read_bounded(path, midi::most_bytes(path))?;
    Ok(Song::read(&bytes).map_err(|error| format!("{}: {error}", path.display()))?)
}

/// Each repair is given as a warning.
pub fn read_song(path: &Path) -> Result<Song, Failure> {
    let song = read_song_quietly(path)?;
    for repair in &song.repairs {
        say(format!("warning: {}: {repair}", path.display()));
    }
    Ok(song)
}

pub fn apply_sound(preset: &mut Preset, options: &SoundOptions) -> Result<(), Failure> {
    let document = &mut preset.document;
    if options.soundfont.len() > MAX_FONTS {
        return Err(format!("at most {MAX_FONTS} fonts can be stacked").into());
    }
    if !options.soundfont.is_empty() {
        document.edit_fonts(Vec::clear);
    }
    for path in &options.soundfont {
        // A font named on the command line is not searched for elsewhere.
        std::fs::metadata(path)
            .map_err(|error| format!("cannot open {}: {error}", path.display()))?;
        let font = FontReference::to(std::path::absolute(path)?);
        document.edit_fonts(|fonts| fonts.push(font));
    }
    if let Some(name) = &options.patch {
        document.patch = Some(take_patch(document, name, false)?);
    }
    for effect in &options.effects {
        let (part, name) = match effect
            .split_once('=')
            .filter(|_| !Path::new(effect).exists())
        {
            Some((part, name)) => (Some(PartName::try_from(part.to_owned())?), name),
            None => (None, effect.as_str()),
        };
        let slot = EffectSlot::new(take_patch(document, name, true)?);
        let chain = document.chain_mut(part.as_ref());
        if chain.len() >= MAX_CHAIN_EFFECTS {
            return Err(format!("a chain can have {MAX_CHAIN_EFFECTS} effects at most").into());
        }
        chain.push(slot);
    }
    if let Some(quality) = options.quality {
        let quality = match quality {
            arguments::Quality::Standard => Quality::Standard,
            arguments::Quality::Best => Quality::Best,
        };
        document.settings.quality = quality;
        document.settings.bounce_quality = quality;
    }
    if let Some(voices) = options.voices {
        document.settings.voices = voices.into();
    }
    Ok(())
}

/// The name under which the document finds a patch, which is copied into it if it is a file.
fn take_patch(document: &mut Document, name: &str, as_effect: bool) -> Result<String, Failure> {
    let known = patch::find(&document.patches, name).map(|found| found.text().to_owned());
    let is_file = known.is_none();
    let text = known.map_or_else(|| read_patch(name, as_effect), Ok)?;
    match Patch::parse(&text).map(|patch| patch.is_effect()) {
        Ok(true) if !as_effect => {
            return Err(format!("\"{name}\" is an effect; give it to --effect").into());
        }
        Ok(false) if as_effect => {
            return Err(format!("\"{name}\" has no `input` module, so it is no effect").into());
        }
        _ if !is_file => return Ok(name.to_owned()),
        _ => {}
    }
    let stem = Path::new(name)
        .file_stem()
        .unwrap_or_default()
        .to_string_lossy();
    // Files of one name in two folders must not replace each other.
    let is_taken = as_effect
        && document
            .patches
            .get(&*stem)
            .is_some_and(|other| *other != text);
    let name = if is_taken { name } else { &stem };
    document.patches.insert(name.to_owned(), text);
    Ok(name.to_owned())
}

fn read_patch(name: &str, as_effect: bool) -> Result<String, Failure> {
    if !Path::new(name).exists() {
        let distance =
            |known: &&str| strsim::levenshtein(&known.to_lowercase(), &name.to_lowercase());
        let nearest = patch::bank()
            .patches()
            .iter()
            .filter(|entry| entry.patch.is_effect() == as_effect)
            .map(|entry| entry.patch.name.as_str())
            .min_by_key(distance);
        let nearest = nearest.unwrap_or_default();
        return Err(format!(
            "\"{name}\" is neither a file nor a built-in patch; the nearest is \"{nearest}\""
        )
        .into());
    }
    let text = patch::with_files_beside(files::read_text(Path::new(name))?, Path::new(name));
    let compiled = Patch::parse(&text).and_then(|patch| Program::compile(&patch));
    compiled.map_err(|error| format!("{name}: {error}"))?;
    Ok(text)
}
