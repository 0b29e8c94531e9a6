//! Which keys the editor takes. All others, the space bar first among them, are the host's.

use egui::{Event, EventFilter, Key, Modifiers, Popup, Ui};

/// Rising by semitones from C, then the two that shift the octave.
#[rustfmt::skip]
pub const PIANO_KEYS: [Key; 18] = [
    Key::A, Key::W, Key::S, Key::E, Key::D, Key::F, Key::T, Key::G, Key::Y, Key::H, Key::U, Key::J,
    Key::K, Key::O, Key::L, Key::P, Key::Z, Key::X,
];

#[derive(Clone, Debug, PartialEq)]
pub enum WantedKeys {
    All,
    Only(Vec<Key>),
}

impl WantedKeys {
    pub fn none() -> Self {
        Self::Only(Vec::new())
    }

    /// `None` stands for a key that has no name, such as a dead key.
    pub fn takes(&self, key: Option<Key>, modifiers: Modifiers) -> bool {
        match self {
            // Saving the project works while typing too.
            Self::All => !(modifiers.command && key == Some(Key::S)),
            Self::Only(keys) => key.is_some_and(|key| keys.contains(&key)),
        }
    }
}

pub struct KeyNeeds {
    pub typing: bool,
    pub dialog: bool,
    /// Whether the Score view is showing.
    pub score: bool,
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

pub fn wanted(ui: &Ui, needs: &KeyNeeds) -> WantedKeys {
    let navigating = needs.dialog
        || ui.memory(|memory| memory.focused().is_some())
        || Popup::is_any_open(ui.ctx());
    if needs.typing {
        return WantedKeys::All;
    }
    let command = ui.input(|input| input.modifiers.command);
    #[rustfmt::skip]
    let groups: [(bool, &[Key]); 7] = [
        (!command, &[Key::Tab]),
        (command && needs.score, &[Key::F]),
        (command, &[Key::Z, Key::Y, Key::B, Key::Enter, Key::Period]),
        (command && needs.graph, &[Key::D]),
        (needs.graph, &[Key::Delete, Key::Backspace]),
        (needs.piano && !command, &PIANO_KEYS),
        (navigating, &[Key::Enter, Key::Escape, Key::Home, Key::ArrowUp, Key::ArrowDown, Key::ArrowLeft, Key::ArrowRight]),
    ];
    let keys = groups
        .into_iter()
        .filter(|(needed, _)| *needed)
        .flat_map(|(_, keys)| keys);
    WantedKeys::Only(keys.copied().collect())
}

/// A fresh press, and not the repeat of one that opened a dialog.
pub fn is_enter(event: &Event) -> bool {
    matches!(
        event,
        Event::Key {
            key: Key::Enter,
            pressed: true,
            repeat: false,
            ..
        }
    )
}

pub const EVERY_KEY: EventFilter = EventFilter {
    tab: true,
    horizontal_arrows: true,
    vertical_arrows: true,
    escape: true,
};
