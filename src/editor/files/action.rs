//! Why a file is asked for, and what is done with it.

use std::path::PathBuf;

use egui::Context;

use super::chooser::Request;
use super::export::Export;
use super::open::{import_midi, open_patch, open_preset, open_score};
use super::save::{Target, make_folder, save_text};
use crate::document::{PRESET_EXTENSION, folders};
use crate::editor::session::{Session, text_of};
use crate::files::safe_file_name;

pub const SCORES: &[&str] = &["hs", "lhs"];
pub const SONGS: &[&str] = &["mid", "midi", "smf", "kar", "rmi"];
pub const FONTS: &[&str] = &["sf2", "sf3"];
pub const PATCHES: &[&str] = &["patch"];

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

    pub(super) fn request(&self) -> Request {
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
            Self::OpenPreset => open_preset(session, path),
            Self::OpenPatch => open_patch(session, path),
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
