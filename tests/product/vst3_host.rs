//! A small VST3 host: one instance, its audio, its state and its view.

use std::ffi::c_void;
use std::sync::Mutex;
use std::thread::ThreadId;

use serde_json::{Value, json};
use vst3::Steinberg::Linux::*;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper, Interface};

pub const BLOCK: usize = 480;
pub const REAL_TIME: i32 = 0;
pub const OFFLINE: i32 = 2;

/// The application, the handler of edits, the view's frame and the run loop.
#[derive(Default)]
pub struct Application {
    /// The thread of each call of the handler.
    pub edits: Mutex<Vec<ThreadId>>,
    pub watched: Mutex<Vec<(ComPtr<IEventHandler>, FileDescriptor)>>,
    pub sizes: Mutex<Vec<(i32, i32)>>,
}

impl Class for Application {
    type Interfaces = (IComponentHandler, IPlugFrame, IRunLoop);
}

impl Application {
    fn edit(&self) -> tresult {
        self.edits.lock().unwrap().push(std::thread::current().id());
        kResultOk
    }
}

impl IComponentHandlerTrait for Application {
    unsafe fn beginEdit(&self, _: ParamID) -> tresult {
        self.edit()
    }

    unsafe fn performEdit(&self, _: ParamID, _: f64) -> tresult {
        self.edit()
    }

    unsafe fn endEdit(&self, _: ParamID) -> tresult {
        self.edit()
    }

    unsafe fn restartComponent(&self, _: i32) -> tresult {
        self.edit()
    }
}

impl IPlugFrameTrait for Application {
    unsafe fn resizeView(&self, view: *mut IPlugView, size: *mut ViewRect) -> tresult {
        unsafe {
            let asked = ((*size).right, (*size).bottom);
            self.sizes.lock().unwrap().push(asked);
            ComRef::from_raw(view).unwrap().onSize(size)
        }
    }
}

impl IRunLoopTrait for Application {
    unsafe fn registerEventHandler(&self, handler: *mut IEventHandler, file: i32) -> tresult {
        let handler = unsafe { ComRef::from_raw(handler) }.unwrap().to_com_ptr();
        self.watched.lock().unwrap().push((handler, file));
        kResultOk
    }

    unsafe fn unregisterEventHandler(&self, handler: *mut IEventHandler) -> tresult {
        let mut watched = self.watched.lock().unwrap();
        watched.retain(|(other, _)| other.as_ptr() != handler);
        kResultOk
    }

    /// Timers do not fire in every host.
    unsafe fn registerTimer(&self, _: *mut ITimerHandler, _: u64) -> tresult {
        kNotImplemented
    }

    unsafe fn unregisterTimer(&self, _: *mut ITimerHandler) -> tresult {
        kNotImplemented
    }
}

/// The bytes, and the place in them.
struct Stream(Mutex<(Vec<u8>, usize)>);

impl Class for Stream {
    type Interfaces = (IBStream,);
}

impl IBStreamTrait for Stream {
    unsafe fn read(&self, buffer: *mut c_void, most: i32, read: *mut i32) -> tresult {
        let (bytes, place) = &mut *self.0.lock().unwrap();
        let count = (bytes.len() - *place).min(most as usize);
        unsafe {
            bytes[*place..].as_ptr().copy_to(buffer.cast(), count);
            *read = count as i32;
        }
        *place += count;
        kResultOk
    }

    unsafe fn write(&self, buffer: *mut c_void, count: i32, written: *mut i32) -> tresult {
        let new = unsafe { std::slice::from_raw_parts(buffer.cast::<u8>(), count as usize) };
        self.0.lock().unwrap().0.extend(new);
        unsafe { *written = count };
        kResultOk
    }

    unsafe fn seek(&self, offset: i64, from: i32, result: *mut i64) -> tresult {
        let mut stream = self.0.lock().unwrap();
        stream.1 = [0, stream.1, stream.0.len()][from as usize] + offset as usize;
        drop(stream);
        unsafe { self.tell(result) }
    }

    unsafe fn tell(&self, result: *mut i64) -> tresult {
        if let Some(result) = unsafe { result.as_mut() } {
            *result = self.0.lock().unwrap().1 as i64;
        }
        kResultOk
    }
}

struct Events(Mutex<Vec<Event>>);

impl Class for Events {
    type Interfaces = (IEventList,);
}

impl IEventListTrait for Events {
    unsafe fn getEventCount(&self) -> i32 {
        self.0.lock().unwrap().len() as i32
    }

    unsafe fn getEvent(&self, index: i32, event: *mut Event) -> tresult {
        unsafe { *event = self.0.lock().unwrap()[index as usize] };
        kResultOk
    }

    unsafe fn addEvent(&self, event: *mut Event) -> tresult {
        self.0.lock().unwrap().push(unsafe { *event });
        kResultOk
    }
}

/// A parameter's ID, and its offsets and values.
struct Queue(ParamID, Vec<(i32, f64)>);

impl Class for Queue {
    type Interfaces = (IParamValueQueue,);
}

impl IParamValueQueueTrait for Queue {
    unsafe fn getParameterId(&self) -> ParamID {
        self.0
    }

    unsafe fn getPointCount(&self) -> i32 {
        self.1.len() as i32
    }

    unsafe fn getPoint(&self, index: i32, offset: *mut i32, value: *mut f64) -> tresult {
        unsafe { (*offset, *value) = self.1[index as usize] };
        kResultOk
    }

    unsafe fn addPoint(&self, _: i32, _: f64, _: *mut i32) -> tresult {
        kNotImplemented
    }
}

struct Changes(Vec<ComWrapper<Queue>>);

impl Class for Changes {
    type Interfaces = (IParameterChanges,);
}

impl IParameterChangesTrait for Changes {
    unsafe fn getParameterCount(&self) -> i32 {
        self.0.len() as i32
    }

    unsafe fn getParameterData(&self, index: i32) -> *mut IParamValueQueue {
        pointer(&self.0[index as usize])
    }

    unsafe fn addParameterData(&self, _: *const ParamID, _: *mut i32) -> *mut IParamValueQueue {
        std::ptr::null_mut()
    }
}

pub fn pointer<I: Interface>(object: &ComWrapper<impl Class>) -> *mut I {
    object.as_com_ref::<I>().unwrap().as_ptr()
}

pub struct Plugin {
    pub application: ComWrapper<Application>,
    pub component: ComPtr<IComponent>,
    pub controller: ComPtr<IEditController>,
    processor: ComPtr<IAudioProcessor>,
}

impl Plugin {
    /// Set up in this mode, with the document loaded and only its main output switched on.
    pub fn new(mode: i32, mut document: Value) -> Self {
        let application = ComWrapper::new(Application::default());
        let mut made = std::ptr::null_mut();
        unsafe {
            let factory = ComPtr::from_raw(hocket::internals::plugin_factory()).unwrap();
            let mut info: PClassInfo = std::mem::zeroed();
            factory.getClassInfo(0, &mut info);
            let class = info.cid.as_ptr();
            factory.createInstance(class.cast(), IComponent::IID.as_ptr().cast(), &mut made);
            let component = ComPtr::<IComponent>::from_raw(made.cast()).unwrap();
            component.initialize(pointer(&application));
            let plugin = Self {
                controller: component.cast().unwrap(),
                processor: component.cast().unwrap(),
                application,
                component,
            };
            (plugin.controller).setComponentHandler(pointer(&plugin.application));
            let mut state = plugin.state();
            document["format"] = json!(1);
            state["fields"]["document"] = json!(document.to_string());
            let stream = ComWrapper::new(Stream(Mutex::new((state.to_string().into(), 0))));
            assert_eq!(plugin.component.setState(pointer(&stream)), kResultOk);
            plugin.switch(0, true);
            plugin.processor.setupProcessing(&mut ProcessSetup {
                processMode: mode,
                symbolicSampleSize: 0,
                maxSamplesPerBlock: BLOCK as i32,
                sampleRate: 48_000.0,
            });
            assert_eq!(plugin.component.setActive(1), kResultOk);
            plugin.processor.setProcessing(1);
            plugin
        }
    }

    pub fn switch(&self, output: i32, on: bool) {
        let result = unsafe { self.component.activateBus(0, 1, output, on.into()) };
        assert_eq!(result, kResultOk);
    }

    pub fn state(&self) -> Value {
        let stream = ComWrapper::new(Stream(Mutex::default()));
        unsafe { self.component.getState(pointer(&stream)) };
        serde_json::from_slice(&stream.0.lock().unwrap().0).unwrap()
    }

    pub fn parameter(&self, name: &str) -> ParamID {
        let mut infos = (0..).map(|index| unsafe {
            let mut info: ParameterInfo = std::mem::zeroed();
            self.controller.getParameterInfo(index, &mut info);
            info
        });
        let title = |info: &ParameterInfo| String::from_utf16_lossy(&info.title);
        let found = infos.find(|info| title(info).trim_end_matches('\0') == name);
        found.unwrap().id
    }

    /// Gives the left side of each output, and the events sent. The audio thread must not allocate.
    pub fn process(&self, block: Block) -> (Vec<Vec<f32>>, Vec<Event>) {
        let mut audio = vec![[vec![f32::NAN; BLOCK], vec![f32::NAN; BLOCK]]; block.buffers.len()];
        let sides = audio.iter_mut();
        let mut sides: Vec<_> = sides.map(|it| it.each_mut().map(Vec::as_mut_ptr)).collect();
        let bus = |(sides, given): (&mut [*mut f32; 2], &bool)| AudioBusBuffers {
            numChannels: 2,
            silenceFlags: 0,
            __field0: AudioBusBuffers__type0 {
                channelBuffers32: match given {
                    true => sides.as_mut_ptr(),
                    false => std::ptr::null_mut(),
                },
            },
        };
        let mut buses: Vec<_> = sides.iter_mut().zip(&block.buffers).map(bus).collect();
        let queues = block.changes.into_iter();
        let queues = queues.map(|(id, points)| ComWrapper::new(Queue(id, points)));
        let changes = ComWrapper::new(Changes(queues.collect()));
        let events = ComWrapper::new(Events(Mutex::new(block.events)));
        let sent = ComWrapper::new(Events(Mutex::new(Vec::with_capacity(1024))));
        let mut context = block.context;
        let mut data = ProcessData {
            processMode: block.mode,
            symbolicSampleSize: 0,
            numSamples: BLOCK as i32,
            numInputs: 0,
            numOutputs: buses.len() as i32,
            inputs: std::ptr::null_mut(),
            outputs: buses.as_mut_ptr(),
            inputParameterChanges: pointer(&changes),
            outputParameterChanges: std::ptr::null_mut(),
            inputEvents: pointer(&events),
            outputEvents: pointer(&sent),
            processContext: &mut context,
        };
        // On some systems a lock allocates when it is first taken.
        drop((events.0.lock(), sent.0.lock()));
        let result =
            assert_no_alloc::assert_no_alloc(|| unsafe { self.processor.process(&mut data) });
        assert_eq!(result, kResultOk);
        let sent = sent.0.lock().unwrap().clone();
        (audio.into_iter().map(|[left, _]| left).collect(), sent)
    }
}

impl Drop for Plugin {
    fn drop(&mut self) {
        unsafe {
            self.processor.setProcessing(0);
            self.component.setActive(0);
            self.component.terminate();
        }
    }
}

pub struct Block {
    pub mode: i32,
    /// Whether each output that is listed has buffers.
    pub buffers: Vec<bool>,
    pub changes: Vec<(ParamID, Vec<(i32, f64)>)>,
    pub events: Vec<Event>,
    pub context: ProcessContext,
}

impl Default for Block {
    fn default() -> Self {
        Self {
            mode: REAL_TIME,
            buffers: vec![true],
            changes: Vec::new(),
            events: Vec::new(),
            context: unsafe { std::mem::zeroed() },
        }
    }
}
