//! The VST3 entry points, written out so that one fault of the framework can be mended.
//!
//! The framework's `setupProcessing` records the processing mode of the call before it. A bounce
//! would then run as real time, and the playback after it as a bounce, which may wait on the audio
//! thread. Each instance made here passes that call on twice.

use std::ffi::c_void;
use std::marker::PhantomData;
use std::sync::OnceLock;

use nice_plug::prelude::Vst3Plugin;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::{
    IAudioProcessor, IAudioProcessorVtbl, ProcessSetup,
};
use nice_plug::wrapper::vst3::vst3::Steinberg::{
    FIDString, FUnknown, IPluginFactory, IPluginFactory2, IPluginFactory2Trait, IPluginFactory3,
    IPluginFactory3Trait, IPluginFactoryTrait, PClassInfo, PClassInfo2, PClassInfoW, PFactoryInfo,
    kInvalidArgument, kResultOk, tresult,
};
use nice_plug::wrapper::vst3::vst3::{Class, ComWrapper};
use nice_plug::wrapper::vst3::{PluginInfo, Wrapper};

use super::Hocket;

/// The framework's method table with one entry replaced, and after it the entry that was there.
#[repr(C)]
struct MendedTable {
    table: IAudioProcessorVtbl,
    set_up: unsafe extern "system" fn(*mut IAudioProcessor, *mut ProcessSetup) -> tresult,
}

unsafe extern "system" fn set_up_twice(
    this: *mut IAudioProcessor,
    setup: *mut ProcessSetup,
) -> tresult {
    // SAFETY: this function is only reachable through a `MendedTable`, which starts with the table.
    unsafe {
        let set_up = (*(*this).vtbl.cast::<MendedTable>()).set_up;
        set_up(this, setup);
        set_up(this, setup)
    }
}

struct Factory<P> {
    info: PluginInfo,
    /// Leaked, because instances may outlive their factory.
    mended: OnceLock<&'static MendedTable>,
    plugin: PhantomData<fn() -> P>,
}

impl<P: Vst3Plugin> Class for Factory<P> {
    type Interfaces = (IPluginFactory, IPluginFactory2, IPluginFactory3);
}

impl<P: Vst3Plugin> Factory<P> {
    fn new() -> Self {
        Self {
            info: PluginInfo::for_plugin::<P>(),
            mended: OnceLock::new(),
            plugin: PhantomData,
        }
    }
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
impl<P: Vst3Plugin> IPluginFactoryTrait for Factory<P> {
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
        let instance = ComWrapper::new(Wrapper::<P>::new());
        let Some(processor) = instance
            .as_com_ref::<IAudioProcessor>()
            .map(|it| it.as_ptr())
        else {
            return kInvalidArgument;
        };
        // SAFETY: the instance is alive, and the host has not seen it yet. Its methods find it by
        // their offset from `processor`, whichever table they are called through.
        unsafe {
            let mended: &MendedTable = self.mended.get_or_init(|| {
                let mut table = (*processor).vtbl.read();
                let set_up = std::mem::replace(&mut table.setupProcessing, set_up_twice);
                Box::leak(Box::new(MendedTable { table, set_up }))
            });
            (*processor).vtbl = std::ptr::from_ref(mended).cast();
            (mended.table.base.queryInterface)(processor.cast(), interface.cast(), out)
        }
    }
}

impl<P: Vst3Plugin> IPluginFactory2Trait for Factory<P> {
    unsafe fn getClassInfo2(&self, index: i32, out: *mut PClassInfo2) -> tresult {
        unsafe { answer(index, out, self.info.create_class_info_2()) }
    }
}

impl<P: Vst3Plugin> IPluginFactory3Trait for Factory<P> {
    unsafe fn getClassInfoUnicode(&self, index: i32, out: *mut PClassInfoW) -> tresult {
        unsafe { answer(index, out, self.info.create_class_info_unicode()) }
    }

    unsafe fn setHostContext(&self, _: *mut FUnknown) -> tresult {
        kResultOk
    }
}

#[unsafe(export_name = "GetPluginFactory")]
extern "system" fn plugin_factory() -> *mut IPluginFactory {
    let factory = ComWrapper::new(Factory::<Hocket>::new()).to_com_ptr::<IPluginFactory>();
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

#[cfg(test)]
mod tests {
    use std::sync::{Arc, Mutex};

    use nice_plug::prelude::*;
    use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::{
        IAudioProcessorTrait, IComponent, IComponentTrait,
    };
    use nice_plug::wrapper::vst3::vst3::{ComPtr, Interface};

    use super::*;

    static MODES: Mutex<Vec<ProcessMode>> = Mutex::new(Vec::new());

    #[derive(Default, Params)]
    struct Witness {}

    impl Plugin for Witness {
        const NAME: &str = "Witness";
        const VENDOR: &str = "";
        const URL: &str = "";
        const EMAIL: &str = "";
        const VERSION: &str = "1";
        const AUDIO_IO_LAYOUTS: &[AudioIOLayout] = &[];
        type Editor = ();
        type SysExMessage = ();
        type BackgroundTask = ();

        fn params(&self) -> Arc<dyn Params> {
            Arc::new(Self {})
        }

        fn activate(
            &mut self,
            _: &AudioIOLayout,
            config: &BufferConfig,
            _: &mut impl ActivateContext<Self>,
        ) -> bool {
            MODES.lock().unwrap().push(config.process_mode);
            true
        }

        fn process(
            &mut self,
            _: &mut Buffer,
            _: &mut AuxiliaryBuffers,
            _: &mut impl ProcessContext<Self>,
        ) -> ProcessStatus {
            ProcessStatus::Normal
        }
    }

    impl Vst3Plugin for Witness {
        const VST3_CLASS_ID: [u8; 16] = [7; 16];
        const VST3_SUBCATEGORIES: &[Vst3SubCategory] = &[Vst3SubCategory::Instrument];
    }

    #[test]
    fn a_bounce_is_offline_and_the_playback_after_it_is_not() {
        const OFFLINE: i32 = 2;
        let factory = Factory::<Witness>::new();
        let mut made = std::ptr::null_mut();
        unsafe {
            let (class, interface) = (factory.info.cid.as_ptr(), IComponent::IID.as_ptr());
            assert_eq!(
                factory.createInstance(class.cast(), interface.cast(), &mut made),
                kResultOk
            );
            let component = ComPtr::<IComponent>::from_raw(made.cast()).unwrap();
            let processor = component.cast::<IAudioProcessor>().unwrap();
            for mode in [0, OFFLINE, 0] {
                processor.setupProcessing(&mut ProcessSetup {
                    processMode: mode,
                    symbolicSampleSize: 0,
                    maxSamplesPerBlock: 64,
                    sampleRate: 48_000.0,
                });
                component.setActive(1);
                component.setActive(0);
            }
        }
        let wanted = [
            ProcessMode::Realtime,
            ProcessMode::Offline,
            ProcessMode::Realtime,
        ];
        assert_eq!(*MODES.lock().unwrap(), wanted);
    }
}
