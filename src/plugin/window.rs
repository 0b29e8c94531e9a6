//! The editor's window, and the editor's way to the host's parameters.

use std::error::Error;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::Ordering;

use atomic_float::AtomicF64;
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{HostMethods, SpawnedEditor};
use nice_plug::prelude::*;
use nice_plug_egui::baseview::{HandlerError, WindowSize};
use nice_plug_egui::{
    EguiEditorHandle, EguiEditorState, EguiNiceSettings, Frame, KeyCapture, NiceEguiApp,
    RepaintNotifier, create_egui_editor,
};
use parking_lot::Mutex;

use super::params::{HocketParams, HostParam};
use super::pending::Pending;
use super::resize::Resizer;
use crate::document::{Parameter, Values};
use crate::editor::{self, Host, WantedKeys};

/// The parameters, through whichever window was opened last.
struct Link {
    params: Arc<HocketParams>,
    context: Mutex<Option<GuiContext>>,
    pending: Mutex<Pending>,
    /// The system's scale factor, under the user's own.
    scale: AtomicF64,
}

impl Link {
    fn with_setter(&self, work: impl FnOnce(ParamSetter)) {
        // The host may call back into the plugin, so no lock is held meanwhile.
        let context = self.context.lock().clone();
        if let Some(context) = context {
            work(context.param_setter());
        }
    }
}

impl Host for Link {
    fn values(&self) -> Values {
        let block = self.params.blocks.load(Ordering::Relaxed);
        self.pending.lock().over(self.params.values(), block)
    }

    fn is_standalone(&self) -> bool {
        let context = self.context.lock();
        context
            .as_ref()
            .is_some_and(|context| context.plugin_api() == PluginApi::Standalone)
    }

    fn position(&self, parameter: Parameter, value: f32) -> f32 {
        match self.params.get(parameter) {
            HostParam::Continuous(param) => param.preview_normalized(value),
            HostParam::Stepped(param) => param.preview_normalized(value.round() as i32),
        }
    }

    fn value_at(&self, parameter: Parameter, position: f32) -> f32 {
        match self.params.get(parameter) {
            HostParam::Continuous(param) => param.preview_plain(position),
            HostParam::Stepped(param) => param.preview_plain(position) as f32,
        }
    }

    fn begin_gesture(&self, parameter: Parameter) {
        self.with_setter(|setter| match self.params.get(parameter) {
            HostParam::Continuous(param) => setter.begin_set_parameter(param),
            HostParam::Stepped(param) => setter.begin_set_parameter(param),
        });
    }

    fn set(&self, parameter: Parameter, value: f32) {
        let block = self.params.blocks.load(Ordering::Relaxed);
        self.pending
            .lock()
            .add(parameter, value, &self.params.values(), block);
        self.with_setter(|setter| match self.params.get(parameter) {
            HostParam::Continuous(param) => setter.set_parameter(param, value),
            HostParam::Stepped(param) => setter.set_parameter(param, value.round() as i32),
        });
    }

    fn end_gesture(&self, parameter: Parameter) {
        self.with_setter(|setter| match self.params.get(parameter) {
            HostParam::Continuous(param) => setter.end_set_parameter(param),
            HostParam::Stepped(param) => setter.end_set_parameter(param),
        });
    }

    fn mark_modified(&self) {
        let edited = &self.params.edited;
        self.with_setter(|setter| {
            setter.begin_set_parameter(edited);
            setter.set_parameter(edited, !edited.value());
            setter.end_set_parameter(edited);
        });
    }
}

/// The framework's own editor fixes its size before any state has loaded, and is never told that
/// its window has closed. So this makes a new one for each window, from the document's size.
pub struct Window {
    editor: Arc<Mutex<editor::Editor>>,
    link: Arc<Link>,
}

impl Window {
    pub fn new(params: Arc<HocketParams>) -> Self {
        let runtime = params.runtime.clone();
        let link = Arc::new(Link {
            params,
            context: Mutex::new(None),
            pending: Mutex::default(),
            scale: AtomicF64::new(1.0),
        });
        let editor = Arc::new(Mutex::new(editor::Editor::new(runtime, link.clone())));
        Self { editor, link }
    }

    fn saved(&self) -> crate::document::Window {
        editor::opening_window(&self.link.params.runtime.document())
    }
}

fn resize_hint(zoom: Option<f32>) -> ResizeHint {
    let least = editor::least_size(zoom);
    ResizeHint::resizable().with_min_logical_size(LogicalSize::new(least.x, least.y))
}

impl Editor for Window {
    type Handle = EguiEditorHandle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        fallback_scale: Option<f64>,
        context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Self::Handle>, Box<dyn Error>> {
        let saved = self.saved();
        let state =
            EguiEditorState::from_size(LogicalSize::new(saved.width, saved.height), saved.zoom);
        // The window keeps this hint for life, so it must allow for every scale.
        let settings = EguiNiceSettings::new()
            .with_tile("Hocket")
            .with_resize_hint(resize_hint(None));
        let (resizer, host) = match host {
            Some(host) if cfg!(all(unix, not(target_os = "macos"))) => {
                let (resizer, callbacks) = Resizer::new(host.callbacks);
                (Some(resizer), Some(HostMethods { callbacks, ..host }))
            }
            host => (None, host),
        };
        let pane = Pane {
            editor: self.editor.clone(),
            link: self.link.clone(),
            opening: None,
            resizer,
        };
        let inner = create_egui_editor(state, RepaintNotifier::new(), settings, pane)
            .ok_or("there is no editor")?;
        fallback_scale.inspect(|scale| self.link.scale.store(*scale, Ordering::Relaxed));
        let spawn = || inner.spawn(parent, wait_for_parent, fallback_scale, context, host);
        catch_unwind(AssertUnwindSafe(spawn))
            .unwrap_or_else(|_| Err("the window could not be opened".into()))
    }

    fn size(&self) -> NativeSize<u32> {
        let saved = self.saved();
        let size = LogicalSize::new(saved.width * saved.zoom, saved.height * saved.zoom);
        NativeSize::from_size(size.into(), self.link.scale.load(Ordering::Relaxed))
    }

    fn resize_hint(&self) -> ResizeHint {
        resize_hint(Some(self.saved().zoom))
    }

    unsafe fn assume_standalone_in_process(&self) {
        // SAFETY: the caller gives the same promise that this asks for.
        unsafe { nice_plug_egui::baseview::assume_standalone_in_process() }
    }
}

/// What one window holds. It is dropped with that window.
struct Pane {
    editor: Arc<Mutex<editor::Editor>>,
    link: Arc<Link>,
    /// Which opening of the editor this is, since a host may open a window before it drops the last.
    opening: Option<u64>,
    resizer: Option<Resizer>,
}

impl Pane {
    fn note_scale(&self, size: WindowSize) {
        self.link.scale.store(size.scale_factor, Ordering::Relaxed);
    }
}

impl NiceEguiApp for Pane {
    fn build(
        &mut self,
        egui: egui::Context,
        context: GuiContext,
        frame: &mut Frame,
    ) -> Result<(), HandlerError> {
        self.note_scale(frame.baseview_window().size());
        *self.link.context.lock() = Some(context);
        self.opening = Some(self.editor.lock().open(&egui));
        frame.set_key_capture(KeyCapture::IgnoreAll);
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut Frame) {
        self.note_scale(frame.baseview_window().size());
        frame.set_key_capture(match self.editor.lock().show(ui) {
            WantedKeys::All => KeyCapture::CaptureAll,
            WantedKeys::Only(keys) => {
                KeyCapture::CaptureKeys(keys.into_iter().filter_map(system_key).collect())
            }
        });
        if let Some(resizer) = &mut self.resizer {
            resizer.follow(ui.ctx(), self.link.scale.load(Ordering::Relaxed));
        }
    }
}

impl Drop for Pane {
    fn drop(&mut self) {
        if let Some(opening) = self.opening {
            self.editor.lock().close(opening);
        }
    }
}

fn system_key(key: egui::Key) -> Option<nice_plug_egui::Key> {
    let name = match key.name() {
        letter if letter.len() == 1 => letter.to_lowercase(),
        arrow @ ("Up" | "Down" | "Left" | "Right") => format!("Arrow{arrow}"),
        named => named.to_owned(),
    };
    name.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_keys_that_the_editor_asks_for_have_system_names() {
        use egui::Key::{ArrowLeft, Backspace, Delete, Enter, Escape, Tab, Z};
        let names = [Z, Enter, Delete, Backspace, Escape, Tab, ArrowLeft]
            .map(|key| system_key(key).unwrap().to_string());
        assert_eq!(
            names,
            [
                "z",
                "Enter",
                "Delete",
                "Backspace",
                "Escape",
                "Tab",
                "ArrowLeft"
            ]
        );
    }
}
