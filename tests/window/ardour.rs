//! A host that goes by Ardour's name learns how small the window may get.

use std::ffi::c_void;
use std::sync::Mutex;

use serde_json::json;
use vst3::Steinberg::Linux::*;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper};

use crate::screen::{Screen, View, run};
use crate::vst3_host::{Plugin, REAL_TIME, pointer};

struct Ardour {
    run_loop: ComPtr<IRunLoop>,
    /// Each size that was asked for, and whether the view could be resized meanwhile.
    asked: Mutex<Vec<(i32, i32, bool)>>,
}

impl Class for Ardour {
    type Interfaces = (IHostApplication, IPlugFrame, IRunLoop);
}

impl IHostApplicationTrait for Ardour {
    unsafe fn getName(&self, name: *mut String128) -> tresult {
        for (place, letter) in "Ardour\0".encode_utf16().enumerate() {
            unsafe { (*name)[place] = letter };
        }
        kResultOk
    }

    unsafe fn createInstance(&self, _: *mut TUID, _: *mut TUID, _: *mut *mut c_void) -> tresult {
        kNotImplemented
    }
}

impl IPlugFrameTrait for Ardour {
    unsafe fn resizeView(&self, view: *mut IPlugView, size: *mut ViewRect) -> tresult {
        let size = unsafe { *size };
        let can_resize = unsafe { ComRef::from_raw(view).unwrap().canResize() } == kResultOk;
        (self.asked.lock().unwrap()).push((size.right, size.bottom, can_resize));
        kResultOk
    }
}

impl IRunLoopTrait for Ardour {
    unsafe fn registerEventHandler(&self, handler: *mut IEventHandler, file: i32) -> tresult {
        unsafe { self.run_loop.registerEventHandler(handler, file) }
    }

    unsafe fn unregisterEventHandler(&self, handler: *mut IEventHandler) -> tresult {
        unsafe { self.run_loop.unregisterEventHandler(handler) }
    }

    unsafe fn registerTimer(&self, _: *mut ITimerHandler, _: u64) -> tresult {
        kNotImplemented
    }

    unsafe fn unregisterTimer(&self, _: *mut ITimerHandler) -> tresult {
        kNotImplemented
    }
}

#[test]
#[ignore = "needs an X server"]
fn the_least_size_is_told_once_as_a_fixed_one_and_the_corner_then_shrinks_the_window() {
    let screen = Screen::new();
    let plugin = Plugin::new(REAL_TIME, json!({}));
    let host = ComWrapper::new(Ardour {
        run_loop: plugin.application.to_com_ptr().unwrap(),
        asked: Mutex::default(),
    });
    unsafe { plugin.component.initialize(pointer(&host)) };
    let view = View::open(&screen, &plugin, 0);
    unsafe { view.view.setFrame(pointer(&host)) };
    let view = view.drawn();
    run(
        "xdotool",
        "mousemove 1195 775 sleep 0.3 mousedown 1 sleep 0.3 mousemove 1095 725 sleep 0.5 mouseup 1",
    );
    view.until("the new size", || {
        view.document()["window"]["width"] == 1100.0
    });
    let asked = host.asked.lock().unwrap().clone();
    assert_eq!(asked[0], (720, 465, false));
    assert!(asked[1..].iter().all(|it| *it == (1100, 730, true)));
}
