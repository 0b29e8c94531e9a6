//! The VST3 entry points. They hand out a [`Component`] in place of the framework's wrapper, and
//! can go when it does.

mod component;
mod handler;
mod inputs;
mod main_thread;
mod outputs;
mod process;
mod view;

use std::ffi::c_void;

use nice_plug::wrapper::vst3::PluginInfo;
use nice_plug::wrapper::vst3::vst3::Steinberg::{
    FIDString, FUnknown, IPluginFactory, IPluginFactory2, IPluginFactory2Trait, IPluginFactory3,
    IPluginFactory3Trait, IPluginFactoryTrait, PClassInfo, PClassInfo2, PClassInfoW, PFactoryInfo,
    kInternalError, kInvalidArgument, kResultOk, tresult,
};
use nice_plug::wrapper::vst3::vst3::{Class, ComWrapper};

use super::guarded;
use crate::plugin::export::Hocket;
use component::Component;

struct Factory {
    info: PluginInfo,
}

impl Class for Factory {
    type Interfaces = (IPluginFactory, IPluginFactory2, IPluginFactory3);
}

/// Answers a question about the one class there is. `out` must be null or writable.
unsafe fn answer<T>(index: i32, out: *mut T, value: T) -> tresult {
    if index != 0 || out.is_null() {
        return kInvalidArgument;
    }
    // SAFETY: it is not null, so the caller vouches for it.
    unsafe { out.write(value) };
    kResultOk
}

// SAFETY, for the three interfaces: the host passes pointers that are null or valid.
impl IPluginFactoryTrait for Factory {
    unsafe fn getFactoryInfo(&self, out: *mut PFactoryInfo) -> tresult {
        unsafe { answer(0, out, self.info.create_factory_info()) }
    }

    unsafe fn countClasses(&self) -> i32 {
        1
    }

    unsafe fn getClassInfo(&self, index: i32, out: *mut PClassInfo) -> tresult {
        unsafe { answer(index, out, self.info.create_class_info()) }
    }

    unsafe fn createInstance(
        &self,
        class: FIDString,
        interface: FIDString,
        out: *mut *mut c_void,
    ) -> tresult {
        let wanted = unsafe { class.cast::<[u8; 16]>().as_ref() };
        if wanted != Some(self.info.cid) || interface.is_null() || out.is_null() {
            return kInvalidArgument;
        }
        let made = guarded(None, || {
            ComWrapper::new(Component::new()).to_com_ptr::<FUnknown>()
        });
        made.map_or(kInternalError, |made| unsafe {
            ((*(*made.as_ptr()).vtbl).queryInterface)(made.as_ptr(), interface.cast(), out)
        })
    }
}

impl IPluginFactory2Trait for Factory {
    unsafe fn getClassInfo2(&self, index: i32, out: *mut PClassInfo2) -> tresult {
        unsafe { answer(index, out, self.info.create_class_info_2()) }
    }
}

impl IPluginFactory3Trait for Factory {
    unsafe fn getClassInfoUnicode(&self, index: i32, out: *mut PClassInfoW) -> tresult {
        unsafe { answer(index, out, self.info.create_class_info_unicode()) }
    }

    unsafe fn setHostContext(&self, _: *mut FUnknown) -> tresult {
        kResultOk
    }
}

#[unsafe(export_name = "GetPluginFactory")]
pub extern "system" fn plugin_factory() -> *mut IPluginFactory {
    let info = PluginInfo::for_plugin::<Hocket>();
    let factory = ComWrapper::new(Factory { info }).to_com_ptr::<IPluginFactory>();
    factory.map_or(std::ptr::null_mut(), |factory| factory.into_raw())
}

/// Hosts pass this a handle to the library on some systems, which it may ignore.
#[cfg_attr(windows, unsafe(export_name = "InitDll"))]
#[cfg_attr(target_os = "macos", unsafe(export_name = "bundleEntry"))]
#[cfg_attr(
    all(unix, not(target_os = "macos")),
    unsafe(export_name = "ModuleEntry")
)]
extern "C" fn enter_module() -> bool {
    nice_plug::wrapper::setup_logger::<Hocket>();
    true
}

#[cfg_attr(windows, unsafe(export_name = "ExitDll"))]
#[cfg_attr(target_os = "macos", unsafe(export_name = "bundleExit"))]
#[cfg_attr(
    all(unix, not(target_os = "macos")),
    unsafe(export_name = "ModuleExit")
)]
extern "C" fn leave_module() -> bool {
    true
}
