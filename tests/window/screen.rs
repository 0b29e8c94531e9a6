//! A host's windows on the X server, and the user's hands.

use std::process::Command;
use std::time::{Duration, Instant};

use serde_json::Value;
use vst3::ComPtr;
use vst3::Steinberg::Linux::IEventHandlerTrait;
use vst3::Steinberg::Vst::IEditControllerTrait;
use vst3::Steinberg::*;
use x11rb::connection::Connection;
use x11rb::protocol::xproto::*;
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;

use crate::vst3_host::{Plugin, pointer};

/// Keeps the tests' presets and clips out of the user's own folders.
pub fn use_scratch_home() {
    let home = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("window home");
    // SAFETY: these tests run one at a time, and no plugin exists yet.
    unsafe { std::env::set_var("HOCKET_HOME", home) };
}

pub fn run(program: &str, words: &str) {
    let status = Command::new(program)
        .args(words.split_whitespace())
        .status();
    assert!(status.unwrap().success());
}

pub struct Screen {
    pub server: RustConnection,
    pub root: Window,
}

impl Screen {
    pub fn new() -> Self {
        use_scratch_home();
        let (server, number) = x11rb::connect(None).expect("an X server");
        let root = server.setup().roots[number].root;
        Self { server, root }
    }

    /// Already mapped, as some hosts have it, and with the keyboard's focus.
    pub fn window(&self, x: i16, width: u32, height: u32) -> Window {
        let server = &self.server;
        let window = server.generate_id().unwrap();
        let keys = CreateWindowAux::new().event_mask(EventMask::KEY_PRESS);
        let class = WindowClass::INPUT_OUTPUT;
        let [width, height] = [width, height].map(|side| side as u16);
        let made = server.create_window(
            0, window, self.root, x, 0, width, height, 0, class, 0, &keys,
        );
        made.unwrap();
        server.map_window(window).unwrap();
        server
            .set_input_focus(InputFocus::PARENT, window, 0u32)
            .unwrap();
        server.sync().unwrap();
        window
    }

    pub fn destroy(&self, window: Window) {
        self.server.destroy_window(window).unwrap().check().unwrap();
    }

    pub fn editor_size(&self, parent: Window) -> (i32, i32) {
        let tree = self.server.query_tree(parent).unwrap().reply().unwrap();
        let shape = self
            .server
            .get_geometry(tree.children[0])
            .unwrap()
            .reply()
            .unwrap();
        (shape.width.into(), shape.height.into())
    }

    /// Whether the header's corner has as many colours as text gives it.
    pub fn is_drawn(&self, window: Window) -> bool {
        let image = self
            .server
            .get_image(ImageFormat::Z_PIXMAP, window, 0, 0, 400, 80, !0);
        let pixels = image.unwrap().reply().unwrap().data;
        pixels
            .chunks(4)
            .collect::<std::collections::BTreeSet<_>>()
            .len()
            > 30
    }

    /// The codes of the keys that have reached the host's windows since this was last asked.
    pub fn keys(&self) -> Vec<u8> {
        self.server.sync().unwrap();
        let events = std::iter::from_fn(|| self.server.poll_for_event().unwrap());
        let keys = events.filter_map(|event| match event {
            x11rb::protocol::Event::KeyPress(key) => Some(key.detail),
            _ => None,
        });
        keys.collect()
    }
}

pub fn until(what: &str, mut done: impl FnMut() -> bool) {
    let start = Instant::now();
    while !done() {
        assert!(
            start.elapsed().as_secs() < 120,
            "never came to pass: {what}"
        );
        std::thread::sleep(Duration::from_millis(5));
    }
}

/// A VST3 view in a window of the size that it asked for.
pub struct View<'a> {
    screen: &'a Screen,
    plugin: &'a Plugin,
    pub view: ComPtr<IPlugView>,
    pub window: Window,
    pub size: (i32, i32),
}

impl<'a> View<'a> {
    pub fn open(screen: &'a Screen, plugin: &'a Plugin, x: i16) -> Self {
        unsafe {
            let view = ComPtr::from_raw(plugin.controller.createView(c"editor".as_ptr())).unwrap();
            view.setFrame(pointer(&plugin.application));
            let mut rect: ViewRect = std::mem::zeroed();
            view.getSize(&mut rect);
            let window = screen.window(x, rect.right as u32, rect.bottom as u32);
            let attached = view.attached(window as usize as _, kPlatformTypeX11EmbedWindowID);
            assert_eq!(attached, kResultOk);
            Self {
                screen,
                plugin,
                view,
                window,
                size: (rect.right, rect.bottom),
            }
        }
    }

    pub fn drawn(self) -> Self {
        self.until("a drawn editor", || self.screen.is_drawn(self.window));
        self
    }

    /// Runs the host's loop meanwhile.
    pub fn until(&self, what: &str, mut done: impl FnMut() -> bool) {
        until(what, || {
            let watched = self.plugin.application.watched.lock().unwrap().clone();
            for (handler, file) in watched {
                unsafe { handler.onFDIsSet(file) };
            }
            done()
        });
    }

    pub fn document(&self) -> Value {
        serde_json::from_str(self.plugin.state()["fields"]["document"].as_str().unwrap()).unwrap()
    }
}

impl Drop for View<'_> {
    fn drop(&mut self) {
        unsafe {
            self.view.removed();
            self.view.setFrame(std::ptr::null_mut());
        }
        self.screen.destroy(self.window);
    }
}
