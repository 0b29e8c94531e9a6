//! What a key means to egui.

use egui::{Event, Key, Modifiers};
use keyboard_types::{Key as SystemKey, KeyState, KeyboardEvent, NamedKey};

pub fn modifiers(held: keyboard_types::Modifiers) -> Modifiers {
    let on_mac = cfg!(target_os = "macos");
    Modifiers {
        alt: held.alt(),
        ctrl: held.ctrl(),
        shift: held.shift(),
        mac_cmd: on_mac && held.meta(),
        command: if on_mac { held.meta() } else { held.ctrl() },
    }
}

/// X11 gives a modifier's own event the modifiers from before it.
pub fn modifiers_after(event: &KeyboardEvent) -> Modifiers {
    use keyboard_types::Modifiers as Held;
    let own = match event.key {
        SystemKey::Named(NamedKey::Control) => Held::CONTROL,
        SystemKey::Named(NamedKey::Shift) => Held::SHIFT,
        _ => Held::empty(),
    };
    let mut held = event.modifiers;
    held.set(own, event.state == KeyState::Down);
    modifiers(held)
}

/// By its meaning. A key of another alphabet has that of its place on a US keyboard.
pub fn key(event: &KeyboardEvent) -> Option<Key> {
    match &event.key {
        SystemKey::Character(text) if !text.is_ascii() => key_by_place(event),
        meaning => Key::from_name(&meaning.to_string()),
    }
}

fn key_by_place(event: &KeyboardEvent) -> Option<Key> {
    Key::from_name(event.code.to_string().trim_start_matches("Key"))
}

/// The key, then what it types, cuts, copies or pastes.
pub fn events(event: &KeyboardEvent, clipboard: impl FnOnce() -> Option<String>) -> Vec<Event> {
    let modifiers = modifiers_after(event);
    let pressed = event.state == KeyState::Down;
    let key = key(event);
    // On macOS, Alt is for typing symbols.
    let is_shortcut = modifiers.command || modifiers.ctrl;
    let is_shortcut = is_shortcut || (modifiers.alt && !cfg!(target_os = "macos"));
    let effect = match (key, &event.key) {
        _ if !pressed => None,
        (Some(Key::X), _) if modifiers.command => Some(Event::Cut),
        (Some(Key::Delete), _) if modifiers.shift && cfg!(windows) => Some(Event::Cut),
        (Some(Key::C | Key::Insert), _) if modifiers.command => Some(Event::Copy),
        (Some(Key::V), _) if modifiers.command => clipboard().map(Event::Paste),
        (Some(Key::Insert), _) if modifiers.shift => clipboard().map(Event::Paste),
        (_, SystemKey::Character(text)) if !is_shortcut && !text.is_empty() => {
            Some(Event::Text(text.clone()))
        }
        _ => None,
    };
    let key = key.map(|key| Event::Key {
        key,
        physical_key: key_by_place(event),
        pressed,
        repeat: event.repeat,
        modifiers,
    });
    key.into_iter().chain(effect).collect()
}

#[cfg(test)]
mod tests {
    use keyboard_types::{Code, Modifiers as Held};

    use super::*;

    const COMMAND: Held = if cfg!(target_os = "macos") {
        Held::META
    } else {
        Held::CONTROL
    };

    fn press(meaning: &str, code: Code, modifiers: Held) -> (Option<Key>, Vec<Event>) {
        let event = KeyboardEvent {
            modifiers,
            ..KeyboardEvent::key_down(meaning.parse::<SystemKey>().unwrap(), code)
        };
        let mut effects = events(&event, || Some("pasted".to_owned()));
        effects.retain(|event| !matches!(event, Event::Key { .. }));
        (key(&event), effects)
    }

    #[test]
    fn shortcuts_go_by_meaning_and_in_other_alphabets_by_place() {
        assert_eq!(press("z", Code::KeyY, COMMAND), (Some(Key::Z), vec![]));
        assert_eq!(press("я", Code::KeyZ, COMMAND), (Some(Key::Z), vec![]));
        let paste = vec![Event::Paste("pasted".to_owned())];
        assert_eq!(press("v", Code::Period, COMMAND).1, paste);
        assert_eq!(press("k", Code::KeyV, COMMAND).1, []);
    }

    #[test]
    fn symbols_are_typed_and_named_keys_are_not() {
        let text = |text: &str| vec![Event::Text(text.to_owned())];
        assert_eq!(press("\\", Code::Minus, Held::ALT_GRAPH).1, text("\\"));
        let space = press(" ", Code::Space, Held::empty());
        assert_eq!(space, (Some(Key::Space), text(" ")));
        let left = press("ArrowLeft", Code::ArrowLeft, Held::empty());
        assert_eq!(left, (Some(Key::ArrowLeft), vec![]));
        assert_eq!(press("Dead", Code::Equal, Held::SHIFT), (None, vec![]));
    }
}
