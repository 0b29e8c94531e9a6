//! Which keys the editor takes. All others, the space bar first among them, are the host's.

use egui::{EventFilter, Id, Key, Popup, Rect, Sense, Ui};

use super::dock::PIANO_KEYS;

#[derive(Clone, Debug, PartialEq)]
pub enum WantedKeys {
    All,
    Only(Vec<Key>),
}

impl WantedKeys {
    pub fn none() -> Self {
        Self::Only(Vec::new())
    }
}

pub struct Needs {
    pub typing: bool,
    pub piano: bool,
    /// Whether modules are selected, so that Delete must not reach the host and take a track.
    pub graph: bool,
}

/// The label of the platform's shortcut key.
pub const COMMAND: &str = if cfg!(target_os = "macos") {
    "Cmd"
} else {
    "Ctrl"
};

pub fn wanted(ui: &Ui, needs: &Needs) -> WantedKeys {
    let navigating = hold_focus(ui) || Popup::is_any_open(ui.ctx());
    if needs.typing {
        return WantedKeys::All;
    }
    let command = ui.input(|input| input.modifiers.command);
    #[rustfmt::skip]
    let groups: [(bool, &[Key]); 5] = [
        (command, &[Key::Z, Key::Y, Key::Enter]),
        (command && needs.graph, &[Key::D]),
        (needs.graph, &[Key::Delete, Key::Backspace]),
        (needs.piano && !command, &PIANO_KEYS),
        (navigating, &[Key::Tab, Key::Enter, Key::Escape, Key::ArrowUp, Key::ArrowDown, Key::ArrowLeft, Key::ArrowRight]),
    ];
    let keys = groups
        .into_iter()
        .filter(|(needed, _)| *needed)
        .flat_map(|(_, keys)| keys);
    WantedKeys::Only(keys.copied().collect())
}

/// The window keeps a key from the host only while some widget has the focus, so an unseen one
/// takes it when no other has. True if another has.
fn hold_focus(ui: &Ui) -> bool {
    let id = idle_focus();
    ui.interact(Rect::ZERO, id, Sense::focusable_noninteractive());
    ui.memory_mut(|memory| {
        if memory.focused().is_none() {
            memory.request_focus(id);
        }
        // Keys meant for the host arrive here too, and must not move the focus.
        memory.set_focus_lock_filter(id, EVERY_KEY);
        !memory.has_focus(id)
    })
}

fn idle_focus() -> Id {
    Id::new("idle focus")
}

/// For the file dialog, which heeds its keys only while nothing has the focus.
pub fn drop_idle_focus(ui: &Ui) {
    ui.memory_mut(|memory| memory.surrender_focus(idle_focus()));
}

pub const EVERY_KEY: EventFilter = EventFilter {
    tab: true,
    horizontal_arrows: true,
    vertical_arrows: true,
    escape: true,
};
