//! The Patch view: the chosen part's patch as a graph of modules.

mod cables;
mod defined;
mod diagram;
mod edits;
mod envelope;
mod face;
mod file;
mod graph;
mod layout;
mod library;
mod live;
mod menu;
mod names;
mod node;
mod ranges;
mod response;
mod router;
mod scales;
mod scope;
mod view;
mod wiring;

use egui::{Frame, Key, Label, Modifiers, Panel, Popup, RichText, Ui, vec2};

use super::keys::COMMAND;
use super::parts::{self, Sound};
use super::session::Session;
use super::theme;
use super::widgets::{self, Icon};
use crate::patch::Patch;
use defined::DefinedView;
use graph::Graph;
use view::View;

/// The patch in view.
struct OpenPatch {
    name: String,
    /// What the project or the bank holds, and the same as a patch with every module placed.
    text: String,
    saved: Result<Patch, String>,
    /// The same again, with a move that is under way.
    shown: Patch,
}

impl OpenPatch {
    fn new(name: &str, text: &str) -> Self {
        let mut saved = Patch::parse(text).map_err(|error| error.to_string());
        let is_placed = |patch: &Patch| {
            patch.modules.iter().all(|module| {
                module
                    .position
                    .is_some_and(|at| at.iter().all(|x| x.abs() < 1e6))
            })
        };
        if let Some(patch) = saved.as_mut().ok().filter(|patch| !is_placed(patch)) {
            layout::tidy(patch);
        }
        Self {
            name: name.to_owned(),
            text: text.to_owned(),
            shown: saved.clone().unwrap_or_default(),
            saved,
        }
    }

    /// A bank patch becomes the project's own with its first change.
    fn save(&mut self, session: &mut Session) {
        if self.saved.as_ref().is_ok_and(|saved| *saved != self.shown) {
            self.text = self.shown.to_text();
            self.saved = Ok(self.shown.clone());
            let label = format!("a change to {}", self.name);
            library::store(session, &label, &self.name, self.text.clone(), |_| {});
        }
    }
}

#[derive(Default)]
pub struct PatchView {
    open: Option<OpenPatch>,
    graph: Graph,
    defined: DefinedView,
    /// The name in the Rename dialog, while that is open.
    renaming: Option<String>,
}

impl PatchView {
    pub fn has_selection(&self) -> bool {
        !self.graph.selection.is_empty()
    }

    pub fn show(&mut self, ui: &mut Ui, session: &mut Session, typing: bool) {
        let sound = match session.effect() {
            Some(name) => match session.score().clip.sounds.named.get(name) {
                Some(sound) => Sound::Defined(name.to_owned(), sound.id),
                None => Sound::Patch(name.to_owned()),
            },
            None => Sound::of(session, session.part()),
        };
        self.follow(session, &sound);
        widgets::toolbar(ui, "patch tools", |ui| self.toolbar(ui, session, &sound));
        if let Sound::Defined(name, id) = &sound {
            return self.defined.show(ui, session, name, *id);
        }
        let Some(open) = &mut self.open else {
            return without_patch(ui, session, &sound);
        };
        if let Err(cause) = &open.saved {
            return notice(ui, &format!("{} cannot be read", open.name), cause, |_| {});
        }
        let hint = "Drag between jacks to wire. Point at a cable to see its signal, right-click to cut it.";
        footer(ui, &open.shown.about, hint, &self.graph.view);
        let is_in_list = Popup::is_any_open(ui.ctx());
        if !typing && !is_in_list && !ui.input(|input| input.pointer.any_down()) {
            let pressed = |modifiers, key| ui.input_mut(|input| input.consume_key(modifiers, key));
            if pressed(Modifiers::COMMAND, Key::D) {
                self.graph.selection = edits::duplicate(&mut open.shown, &self.graph.selection);
            }
            if pressed(Modifiers::NONE, Key::Delete) || pressed(Modifiers::NONE, Key::Backspace) {
                edits::delete(&mut open.shown, &self.graph.selection);
            }
        }
        self.graph.show(ui, &mut open.shown, session);
        file::answer(ui, session, open);
        if !self.graph.is_moving() {
            open.save(session);
        }
        self.renaming
            .take_if(|name| !library::rename_dialog(ui, session, &open.name, &open.shown, name));
    }

    /// Keeps up with the choice of part, with undo and with the host.
    fn follow(&mut self, session: &Session, sound: &Sound) {
        let found = session
            .find_patch(sound.name())
            .filter(|_| matches!(sound, Sound::Patch(_)));
        let current = self
            .open
            .as_ref()
            .map(|open| (open.name.as_str(), open.text.as_str()));
        if found.map(|(name, _)| name) != current.map(|(name, _)| name) {
            self.graph = Graph::default();
            self.renaming = None;
            self.graph.view.open();
        }
        if found != current {
            self.open = found.map(|(name, text)| OpenPatch::new(name, text));
        }
    }

    fn toolbar(&mut self, ui: &mut Ui, session: &mut Session, sound: &Sound) {
        if let Some(name) = session.effect().map(str::to_owned) {
            let help = "Leaves the effect, for the part's own patch.";
            if widgets::icon_button(ui, Icon::Left, "Leave the effect", help).clicked() {
                session.choose_part(session.part().clone());
            }
            widgets::remark(ui, "Effect");
            ui.label(name);
        } else {
            parts::part_select(ui, session, "Part", 160.0);
            widgets::remark(ui, "plays");
            parts::sound_select(ui, session, &session.part().clone(), 190.0);
        }
        let name = self.open.as_ref().map(|open| open.name.as_str());
        widgets::menu(ui, "Patches", "New, open, save and rename.", |ui| {
            library::menu(ui, session, name, &mut self.renaming)
        });
        let open = self.open.as_mut().filter(|open| open.saved.is_ok());
        if let Some(open) = open {
            widgets::right_end(ui, |ui| {
                edit_buttons(ui, &mut self.graph, &mut open.shown);
                zoom_buttons(ui, &mut self.graph.view);
            });
        } else if matches!(sound, Sound::Defined(..)) {
            widgets::right_end(ui, |ui| zoom_buttons(ui, &mut self.defined.graph.view));
        }
    }
}

fn edit_buttons(ui: &mut Ui, graph: &mut Graph, patch: &mut Patch) {
    let help = "Or right-click the canvas, or let go of a cable over it.";
    let add = widgets::primary_button(ui, true, "Add module", help);
    if add.clicked() {
        graph.offer_modules(add.rect.left_bottom() + vec2(0.0, 4.0));
    }
    ui.add_enabled_ui(!graph.selection.is_empty(), |ui| {
        let help = format!("Copies the selected modules ({COMMAND}+D).");
        if widgets::button(ui, "Duplicate", &help).clicked() {
            graph.selection = edits::duplicate(patch, &graph.selection);
        }
        let help = "Deletes the selected modules (Delete).";
        if widgets::button(ui, "Delete", help).clicked() {
            edits::delete(patch, &graph.selection);
        }
    });
    let help = "Lays the modules out anew, from left to right.";
    if widgets::button(ui, "Tidy", help).clicked() {
        graph.tidy(patch);
    }
}

fn zoom_buttons(ui: &mut Ui, view: &mut View) {
    for (icon, name, factor) in [
        (Icon::Minus, "Zoom out", 0.8),
        (Icon::Plus, "Zoom in", 1.25),
    ] {
        let help = format!("{name} ({COMMAND}+wheel).");
        if widgets::icon_button(ui, icon, name, &help).clicked() {
            view.zoom(factor);
        }
    }
    if widgets::icon_button(ui, Icon::Fit, "Fit the patch", "Shows the whole patch.").clicked() {
        view.fit();
    }
}

fn footer(ui: &mut Ui, about: &str, hint: &str, view: &View) {
    let hint = match view.is_cut() {
        true => "Drag the canvas to see the rest of the patch, or double-click it to fit it all.",
        false => hint,
    };
    let frame = Frame::new().fill(theme::WELL).inner_margin(vec2(12.0, 0.0));
    widgets::fixed(Panel::bottom("patch footer"), 22.0, frame).show(ui, |ui| {
        widgets::from_right(ui, |ui| {
            ui.small(RichText::new(hint).color(theme::FAINT));
            let about = RichText::new(about).small().color(theme::DIM);
            widgets::row_in(ui, ui.available_rect_before_wrap().shrink2(vec2(0.0, 2.0)))
                .add(Label::new(about).truncate());
        });
    });
}

fn without_patch(ui: &mut Ui, session: &mut Session, sound: &Sound) {
    let (title, advice) = match sound {
        Sound::Kit => (
            "This part plays the built-in drums".to_owned(),
            "Each key has a patch of its own. Choose one above to open it.",
        ),
        _ => (
            format!("This part plays {} from a font", sound.name()),
            "A patch can take that sound as its source, or replace it.",
        ),
    };
    notice(ui, &title, advice, |ui| {
        let help = "Makes a patch in which the preset runs through a ladder filter.";
        if *sound != Sound::Kit
            && widgets::primary_button(ui, true, "Run it through a patch", help).clicked()
        {
            library::start_from(
                session,
                library::FONT_THROUGH_FILTER,
                &format!("Filtered {}", sound.name()),
            );
        }
        let help = "Gives this part a plain patch to build on.";
        if widgets::button(ui, "Start a new patch", help).clicked() {
            library::start_from(session, library::BLANK, "My Patch");
        }
    });
}

fn notice(ui: &mut Ui, title: &str, text: &str, buttons: impl FnOnce(&mut Ui)) {
    ui.vertical_centered(|ui| {
        ui.add_space(0.3 * ui.available_height());
        ui.heading(title);
        widgets::remark(ui, text);
        ui.add_space(8.0);
        buttons(ui);
    });
}
