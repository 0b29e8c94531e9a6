//! The canvas's lists: of modules to add, of what to do with one, and of where a cable can go.

use egui::{Id, Key, Modifiers, Popup, PopupCloseBehavior, PopupKind, Pos2, SetOpenCommand, Ui};

use super::edits::{self, Attachment, End, jack};
use super::names;
use crate::document::Document;
use crate::editor::widgets::{self, Item};
use crate::parameters::MACROS;
use crate::patch::{Cable, Group, Kind, Patch, registry};

/// What a list is about.
pub enum Subject {
    NewModule(Attachment),
    Module(String),
    /// Its cables, and all that it could be wired to.
    Jack(End),
    /// A cable that was let go over a module.
    Dropped(End, String),
}

pub enum Action {
    Add(&'static Kind, Attachment),
    Join(End, End),
    Cut(Cable),
    Duplicate,
    Delete,
    Ask(Subject),
}

pub struct Menu {
    pub subject: Subject,
    /// On the screen.
    pub at: Pos2,
    /// Where a new module goes. `None` is the middle of the view.
    pub place: Option<Pos2>,
    /// The click or the key that opened it must not close it.
    is_fresh: bool,
}

impl Menu {
    pub fn new(subject: Subject, at: Pos2, place: Option<Pos2>) -> Self {
        Self {
            subject,
            at,
            place,
            is_fresh: true,
        }
    }

    /// Gives nothing once it has closed, and else what was chosen.
    pub fn show(&mut self, ui: &Ui, patch: &Patch, document: &Document) -> Option<Option<Action>> {
        let id = Id::new("patch menu");
        let is_fresh = std::mem::take(&mut self.is_fresh);
        let mut behavior = PopupCloseBehavior::CloseOnClickOutside;
        if is_fresh {
            behavior = PopupCloseBehavior::IgnoreClicks;
            ui.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Enter));
            let focused = ui.memory(|memory| memory.focused());
            ui.memory_mut(|memory| focused.map(|id| memory.surrender_focus(id)));
        }
        let popup = Popup::new(id, ui.ctx().clone(), self.at, ui.layer_id())
            .kind(PopupKind::Menu)
            .close_behavior(behavior)
            .open_memory(is_fresh.then_some(SetOpenCommand::Bool(true)));
        // One list may lead to another, which must not start with its search.
        let list = id.with(std::mem::discriminant(&self.subject));
        let items = self.subject.items(patch, document);
        let shown = popup.show(|ui| widgets::search_list(ui, list, 0.0, items));
        Some(shown?.inner)
    }
}

fn item(action: Action, name: impl Into<String>) -> Item<Action> {
    Item::new(action, name, false)
}

impl Subject {
    fn items(&self, patch: &Patch, document: &Document) -> Vec<Item<Action>> {
        match self {
            Self::NewModule(attachment) => kinds(patch, attachment),
            Self::Module(id) => module_actions(patch, id),
            Self::Dropped(end, id) => partners(patch, end, Some(id), document),
            Self::Jack(end) => {
                let mut items = cuts(patch, end, document);
                let add = |it| item(Action::Ask(Self::NewModule(it)), "A new module…");
                items.extend(end.attachment().map(|it| add(it).under("Wire to")));
                items.extend(partners(patch, end, None, document));
                items
            }
        }
    }
}

fn kinds(patch: &Patch, attachment: &Attachment) -> Vec<Item<Action>> {
    let has_output = patch.modules.iter().any(edits::is_output);
    let offered = |kind: &&Kind| attachment.suits(kind) && !(has_output && kind.outputs.is_empty());
    let of_group = |group: Group| {
        let kinds = registry().iter().copied();
        kinds.filter(move |kind| kind.group == group)
    };
    let offer = |kind: &'static Kind| {
        item(Action::Add(kind, attachment.clone()), kind.title)
            .under(kind.group.name())
            .help(kind.doc.replace('`', ""))
    };
    let kinds = Group::ALL.into_iter().flat_map(of_group);
    kinds.filter(offered).map(offer).collect()
}

fn module_actions(patch: &Patch, id: &str) -> Vec<Item<Action>> {
    let mut items = Vec::new();
    if patch
        .module(id)
        .is_some_and(|it| it.kind.outputs.len() == 1)
    {
        let ask = Action::Ask(Subject::NewModule(Attachment::After(jack(id, 0))));
        let help = "Puts a new module between this one and all that it feeds.";
        items.push(item(ask, "Insert a module after…").help(help));
    }
    let help = "Copies the selected modules, with the cables into them.";
    items.push(item(Action::Duplicate, "Duplicate").help(help));
    items.push(item(Action::Delete, "Delete").help("Deletes the selected modules."));
    items
}

fn cuts(patch: &Patch, end: &End, document: &Document) -> Vec<Item<Action>> {
    let cut = |cable: &Cable| {
        let name = match end {
            End::Input(_) => format!("Cut from {}", names::source(patch, &cable.from, document)),
            _ => format!("Cut from {}", names::destination(patch, &cable.to)),
        };
        item(Action::Cut(cable.clone()), name).under("Cables")
    };
    let cables = patch.cables.keys().filter(|cable| end.holds(cable));
    cables.map(cut).collect()
}

/// What a cable from `end` can go to, in one module or in all.
fn partners(
    patch: &Patch,
    end: &End,
    only: Option<&str>,
    document: &Document,
) -> Vec<Item<Action>> {
    let mut items = Vec::new();
    let mut offer = |other: End, name: String| {
        items.push(item(Action::Join(end.clone(), other), name).under("Wire to"));
    };
    let is_input = matches!(end, End::Input(_));
    let modules = patch.modules.iter();
    for module in modules.filter(|it| only.is_none_or(|id| id == it.id)) {
        for other in end.partners(module) {
            let name = match &other {
                End::Input(jack) => names::destination(patch, jack),
                End::Output(jack) => names::source(patch, jack, document),
                End::Macro(_) => continue,
            };
            offer(other, name);
        }
    }
    if is_input && only.is_none() && !patch.modules.iter().any(names::is_macros) {
        (0..MACROS).for_each(|number| offer(End::Macro(number), document.macro_name(number)));
    }
    items
}
