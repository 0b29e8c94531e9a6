//! What the window needs of X11 beyond baseview, on a connection of its own.

mod compose;
mod drag;
mod layout;

use std::collections::VecDeque;
use std::path::Path;

use baseview::{HandlerError, WindowContext};
use keyboard_types::{KeyState, KeyboardEvent};
use raw_window_handle::{HasWindowHandle, RawWindowHandle};
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    ChangeWindowAttributesAux, ConnectionExt, EventMask, KEY_PRESS_EVENT, KeyPressEvent, Window,
};
use x11rb::wrapper::ConnectionExt as _;
use x11rb::xcb_ffi::{XCBConnection, load_libxcb};

use drag::Drag;
use layout::KeyboardLayout;

/// The bit of an event's type that says that a program sent it, not the server.
const SENT: u8 = 0x80;

/// The scale that `Xft.dpi` asks for, which baseview will give the window.
pub fn scale() -> Option<f64> {
    load_libxcb().ok()?;
    let (connection, _) = XCBConnection::connect(None).ok()?;
    let resources = x11rb::resource_manager::new_from_default(&connection).ok()?;
    let dpi: u32 = resources.get_value("Xft.dpi", "").ok()??;
    Some(f64::from(dpi) / 96.0).filter(|scale| *scale > 0.0)
}

pub struct Platform {
    connection: XCBConnection,
    window: Window,
    layout: Option<KeyboardLayout>,
    /// The server's own copies of the key events that baseview is about to report, which leaves out
    /// the key's number and some of the modifiers.
    keys: VecDeque<KeyPressEvent>,
    last_key: Option<KeyPressEvent>,
    drag: Option<Drag>,
}

impl Platform {
    pub fn new(window: &WindowContext) -> Result<Self, HandlerError> {
        let RawWindowHandle::Xlib(handle) = window.window_handle()?.as_raw() else {
            return Err(std::io::Error::other("this is no X11 window").into());
        };
        let (connection, _) = XCBConnection::connect(None)?;
        let window = handle.window as Window;
        let keys = EventMask::KEY_PRESS | EventMask::KEY_RELEASE;
        connection
            .change_window_attributes(window, &ChangeWindowAttributesAux::new().event_mask(keys))?
            .check()?;
        Ok(Self {
            layout: KeyboardLayout::new(&connection),
            connection,
            window,
            keys: VecDeque::new(),
            last_key: None,
            drag: None,
        })
    }

    fn receive(&mut self) {
        while let Ok(Some(event)) = self.connection.poll_for_event() {
            match (event, &mut self.drag) {
                (Event::KeyPress(key) | Event::KeyRelease(key), _) => self.keys.push_back(key),
                // A target that has gone away only ends the drag.
                (event, Some(drag)) => drop(drag.handle(&self.connection, &event)),
                _ => {}
            }
        }
    }

    /// Gives the key its meaning in the layout. While `is_typing`, dead keys join the next one.
    pub fn read_key(&mut self, mut event: KeyboardEvent, is_typing: bool) -> KeyboardEvent {
        let _ = self.connection.sync();
        self.receive();
        let is_press = event.state == KeyState::Down;
        let is_release = |key: &mut KeyPressEvent| key.response_type & !SENT != KEY_PRESS_EVENT;
        // To all but the window's owner, the server sends a release ahead of each press.
        while is_press && self.keys.pop_front_if(is_release).is_some() {}
        // An event that a host sends to the window's owner alone has no copy.
        self.last_key = self.keys.pop_front_if(|key| is_press || is_release(key));
        if let Some(key) = self.last_key
            && let Some(layout) = &mut self.layout
            && let Some(meaning) = layout.meaning(&self.connection, &key, is_press && is_typing)
        {
            event.key = meaning;
        }
        event
    }

    /// Sends the key last read to the host's window, or to the first above it that takes keys.
    pub fn forward_key(&mut self, _: &KeyboardEvent) {
        // One that the host has sent would only come back.
        let Some(key) = self.last_key.filter(|key| key.response_type & SENT == 0) else {
            return;
        };
        let tree = self.connection.query_tree(self.window);
        if let Some(tree) = tree.ok().and_then(|tree| tree.reply().ok()) {
            let mask = match key.response_type {
                KEY_PRESS_EVENT => EventMask::KEY_PRESS,
                _ => EventMask::KEY_RELEASE,
            };
            let key = KeyPressEvent {
                event: tree.parent,
                child: self.window,
                ..key
            };
            let _ = self.connection.send_event(true, tree.parent, mask, key);
            let _ = self.connection.flush();
        }
    }

    pub fn drag_out(&mut self, _: &WindowContext, file: &Path) {
        self.end_drag();
        self.drag = Drag::begin(&self.connection, self.window, file).ok();
    }

    pub fn is_dragging(&self) -> bool {
        self.drag.as_ref().is_some_and(Drag::is_held)
    }

    pub fn tick(&mut self) {
        // By now baseview has reported all that it will of those from before.
        self.keys.clear();
        self.receive();
        if let Some(drag) = &mut self.drag
            && !drag.advance(&self.connection).unwrap_or(false)
        {
            self.end_drag();
        }
    }

    fn end_drag(&mut self) {
        if let Some(drag) = self.drag.take() {
            let _ = drag.end(&self.connection);
        }
    }
}

impl Drop for Platform {
    fn drop(&mut self) {
        self.end_drag();
    }
}
