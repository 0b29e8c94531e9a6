//! The editor's window as a VST3 view.
//!
//! Retired once the framework's view can open and close while a parameter changes, passes edits to
//! the host's main thread, and lets go of the host's run loop.

use std::cell::{Cell, OnceCell, RefCell};
use std::ffi::{CStr, c_void};
use std::num::NonZeroIsize;
use std::ptr::NonNull;
use std::rc::{Rc, Weak};
use std::sync::Arc;

use nice_plug::editor::dpi::NativeSize;
use nice_plug::prelude::ParentWindowHandle;
use nice_plug::wrapper::vst3::vst3::Steinberg::Linux::IRunLoop;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComRef, ComWrapper};

use super::handler::EditHandler;
use super::main_thread::MainThread;
use crate::plugin::instance::Instance;
use crate::plugin::window::{EditorWindow, Sizing};
use crate::plugin::workarounds::guarded;

const ON_X11: bool = cfg!(target_os = "linux");
const PLATFORM: FIDString = if ON_X11 {
    kPlatformTypeX11EmbedWindowID
} else if cfg!(windows) {
    kPlatformTypeHWND
} else {
    kPlatformTypeNSView
};

/// Used only on the host's main thread.
pub struct PlugView(Rc<ViewState>);

struct ViewState {
    window: EditorWindow,
    instance: Arc<Instance>,
    handler: Arc<EditHandler>,
    /// The view itself, as the host knows it, or null once that is gone.
    view: Cell<*mut IPlugView>,
    frame: RefCell<Option<ComPtr<IPlugFrame>>>,
    main_thread: MainThread,
    /// The one that the plugin was initialised with, for a frame that has none.
    run_loop: Option<ComPtr<IRunLoop>>,
    is_in_ardour: bool,
    /// Whether the host knows how small the open window may get.
    has_told_least: Cell<bool>,
    can_resize: Cell<bool>,
}

impl ViewState {
    fn deliver(&self) {
        self.handler.deliver(self.instance.link.take_edits());
        let frame = self.frame.borrow().clone();
        if let Some(frame) = frame.filter(|_| !self.view.get().is_null()) {
            // SAFETY: the frame and the view are both alive.
            let ask = |size| unsafe { frame.resizeView(self.view.get(), &mut rect(size)) };
            // Ardour takes the opening size for the least, and takes another only from a view that
            // cannot be resized. Once its window is in use, that leaves the size as it is.
            if ON_X11
                && self.is_in_ardour
                && self.window.is_in_use()
                && !self.has_told_least.replace(true)
            {
                self.can_resize.set(false);
                ask(self.window.sizing().least());
                self.can_resize.set(true);
            }
            self.window.agree_on_size(|size| ask(size) == kResultOk);
        }
    }

    /// The host's run loop is used for as long as there is both a frame and a window.
    fn update_run_loop(&self) {
        let frame = self
            .frame
            .borrow()
            .clone()
            .filter(|_| self.window.is_open());
        let run_loop = frame.and_then(|frame| frame.cast().or(self.run_loop.clone()));
        self.main_thread.set_run_loop(run_loop);
    }

    fn close(&self) {
        self.window.close();
        self.has_told_least.set(false);
        self.update_run_loop();
        self.handler.deliver(self.instance.link.take_edits());
    }
}

impl Class for PlugView {
    type Interfaces = (IPlugView, IPlugViewContentScaleSupport);
}

impl PlugView {
    pub fn create(
        instance: Arc<Instance>,
        handler: Arc<EditHandler>,
        run_loop: Option<ComPtr<IRunLoop>>,
        is_in_ardour: bool,
    ) -> Option<*mut IPlugView> {
        let made: Rc<OnceCell<Weak<ViewState>>> = Rc::default();
        let state = made.clone();
        let main_thread = MainThread::new(move || {
            if let Some(state) = state.get().and_then(Weak::upgrade) {
                guarded((), || state.deliver());
            }
        })?;
        let sizing = Arc::new(Sizing::new(instance.params.runtime.clone()));
        let state = Rc::new(ViewState {
            window: EditorWindow::new(instance.clone(), sizing, main_thread.notifier()),
            instance,
            handler,
            view: Cell::new(std::ptr::null_mut()),
            frame: RefCell::default(),
            main_thread,
            run_loop,
            is_in_ardour,
            has_told_least: Cell::new(false),
            can_resize: Cell::new(true),
        });
        made.set(Rc::downgrade(&state)).ok()?;
        let view = ComWrapper::new(Self(state.clone())).to_com_ptr::<IPlugView>()?;
        state.view.set(view.into_raw());
        Some(state.view.get())
    }
}

impl Drop for PlugView {
    fn drop(&mut self) {
        self.0.view.set(std::ptr::null_mut());
        self.0.close();
    }
}

fn rect(size: NativeSize<u32>) -> ViewRect {
    ViewRect {
        left: 0,
        top: 0,
        right: size.width as i32,
        bottom: size.height as i32,
    }
}

fn size_of_rect(rect: &ViewRect) -> NativeSize<u32> {
    NativeSize {
        width: rect.right.saturating_sub(rect.left).max(0) as u32,
        height: rect.bottom.saturating_sub(rect.top).max(0) as u32,
    }
}

fn answer(succeeded: bool) -> tresult {
    if succeeded { kResultOk } else { kResultFalse }
}

// SAFETY, for both interfaces: the host passes pointers that are null or valid.
impl IPlugViewTrait for PlugView {
    unsafe fn isPlatformTypeSupported(&self, kind: FIDString) -> tresult {
        answer(!kind.is_null() && unsafe { CStr::from_ptr(kind) == CStr::from_ptr(PLATFORM) })
    }

    unsafe fn attached(&self, parent: *mut c_void, kind: FIDString) -> tresult {
        let parent = match NonNull::new(parent) {
            _ if unsafe { self.isPlatformTypeSupported(kind) } != kResultOk => None,
            Some(id) if ON_X11 => Some(ParentWindowHandle::XlibWindow(id.addr().get() as _)),
            Some(_) if cfg!(windows) => {
                NonZeroIsize::new(parent as isize).map(ParentWindowHandle::Win32Hwnd)
            }
            view => view.map(ParentWindowHandle::AppKitNsView),
        };
        let opened = parent.is_some() && self.0.window.open(parent).is_ok();
        self.0.update_run_loop();
        answer(opened)
    }

    unsafe fn removed(&self) -> tresult {
        self.0.close();
        kResultOk
    }

    unsafe fn setFrame(&self, frame: *mut IPlugFrame) -> tresult {
        let frame = unsafe { ComRef::from_raw(frame) }.map(|frame| frame.to_com_ptr());
        let _kept_for_its_run_loop = self.0.frame.replace(frame);
        self.0.update_run_loop();
        kResultOk
    }

    unsafe fn getSize(&self, size: *mut ViewRect) -> tresult {
        let Some(size) = (unsafe { size.as_mut() }) else {
            return kInvalidArgument;
        };
        *size = rect(self.0.window.sizing().tell_host());
        kResultOk
    }

    unsafe fn onSize(&self, size: *mut ViewRect) -> tresult {
        let size = unsafe { size.as_ref() }.map(size_of_rect);
        answer(size.is_some_and(|size| guarded(false, || self.0.window.resize(size).is_ok())))
    }

    unsafe fn canResize(&self) -> tresult {
        answer(self.0.can_resize.get())
    }

    unsafe fn checkSizeConstraint(&self, wanted: *mut ViewRect) -> tresult {
        let Some(wanted) = (unsafe { wanted.as_mut() }) else {
            return kInvalidArgument;
        };
        let size = self.0.window.sizing().constrain(size_of_rect(wanted));
        wanted.right = wanted.left.saturating_add_unsigned(size.width);
        wanted.bottom = wanted.top.saturating_add_unsigned(size.height);
        kResultOk
    }

    // The window gets these from the system.
    unsafe fn onWheel(&self, _: f32) -> tresult {
        kResultFalse
    }

    unsafe fn onKeyDown(&self, _: char16, _: i16, _: i16) -> tresult {
        kResultFalse
    }

    unsafe fn onKeyUp(&self, _: char16, _: i16, _: i16) -> tresult {
        kResultFalse
    }

    unsafe fn onFocus(&self, _: TBool) -> tresult {
        kResultOk
    }
}

impl IPlugViewContentScaleSupportTrait for PlugView {
    unsafe fn setContentScaleFactor(&self, scale: f32) -> tresult {
        guarded((), || self.0.window.suggest_scale(scale.into()));
        kResultOk
    }
}
