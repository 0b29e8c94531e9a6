//! Runs the editor in its window. On X11 this is a thread of its own; elsewhere, the host's main thread.

use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use arboard::Clipboard;
use baseview::dpi::LogicalSize;
use baseview::{
    DamageArea, Event, EventStatus, HandlerError, MouseCursor, MouseEvent, TimerHandle,
    WindowContext, WindowEvent, WindowHandler, WindowSize,
};
use egui::{CursorIcon, OutputCommand, Pos2, Rect, Vec2, ViewportCommand, ViewportId, vec2};
use keyboard_types::{Code, KeyState, KeyboardEvent};

use super::input::EguiInput;
use super::keys;
use super::platform::Platform;
use super::renderer::Renderer;
use super::sizing::Sizing;
use crate::editor::WantedKeys;
use crate::plugin::instance::Instance;

/// Between looks at whether a frame is due.
const TICK: Duration = Duration::from_millis(15);
/// After a frame that could not be painted.
const RETRY: Duration = Duration::from_millis(120);

/// How long after a click the host may still be taking the keyboard for that same click.
const FOCUS_RACE: Duration = Duration::from_millis(200);

pub type Notify = Arc<dyn Fn() + Send + Sync>;

/// What the host's main thread and the window's have in common.
pub struct WindowLink {
    instance: Arc<Instance>,
    notify: Notify,
    pub sizing: Arc<Sizing>,
    pub visible: AtomicBool,
    pub in_use: AtomicBool,
    pub closing: AtomicBool,
}

impl WindowLink {
    pub fn new(instance: Arc<Instance>, sizing: Arc<Sizing>, notify: Notify) -> Self {
        Self {
            instance,
            notify,
            sizing,
            visible: AtomicBool::new(true),
            in_use: AtomicBool::new(false),
            closing: AtomicBool::new(false),
        }
    }
}

pub struct Handler {
    window: WindowContext,
    shared: Arc<WindowLink>,
    /// Which opening of the editor this is, since a host may open a window before it drops the last.
    opening: u64,
    is_embedded: bool,
    /// On X11 it fires only for as long as this is kept.
    _timer: TimerHandle,
    started: Instant,
    /// `None` while the editor is idle.
    next_frame: Cell<Option<Instant>>,
    /// Whether the host may have to hear of a new size.
    size_changed: Cell<bool>,
    /// The system calls back in from some of the calls made to it. Then this is taken, and it must wait.
    state: RefCell<Gui>,
}

struct Gui {
    egui: egui::Context,
    renderer: Renderer,
    input: EguiInput,
    platform: Platform,
    clipboard: Option<Clipboard>,
    wanted_keys: WantedKeys,
    /// A key's release goes where its press went.
    held_by_host: Vec<Code>,
    last_press: Option<Instant>,
    cursor: MouseCursor,
    /// The zoom and the size in points of the pass before.
    last_view: Option<(f32, Vec2)>,
}

impl Handler {
    pub fn new(
        window: WindowContext,
        shared: Arc<WindowLink>,
        is_embedded: bool,
    ) -> Result<Self, HandlerError> {
        let renderer = Renderer::new(&window)?;
        let egui = egui::Context::default();
        egui.options_mut(|options| options.zoom_factor = shared.sizing.opening_zoom());
        let timer = window.create_timer(TICK)?;
        let state = Gui {
            input: EguiInput::new(renderer.longest_texture_side()),
            platform: Platform::new(&window)?,
            egui,
            renderer,
            clipboard: None,
            wanted_keys: WantedKeys::none(),
            held_by_host: Vec::new(),
            last_press: None,
            cursor: MouseCursor::Default,
            last_view: None,
        };
        let opening = shared.instance.editor.lock().open(&state.egui);
        Ok(Self {
            window,
            shared,
            opening,
            is_embedded,
            _timer: timer,
            started: Instant::now(),
            next_frame: Cell::new(Some(Instant::now())),
            size_changed: Cell::new(true),
            state: RefCell::new(state),
        })
    }

    /// A panic would abort a host whose own thread this is.
    fn with_state<T>(&self, work: impl FnOnce(&mut Gui) -> T) -> Option<T> {
        let mut state = self.state.try_borrow_mut().ok()?;
        catch_unwind(AssertUnwindSafe(|| work(&mut state))).ok()
    }

    fn draw_soon(&self) {
        self.draw_within(Duration::ZERO);
    }

    fn draw_within(&self, delay: Duration) {
        let times = [self.next_frame.get(), Instant::now().checked_add(delay)];
        self.next_frame.set(times.into_iter().flatten().min());
    }

    fn is_frame_due(&self) -> bool {
        let is_time = self.next_frame.get().is_some_and(|it| it <= Instant::now());
        is_time && self.shared.visible.load(Ordering::Relaxed)
    }

    /// The frame waits for the next tick, so that steady automation draws no faster than playback.
    fn look_for_news(&self) {
        let is_visible = self.shared.visible.load(Ordering::Relaxed);
        let has_news = |_: &mut Gui| self.shared.instance.editor.lock().has_news();
        if is_visible && self.with_state(has_news) == Some(true) {
            self.draw_within(TICK);
        }
    }

    fn pixels_per_point(&self, state: &Gui) -> f32 {
        self.window.scale_factor() as f32 * state.egui.zoom_factor()
    }

    /// One pass of the editor over the input so far.
    fn update(&self, state: &mut Gui) {
        let size = self.window.size();
        self.shared.sizing.set_scale(size.scale_factor);
        let pixels = vec2(size.physical.width as f32, size.physical.height as f32);
        let points = pixels / self.pixels_per_point(state);
        let mut input = state.input.take();
        input.time = Some(self.started.elapsed().as_secs_f64());
        input.screen_rect = Some(Rect::from_min_size(Pos2::ZERO, points));
        let viewport = input.viewports.entry(ViewportId::ROOT).or_default();
        viewport.native_pixels_per_point = Some(size.scale_factor as f32);

        let mut output = state.egui.run_ui(input, |ui| {
            state.wanted_keys = self.shared.instance.editor.lock().show(ui);
        });
        state.renderer.take(&mut output);
        if let Some(viewport) = output.viewport_output.get(&ViewportId::ROOT) {
            self.next_frame.set(None);
            self.draw_within(viewport.repaint_delay);
            self.follow_size(state, points, &viewport.commands);
        }
        for command in output.platform_output.commands {
            // Neither is worth a message if it fails.
            match command {
                OutputCommand::CopyText(text) => {
                    drop(state.clipboard().map(|it| it.set_text(text)))
                }
                OutputCommand::OpenUrl(link) => drop(open::that_detached(link.url)),
                OutputCommand::CopyImage(_) => {}
            }
        }
        let cursor = match state.platform.is_dragging() {
            true => MouseCursor::Copy,
            false => cursor(output.platform_output.cursor_icon),
        };
        if std::mem::replace(&mut state.cursor, cursor) != cursor {
            let _ = self.window.set_mouse_cursor(cursor);
        }
    }

    /// The corner has been dragged, or a new zoom needs room for as many points as before.
    fn follow_size(&self, state: &mut Gui, points: Vec2, commands: &[ViewportCommand]) {
        let zoom = state.egui.zoom_factor();
        let dragged = commands.iter().find_map(|command| match command {
            ViewportCommand::InnerSize(size) => Some(*size),
            _ => None,
        });
        let last = state.last_view.replace((zoom, points));
        let zoomed = last.and_then(|(old, points)| (old != zoom).then_some(points));
        if let Some(points) = dragged.or(zoomed) {
            let size = LogicalSize::new(points.x * zoom, points.y * zoom);
            self.shared.sizing.wish_for(size.into());
            self.size_changed.set(true);
        }
    }

    fn key(&self, state: &mut Gui, event: KeyboardEvent) -> EventStatus {
        state.input.set_focused(true);
        state.input.set_modifiers(keys::modifiers_after(&event));
        // A click or a key just before may have changed which keys the editor wants.
        if state.input.has_events() {
            self.update(state);
        }
        let is_typing = state.wanted_keys == WantedKeys::All;
        let event = state.platform.read_key(event, is_typing);
        let modifiers = keys::modifiers_after(&event);
        state.input.set_modifiers(modifiers);
        let was_held = state.held_by_host.contains(&event.code);
        state.held_by_host.retain(|code| *code != event.code);
        let is_for_host = match event.state {
            KeyState::Up => was_held,
            KeyState::Down => !state.wanted_keys.takes(keys::key(&event), modifiers),
        };
        if !(is_for_host && self.is_embedded) {
            let events = keys::events(&event, || state.clipboard()?.get_text().ok());
            state.input.extend(events);
            return EventStatus::Captured;
        }
        if event.state == KeyState::Down {
            state.held_by_host.push(event.code);
        }
        state.platform.forward_key(&event);
        EventStatus::Ignored
    }

    /// A click takes the keyboard. Without that, keys arrive only in some hosts.
    fn takes_focus(&self, state: &mut Gui, event: &Event) -> bool {
        let is_x11 = cfg!(target_os = "linux");
        match event {
            Event::Mouse(MouseEvent::ButtonPressed { .. }) => {
                state.last_press = Some(Instant::now());
                // On X11 baseview also counts it as focus when the host has that and the pointer is here.
                is_x11 || !self.window.has_focus()
            }
            // The window manager offers the host the focus for the same click, and either may be first.
            Event::Window(WindowEvent::Unfocused) if is_x11 => (state.last_press)
                .is_some_and(|at| state.input.is_pressed() || at.elapsed() < FOCUS_RACE),
            _ => false,
        }
    }

    fn talk_to_host(&self) {
        let link = &self.shared.instance.link;
        if let Some(file) = link.take_dragged_file()
            && self.with_state(|state| state.input.begin_drag_out(&file)) == Some(true)
        {
            self.with_state(|state| state.platform.drag_out(&self.window, &file));
        }
        if !self.is_embedded
            && let Some(size) = self.shared.sizing.take_wish()
        {
            let _ = self.window.resize(baseview::dpi::Size::from(size));
        }
        if self.size_changed.take() || link.has_edits() {
            (self.shared.notify)();
        }
    }
}

impl Gui {
    fn clipboard(&mut self) -> Option<&mut Clipboard> {
        self.clipboard = self.clipboard.take().or_else(|| Clipboard::new().ok());
        self.clipboard.as_mut()
    }
}

impl WindowHandler for Handler {
    /// A frame that cannot be painted is tried again later, since an error would close the window for good.
    fn draw(&self) -> Result<(), HandlerError> {
        if self.is_frame_due() || !cfg!(target_os = "linux") {
            let painted = self.with_state(|state| {
                self.update(state);
                let size = self.window.size().physical;
                state.renderer.paint(&state.egui, [size.width, size.height])
            });
            if !matches!(painted, Some(Ok(()))) {
                self.draw_within(RETRY);
            }
        }
        Ok(())
    }

    fn damage(&self, _: DamageArea) {
        self.draw_soon();
    }

    fn poll(&self) {
        if self.shared.closing.load(Ordering::Relaxed) {
            self.window.request_close();
        }
    }

    fn resized(&self, _: WindowSize) -> Result<(), HandlerError> {
        self.size_changed.set(true);
        self.draw_soon();
        Ok(())
    }

    fn on_timer(&self, _: &TimerHandle) {
        self.with_state(|state| state.platform.tick());
        // On X11 baseview would wait for a notice from the server, and asks for no more once one is lost.
        if self.is_frame_due() && cfg!(target_os = "linux") {
            let _ = self.draw();
        } else if self.is_frame_due() {
            self.window.request_redraw();
        }
        self.look_for_news();
        self.talk_to_host();
    }

    fn on_event(&self, event: Event) -> EventStatus {
        let is_input = matches!(event, Event::Mouse(_) | Event::Keyboard(_));
        if is_input && !self.shared.in_use.swap(true, Ordering::Relaxed) {
            self.size_changed.set(true);
        }
        if self.with_state(|state| self.takes_focus(state, &event)) == Some(true) {
            let _ = self.window.focus();
        }
        let status = self.with_state(|state| match event {
            Event::Mouse(event) => state.input.mouse(event, self.pixels_per_point(state)),
            Event::Keyboard(event) => self.key(state, event),
            Event::Window(event @ (WindowEvent::Focused | WindowEvent::Unfocused)) => {
                state
                    .input
                    .set_focused(matches!(event, WindowEvent::Focused));
                EventStatus::Captured
            }
            _ => EventStatus::Ignored,
        });
        self.draw_soon();
        status.unwrap_or(EventStatus::Ignored)
    }
}

impl Drop for Handler {
    fn drop(&mut self) {
        self.shared.instance.editor.lock().close(self.opening);
    }
}

fn cursor(icon: CursorIcon) -> MouseCursor {
    use CursorIcon::*;
    match icon {
        None => MouseCursor::Hidden,
        PointingHand | Grab => MouseCursor::Hand,
        Grabbing => MouseCursor::HandGrabbing,
        Text => MouseCursor::Text,
        Crosshair => MouseCursor::Crosshair,
        Move | AllScroll => MouseCursor::Move,
        NotAllowed | NoDrop => MouseCursor::NotAllowed,
        ResizeHorizontal | ResizeColumn | ResizeEast | ResizeWest => MouseCursor::EwResize,
        ResizeVertical | ResizeRow | ResizeNorth | ResizeSouth => MouseCursor::NsResize,
        ResizeNwSe | ResizeNorthWest | ResizeSouthEast => MouseCursor::NwseResize,
        ResizeNeSw | ResizeNorthEast | ResizeSouthWest => MouseCursor::NeswResize,
        _ => MouseCursor::Default,
    }
}
