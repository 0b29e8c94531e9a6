//! Why a file is asked for, and what is done with it.

use std::path::PathBuf;

use directories::BaseDirs;

use super::export::Export;
use super::open::{import_midi, open_patch, open_preset, open_score};
use super::save::{Target, save_text};
use crate::document::{PRESET_EXTENSION, folders};
use crate::editor::session::{DialogOptions, PATCHES, Session, patch_folder, text_of};
use crate::files::{AUDIO_EXTENSIONS, safe_file_name};
use crate::runtime::FontPlace;

pub const SCORES: &[&str] = &["hs", "lhs"];
pub const SONGS: &[&str] = &["mid", "midi", "smf", "kar", "rmi"];
pub const FONTS: &[&str] = &[
    "sf2", "sf3", "sfz", "dls", "wav", "flac", "aif", "aiff", "ogg",
];
pub const PRESETS: &[&str] = &[PRESET_EXTENSION];

/// Why a file is being asked for.
pub enum FileAction {
    OpenScore,
    FollowScore,
    ImportMidi,
    OpenFont(FontPlace),
    /// The folder of the file that is picked.
    OpenKit(FontPlace),
    OpenPreset,
    OpenPatch,
    SaveScore {
        name: String,
        text: String,
    },
    SavePatch {
        name: String,
        text: String,
    },
    Export(Box<Export>),
}

impl FileAction {
    /// For a font that is no longer at this path.
    pub fn relink(path: PathBuf) -> Self {
        match path.extension() {
            Some(_) => Self::OpenFont(FontPlace::InsteadOf(path)),
            None => Self::OpenKit(FontPlace::InsteadOf(path)),
        }
    }

    pub fn save_score(session: &Session) -> Self {
        let name = session.document().preset_name.clone();
        Self::SaveScore {
            name: name.unwrap_or("Score".to_owned()),
            text: text_of(session.document()).to_owned(),
        }
    }

    fn options(&self) -> DialogOptions {
        let (title, kind, extensions) = match self {
            Self::OpenScore => ("Open a score", "Scores", SCORES),
            Self::FollowScore => ("Follow a score file", "Scores", SCORES),
            Self::ImportMidi => ("Import MIDI", "MIDI files", SONGS),
            Self::OpenFont(_) => ("Open a font", "Fonts and samples", FONTS),
            Self::OpenKit(_) => (
                "Pick any sample of the kit",
                "Samples",
                &AUDIO_EXTENSIONS[..],
            ),
            Self::OpenPreset => ("Open a preset", "Presets", PRESETS),
            Self::OpenPatch => ("Open a patch", "Patches", PATCHES),
            Self::SaveScore { .. } => ("Save the score", "Scores", SCORES),
            Self::SavePatch { .. } => ("Save the patch", "Patches", PATCHES),
            Self::Export(export) => ("Export", "Clips", export.extensions()),
        };
        let folder = match self {
            Self::OpenPreset => folders::presets(),
            Self::OpenPatch | Self::SavePatch { .. } => patch_folder(),
            Self::Export(_) => folders::clips(),
            _ => BaseDirs::new().map_or(PathBuf::new(), |base| base.home_dir().to_owned()),
        };
        let name = match self {
            Self::SaveScore { name, .. } | Self::SavePatch { name, .. } => Some(name),
            Self::Export(export) => Some(&export.name),
            _ => None,
        };
        let save_as = name.map(|name| format!("{}.{}", safe_file_name(name), extensions[0]));
        DialogOptions {
            title,
            kind,
            extensions,
            folder,
            save_as,
        }
    }

    pub fn run(self, session: &mut Session, path: PathBuf) {
        let target = Target::Chosen(path.clone(), self.options().extensions);
        match self {
            Self::OpenScore => open_score(session, path, false),
            Self::FollowScore => open_score(session, path, true),
            Self::ImportMidi => import_midi(session, path),
            Self::OpenFont(place) => session.choose_font(path, place),
            Self::OpenKit(place) => {
                session.choose_font(path.parent().unwrap_or(&path).into(), place)
            }
            Self::OpenPreset => open_preset(session, path),
            Self::OpenPatch => open_patch(session, path),
            Self::SaveScore { text, .. } | Self::SavePatch { text, .. } => {
                save_text(session, target, text)
            }
            Self::Export(export) => export.start(session, target),
        }
    }
}

/// Opens the file dialog, and runs the action on the file that the user picks.
pub fn ask(session: &mut Session, action: FileAction) {
    let options = action.options();
    session.ask_for_file(options, Box::new(|session, path| action.run(session, path)));
}
