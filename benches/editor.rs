//! The processor time of one frame of the editor at its usual size: the views and their
//! tessellation, but not OpenGL. The sound is worked out between the frames, and is not counted.

mod clock;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use clock::{own_seconds, timed};
use egui::{Context, Event, Key, Modifiers, PointerButton, Pos2, RawInput, Rect, pos2, vec2};
use hocket::internals::document::{Document, Parameter, Values};
use hocket::internals::editor::{Editor, Host, opening_window};
use hocket::internals::engine::Part;
use hocket::internals::patch::bank;
use hocket::internals::runtime::{Activation, Block, Processor, Runtime};

const RATE: usize = 48_000;
const FRAMES_PER_SECOND: usize = 30;
const FRAMES: usize = 200;
const RUNS: usize = 4;
const BUDGET_MS: f64 = 4.0;
const LINES: usize = 2000;
const NOTES: usize = 100_000;

/// Four parts that scatter their notes over seven octaves, so that few hide each other.
const CROWD: &str = "
voice :: Int -> Music AbsPitch
voice k = line [note tn (24 + (i * i * k `mod` 7919) `mod` 84) | i <- [1 .. 25000]]
main = chord (zipWith instrument [Marimba, Flute, Harpsichord, Celesta] (map voice [3, 5, 7, 11]))
";

/// A host whose knobs all stay at their defaults.
struct StillHost;

impl Host for StillHost {
    fn values(&self) -> Values {
        Values::default()
    }

    fn is_standalone(&self) -> bool {
        false
    }

    fn position(&self, parameter: Parameter, value: f32) -> f32 {
        egui::remap(value, parameter.spec().range, 0.0..=1.0)
    }

    fn value_at(&self, parameter: Parameter, position: f32) -> f32 {
        egui::lerp(parameter.spec().range, position)
    }

    fn begin_gesture(&self, _: Parameter) {}

    fn set(&self, _: Parameter, _: f32) {}

    fn end_gesture(&self, _: Parameter) {}

    fn mark_modified(&self) {}

    fn drag_out(&self, _: PathBuf) {}
}

struct Window {
    context: Context,
    editor: Editor,
    runtime: Arc<Runtime>,
    processor: Processor,
    frames: usize,
}

impl Window {
    fn open(document: Document) -> Self {
        let (runtime, mut processor) = Runtime::new();
        let runtime = Arc::new(runtime);
        runtime.edit(|it| *it = document);
        processor.activate(Activation::for_host(RATE as f32, false));
        runtime.wait_until_settled(Duration::from_secs(120));
        assert_eq!(runtime.score_status().tried, runtime.score_status().playing);
        let context = Context::default();
        let mut editor = Editor::new(runtime.clone(), Arc::new(StillHost));
        editor.open(&context);
        let mut window = Self {
            context,
            editor,
            runtime,
            processor,
            frames: 0,
        };
        window.warm_up();
        window
    }

    fn warm_up(&mut self) {
        for _ in 0..10 {
            self.frame(Vec::new());
        }
    }

    fn input(&mut self, events: Vec<Event>) -> RawInput {
        let size = opening_window(&Document::default());
        self.frames += 1;
        RawInput {
            screen_rect: Some(Rect::from_min_size(
                Pos2::ZERO,
                vec2(size.width, size.height),
            )),
            time: Some(self.frames as f64 / FRAMES_PER_SECOND as f64),
            events,
            ..RawInput::default()
        }
    }

    /// Gives its milliseconds.
    fn frame(&mut self, events: Vec<Event>) -> f64 {
        let [mut left, mut right] = [[0.0; RATE / FRAMES_PER_SECOND]; 2];
        let block = Block {
            transport: None,
            values: &Values::default(),
            events: &[],
        };
        self.processor
            .process(&block, &mut [[&mut left, &mut right]]);
        let input = self.input(events);
        1e3 * timed(own_seconds, || {
            let mut output = self.context.run_ui(input, |ui| drop(self.editor.show(ui)));
            output.textures_delta.clear();
            std::hint::black_box(
                self.context
                    .tessellate(output.shapes, output.pixels_per_point),
            );
        })
    }

    /// The middle of the control that has this name.
    fn find(&mut self, name: &str) -> Pos2 {
        let input = self.input(Vec::new());
        self.context.enable_accesskit();
        let mut output = self.context.run_ui(input, |ui| drop(self.editor.show(ui)));
        self.context.disable_accesskit();
        output.textures_delta.clear();
        let nodes = output.platform_output.accesskit_update.unwrap().nodes;
        let node = nodes.iter().find(|(_, node)| node.label() == Some(name));
        let place = node.and_then(|(_, node)| node.bounds()).expect(name);
        pos2((place.x0 + place.x1) as f32, (place.y0 + place.y1) as f32) / 2.0
    }

    fn click(&mut self, name: &str) {
        let pos = self.find(name);
        self.frame(vec![Event::PointerMoved(pos)]);
        for pressed in [true, false] {
            let button = PointerButton::Primary;
            self.frame(vec![Event::PointerButton {
                pos,
                button,
                pressed,
                modifiers: Modifiers::NONE,
            }]);
        }
        self.warm_up();
    }

    /// `events` gives those of each frame, by its number.
    fn measure(&mut self, name: &str, events: impl Fn(usize) -> Vec<Event>) -> Series {
        Series {
            name: name.to_owned(),
            times: (0..FRAMES).map(|frame| self.frame(events(frame))).collect(),
        }
    }
}

struct Series {
    name: String,
    /// Of each frame, in milliseconds.
    times: Vec<f64>,
}

/// Each frame counts at its quickest in identical runs, so that other programs do not count. Each
/// run has a new window, so the work of drawing something for the first time does.
fn report(run: fn() -> Vec<Series>) {
    let runs: Vec<_> = (0..RUNS).map(|_| run()).collect();
    for (place, Series { name, .. }) in runs[0].iter().enumerate() {
        let of_frame = |frame: usize| runs.iter().map(move |run| run[place].times[frame]);
        let quickest = |frame| of_frame(frame).fold(f64::INFINITY, f64::min);
        let mut times: Vec<f64> = (0..FRAMES).map(quickest).collect();
        times.sort_by(f64::total_cmp);
        let [median, slow, slowest] =
            [FRAMES / 2, FRAMES * 95 / 100, FRAMES - 1].map(|at| times[at]);
        let of_all = (0..FRAMES).flat_map(of_frame).fold(0.0, f64::max);
        let verdict = if slowest > BUDGET_MS {
            "  over budget"
        } else {
            ""
        };
        println!("{name:<44}{median:>8.2}{slow:>8.2}{slowest:>9.2}{of_all:>12.2}{verdict}");
    }
}

fn wheel(points: f32) -> Vec<Event> {
    vec![Event::MouseWheel {
        unit: egui::MouseWheelUnit::Point,
        delta: vec2(0.0, points),
        modifiers: Modifiers::NONE,
        phase: egui::TouchPhase::Move,
    }]
}

/// Types a word, then takes it back letter by letter.
fn typing(word: &str, frame: usize) -> Vec<Event> {
    let step = frame % (2 * word.len());
    let backspace = Event::Key {
        key: Key::Backspace,
        physical_key: None,
        pressed: true,
        repeat: false,
        modifiers: Modifiers::NONE,
    };
    vec![
        word.get(step..=step)
            .map_or(backspace, |letter| Event::Text(letter.to_owned())),
    ]
}

fn playing(score: String) -> Window {
    let window = Window::open(Document {
        score,
        ..Document::default()
    });
    window.runtime.monitor().set_internal_play(true);
    window
}

fn long_score() -> Vec<Series> {
    let bar = |number: usize| {
        let note = |step: usize| {
            let pitch = ["c", "d", "e", "fs", "g", "a", "b"][(number + step * step) % 7];
            format!("{pitch} {} en", 3 + (number + step) % 3)
        };
        let notes: Vec<_> = (0..8).map(note).collect();
        format!("bar{number} = line [{}]\n", notes.join(", "))
    };
    let names: Vec<_> = (1..=256).map(|number| format!("bar{number}")).collect();
    let bars: String = (1..LINES).map(bar).collect();
    let mut window = playing(format!("{bars}main = line [{}]", names.join(", ")));
    window.click("Score text");
    let still = window.measure("2,000 lines, playing", |_| Vec::new());
    let scrolling = window.measure("2,000 lines, scrolling", |_| wheel(-100.0));
    window.click("Score text");
    let typed = window.measure("2,000 lines, a key typed in each frame", |frame| {
        typing(" transpose", frame)
    });
    vec![still, scrolling, typed]
}

fn crowded_roll() -> Vec<Series> {
    let mut window = playing(CROWD.to_owned());
    let clip = window.runtime.score_status().clip.clone();
    assert_eq!(clip.notes_between(0.0, f64::INFINITY).count(), NOTES);
    window.click("Fit the clip");
    let roll = window.find("Piano roll");
    window.frame(vec![Event::PointerMoved(roll)]);
    let still = window.measure("100,000 notes in view, playing", |_| Vec::new());
    let scrolling = window.measure("100,000 notes in view, scrolling", |frame| {
        wheel([-2.0, 2.0][frame % 2])
    });
    vec![still, scrolling]
}

fn largest_patch() -> Vec<Series> {
    let patches = bank().patches().iter().map(|entry| &entry.patch);
    let sounds = patches.filter(|patch| !patch.is_effect());
    let largest = sounds
        .max_by_key(|patch| patch.modules.len() + patch.cables.len())
        .unwrap();
    let mut window = Window::open(Document {
        patch: Some(largest.name.clone()),
        ..Document::default()
    });
    window.click("Patch");
    window.runtime.audition(Part::channel(0), 60, Some(0.8));
    let name = format!(
        "{}, {} modules, a key held",
        largest.name,
        largest.modules.len()
    );
    vec![window.measure(&name, |_| Vec::new())]
}

fn browser() -> Vec<Series> {
    let mut window = playing("main = c 4 wn".to_owned());
    window.click("Preset");
    window.click("Everything");
    vec![
        window.measure("The browser, a key typed in each frame", |frame| {
            typing("piano", frame)
        }),
    ]
}

fn main() {
    println!(
        "{:<44}{:>8}{:>8}{:>9}{:>12}",
        "Milliseconds a frame", "median", "95 %", "slowest", "in any run"
    );
    for run in [long_score, crowded_roll, largest_patch, browser] {
        report(run);
    }
}
