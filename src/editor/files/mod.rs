//! Everything that the editor opens and saves.

mod chooser;
mod drops;
mod export;
mod export_dialog;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use egui::Context;

pub use chooser::Chooser;
pub use drops::take_drops;
pub use export::drag_clip;
pub use export_dialog::ExportDialog;

use super::session::{Offer, Scope, Session, Tone, text_of};
use super::widgets::{counted, file_name};
use super::{patch, presets};
use crate::document::{PRESET_EXTENSION, Parameter, Preset, folders};
use crate::files::{read_bounded, safe_file_name, write_atomically};
use crate::limits::{MAX_MIDI_FILE_BYTES, TEMPOS};
use crate::midi::{self, Song};
use crate::runtime::{preset_for_score, read_score};
use chooser::Request;
use export::Export;

const SCORES: &[&str] = &["hs", "lhs"];
const SONGS: &[&str] = &["mid", "midi", "smf", "kar", "rmi"];
const FONTS: &[&str] = &["sf2", "sf3"];
const PATCHES: &[&str] = &["patch"];

/// Why a file is being asked for.
pub enum Errand {
    OpenScore,
    FollowScore,
    ImportMidi,
    OpenFont,
    OpenPreset,
    OpenPatch,
    SaveScore { name: String, text: String },
    SavePatch { name: String, text: String },
    Export(Box<Export>),
}

impl Errand {
    pub fn save_score(session: &Session) -> Self {
        Self::SaveScore {
            name: session
                .document
                .preset_name
                .clone()
                .unwrap_or("Score".to_owned()),
            text: text_of(&session.document).to_owned(),
        }
    }

    fn request(&self) -> Request {
        let home = || {
            directories::BaseDirs::new()
                .map(|base| base.home_dir().to_owned())
                .unwrap_or_default()
        };
        let patches = || folders::home().join("Patches");
        let (title, kind, extensions, folder, name): (_, _, &[&str], _, _) = match self {
            Self::OpenScore => ("Open a score", "Scores", SCORES, home(), None),
            Self::FollowScore => ("Follow a score file", "Scores", SCORES, home(), None),
            Self::ImportMidi => ("Import MIDI", "MIDI files", SONGS, home(), None),
            Self::OpenFont => ("Open a SoundFont", "SoundFonts", FONTS, home(), None),
            Self::OpenPreset => (
                "Open a preset",
                "Presets",
                &[PRESET_EXTENSION],
                folders::presets(),
                None,
            ),
            Self::OpenPatch => ("Open a patch", "Patches", PATCHES, patches(), None),
            Self::SaveScore { name, .. } => {
                ("Save the score", "Scores", SCORES, home(), Some(name))
            }
            Self::SavePatch { name, .. } => {
                ("Save the patch", "Patches", PATCHES, patches(), Some(name))
            }
            Self::Export(export) => (
                "Export",
                "Clips",
                export.extensions(),
                folders::clips(),
                Some(&export.name),
            ),
        };
        let save_as = name.map(|name| format!("{}.{}", safe_file_name(name), extensions[0]));
        Request {
            title,
            kind,
            extensions,
            folder,
            save_as,
        }
    }

    pub fn run(self, session: &mut Session, path: PathBuf) {
        let target = Target::Chosen(path.clone(), self.request().extensions);
        match self {
            Self::OpenScore => open_score(session, path, false),
            Self::FollowScore => open_score(session, path, true),
            Self::ImportMidi => import_midi(session, path),
            Self::OpenFont => session.choose_font(path),
            Self::OpenPreset => presets::open(session, path),
            Self::OpenPatch => patch::open(session, path),
            Self::SaveScore { text, .. } | Self::SavePatch { text, .. } => {
                save_text(session, target, text)
            }
            Self::Export(export) => export.start(session, target),
        }
    }
}

/// Opens the file dialog, and runs the errand on the file that the user picks.
pub fn ask(session: &mut Session, errand: Errand) {
    let (mut request, disk) = (errand.request(), session.chooser.disk.clone());
    let last = session.chooser.last_folder(request.kind);
    let work = move || {
        // The dialog reports a folder that could not be made, and lets the user go elsewhere.
        let _ = make_folder(&request.folder);
        request.folder = last
            .filter(|folder| folder.is_dir())
            .unwrap_or(request.folder);
        Ok(request.open(disk))
    };
    session.in_background(None, work, |session, dialog| {
        session.chooser.present(dialog, errand)
    });
}

pub fn show(context: &Context, session: &mut Session) {
    if let Some((errand, path)) = session.chooser.show(context) {
        errand.run(session, path);
    }
}

/// Where a file is to be written.
enum Target {
    /// As the user confirmed it, and the extensions that it may have.
    Chosen(PathBuf, &'static [&'static str]),
    /// In the clips folder, with this stem and extension.
    Clip(String, &'static str),
}

impl Target {
    /// Reads the disk. Only a file that the user agreed to replace is ever replaced.
    fn path(self) -> Result<PathBuf, String> {
        self.path_or(|_| false)
    }

    /// As `path`, but a file in the way is taken if it `serves`.
    fn path_or(self, serves: impl Fn(&Path) -> bool) -> Result<PathBuf, String> {
        let (folder, stem, extension) = match self {
            Self::Chosen(path, extensions) if folders::has_extension(&path, extensions) => {
                return Ok(path);
            }
            Self::Chosen(path, extensions) => {
                (path.with_file_name(""), file_name(&path), extensions[0])
            }
            Self::Clip(name, extension) => (folders::clips(), safe_file_name(&name), extension),
        };
        make_folder(&folder)?;
        let numbered = (2..100_000).map(|number| format!("{stem} {number}.{extension}"));
        let mut paths = std::iter::once(format!("{stem}.{extension}"))
            .chain(numbered)
            .map(|name| folder.join(name));
        paths
            .find(|path| !path.exists() || serves(path))
            .ok_or(format!("{} is full", folder.display()))
    }
}

pub fn make_folder(folder: &Path) -> Result<(), String> {
    std::fs::create_dir_all(folder)
        .map_err(|cause| format!("cannot make the folder {}: {cause}", folder.display()))
}

fn save_text(session: &mut Session, target: Target, text: String) {
    let work = move || {
        let path = target.path()?;
        write_atomically(&path, text.as_bytes()).map_err(|error| error.to_string())?;
        Ok(path)
    };
    session.in_background(None, work, |session, path| {
        report_written(session, &path, &[])
    });
}

fn report_written(session: &mut Session, path: &Path, warnings: &[String]) {
    let tone = if warnings.is_empty() {
        Tone::Done
    } else {
        Tone::Warning
    };
    let warnings: String = warnings
        .iter()
        .map(|warning| format!("\n{warning}"))
        .collect();
    let offer = path
        .parent()
        .map(|folder| Offer::ShowFolder(folder.to_owned()));
    session
        .toasts
        .add(tone, format!("Saved {}.{warnings}", file_name(path)), offer);
}

/// Puts another score in place of this one, at the tempo that it suggests. The sounds stay.
pub fn put_score(preset: &mut Preset, text: String, imports: BTreeMap<String, String>) {
    let suggested = preset_for_score(text).document;
    let document = &mut preset.document;
    (document.score, document.imports) = (suggested.score, imports);
    (document.draft, document.score_file, document.preset_name) = (None, None, None);
    document.settings.bpm = suggested.settings.bpm;
    preset.values.set(Parameter::Clip, 0.0);
}

fn open_score(session: &mut Session, path: PathBuf, follow: bool) {
    let (name, followed) = (file_name(&path), follow.then(|| path.clone()));
    let work = move || read_score(&path).map_err(|error| error.to_string());
    session.in_background(None, work, move |session, source| {
        session.replace(&name, |preset| {
            put_score(preset, source.text, source.imports);
            preset.document.score_file = followed;
        });
    });
}

pub fn stop_following(session: &mut Session) {
    session.edit("leaving the file", Scope::Everything, |document| {
        (document.score_file, document.draft) = (None, None);
    });
}

fn import_midi(session: &mut Session, path: PathBuf) {
    let name = file_name(&path);
    let work = move || {
        let bytes = read_bounded(&path, MAX_MIDI_FILE_BYTES).map_err(|error| error.to_string())?;
        let song = Song::read(&bytes).map_err(|error| format!("{}: {error}", path.display()))?;
        Ok((midi::import(&song), song.bpm(), song.repairs))
    };
    session.in_background(None, work, move |session, (text, bpm, repairs)| {
        if !repairs.is_empty() {
            let text = format!(
                "{name} needed {}:\n{}",
                counted(repairs.len(), "repair"),
                repairs.join("\n")
            );
            session.toasts.add(Tone::Warning, text, None);
        }
        session.replace(&name, |preset| {
            put_score(preset, text, BTreeMap::new());
            preset.document.settings.bpm = bpm.clamp(*TEMPOS.start(), *TEMPOS.end());
        });
    });
}
