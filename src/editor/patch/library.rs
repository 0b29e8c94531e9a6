//! The project's own patches: making, naming, opening and saving them.

use egui::Ui;

use crate::document::Document;
use crate::editor::files::{self, FileAction};
use crate::editor::session::Session;
use crate::editor::widgets::{self, NameDialog};
use crate::patch::{Patch, bank};

pub const BLANK: &str = "Init";
const BLANK_EFFECT: &str = "Blank Effect";
pub const FONT_THROUGH_FILTER: &str = "Font Through Ladder";

/// Gives the chosen part a copy of a bank patch, under a name of its own.
pub fn start_from(session: &mut Session, template: &str, name: &str) {
    if let Some(entry) = bank().by_name(template) {
        files::add_patch(session, entry.patch.clone(), name);
    }
}

/// Stores the patch in view, be it an effect or the chosen part's sound, after `first`.
pub fn store(
    session: &mut Session,
    label: &str,
    name: &str,
    text: String,
    first: impl FnOnce(&mut Document),
) {
    match session.effect() {
        Some(_) => session.put_effect(label, name, text, first),
        None => session.put_patch(label, name, text, first),
    }
}

/// Points every use of a patch at another name, or at none.
fn redirect(document: &mut Document, from: &str, to: Option<&str>) {
    let uses = document
        .parts
        .values_mut()
        .map(|part| &mut part.patch)
        .chain([&mut document.patch]);
    for used in uses.filter(|used| {
        used.as_ref()
            .is_some_and(|name| name.eq_ignore_ascii_case(from))
    }) {
        *used = to.map(str::to_owned);
    }
    let chains = document.parts.values_mut().map(|part| &mut part.effects);
    for chain in chains.chain([&mut document.effects]) {
        chain.retain_mut(|slot| {
            let is_used = slot.name.eq_ignore_ascii_case(from);
            if let Some(to) = to.filter(|_| is_used) {
                slot.name = to.to_owned();
            }
            !is_used || to.is_some()
        });
    }
}

/// `current` is the name of the patch in view, if there is one.
pub fn menu(
    ui: &mut Ui,
    session: &mut Session,
    current: Option<&str>,
    renaming: &mut Option<String>,
) {
    let help = "Gives this part a plain patch to build on.";
    if widgets::menu_item(ui, "New patch", help) {
        start_from(session, BLANK, "My Patch");
    }
    let help = "Puts an effect to build on at the end of this part's chain.";
    if widgets::menu_item(ui, "New effect", help) {
        start_from(session, BLANK_EFFECT, "My Effect");
    }
    let help = "Copies a patch file into the project, for this part.";
    if widgets::menu_item(ui, "Open a patch…", help) {
        files::ask(session, FileAction::OpenPatch);
    }
    let Some((name, text)) = current.and_then(|name| session.find_patch(name)) else {
        return;
    };
    let name = name.to_owned();
    let text = text.to_owned();
    let help = "Writes it to a file. The browser lists those in your Patches folder.";
    if widgets::menu_item(ui, "Save the patch as…", help) {
        files::ask(
            session,
            FileAction::SavePatch {
                name: name.clone(),
                text,
            },
        );
    }
    ui.separator();
    let help = "A score chooses a patch by its name: CustomInstrument \"name\".";
    if widgets::menu_item(ui, "Rename…", help) {
        *renaming = Some(name.clone());
    }
    let everywhere = session.document().patch.as_ref() == Some(&name);
    let text = if everywhere {
        "Stop using it for all parts"
    } else {
        "Use it for all parts"
    };
    if session.effect().is_none()
        && widgets::menu_item(ui, text, "For every melodic part whose sound is Automatic.")
    {
        session.edit_sounds("the patch for all parts", |document| {
            document.patch = (!everywhere).then(|| name.clone())
        });
    }
    let from_bank = bank().by_name(&name).is_some();
    let text = if from_bank {
        "Revert to the factory patch"
    } else {
        "Remove from the project"
    };
    if session.document().patches.contains_key(&name)
        && widgets::menu_item(ui, text, "Undo brings yours back.")
    {
        session.edit_sounds(&format!("removing {name}"), |document| {
            document.patches.remove(&name);
            if !from_bank {
                redirect(document, &name, None);
            }
        });
    }
}

/// False once it has closed.
pub fn rename_dialog(
    ui: &Ui,
    session: &mut Session,
    old: &str,
    patch: &Patch,
    name: &mut String,
) -> bool {
    let new = name.trim().to_owned();
    let taken = session
        .document()
        .patches
        .keys()
        .any(|known| known != old && known.eq_ignore_ascii_case(&new));
    let dialog = NameDialog {
        title: "Rename the patch",
        action: "Rename",
        warning: taken.then_some("The project has a patch of this name."),
        allowed: !taken,
    };
    dialog.show(ui, name, || {
        let mut renamed = patch.clone();
        renamed.name.clone_from(&new);
        let label = format!("renaming {old}");
        store(session, &label, &new, renamed.to_text(), |document| {
            document.patches.remove(old);
            redirect(document, old, Some(&new));
        });
    })
}
