//! The window's size in the host's units: pixels, or points on macOS.

use std::sync::Arc;

use nice_plug::editor::dpi::{LogicalSize, NativeSize, Size};
use parking_lot::Mutex;

use super::platform;
use crate::editor;
use crate::runtime::Runtime;

/// Graphics cards draw no more.
const LONGEST_SIDE: u32 = 16_384;

pub struct Sizing {
    runtime: Arc<Runtime>,
    state: Mutex<Sizes>,
}

#[derive(Default)]
struct Sizes {
    /// The system's scale, under the user's own zoom.
    scale: Option<f64>,
    suggested_scale: Option<f64>,
    /// The size that the host has set.
    given: Option<NativeSize<u32>>,
    /// The size that the host last set or was told.
    told: Option<NativeSize<u32>>,
    /// A size that the user has asked for, and the host has not heard of.
    wish: Option<Size>,
}

impl Sizing {
    pub fn new(runtime: Arc<Runtime>) -> Self {
        Self {
            runtime,
            state: Mutex::default(),
        }
    }

    pub fn scale(&self) -> f64 {
        let mut state = self.state.lock();
        state.scale = state.scale.or_else(platform::scale);
        state.scale.or(state.suggested_scale).unwrap_or(1.0)
    }

    pub(super) fn set_scale(&self, scale: f64) {
        self.state.lock().scale = Some(scale);
    }

    /// False if it is nonsense.
    pub(super) fn suggest_scale(&self, scale: f64) -> bool {
        let is_usable = (0.25..=8.0).contains(&scale);
        if is_usable {
            self.state.lock().suggested_scale = Some(scale);
        }
        is_usable
    }

    fn native(&self, points: egui::Vec2) -> NativeSize<u32> {
        let size = LogicalSize::new(points.x, points.y);
        NativeSize::from_size(size.into(), self.scale())
    }

    fn saved(&self) -> crate::document::Window {
        editor::opening_window(&self.runtime.document())
    }

    fn current(&self) -> NativeSize<u32> {
        let saved = self.saved();
        let given = self.state.lock().given;
        given.unwrap_or_else(|| self.native(egui::vec2(saved.width, saved.height) * saved.zoom))
    }

    pub(super) fn opening_size(&self) -> Size {
        // Only on X11 is the scale known for certain before there is a window.
        match cfg!(target_os = "linux") {
            true => self.current().into(),
            false => self.current().cast::<f64>().to_logical(self.scale()).into(),
        }
    }

    pub(super) fn opening_zoom(&self) -> f32 {
        self.saved().zoom
    }

    pub fn tell_host(&self) -> NativeSize<u32> {
        let size = self.current();
        self.state.lock().told = Some(size);
        size
    }

    pub(super) fn told(&self) -> Option<NativeSize<u32>> {
        self.state.lock().told
    }

    /// At any of the editor's scales.
    pub fn least(&self) -> NativeSize<u32> {
        self.native(editor::least_size(None))
    }

    /// The nearest size that holds the whole editor.
    pub fn constrain(&self, size: NativeSize<u32>) -> NativeSize<u32> {
        let least = self.native(editor::least_size(Some(self.saved().zoom)));
        NativeSize {
            width: size.width.max(least.width).min(LONGEST_SIDE),
            height: size.height.max(least.height).min(LONGEST_SIDE),
        }
    }

    /// `None` if no window can have that size.
    pub(super) fn take_from_host(&self, size: NativeSize<u32>) -> Option<NativeSize<u32>> {
        let size = (size.width > 0 && size.height > 0).then(|| NativeSize {
            width: size.width.min(LONGEST_SIDE),
            height: size.height.min(LONGEST_SIDE),
        })?;
        let mut state = self.state.lock();
        state.given = Some(size);
        state.told = Some(size);
        Some(size)
    }

    pub(super) fn wish_for(&self, size: Size) {
        self.state.lock().wish = Some(size);
    }

    pub(super) fn take_wish(&self) -> Option<NativeSize<u32>> {
        let wish = self.state.lock().wish.take()?;
        Some(NativeSize::from_size(wish, self.scale()))
    }

    /// The next window starts from the saved size, and may be on another screen.
    pub(super) fn forget(&self) {
        let mut state = self.state.lock();
        *state = Sizes {
            suggested_scale: state.suggested_scale,
            ..Sizes::default()
        };
    }
}
