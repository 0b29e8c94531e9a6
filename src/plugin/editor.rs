//! The editor's window as the framework opens it, for CLAP and for `hocket gui`.

use std::error::Error;
use std::sync::Arc;

use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::NativeSize;
use nice_plug::editor::{EditorHandle, HostCallbacks, HostMethods, SpawnedEditor};
use nice_plug::prelude::{Editor, ParentWindowHandle, PluginApi, ResizeHint};
use parking_lot::Mutex;

use super::instance::Instance;
use super::link::Edit;
use super::window::{EditorWindow, Notify, Sizing, WindowError};

pub struct FrameworkEditor {
    instance: Arc<Instance>,
    sizing: Arc<Sizing>,
}

impl FrameworkEditor {
    pub fn new(instance: Arc<Instance>) -> Self {
        let sizing = Arc::new(Sizing::new(instance.params.runtime.clone()));
        Self { instance, sizing }
    }
}

impl Editor for FrameworkEditor {
    type Handle = Handle;

    /// The window itself waits for its parent, or for `run_until_closed`.
    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        _: bool,
        scale: Option<f64>,
        context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Handle>, Box<dyn Error>> {
        let instance = self.instance.clone();
        let standalone = context.plugin_api() == PluginApi::Standalone;
        instance.link.set_standalone(standalone);
        let (callbacks, notify): (_, Notify) = match host {
            Some(host) => {
                let caller = Mutex::new(host.main_thread_caller);
                let notify = move || caller.lock().call_main_thread();
                (Some(Mutex::new(host.callbacks)), Arc::new(notify))
            }
            None => {
                let context = context.clone();
                (None, Arc::new(move || deliver_edits(&instance, &context)))
            }
        };
        let window = Opened {
            window: EditorWindow::new(self.instance.clone(), self.sizing.clone(), notify),
            instance: self.instance.clone(),
            context,
            callbacks,
        };
        scale.inspect(|scale| window.window.suggest_scale(*scale));
        if parent.is_some() {
            window.window.open(parent)?;
        }
        Ok(SpawnedEditor {
            handle: Handle,
            window,
        })
    }

    fn size(&self) -> NativeSize<u32> {
        self.sizing.tell_host()
    }

    fn resize_hint(&self) -> ResizeHint {
        ResizeHint::resizable()
    }
}

fn deliver_edits(instance: &Instance, context: &GuiContext) {
    let pointer = |place: usize| instance.params.pointer(place);
    for edit in instance.link.take_edits() {
        // SAFETY: the pointers are those that the framework was given, and `instance` owns them.
        unsafe {
            match edit {
                Edit::Begin(place) => context.raw_begin_set_parameter(pointer(place)),
                Edit::Set(place, to) => context.raw_set_parameter_normalized(pointer(place), to),
                Edit::End(place) => context.raw_end_set_parameter(pointer(place)),
            }
        }
    }
}

pub struct Opened {
    window: EditorWindow,
    instance: Arc<Instance>,
    context: GuiContext,
    callbacks: Option<Mutex<Box<dyn HostCallbacks>>>,
}

impl Drop for Opened {
    fn drop(&mut self) {
        self.window.close();
        deliver_edits(&self.instance, &self.context);
    }
}

pub struct Handle;

impl EditorHandle for Handle {
    type Window = Opened;
    type Error = WindowError;

    fn run_until_closed(opened: Opened) -> Result<(), WindowError> {
        opened.window.run_until_closed()
    }

    fn set_parent(&self, parent: ParentWindowHandle, opened: &Opened) -> Result<(), WindowError> {
        opened.window.open(Some(parent))
    }

    fn show(&self, opened: &Opened) -> Result<(), WindowError> {
        opened.window.set_visible(true)
    }

    fn hide(&self, opened: &Opened) -> Result<(), WindowError> {
        opened.window.set_visible(false)
    }

    fn set_size(&self, size: NativeSize<u32>, opened: &Opened) -> Result<(), WindowError> {
        opened.window.resize(size)
    }

    fn adjust_size(&self, size: NativeSize<u32>, opened: &Opened) -> Option<NativeSize<u32>> {
        Some(opened.window.sizing().constrain(size))
    }

    fn set_fallback_scale_factor(&self, scale: f64, opened: &Opened) -> Result<(), WindowError> {
        opened.window.suggest_scale(scale);
        Ok(())
    }

    fn host_main_thread_callback(&self, opened: &Opened) {
        deliver_edits(&opened.instance, &opened.context);
        if let Some(mut host) = opened.callbacks.as_ref().and_then(Mutex::try_lock) {
            let ask = |size: NativeSize<u32>| host.request_resize(size.into(), 1.0).is_ok();
            opened.window.agree_on_size(ask);
        }
    }

    // The editor reads the values anew in each frame.
    fn param_value_changed(&self, _: &str, _: f32) {}

    fn param_modulation_changed(&self, _: &str, _: f32) {}
}
