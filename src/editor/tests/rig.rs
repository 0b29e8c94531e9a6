//! An editor in a test harness, with its sound worked out frame by frame.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use egui::epaint::{ClippedShape, Shape, TextShape};
use egui::{Event, Key, Modifiers, PointerButton, Pos2, Rect, Vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use parking_lot::Mutex;

use crate::document::{Document, Parameter, Values};
use crate::editor::session::Session;
use crate::editor::{Editor, Host, WantedKeys, size};
use crate::runtime::{Activation, Block, Processor, Runtime};
use crate::sequencer::Transport;

const RATE: f32 = 24_000.0;
const FRAME_SECONDS: f32 = 0.02;
const PATIENCE: Duration = Duration::from_secs(60);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Call {
    Begin(Parameter),
    Set(Parameter, f32),
    End(Parameter),
}

#[derive(Default)]
pub struct FakeHost {
    pub values: Mutex<Values>,
    pub calls: Mutex<Vec<Call>>,
    pub marks: AtomicUsize,
    pub dragged: Mutex<Vec<PathBuf>>,
    pub is_daw: AtomicBool,
    /// Makes the next frame panic.
    pub faulty: AtomicBool,
}

impl Host for FakeHost {
    fn values(&self) -> Values {
        *self.values.lock()
    }

    fn is_standalone(&self) -> bool {
        !self.is_daw.load(Ordering::Relaxed)
    }

    fn position(&self, parameter: Parameter, value: f32) -> f32 {
        assert!(
            !self.faulty.swap(false, Ordering::Relaxed),
            "a fault, as the test asked"
        );
        egui::remap(value, parameter.spec().range, 0.0..=1.0)
    }

    fn value_at(&self, parameter: Parameter, position: f32) -> f32 {
        parameter
            .spec()
            .constrain(egui::lerp(parameter.spec().range, position))
    }

    fn begin_gesture(&self, parameter: Parameter) {
        self.calls.lock().push(Call::Begin(parameter));
    }

    fn set(&self, parameter: Parameter, value: f32) {
        self.calls.lock().push(Call::Set(parameter, value));
        self.values.lock().set(parameter, value);
    }

    fn end_gesture(&self, parameter: Parameter) {
        self.calls.lock().push(Call::End(parameter));
    }

    fn mark_modified(&self) {
        self.marks.fetch_add(1, Ordering::Relaxed);
    }

    fn drag_out(&self, file: PathBuf) {
        self.dragged.lock().push(file);
    }
}

pub struct Instance {
    pub editor: Editor,
    pub wanted: WantedKeys,
    /// `None` stands for no host transport.
    pub transport: Option<Transport>,
    /// The left output since it was last cleared.
    pub sound: Vec<f32>,
    processor: Processor,
    opening: Option<u64>,
}

impl Instance {
    fn frame(&mut self, ui: &mut egui::Ui) {
        if self.opening.is_none() {
            self.opening = Some(self.editor.open(ui.ctx()));
        }
        self.process();
        self.wanted = self.editor.show(ui);
    }

    /// One frame's worth of sound.
    pub fn process(&mut self) {
        let [mut left, mut right] = [[0.0; (RATE * FRAME_SECONDS) as usize]; 2];
        let block = Block {
            transport: self.transport,
            values: &self.editor.session.host().values(),
            events: &[],
        };
        self.processor
            .process(&block, &mut [[&mut left, &mut right]]);
        self.sound.extend(left);
    }
}

pub struct Rig {
    pub window: Harness<'static, Instance>,
    pub host: Arc<FakeHost>,
    pub runtime: Arc<Runtime>,
}

impl Rig {
    /// At the least size, where a control is likeliest to be out of reach.
    pub fn new(score: &str) -> Self {
        let (runtime, mut processor) = Runtime::new();
        let runtime = Arc::new(runtime);
        let host = Arc::new(FakeHost::default());
        runtime.edit(|document| document.score = score.to_owned());
        processor.activate(Activation::for_host(RATE, false));
        let instance = Instance {
            editor: Editor::new(runtime.clone(), host.clone()),
            wanted: WantedKeys::none(),
            transport: None,
            sound: Vec::new(),
            processor,
            opening: None,
        };
        let builder = Harness::builder()
            .with_size(size::LEAST + Vec2::splat(16.0))
            .with_step_dt(FRAME_SECONDS);
        let window = builder
            .with_max_steps(1)
            .build_ui_state(|ui, instance: &mut Instance| instance.frame(ui), instance);
        let mut rig = Self {
            window,
            host,
            runtime,
        };
        rig.settle();
        rig
    }

    pub fn instance(&mut self) -> &mut Instance {
        self.window.state_mut()
    }

    pub fn session(&mut self) -> &mut Session {
        &mut self.instance().editor.session
    }

    pub fn document(&self) -> Arc<Document> {
        self.runtime.document()
    }

    pub fn close(&mut self) {
        let instance = self.instance();
        instance
            .opening
            .take()
            .inspect(|opening| instance.editor.close(*opening));
    }

    pub fn until(&mut self, what: &str, done: impl Fn(&mut Self) -> bool) {
        let start = Instant::now();
        self.window.step();
        while !done(self) {
            assert!(start.elapsed() < PATIENCE, "never came to pass: {what}");
            std::thread::sleep(Duration::from_millis(1));
            self.window.step();
        }
    }

    /// Lets the tasks and the workers finish, and the window catch up.
    pub fn settle(&mut self) {
        self.window.run_steps(2);
        self.until("a pause in the work", |rig| {
            rig.runtime.wait_until_settled(PATIENCE);
            !rig.session().tasks().is_busy()
        });
        self.window.run_steps(2);
    }

    pub fn shows(&self, text: &str) -> bool {
        self.window
            .query_all_by_label_contains(text)
            .next()
            .is_some()
    }

    /// All the text that was painted, each with the area that it is clipped to.
    pub fn texts(&self) -> Vec<(Rect, TextShape)> {
        let shapes = self.window.output().shapes.iter();
        let text = |it: &ClippedShape| match &it.shape {
            Shape::Text(text) => Some((it.clip_rect, text.clone())),
            _ => None,
        };
        shapes.filter_map(text).collect()
    }

    pub fn paints(&self, text: &str) -> bool {
        self.texts().iter().any(|(_, it)| it.galley.text() == text)
    }

    /// The last of that name, which is the control where a label has the name too.
    pub fn rect(&self, name: &str) -> Rect {
        let node = self.window.query_all_by_label(name).last();
        node.unwrap_or_else(|| panic!("nothing is named {name:?}"))
            .rect()
    }

    /// For what lies on the patch's canvas, whose places are given before its pan and zoom.
    pub fn on_canvas(&self, name: &str) -> Rect {
        let layer = egui::LayerId::new(egui::Order::Background, egui::Id::new("patch graph"));
        self.window.ctx.layer_transform_to_global(layer).unwrap() * self.rect(name)
    }

    pub fn value(&self, name: &str) -> String {
        self.window
            .query_all_by_label(name)
            .last()
            .and_then(|node| node.value())
            .unwrap_or_default()
    }

    pub fn button(&mut self, pos: Pos2, button: PointerButton, pressed: bool) {
        let modifiers = self.window.ctx.input(|input| input.modifiers);
        self.send(Event::PointerButton {
            pos,
            button,
            pressed,
            modifiers,
        });
    }

    pub fn send(&mut self, event: Event) {
        self.window.event(event);
        self.window.step();
    }

    pub fn click_at(&mut self, at: Pos2, button: PointerButton) {
        self.send(Event::PointerMoved(at));
        self.button(at, button, true);
        self.button(at, button, false);
    }

    pub fn click(&mut self, name: &str) {
        self.click_at(self.rect(name).center(), PointerButton::Primary);
        self.settle();
    }

    /// Leaves the button down.
    pub fn pull(&mut self, from: Pos2, to: Pos2) {
        self.send(Event::PointerMoved(from));
        self.button(from, PointerButton::Primary, true);
        for share in [0.5, 1.0, 1.0] {
            self.send(Event::PointerMoved(from.lerp(to, share)));
        }
    }

    pub fn drag(&mut self, from: Pos2, to: Pos2) {
        self.pull(from, to);
        self.button(to, PointerButton::Primary, false);
        self.settle();
    }

    pub fn write(&mut self, text: &str) {
        text.chars()
            .for_each(|letter| self.send(Event::Text(letter.to_string())));
    }

    pub fn press(&mut self, modifiers: Modifiers, key: Key) {
        self.window.key_press_modifiers(modifiers, key);
        self.settle();
    }

    /// Picks from a searchable list that is open.
    pub fn pick(&mut self, query: &str) {
        self.write(query);
        self.press(Modifiers::NONE, Key::Enter);
    }

    /// The root mean square of the next fifth of a second.
    pub fn loudness(&mut self) -> f32 {
        self.instance().sound.clear();
        self.window.run_steps(10);
        let sound = &self.instance().sound;
        crate::testing::measure::rms(sound)
    }
}
