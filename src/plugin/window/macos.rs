//! What the window needs of macOS beyond baseview, which has no dead keys.

use std::ffi::c_void;
use std::path::Path;

use baseview::{HandlerError, WindowContext};
use keyboard_types::{Key, KeyState, KeyboardEvent, NamedKey};
use objc2_app_kit::{NSApplication, NSEventType};
use objc2_foundation::MainThreadMarker;

#[link(name = "Carbon", kind = "framework")]
unsafe extern "C" {
    static kTISPropertyUnicodeKeyLayoutData: *const c_void;
    fn TISCopyCurrentKeyboardLayoutInputSource() -> *const c_void;
    fn TISGetInputSourceProperty(source: *const c_void, name: *const c_void) -> *const c_void;
    fn CFDataGetBytePtr(data: *const c_void) -> *const c_void;
    fn CFRelease(object: *const c_void);
    fn LMGetKbdType() -> u8;
    fn UCKeyTranslate(
        layout: *const c_void,
        key: u16,
        action: u16,
        modifiers: u32,
        keyboard: u32,
        options: u32,
        dead_keys: *mut u32,
        room: usize,
        length: *mut usize,
        text: *mut u16,
    ) -> i32;
}

const KEY_DOWN: u16 = 0;
const SHIFT: u32 = 1 << 1;
const OPTION: u32 = 1 << 3;

/// Hosts count in points here, so none is needed.
pub fn scale() -> Option<f64> {
    None
}

pub struct Platform {
    /// The layout's record of a dead key that waits for the next one.
    dead_keys: Option<u32>,
}

impl Platform {
    pub fn new(_: &WindowContext) -> Result<Self, HandlerError> {
        Ok(Self { dead_keys: None })
    }

    /// While `is_typing`, joins a dead key with the next one.
    pub fn read_key(&mut self, mut event: KeyboardEvent, is_typing: bool) -> KeyboardEvent {
        let is_shortcut = event.modifiers.ctrl() || event.modifiers.meta();
        if is_typing && !is_shortcut && event.state == KeyState::Down {
            event.key = self.compose(&event).unwrap_or(event.key);
        }
        event
    }

    fn compose(&mut self, event: &KeyboardEvent) -> Option<Key> {
        let application = NSApplication::sharedApplication(MainThreadMarker::new()?);
        let native = application.currentEvent();
        let native = native.filter(|it| it.r#type() == NSEventType::KeyDown)?;
        let is_dead = native.characters().is_none_or(|text| text.is_empty());
        let waiting = self.dead_keys.take();
        let mut dead_keys = waiting.or(is_dead.then_some(0))?;
        let held = event.modifiers;
        let modifiers = u32::from(held.shift()) * SHIFT + u32::from(held.alt()) * OPTION;
        let mut text = [0; 8];
        let mut length = 0;
        // SAFETY: the layout lives as long as its source, and the buffer is as long as is said.
        unsafe {
            let source = TISCopyCurrentKeyboardLayoutInputSource().as_ref()?;
            let data = TISGetInputSourceProperty(source, kTISPropertyUnicodeKeyLayoutData);
            if !data.is_null() {
                UCKeyTranslate(
                    CFDataGetBytePtr(data),
                    native.keyCode(),
                    KEY_DOWN,
                    modifiers,
                    LMGetKbdType().into(),
                    0,
                    &mut dead_keys,
                    text.len(),
                    &mut length,
                    text.as_mut_ptr(),
                );
            }
            CFRelease(source);
        }
        let text = String::from_utf16_lossy(text.get(..length)?);
        if text.is_empty() {
            self.dead_keys = Some(dead_keys).filter(|state| *state != 0);
            return self.dead_keys.map(|_| Key::Named(NamedKey::Dead));
        }
        (!text.contains(char::is_control)).then_some(Key::Character(text))
    }

    /// Here baseview passes an ignored key on by itself.
    pub fn forward_key(&mut self, _: &KeyboardEvent) {}

    pub fn drag_out(&mut self, window: &WindowContext, file: &Path) {
        super::system_drag::drag_out(window, file);
    }

    /// The system shows a drag by itself.
    pub fn is_dragging(&self) -> bool {
        false
    }

    pub fn tick(&mut self) {}
}
