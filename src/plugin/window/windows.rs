//! What the window needs of Windows beyond baseview, which takes every key before the host or the
//! system's translation into text can see it.

use std::path::Path;

use baseview::{HandlerError, WindowContext};
use keyboard_types::{Code, Key, KeyState, KeyboardEvent, Modifiers, NamedKey};
use raw_window_handle::{HasWindowHandle, RawWindowHandle};
use windows_sys::Win32::Foundation::HWND;
use windows_sys::Win32::UI::Input::KeyboardAndMouse::{
    GetKeyboardState, MAPVK_VK_TO_VSC, MAPVK_VSC_TO_VK, MapVirtualKeyW, ToUnicode, VK_F1, VK_INSERT,
};
use windows_sys::Win32::UI::WindowsAndMessaging::{GetParent, PostMessageW, WM_KEYDOWN, WM_KEYUP};

/// It is known only once there is a window.
pub fn scale() -> Option<f64> {
    None
}

pub struct Platform {
    window: HWND,
}

impl Platform {
    pub fn new(window: &WindowContext) -> Result<Self, HandlerError> {
        match window.window_handle()?.as_raw() {
            RawWindowHandle::Win32(handle) => Ok(Self {
                window: handle.hwnd.get() as HWND,
            }),
            _ => Err(std::io::Error::other("this is no window of Windows").into()),
        }
    }

    /// While `is_typing`, gives a key the text that the system would, which joins dead keys.
    pub fn read_key(&mut self, mut event: KeyboardEvent, is_typing: bool) -> KeyboardEvent {
        // Ctrl and Alt together stand for AltGr.
        let is_shortcut = event.modifiers.ctrl() != event.modifiers.alt();
        let types = is_typing && !is_shortcut && event.state == KeyState::Down;
        let Some(scan) = scan_code(event.code).filter(|_| types) else {
            return event;
        };
        let mut held = [0; 256];
        let mut text = [0; 8];
        // SAFETY: both buffers have the lengths that the calls expect.
        let length = unsafe {
            GetKeyboardState(held.as_mut_ptr());
            let key = MapVirtualKeyW(scan, MAPVK_VSC_TO_VK);
            ToUnicode(key, scan, held.as_ptr(), text.as_mut_ptr(), 8, 0)
        };
        if length < 0 {
            event.key = Key::Named(NamedKey::Dead);
        } else if length > 0 {
            event.key = Key::Character(String::from_utf16_lossy(&text[..length.min(8) as usize]));
            event.modifiers.remove(Modifiers::CONTROL | Modifiers::ALT);
        }
        event
    }

    /// Posts the key to the host's window.
    pub fn forward_key(&mut self, event: &KeyboardEvent) {
        let function = event.code.to_string();
        let function = function
            .strip_prefix('F')
            .and_then(|it| it.parse::<u32>().ok());
        // SAFETY, for each call: it takes plain numbers, and a window that is alive.
        let key = match (scan_code(event.code), function) {
            (Some(scan), _) => unsafe { MapVirtualKeyW(scan, MAPVK_VSC_TO_VK) },
            (None, Some(number)) => u32::from(VK_F1) + number - 1,
            (None, None) if event.code == Code::Insert => VK_INSERT.into(),
            (None, None) => event.key.legacy_keycode(),
        };
        let details = 1 | unsafe { MapVirtualKeyW(key, MAPVK_VK_TO_VSC) } << 16;
        let (message, details) = match event.state {
            KeyState::Down => (WM_KEYDOWN, details | u32::from(event.repeat) << 30),
            KeyState::Up => (WM_KEYUP, details | 3 << 30),
        };
        if key != 0 {
            unsafe {
                PostMessageW(
                    GetParent(self.window),
                    message,
                    key as usize,
                    details as isize,
                )
            };
        }
    }

    pub fn drag_out(&mut self, window: &WindowContext, file: &Path) {
        super::system_drag::drag_out(window, file);
    }

    /// The system shows a drag by itself.
    pub fn is_dragging(&self) -> bool {
        false
    }

    pub fn tick(&mut self) {}
}

/// Of the keys that type text. The codes run along each row of the keyboard.
#[rustfmt::skip]
fn scan_code(code: Code) -> Option<u32> {
    use Code::*;
    const ROWS: [(u32, &[Code]); 8] = [
        (0x02, &[Digit1, Digit2, Digit3, Digit4, Digit5, Digit6, Digit7, Digit8, Digit9, Digit0, Minus, Equal]),
        (0x10, &[KeyQ, KeyW, KeyE, KeyR, KeyT, KeyY, KeyU, KeyI, KeyO, KeyP, BracketLeft, BracketRight]),
        (0x1e, &[KeyA, KeyS, KeyD, KeyF, KeyG, KeyH, KeyJ, KeyK, KeyL, Semicolon, Quote, Backquote]),
        (0x2b, &[Backslash, KeyZ, KeyX, KeyC, KeyV, KeyB, KeyN, KeyM, Comma, Period, Slash]),
        (0x39, &[Space]),
        (0x56, &[IntlBackslash]),
        (0x73, &[IntlRo]),
        (0x7d, &[IntlYen]),
    ];
    ROWS.iter().find_map(|(first, row)| Some(first + row.iter().position(|it| *it == code)? as u32))
}
