//! Choosing a wavetable module's file.

use std::path::{Path, PathBuf};

use egui::{Id, Rect, Ui};

use super::{OpenPatch, library};
use crate::document::folders;
use crate::editor::session::{DialogOptions, Session};
use crate::editor::widgets::{self, Item, Select};
use crate::editor::wording::{file_name, file_stem};
use crate::files::AUDIO_EXTENSIONS;
use crate::patch::{Module, Patch, Program};

/// Where a module's row leaves its id for the view, which has the session to ask with.
fn request() -> Id {
    Id::new("wavetable request")
}

pub fn select(ui: &mut Ui, control: Rect, module: &mut Module) {
    let shown = match module.file.as_str() {
        "" => "none".to_owned(),
        file => file_stem(Path::new(file)),
    };
    let help = "A WAV of 2,048-frame cycles, played in place of the built-in table.";
    let items = || {
        vec![
            Item::new(false, "None", module.file.is_empty()),
            Item::new(true, "Open a wavetable…", false),
        ]
    };
    let select = Select::new("file", help, &shown)
        .width(control.width())
        .small();
    match select.show(&mut widgets::row_in(ui, control), items) {
        Some(true) => ui.data_mut(|data| _ = data.insert_temp(request(), module.id.clone())),
        Some(false) => module.file.clear(),
        None => {}
    }
}

pub fn answer(ui: &Ui, session: &mut Session, open: &OpenPatch) {
    let Some(id) = ui.data_mut(|data| data.remove_temp::<String>(request())) else {
        return;
    };
    let options = DialogOptions {
        title: "Open a wavetable",
        kind: "Wavetables",
        extensions: &AUDIO_EXTENSIONS,
        folder: folders::home().join("Wavetables"),
        save_as: None,
    };
    let name = open.name.clone();
    let patch = open.shown.clone();
    session.ask_for_file(
        options,
        Box::new(move |session, path| give(session, name, patch, &id, path)),
    );
}

/// A file that is no wavetable is refused, and the patch stays as it was.
fn give(session: &mut Session, name: String, mut patch: Patch, id: &str, path: PathBuf) {
    if let Some(module) = patch.modules.iter_mut().find(|module| module.id == id) {
        module.file = path.to_string_lossy().into_owned();
    }
    let work = move || match Program::compile(&patch) {
        Ok(_) => Ok(patch.to_text()),
        Err(error) => Err(error.problem),
    };
    session.in_background(work, move |session, text| {
        library::store(
            session,
            &format!("opening {}", file_name(&path)),
            &name,
            text,
            |_| {},
        );
    });
}
