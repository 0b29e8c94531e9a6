//! Sees a change of the window's size through to the host, on X11.
//!
//! There the framework resizes its window first, and tells the host only once it has seen that
//! happen. JUCE hosts snap the window back at once, so that the framework asks them for the old size
//! or for nothing. So the host is asked directly, and for a moment hears of no other size.

use std::error::Error;
use std::sync::Arc;
use std::time::{Duration, Instant};

use egui::{Context, Vec2, ViewportCommand};
use nice_plug::editor::HostCallbacks;
use nice_plug::editor::dpi::{LogicalSize, Size};
use parking_lot::Mutex;

/// After this the host has the last word.
const INSISTENCE: Duration = Duration::from_secs(1);

struct AnyThread(Box<dyn HostCallbacks>);

// SAFETY: the framework's callbacks hold only a weak reference to its wrapper, which it shares
// between threads itself. Only `request_resize` is called off the main thread: CLAP allows that,
// and for VST3 it posts a task.
unsafe impl Send for AnyThread {}

#[derive(Clone)]
struct Messenger {
    host: Arc<Mutex<AnyThread>>,
    /// The size that the editor last asked for, and until when that stands.
    wish: Arc<Mutex<Option<(Size, Instant)>>>,
}

impl HostCallbacks for Messenger {
    fn request_resize(&mut self, size: Size, scale: f64) -> Result<(), Box<dyn Error>> {
        let wish = self
            .wish
            .lock()
            .filter(|(_, until)| Instant::now() < *until);
        let size = wish.map_or(size, |(wished, _)| wished);
        self.host.lock().0.request_resize(size, scale)
    }

    fn destroyed(&mut self) {
        self.host.lock().0.destroyed();
    }
}

pub struct Resizer {
    messenger: Messenger,
    /// The zoom and the size in points of the frame before.
    last: Option<(f32, Vec2)>,
    untold: Option<Size>,
}

impl Resizer {
    /// Also gives the callbacks for the framework to use in place of the host's.
    pub fn new(host: Box<dyn HostCallbacks>) -> (Self, Box<dyn HostCallbacks>) {
        let messenger = Messenger {
            host: Arc::new(Mutex::new(AnyThread(host))),
            wish: Arc::default(),
        };
        let resizer = Self {
            messenger: messenger.clone(),
            last: None,
            untold: None,
        };
        (resizer, Box::new(messenger))
    }

    /// Call at the end of each frame, with the system's scale factor.
    pub fn follow(&mut self, egui: &Context, scale: f64) {
        let zoom = egui.zoom_factor();
        let dragged = egui.viewport(|viewport| {
            viewport.commands.iter().find_map(|command| match command {
                ViewportCommand::InnerSize(size) => Some(*size),
                _ => None,
            })
        });
        let last = self.last.replace((zoom, egui.content_rect().size()));
        let zoomed = last.and_then(|(last_zoom, size)| (last_zoom != zoom).then_some(size));
        if let Some(points) = dragged.or(zoomed) {
            let size = LogicalSize::new(points.x * zoom, points.y * zoom).into();
            *self.messenger.wish.lock() = Some((size, Instant::now() + INSISTENCE));
            self.untold = Some(size);
        }
        // The main thread may hold the lock while it waits for this one.
        if let Some(mut host) = self.messenger.host.try_lock()
            && let Some(size) = self.untold.take()
        {
            // The framework asks too, and deals with a refusal.
            let _ = host.0.request_resize(size, scale);
        }
    }
}

#[cfg(test)]
mod tests {
    use egui::{Pos2, RawInput, Rect, vec2};

    use super::*;

    struct Listener(Arc<Mutex<Vec<Size>>>);

    impl HostCallbacks for Listener {
        fn request_resize(&mut self, size: Size, _: f64) -> Result<(), Box<dyn Error>> {
            self.0.lock().push(size);
            Ok(())
        }

        fn destroyed(&mut self) {}
    }

    #[test]
    fn a_host_that_snaps_the_window_back_is_asked_for_the_zoomed_size() {
        let (egui, asked) = (Context::default(), Arc::default());
        let (mut resizer, mut framework) = Resizer::new(Box::new(Listener(Arc::clone(&asked))));
        let [old, new]: [Size; 2] =
            [1.0, 2.0].map(|zoom| LogicalSize::new(1000.0 * zoom, 700.0 * zoom).into());
        let mut frame = || {
            let input = RawInput {
                screen_rect: Some(Rect::from_min_size(Pos2::ZERO, vec2(1000.0, 700.0))),
                ..RawInput::default()
            };
            let mut output = egui.run_ui(input, |ui| resizer.follow(ui.ctx(), 1.0));
            output.textures_delta.clear();
        };
        frame();
        framework.request_resize(old, 1.0).unwrap();
        egui.set_zoom_factor(2.0);
        frame();
        // However slowly this test runs, the wish stands.
        resizer.messenger.wish.lock().as_mut().unwrap().1 += Duration::from_secs(3600);
        framework.request_resize(old, 1.0).unwrap();
        assert_eq!(*asked.lock(), [old, new, new]);
    }
}
