//! The preset browser, and saving a preset.

use std::path::PathBuf;

use egui::Ui;

use super::files::{self, FileAction};
use super::session::{Direction, Session, ToastAction, ToastKind};
use super::widgets::{self, Icon, Item, NameDialog, Select};
use super::wording::{file_stem, titled};
use crate::document::{PRESET_EXTENSION, Preset, folders};
use crate::files::safe_file_name;
use crate::runtime::factory_presets;

enum PresetChoice {
    Empty,
    Factory(Box<Preset>),
    User(PathBuf),
    Browse,
}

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
            .map_or("Presets".to_owned(), |name| format!("{name}{mark}"));
        let help = "Loads the preset before this one.";
        let previous = widgets::icon_button(ui, Icon::Left, "Previous preset", help);
        let help = "A preset holds the score, the sounds and the knobs.";
        let select = Select::new("Preset", help, &shown);
        let button = select
            .width(ui.available_width() - 84.0)
            .faint(name.is_none())
            .button(ui);
        let help = "Loads the preset after this one.";
        let next = widgets::icon_button(ui, Icon::Right, "Next preset", help);
        let save = widgets::button(ui, "Save", "Saves everything as a preset of your own.");
        if !std::mem::replace(&mut self.listed, true) || button.clicked() || save.clicked() {
            session.search_for_presets();
        }
        let mut chosen = Select::drop_down(&button, || entries(session));
        if previous.clicked() || next.clicked() {
            chosen = neighbour(session, next.clicked());
        }
        if let Some(entry) = chosen {
            load(session, entry);
        }
        if save.clicked() {
            self.saving = Some(name.unwrap_or_default());
        }
        self.saving.take_if(|name| !save_dialog(ui, session, name));
    }
}

fn entries(session: &Session) -> Vec<Item<PresetChoice>> {
    let current = session.document().preset_name.as_deref();
    let mut items = vec![
        Item::new(PresetChoice::Empty, "Start afresh", false)
            .help("No score, no font, and every knob at its default."),
        Item::new(PresetChoice::Browse, "Open a preset file…", false),
    ];
    for path in session.user_presets() {
        let name = file_stem(path);
        items.push(
            Item::new(
                PresetChoice::User(path.clone()),
                &name,
                current == Some(&name),
            )
            .under("Yours"),
        );
    }
    // One of the user's own may have the name of the factory preset that it grew from.
    let current = current.filter(|_| items.iter().all(|item| !item.current));
    for mut preset in factory_presets() {
        let name = titled(preset.document.preset_name.as_deref().unwrap_or_default());
        preset.document.preset_name = Some(name.clone());
        items.push(
            Item::new(
                PresetChoice::Factory(Box::new(preset)),
                &name,
                current == Some(&name),
            )
            .under("Factory"),
        );
    }
    items
}

fn neighbour(session: &Session, forward: bool) -> Option<PresetChoice> {
    let mut items = entries(session);
    let own = |name: &str| {
        session
            .user_presets()
            .iter()
            .any(|path| file_stem(path) == name)
    };
    items.retain(|item| match item.value {
        PresetChoice::User(_) => true,
        PresetChoice::Factory(_) => !own(&item.name),
        PresetChoice::Empty | PresetChoice::Browse => false,
    });
    let count = items.len();
    let place = match items.iter().position(|item| item.current) {
        Some(place) => (place + if forward { 1 } else { count - 1 }) % count,
        None if forward => 0,
        None => count.checked_sub(1)?,
    };
    items.into_iter().nth(place).map(|item| item.value)
}

fn load(session: &mut Session, entry: PresetChoice) {
    match entry {
        PresetChoice::Empty => files::load_preset(session, Preset::default()),
        PresetChoice::Factory(mut preset) => {
            // These name no font, and ask nothing of the user's way of working.
            let now = session.document();
            let new = &mut preset.document;
            new.edit_fonts(|fonts| *fonts = now.fonts().cloned().collect());
            new.settings.quality = now.settings.quality;
            new.settings.mpe = now.settings.mpe;
            files::load_preset(session, *preset);
        }
        PresetChoice::User(path) => files::open_preset(session, path),
        PresetChoice::Browse => files::ask(session, FileAction::OpenPreset),
    }
}

/// False once it has closed.
fn save_dialog(ui: &Ui, session: &mut Session, name: &mut String) -> bool {
    let stem = safe_file_name(name.trim());
    let same = |path: &&PathBuf| file_stem(path).to_lowercase() == stem.to_lowercase();
    let taken = session.user_presets().iter().find(same).cloned();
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
        session.search_for_presets();
    });
}
