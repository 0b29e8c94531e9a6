//! Joins dead keys and the Compose key with the keys after them.

use std::ffi::CString;
use std::ptr::NonNull;

use keyboard_types::{Key, NamedKey};
use xkbcommon_dl::xkb_compose_compile_flags::XKB_COMPOSE_COMPILE_NO_FLAGS;
use xkbcommon_dl::xkb_compose_feed_result::XKB_COMPOSE_FEED_IGNORED;
use xkbcommon_dl::xkb_compose_state_flags::XKB_COMPOSE_STATE_NO_FLAGS;
use xkbcommon_dl::xkb_compose_status::*;
use xkbcommon_dl::{
    XkbCommonCompose, keysyms, xkb_compose_state, xkb_context, xkbcommon_compose_option,
};

// SAFETY, throughout: the state is used between its making and its release, on one thread.
pub struct Compose {
    xkb: &'static XkbCommonCompose,
    state: NonNull<xkb_compose_state>,
    /// The key that began the sequence under way.
    first: Option<u32>,
}

impl Compose {
    pub fn new(context: NonNull<xkb_context>) -> Option<Self> {
        let xkb = xkbcommon_compose_option()?;
        let named = ["LC_ALL", "LC_CTYPE", "LANG"].map(|name| std::env::var(name).ok());
        let locales = named.into_iter().flatten().filter(|name| !name.is_empty());
        let mut locales = locales.chain(["en_US.UTF-8".to_owned()]);
        let table = locales.find_map(|locale| {
            let locale = CString::new(locale).ok()?;
            let make = &xkb.xkb_compose_table_new_from_locale;
            let flags = XKB_COMPOSE_COMPILE_NO_FLAGS;
            NonNull::new(unsafe { make(context.as_ptr(), locale.as_ptr(), flags) })
        })?;
        let state =
            unsafe { (xkb.xkb_compose_state_new)(table.as_ptr(), XKB_COMPOSE_STATE_NO_FLAGS) };
        unsafe { (xkb.xkb_compose_table_unref)(table.as_ptr()) };
        Some(Self {
            xkb,
            state: NonNull::new(state)?,
            first: None,
        })
    }

    /// `letter` is what the key types alone. `None` if it is no part of a sequence.
    pub fn feed(&mut self, symbol: u32, letter: Option<char>) -> Option<Key> {
        let state = self.state.as_ptr();
        if unsafe { (self.xkb.xkb_compose_state_feed)(state, symbol) } == XKB_COMPOSE_FEED_IGNORED {
            return None;
        }
        let first = self.first.take();
        match unsafe { (self.xkb.xkb_compose_state_get_status)(state) } {
            XKB_COMPOSE_NOTHING => None,
            XKB_COMPOSE_COMPOSING => {
                self.first = first.or(Some(symbol));
                Some(Key::Named(NamedKey::Dead))
            }
            XKB_COMPOSE_COMPOSED => Some(Key::Character(self.take_text())),
            // An accent that the letter cannot take stands before it, as in `div`.
            XKB_COMPOSE_CANCELLED => {
                for symbol in first.into_iter().chain([keysyms::space]) {
                    unsafe { (self.xkb.xkb_compose_state_feed)(state, symbol) };
                }
                let accent = self.take_text();
                Some(match letter {
                    Some(letter) => Key::Character(format!("{accent}{letter}")),
                    None => Key::Named(NamedKey::Dead),
                })
            }
        }
    }

    fn take_text(&mut self) -> String {
        let state = self.state.as_ptr();
        let mut bytes = [0u8; 64];
        let get = &self.xkb.xkb_compose_state_get_utf8;
        let length = unsafe { get(state, bytes.as_mut_ptr().cast(), bytes.len()) };
        unsafe { (self.xkb.xkb_compose_state_reset)(state) };
        let length = usize::try_from(length).unwrap_or(0).min(bytes.len() - 1);
        String::from_utf8_lossy(&bytes[..length]).into_owned()
    }
}

impl Drop for Compose {
    fn drop(&mut self) {
        unsafe { (self.xkb.xkb_compose_state_unref)(self.state.as_ptr()) };
    }
}
