//! The preset's name in the top bar, the arrows beside it, and saving a preset.

use std::path::PathBuf;

use egui::Ui;

use super::keys::COMMAND;
use super::session::{Browse, Direction, Session, ToastAction, ToastKind};
use super::widgets::{self, Icon, NameDialog, Select};
use super::wording::file_stem;
use super::{browser, files};
use crate::document::{PRESET_EXTENSION, folders};
use crate::files::safe_file_name;

#[derive(Default)]
pub struct Presets {
    listed: bool,
    /// The name in the Save dialog, while that is open.
    saving: Option<String>,
}

impl Presets {
    pub fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        ui.spacing_mut().item_spacing.x = 2.0;
        let name = session.document().preset_name.clone();
        let changed =
            !session.history().is_pristine() && session.history().next(Direction::Back).is_some();
        let mark = if changed { " *" } else { "" };
        let shown = name
            .as_ref()
            .map_or("Browse".to_owned(), |name| format!("{name}{mark}"));
        let help = "Loads the preset before this one.";
        let previous = widgets::icon_button(ui, Icon::Left, "Previous preset", help);
        let help = format!("Browse presets, examples, sounds and effects ({COMMAND}+B).");
        let select = Select::new("Preset", &help, &shown);
        let button = select
            .width(ui.available_width() - 84.0)
            .faint(name.is_none())
            .button(ui);
        let help = "Loads the preset after this one.";
        let next = widgets::icon_button(ui, Icon::Right, "Next preset", help);
        let save = widgets::button(ui, "Save", "Saves the score, sounds and knobs as a preset.");
        if !std::mem::replace(&mut self.listed, true) || save.clicked() {
            session.search_for_user_files();
        }
        if button.clicked() {
            session.browse(Browse::Presets);
        }
        if previous.clicked() || next.clicked() {
            browser::load_neighbour(session, next.clicked());
        }
        if save.clicked() {
            self.saving = Some(name.unwrap_or_default());
        }
        self.saving.take_if(|name| !save_dialog(ui, session, name));
    }
}

/// False once it has closed.
fn save_dialog(ui: &Ui, session: &mut Session, name: &mut String) -> bool {
    let stem = safe_file_name(name.trim());
    let same = |path: &&PathBuf| file_stem(path).to_lowercase() == stem.to_lowercase();
    let taken = session.user_files().presets.iter().find(same).cloned();
    let dialog = NameDialog {
        title: "Save as a preset",
        action: if taken.is_some() {
            "Replace preset"
        } else {
            "Save preset"
        },
        warning: taken.is_some().then_some("You have a preset of this name."),
        allowed: true,
    };
    let path = taken.unwrap_or(folders::presets().join(format!("{stem}.{PRESET_EXTENSION}")));
    dialog.show(ui, name, || save(session, path))
}

fn save(session: &mut Session, path: PathBuf) {
    let preset = session.preset();
    let name = file_stem(&path);
    let work = move || {
        files::make_folder(&folders::presets())?;
        preset.save(&path).map_err(|error| error.to_string())
    };
    session.in_background(work, |session, ()| {
        let offer = Some(ToastAction::ShowFolder(folders::presets()));
        let text = format!("Saved {name}.");
        session.toasts().add(ToastKind::Done, text, offer);
        session.mark_saved_as(name);
        session.search_for_user_files();
    });
}
