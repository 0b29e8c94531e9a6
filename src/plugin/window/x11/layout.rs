//! What a key means in the keyboard's layout, by xkbcommon.

use std::ptr::NonNull;

use keyboard_types::{Key, NamedKey};
use x11rb::protocol::xproto::KeyPressEvent;
use x11rb::xcb_ffi::XCBConnection;
use xkbcommon_dl::x11::{XkbCommonX11, xkb_x11_setup_xkb_extension_flags, xkbcommon_x11_option};
use xkbcommon_dl::{XkbCommon, keysyms, xkb_context, xkb_state, xkbcommon_option};

use super::compose::Compose;

/// After a pause this long the layout is read again, since the user may have changed it.
const PAUSE_MILLISECONDS: u32 = 500;

// SAFETY, throughout: each object is used between its making and its release, on one thread.
pub struct KeyboardLayout {
    xkb: &'static XkbCommon,
    x11: &'static XkbCommonX11,
    context: NonNull<xkb_context>,
    state: Option<NonNull<xkb_state>>,
    last_time: u32,
    /// Made when first needed, since its table is long.
    compose: Option<Option<Compose>>,
}

impl KeyboardLayout {
    pub fn new(connection: &XCBConnection) -> Option<Self> {
        let xkb = xkbcommon_option()?;
        let x11 = xkbcommon_x11_option()?;
        let flags = xkb_x11_setup_xkb_extension_flags::XKB_X11_SETUP_XKB_EXTENSION_NO_FLAGS;
        let none = std::ptr::null_mut::<u8>();
        // Only from here on do key events say which of several layouts is in use.
        let has_extension = unsafe {
            let raw = connection.get_raw_xcb_connection();
            (x11.xkb_x11_setup_xkb_extension)(
                raw,
                1,
                0,
                flags,
                none.cast(),
                none.cast(),
                none,
                none,
            )
        };
        let flags = xkbcommon_dl::xkb_context_flags::XKB_CONTEXT_NO_FLAGS;
        let context = (has_extension != 0).then(|| unsafe { (xkb.xkb_context_new)(flags) })?;
        Some(Self {
            xkb,
            x11,
            context: NonNull::new(context)?,
            state: None,
            last_time: 0,
            compose: None,
        })
    }

    fn load(&mut self, connection: &XCBConnection) {
        self.unload();
        let raw = connection.get_raw_xcb_connection();
        let flags = xkbcommon_dl::xkb_keymap_compile_flags::XKB_KEYMAP_COMPILE_NO_FLAGS;
        unsafe {
            let device = (self.x11.xkb_x11_get_core_keyboard_device_id)(raw);
            let context = self.context.as_ptr();
            let keymap = (self.x11.xkb_x11_keymap_new_from_device)(context, raw, device, flags);
            if !keymap.is_null() {
                self.state = NonNull::new((self.xkb.xkb_state_new)(keymap));
                (self.xkb.xkb_keymap_unref)(keymap);
            }
        }
    }

    fn unload(&mut self) {
        if let Some(state) = self.state.take() {
            unsafe { (self.xkb.xkb_state_unref)(state.as_ptr()) };
        }
    }

    /// `None` for a key that means the same in every layout.
    pub fn meaning(
        &mut self,
        connection: &XCBConnection,
        key: &KeyPressEvent,
        composes: bool,
    ) -> Option<Key> {
        let pause = key.time.wrapping_sub(self.last_time);
        self.last_time = key.time;
        if self.state.is_none() || pause > PAUSE_MILLISECONDS {
            self.load(connection);
        }
        let state = self.state?.as_ptr();
        let held = u32::from(u16::from(key.state));
        let symbol = unsafe {
            (self.xkb.xkb_state_update_mask)(state, held & 0xff, 0, 0, 0, 0, held >> 13 & 3);
            (self.xkb.xkb_state_key_get_one_sym)(state, key.detail.into())
        };
        let letter = char::from_u32(unsafe { (self.xkb.xkb_keysym_to_utf32)(symbol) });
        let letter = letter.filter(|letter| !letter.is_control());
        let is_dead = (keysyms::dead_grave..keysyms::First_Virtual_Screen).contains(&symbol);
        if composes && (is_dead || symbol == keysyms::Multi_key) {
            let context = self.context;
            self.compose.get_or_insert_with(|| Compose::new(context));
        }
        let compose = self.compose.as_mut().and_then(Option::as_mut);
        let composed = compose.filter(|_| composes);
        composed
            .and_then(|compose| compose.feed(symbol, letter))
            .or(letter.map(|letter| Key::Character(letter.into())))
            .or(named(symbol).map(Key::Named))
    }
}

/// Those that layouts and options move to other places.
fn named(symbol: u32) -> Option<NamedKey> {
    Some(match symbol {
        keysyms::BackSpace => NamedKey::Backspace,
        keysyms::Tab | keysyms::ISO_Left_Tab => NamedKey::Tab,
        keysyms::Return => NamedKey::Enter,
        keysyms::Escape => NamedKey::Escape,
        keysyms::Delete => NamedKey::Delete,
        keysyms::Home => NamedKey::Home,
        keysyms::End => NamedKey::End,
        keysyms::Left => NamedKey::ArrowLeft,
        keysyms::Right => NamedKey::ArrowRight,
        keysyms::Up => NamedKey::ArrowUp,
        keysyms::Down => NamedKey::ArrowDown,
        keysyms::Control_L | keysyms::Control_R => NamedKey::Control,
        keysyms::ISO_Level3_Shift | keysyms::ISO_Level5_Shift => NamedKey::AltGraph,
        _ => return None,
    })
}

impl Drop for KeyboardLayout {
    fn drop(&mut self) {
        self.unload();
        self.compose = None;
        unsafe { (self.xkb.xkb_context_unref)(self.context.as_ptr()) };
    }
}
