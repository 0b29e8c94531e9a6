//! The editor's window: egui on baseview and OpenGL.
//!
//! The framework's own egui window would retire this once it draws in a parent that is already
//! mapped, reads keys by their meaning, passes on those that it has no use for, and drags files.

mod handler;
mod input;
mod keys;
mod renderer;
mod sizing;

#[cfg_attr(target_os = "linux", path = "x11/mod.rs")]
#[cfg_attr(windows, path = "windows.rs")]
#[cfg_attr(target_os = "macos", path = "macos.rs")]
mod platform;
#[cfg(not(target_os = "linux"))]
mod system_drag;

use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use baseview::WindowSettings;
use baseview::dpi::{LogicalSize, Size};
use baseview::gl::GlConfig;
use nice_plug::editor::dpi::NativeSize;
use nice_plug::prelude::ParentWindowHandle;
use thiserror::Error;

pub use handler::Notify;
pub use sizing::Sizing;

use super::instance::Instance;
use crate::runtime::wait_until;
use handler::{Handler, WindowLink};

/// How long closing waits for the window's thread, on X11.
const CLOSING_PATIENCE: Duration = Duration::from_secs(10);

#[derive(Debug, Error)]
#[error("the editor's window failed: {0}")]
pub struct WindowError(String);

impl From<baseview::Error> for WindowError {
    fn from(error: baseview::Error) -> Self {
        Self(error.to_string())
    }
}

/// Used only on the host's main thread. Any method may be called from within another, by the host.
pub struct EditorWindow {
    shared: Arc<WindowLink>,
    native: RefCell<Option<Rc<baseview::Window>>>,
    /// The window's size when the host was last brought up to date.
    agreed: Cell<Option<NativeSize<u32>>>,
}

impl EditorWindow {
    /// `notify` is called from the window's thread when it has edits or a size for the host.
    pub fn new(instance: Arc<Instance>, sizing: Arc<Sizing>, notify: Notify) -> Self {
        Self {
            shared: Arc::new(WindowLink::new(instance, sizing, notify)),
            native: RefCell::default(),
            agreed: Cell::default(),
        }
    }

    pub fn sizing(&self) -> &Sizing {
        &self.shared.sizing
    }

    pub fn is_open(&self) -> bool {
        self.native().is_some()
    }

    /// Whether the pointer or a key has reached it, so that the host must have laid it out.
    pub fn is_in_use(&self) -> bool {
        self.is_open() && self.shared.in_use.load(Ordering::Relaxed)
    }

    fn native(&self) -> Option<Rc<baseview::Window>> {
        self.native.borrow().clone()
    }

    fn create(&self, parent: Option<ParentWindowHandle>) -> Result<baseview::Window, WindowError> {
        let least = crate::editor::least_size(None);
        let least = parent
            .is_none()
            .then_some(LogicalSize::new(least.x, least.y));
        let settings = WindowSettings::new()
            .with_title("Hocket")
            .with_size(self.sizing().opening_size())
            .with_min_size::<LogicalSize<f32>>(least)
            .with_fallback_scale_factor(self.sizing().scale())
            .with_parent(parent.as_ref())
            .with_gl_config(GlConfig::default());
        let shared = self.shared.clone();
        shared.closing.store(false, Ordering::Relaxed);
        shared.in_use.store(false, Ordering::Relaxed);
        shared.visible.store(true, Ordering::Relaxed);
        let is_embedded = parent.is_some();
        let handler = move |window| Handler::new(window, shared, is_embedded);
        let made = catch_unwind(AssertUnwindSafe(|| {
            baseview::Window::create(settings, handler)
        }));
        Ok(made.map_err(|_| WindowError("it could not be made".to_owned()))??)
    }

    pub fn open(&self, parent: Option<ParentWindowHandle>) -> Result<(), WindowError> {
        if self.is_open() {
            self.close();
        }
        self.native.replace(Some(Rc::new(self.create(parent)?)));
        self.set_visible(true)
    }

    /// Opens a window of its own, and waits.
    pub fn run_until_closed(&self) -> Result<(), WindowError> {
        Ok(self.create(None)?.run_until_closed()?)
    }

    /// Afterwards none of the window's code is running.
    pub fn close(&self) {
        let native = self.native.take();
        // On X11 baseview joins its thread only if that has already stopped.
        if let Some(native) = native.as_ref().filter(|_| cfg!(target_os = "linux")) {
            self.shared.closing.store(true, Ordering::Relaxed);
            let _ = native.request_poll();
            wait_until(CLOSING_PATIENCE, || !native.is_open());
        }
        // It also passes on a panic of that thread, which would abort the host.
        let _ = catch_unwind(AssertUnwindSafe(|| drop(native)));
        self.agreed.set(None);
        self.sizing().forget();
    }

    pub fn set_visible(&self, visible: bool) -> Result<(), WindowError> {
        self.shared.visible.store(visible, Ordering::Relaxed);
        match self.native() {
            Some(native) if visible => Ok(native.show()?),
            Some(native) => Ok(native.hide()?),
            None => Ok(()),
        }
    }

    /// To a size that the host has chosen or granted.
    pub fn resize(&self, size: NativeSize<u32>) -> Result<(), WindowError> {
        let size = self.sizing().take_from_host(size);
        let size = size.ok_or(WindowError("it cannot be empty".to_owned()))?;
        if let Some(native) = self.native() {
            native.resize(Size::from(size))?;
            self.agreed.set(Some(size_of_window(&native)));
        }
        Ok(())
    }

    /// It counts where the system gives no scale of its own.
    pub fn suggest_scale(&self, scale: f64) {
        let native = self.native();
        if self.sizing().suggest_scale(scale)
            && let Some(native) = native
        {
            // If this fails, the window keeps its scale.
            let _ = native.suggest_fallback_scale_factor(scale);
        }
    }

    /// Asks the host for the size that the user wants, or that the screen's scale has given the window.
    pub fn agree_on_size(&self, ask: impl FnOnce(NativeSize<u32>) -> bool) {
        let Some(native) = self.native() else { return };
        let actual = size_of_window(&native);
        let told = self.sizing().told();
        let changed = self.agreed.replace(Some(actual)) != Some(actual) && told != Some(actual);
        let wanted = self.sizing().take_wish().or(changed.then_some(actual));
        let Some(wanted) = wanted else { return };
        let granted = ask(wanted);
        // Unless the host has set a size by now. A window that has closed meanwhile needs none.
        if self.sizing().told() == told
            && let Some(size) = granted.then_some(wanted).or(told)
        {
            let _ = self.resize(size);
        }
    }
}

fn size_of_window(window: &baseview::Window) -> NativeSize<u32> {
    let size = window.size();
    NativeSize::from_size(size.into(), size.scale_factor)
}
