//! One instance as a VST3 host sees it. The state and the descriptions are the framework's; the
//! processing, the buses' switches and the view are not, for the reasons that their files give.

use std::mem::ManuallyDrop;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use nice_plug::wrapper::vst3::Wrapper;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComRef};
use parking_lot::Mutex;

use super::handler::{EditHandler, ParameterIds};
use super::outputs::Switches;
use super::process::AudioProcessor;
use super::view::PlugView;
use crate::engine::MAX_OUTPUTS;
use crate::plugin::export::Hocket;
use crate::plugin::instance::Instance;
use crate::plugin::workarounds::guarded;

const AUDIO: MediaType = MediaTypes_::kAudio as MediaType;
const OUTPUT: BusDirection = BusDirections_::kOutput as BusDirection;
/// Ardour and the programs made from it.
const ARDOURS: [&str; 3] = ["Ardour", "Mixbus", "LiveTrax"];

pub struct Component {
    framework: ManuallyDrop<Wrapper<Hocket>>,
    instance: Arc<Instance>,
    handler: Arc<EditHandler>,
    run_loop: Mutex<Option<ComPtr<Linux::IRunLoop>>>,
    switches: Switches,
    /// The audio thread only ever tries this lock.
    process: Mutex<AudioProcessor>,
    is_processing: AtomicBool,
    is_in_ardour: AtomicBool,
    ids: ParameterIds,
}

impl Class for Component {
    type Interfaces = (
        IComponent,
        IEditController,
        IAudioProcessor,
        IMidiMapping,
        INoteExpressionController,
        IProcessContextRequirements,
    );
}

impl Component {
    pub fn new() -> Self {
        let hocket = Hocket::new(Default::default());
        let framework = hocket.hand_to(Wrapper::<Hocket>::new);
        // A VST3 host cannot add buses, so the framework is put in the layout that has them all.
        let mut stereo = [SpeakerArr::kStereo; MAX_OUTPUTS];
        let stereo = stereo.as_mut_ptr();
        // SAFETY: there are as many arrangements as it is told.
        unsafe { framework.setBusArrangements(stereo, 0, stereo, MAX_OUTPUTS as i32) };
        let ids = ParameterIds::of(&framework);
        Self {
            framework: ManuallyDrop::new(framework),
            handler: Arc::new(EditHandler::new(ids)),
            run_loop: Mutex::default(),
            switches: Switches::default(),
            process: Mutex::new(AudioProcessor::new(hocket.instance.clone(), ids)),
            is_processing: AtomicBool::new(false),
            is_in_ardour: AtomicBool::new(false),
            instance: hocket.instance,
            ids,
        }
    }
}

impl Drop for Component {
    fn drop(&mut self) {
        // The framework panics here if a state loaded on another thread has ended its own thread.
        // SAFETY: it is dropped once, and not used again.
        guarded((), || unsafe { ManuallyDrop::drop(&mut self.framework) });
    }
}

/// Methods of an interface that are the framework's own.
macro_rules! pass_on {
    ($interface:ident: $(fn $name:ident($($argument:ident: $type:ty),*) -> $result:ty;)*) => {$(
        unsafe fn $name(&self, $($argument: $type),*) -> $result {
            unsafe { $interface::$name(&*self.framework, $($argument),*) }
        }
    )*};
}

// SAFETY, for all the interfaces: the host passes pointers that are null or valid.
impl IPluginBaseTrait for Component {
    unsafe fn initialize(&self, context: *mut FUnknown) -> tresult {
        let context = unsafe { ComRef::from_raw(context) };
        *self.run_loop.lock() = context.and_then(|it| it.cast());
        let mut name: String128 = [0; 128];
        if let Some(host) = context.and_then(|it| it.cast::<IHostApplication>()) {
            unsafe { host.getName(&mut name) };
        }
        let name = String::from_utf16_lossy(&name);
        let is_ardour = ARDOURS.iter().any(|host| name.contains(host));
        self.is_in_ardour.store(is_ardour, Ordering::Relaxed);
        if is_ardour {
            let mut audio = self.instance.audio.lock();
            audio.clock.bar_lines.expect_bar_counts();
        }
        kResultOk
    }

    unsafe fn terminate(&self) -> tresult {
        self.handler.set(None);
        self.run_loop.lock().take();
        kResultOk
    }
}

impl IComponentTrait for Component {
    pass_on! { IComponentTrait:
        fn getControllerClassId(id: *mut TUID) -> tresult;
        fn setIoMode(mode: IoMode) -> tresult;
        fn getBusCount(media: MediaType, direction: BusDirection) -> i32;
        fn getRoutingInfo(input: *mut RoutingInfo, output: *mut RoutingInfo) -> tresult;
        fn getState(state: *mut IBStream) -> tresult;
    }

    unsafe fn setState(&self, state: *mut IBStream) -> tresult {
        guarded(kInternalError, || unsafe {
            IComponentTrait::setState(&*self.framework, state)
        })
    }

    unsafe fn getBusInfo(
        &self,
        media: MediaType,
        direction: BusDirection,
        index: i32,
        info: *mut BusInfo,
    ) -> tresult {
        let result = unsafe { self.framework.getBusInfo(media, direction, index, info) };
        if result == kResultOk && media == AUDIO && index > 0 {
            // No longer active by default.
            unsafe { (*info).flags = 0 };
        }
        result
    }

    unsafe fn activateBus(
        &self,
        media: MediaType,
        direction: BusDirection,
        index: i32,
        on: TBool,
    ) -> tresult {
        let result = unsafe { self.framework.activateBus(media, direction, index, on) };
        if result == kResultOk && media == AUDIO && direction == OUTPUT {
            self.switches.set(index as usize, on != 0);
        }
        result
    }

    unsafe fn setActive(&self, active: TBool) -> tresult {
        match active == 0 || guarded(false, || self.process.lock().activate()) {
            true => kResultOk,
            false => kResultFalse,
        }
    }
}

impl IAudioProcessorTrait for Component {
    pass_on! { IAudioProcessorTrait:
        fn getBusArrangement(direction: BusDirection, index: i32, out: *mut SpeakerArrangement) -> tresult;
        fn canProcessSampleSize(size: i32) -> tresult;
        fn getLatencySamples() -> u32;
    }

    /// Every output is stereo, whatever is asked.
    unsafe fn setBusArrangements(
        &self,
        _: *mut SpeakerArrangement,
        input_count: i32,
        outputs: *mut SpeakerArrangement,
        output_count: i32,
    ) -> tresult {
        let is_stereo = |index: i32| unsafe { *outputs.add(index as usize) }.count_ones() == 2;
        let fits = input_count == 0 && (1..=MAX_OUTPUTS as i32).contains(&output_count);
        match fits && !outputs.is_null() && (0..output_count).all(is_stereo) {
            true => kResultOk,
            false => kResultFalse,
        }
    }

    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        let Some(setup) = (unsafe { setup.as_ref() }) else {
            return kInvalidArgument;
        };
        self.process.lock().set_up(*setup);
        unsafe { self.canProcessSampleSize(setup.symbolicSampleSize) }
    }

    unsafe fn setProcessing(&self, on: TBool) -> tresult {
        self.is_processing.store(on != 0, Ordering::Relaxed);
        if let Some(mut audio) = self.instance.audio.try_lock().filter(|_| on != 0) {
            audio.reset();
        }
        kResultOk
    }

    unsafe fn process(&self, data: *mut ProcessData) -> tresult {
        match (unsafe { data.as_ref() }, self.process.try_lock()) {
            (Some(data), Some(mut process)) => guarded(kInternalError, || unsafe {
                process.block(data, &self.switches)
            }),
            _ => kResultFalse,
        }
    }

    /// Endless, since the score must start when the transport does, however long the silence before.
    unsafe fn getTailSamples(&self) -> u32 {
        u32::MAX
    }
}

impl IEditControllerTrait for Component {
    pass_on! { IEditControllerTrait:
        fn setComponentState(state: *mut IBStream) -> tresult;
        fn setState(state: *mut IBStream) -> tresult;
        fn getState(state: *mut IBStream) -> tresult;
        fn getParameterCount() -> i32;
        fn getParameterInfo(index: i32, info: *mut ParameterInfo) -> tresult;
        fn getParamStringByValue(id: ParamID, value: f64, text: *mut String128) -> tresult;
        fn getParamValueByString(id: ParamID, text: *mut TChar, value: *mut f64) -> tresult;
        fn normalizedParamToPlain(id: ParamID, value: f64) -> f64;
        fn plainParamToNormalized(id: ParamID, value: f64) -> f64;
        fn getParamNormalized(id: ParamID) -> f64;
    }

    /// While the host is processing, the same value comes with a block, and with its frame.
    unsafe fn setParamNormalized(&self, id: ParamID, value: f64) -> tresult {
        if let Some(place) = self.ids.place(id)
            && !self.is_processing.load(Ordering::Relaxed)
        {
            self.instance.params.set_normalized(place, value as f32);
        }
        kResultOk
    }

    unsafe fn setComponentHandler(&self, handler: *mut IComponentHandler) -> tresult {
        let handler = unsafe { ComRef::from_raw(handler) };
        self.handler.set(handler.map(|it| it.to_com_ptr()));
        kResultOk
    }

    unsafe fn createView(&self, _: FIDString) -> *mut IPlugView {
        let run_loop = self.run_loop.lock().clone();
        let is_in_ardour = self.is_in_ardour.load(Ordering::Relaxed);
        let create = || {
            PlugView::create(
                self.instance.clone(),
                self.handler.clone(),
                run_loop,
                is_in_ardour,
            )
        };
        guarded(None, create).unwrap_or(std::ptr::null_mut())
    }
}

impl IMidiMappingTrait for Component {
    pass_on! { IMidiMappingTrait:
        fn getMidiControllerAssignment(bus: i32, channel: i16, number: CtrlNumber, id: *mut ParamID) -> tresult;
    }
}

impl INoteExpressionControllerTrait for Component {
    pass_on! { INoteExpressionControllerTrait:
        fn getNoteExpressionCount(bus: i32, channel: i16) -> i32;
        fn getNoteExpressionInfo(bus: i32, channel: i16, index: i32, info: *mut NoteExpressionTypeInfo) -> tresult;
        fn getNoteExpressionStringByValue(bus: i32, channel: i16, id: u32, value: f64, text: *mut String128) -> tresult;
        fn getNoteExpressionValueByString(bus: i32, channel: i16, id: u32, text: *const TChar, value: *mut f64) -> tresult;
    }
}

impl IProcessContextRequirementsTrait for Component {
    pass_on! { IProcessContextRequirementsTrait:
        fn getProcessContextRequirements() -> u32;
    }
}
