//! Drags a file to another window, as the source in the XDND protocol.

use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::time::{Duration, Instant};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode};
use x11rb::connection::Connection;
use x11rb::errors::ReplyOrIdError;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    Atom, AtomEnum, ClientMessageEvent, ConnectionExt, CreateWindowAux, EventMask, KeyButMask,
    PropMode, SELECTION_NOTIFY_EVENT, SelectionNotifyEvent, SelectionRequestEvent, Window,
    WindowClass,
};
use x11rb::wrapper::ConnectionExt as _;
use x11rb::xcb_ffi::XCBConnection;
use x11rb::{CURRENT_TIME, NONE};

const VERSION: u32 = 5;
/// How long a target has to answer a position, and to fetch what was dropped.
const STATUS_PATIENCE: Duration = Duration::from_secs(1);
const DROP_PATIENCE: Duration = Duration::from_secs(60);
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'/')
    .remove(b'.')
    .remove(b'-')
    .remove(b'_');

x11rb::atom_manager! {
    Atoms: AtomsCookie {
        XdndAware, XdndProxy, XdndSelection, XdndActionCopy,
        XdndEnter, XdndPosition, XdndStatus, XdndLeave, XdndDrop, XdndFinished,
        TARGETS,
        UriList: b"text/uri-list",
    }
}

type Outcome<T> = Result<T, ReplyOrIdError>;

#[derive(Clone, Copy)]
struct DropTarget {
    window: Window,
    /// The window that takes its messages.
    proxy: Window,
    accepts: bool,
    /// Where it was last told that the pointer is.
    position: Option<u32>,
    /// When it was told, until it answers.
    asked: Option<Instant>,
}

pub struct Drag {
    atoms: Atoms,
    editor: Window,
    root: Window,
    /// An unseen window that stands for this end.
    source: Window,
    uri_list: String,
    target: Option<DropTarget>,
    dropped: Option<Instant>,
    is_finished: bool,
}

impl Drag {
    pub fn begin(connection: &XCBConnection, editor: Window, file: &Path) -> Outcome<Self> {
        let atoms = Atoms::new(connection)?.reply()?;
        let root = connection.get_geometry(editor)?.reply()?.root;
        let source = connection.generate_id()?;
        let class = WindowClass::INPUT_ONLY;
        connection.create_window(
            0,
            source,
            root,
            0,
            0,
            1,
            1,
            0,
            class,
            0,
            &CreateWindowAux::new(),
        )?;
        connection.set_selection_owner(source, atoms.XdndSelection, CURRENT_TIME)?;
        let file = std::path::absolute(file).unwrap_or(file.to_owned());
        let path = percent_encode(file.as_os_str().as_bytes(), ESCAPED);
        Ok(Self {
            atoms,
            editor,
            root,
            source,
            uri_list: format!("file://{path}\r\n"),
            target: None,
            dropped: None,
            is_finished: false,
        })
    }

    pub fn is_held(&self) -> bool {
        self.dropped.is_none()
    }

    /// Follows the pointer. False once the drag is over.
    pub fn advance(&mut self, connection: &XCBConnection) -> Outcome<bool> {
        if let Some(dropped) = self.dropped {
            return Ok(!self.is_finished && dropped.elapsed() < DROP_PATIENCE);
        }
        let asked = self.target.and_then(|target| target.asked);
        if asked.is_some_and(|asked| asked.elapsed() < STATUS_PATIENCE) {
            return Ok(true);
        }
        let pointer = connection.query_pointer(self.root)?.reply()?;
        let is_held = pointer.mask.contains(KeyButMask::BUTTON1);
        // The pointer may have moved on since the button was let go.
        if is_held || self.target.is_none() {
            self.enter_window_under_pointer(connection)?;
        }
        let position = u32::from(pointer.root_x as u16) << 16 | u32::from(pointer.root_y as u16);
        let Some(target) = &mut self.target else {
            return Ok(is_held);
        };
        if target.position.is_none() || (is_held && target.position != Some(position)) {
            target.position = Some(position);
            target.asked = Some(Instant::now());
            let data = [0, position, CURRENT_TIME, self.atoms.XdndActionCopy];
            self.send(connection, self.atoms.XdndPosition, data)?;
        } else if !is_held && target.accepts {
            self.dropped = Some(Instant::now());
            self.send(connection, self.atoms.XdndDrop, [0, CURRENT_TIME, 0, 0])?;
        } else if !is_held {
            return Ok(false);
        }
        Ok(true)
    }

    fn enter_window_under_pointer(&mut self, connection: &XCBConnection) -> Outcome<()> {
        let found = self.window_under_pointer(connection)?;
        if found.map(|(target, _)| target.window) != self.target.map(|target| target.window) {
            self.send(connection, self.atoms.XdndLeave, [0; 4])?;
            self.target = found.map(|(target, _)| target);
            let version = found.map_or(VERSION, |(_, version)| version.min(VERSION));
            let data = [version << 24, self.atoms.UriList, NONE, NONE];
            self.send(connection, self.atoms.XdndEnter, data)?;
        }
        Ok(())
    }

    /// The outermost one that takes drops, and its version of the protocol. None over the editor itself.
    fn window_under_pointer(
        &self,
        connection: &XCBConnection,
    ) -> Outcome<Option<(DropTarget, u32)>> {
        let property = |window: Window, name: Atom| -> Option<u32> {
            let request = connection.get_property(false, window, name, AtomEnum::ANY, 0, 1);
            request.ok()?.reply().ok()?.value32()?.next()
        };
        let mut found = None;
        let mut window = self.root;
        loop {
            window = connection.query_pointer(window)?.reply()?.child;
            if window == NONE || window == self.editor {
                return Ok(found.filter(|_| window == NONE));
            }
            found = found.or_else(|| {
                let proxy = property(window, self.atoms.XdndProxy).unwrap_or(window);
                let target = DropTarget {
                    window,
                    proxy,
                    accepts: false,
                    position: None,
                    asked: None,
                };
                Some((target, property(proxy, self.atoms.XdndAware)?))
            });
        }
    }

    /// To the target, if there is one.
    fn send(&self, connection: &XCBConnection, kind: Atom, data: [u32; 4]) -> Outcome<()> {
        if let Some(target) = self.target {
            let data = [self.source, data[0], data[1], data[2], data[3]];
            let message = ClientMessageEvent::new(32, target.window, kind, data);
            connection.send_event(false, target.proxy, EventMask::NO_EVENT, message)?;
        }
        Ok(connection.flush()?)
    }

    pub fn handle(&mut self, connection: &XCBConnection, event: &Event) -> Outcome<()> {
        match event {
            Event::SelectionRequest(request) => self.answer(connection, request)?,
            Event::ClientMessage(message) => {
                let [from, flags, ..] = message.data.as_data32();
                self.is_finished |= message.type_ == self.atoms.XdndFinished;
                if let Some(target) = self.target.as_mut().filter(|it| it.window == from)
                    && message.type_ == self.atoms.XdndStatus
                {
                    target.accepts = flags & 1 == 1;
                    target.asked = None;
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn answer(&self, connection: &XCBConnection, request: &SelectionRequestEvent) -> Outcome<()> {
        let window = request.requestor;
        let mut property = request.property;
        let list = self.atoms.UriList;
        if request.target == list {
            let bytes = self.uri_list.as_bytes();
            connection.change_property8(PropMode::REPLACE, window, property, list, bytes)?;
        } else if request.target == self.atoms.TARGETS {
            let kind = AtomEnum::ATOM;
            connection.change_property32(PropMode::REPLACE, window, property, kind, &[list])?;
        } else {
            property = NONE;
        }
        let notice = SelectionNotifyEvent {
            response_type: SELECTION_NOTIFY_EVENT,
            sequence: 0,
            time: request.time,
            requestor: window,
            selection: request.selection,
            target: request.target,
            property,
        };
        connection.send_event(false, window, EventMask::NO_EVENT, notice)?;
        Ok(connection.flush()?)
    }

    pub fn end(self, connection: &XCBConnection) -> Outcome<()> {
        if self.is_held() {
            self.send(connection, self.atoms.XdndLeave, [0; 4])?;
        }
        connection.destroy_window(self.source)?;
        Ok(connection.flush()?)
    }
}
