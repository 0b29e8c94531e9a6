//! What curves and a score's own sounds cost, and how soon a score that listens answers a key.
//!
//! `cargo bench --bench expression -- FONT` measures the curves on that font too. A `SCORE.hs` in
//! its place has its instrument `brass` measured instead of the one here.

use std::time::{Duration, Instant};

use hocket::internals::document::{Document, FontReference, Values};
use hocket::internals::engine::{Action, Event};
use hocket::internals::midi::Message;
use hocket::internals::runtime::{Activation, Block, Processor, Runtime};
use hocket::internals::sequencer::Transport;

const RATE: f64 = 48_000.0;

struct Rig {
    runtime: Runtime,
    processor: Processor,
    frame: usize,
}

impl Rig {
    fn new(score: String, font: Option<&str>) -> Self {
        let document = Document {
            score,
            soundfont: font.map(|path| FontReference::to(path.into())),
            ..Document::default()
        };
        let (runtime, mut processor) = Runtime::new();
        runtime.restore(&document.to_state(), &Values::default());
        processor.activate(Activation::for_host(RATE as f32, false));
        Self {
            runtime,
            processor,
            frame: 0,
        }
    }

    fn block<const FRAMES: usize>(&mut self, events: &[Event]) {
        let transport = Some(Transport::rolling(self.frame as f64 / (2.0 * RATE), 120.0));
        let block = Block {
            transport,
            values: &Values::default(),
            events,
        };
        self.processor
            .process(&block, &mut [[&mut [0.0; FRAMES], &mut [0.0; FRAMES]]]);
        self.frame += FRAMES;
    }
}

/// The quickest of five runs of four seconds, in which 256 notes are held.
fn held_notes(around: &str, font: Option<&str>) -> Duration {
    let score = format!(
        "main = instrument Oboe (chord [{around} (note 2 (48 + mod n 36)) | n <- [0 .. 255]])"
    );
    let run = |_| {
        let mut rig = Rig::new(score.clone(), font);
        let start = Instant::now();
        (0..750).for_each(|_| rig.block::<256>(&[]));
        start.elapsed()
    };
    (0..5).map(run).min().unwrap_or_default()
}

/// From the block that has the key to the frame of the answer, with blocks of 64 frames in real time.
fn key_to_sound() -> Vec<Duration> {
    let phrase = |n: usize| {
        format!(
            "phrase{n} :: AbsPitch -> Music AbsPitch\nphrase{n} key = line [note sn (key + step) | step <- steps]\n  where steps = [0, {}, 7, 12]\n\n",
            n % 5
        )
    };
    let names: Vec<String> = (0..50).map(|n| format!("phrase{n}")).collect();
    let phrases: String = (0..50).map(phrase).collect();
    let mut rig = Rig::new(
        format!(
            "{phrases}main = forever (chord [line (map ($ key) [{}]) | key <- held])",
            names.join(", ")
        ),
        None,
    );
    let period = Duration::from_secs_f64(64.0 / RATE);
    let mut next = Instant::now();
    let mut play = |message: Option<Message>| {
        next += period;
        std::thread::sleep(next.saturating_duration_since(Instant::now()));
        let event = message.map(|message| Event {
            frame: 0,
            action: Action::Midi(0, message),
        });
        rig.block::<64>(event.as_slice());
        rig.processor.cues().iter().any(|cue| cue.starts())
    };
    let mut press = |key: u8| {
        play(Some(Message::NoteOn {
            channel: 0,
            key,
            velocity: 100,
        }));
        let blocks = (1..1000).find(|_| play(None)).unwrap_or(1000);
        play(Some(Message::NoteOff {
            channel: 0,
            key,
            velocity: 0,
        }));
        for _ in 0..50 {
            play(None);
        }
        period * blocks
    };
    (0..101).map(|n| press(40 + n % 40)).collect()
}

/// Two operators and two envelopes.
const BRASS: &str = "wave = tableSinesN 4096 [1]
brass :: Instr (Stereo AudRate)
brass len key _ _ = proc () -> do
  depth <- envLineSeg [3, 0.5] [fromRational len] -< ()
  level <- envASR 0.05 (fromRational len) 0.1 -< ()
  push <- osc wave 0 -< apToHz key
  tone <- osc wave 0 -< apToHz key + push * depth * apToHz key
  outA -< (0.01 * level * tone, 0.002 * level * tone)";

/// 64 notes on the text's `brass`, in place of its `main`. Each `level` is another instrument.
fn brass_chord(text: &str, level: u32) -> String {
    let lines = text.lines().filter(|line| !line.starts_with("main"));
    let text = lines.collect::<Vec<_>>().join("\n");
    format!(
        "{text}
scaled :: Instr (Stereo AudRate)
scaled len key volume params = brass len key volume params >>> arr (\\(l, r) -> (l / {level}, r / {level}))
main = instrument (CustomInstrument \"scaled\") (chord [note 100 key | key <- [30 .. 93]])"
    )
}

fn own_sound(text: &str) {
    let mut rig = Rig::new(brass_chord(text, 3), None);
    rig.runtime.wait_until_settled(Duration::MAX);
    let second = |_| {
        let start = Instant::now();
        (0..RATE as usize / 64).for_each(|_| rig.block::<64>(&[]));
        start.elapsed()
    };
    let best = (0..10).map(second).min().unwrap_or_default();
    assert!(rig.runtime.score_status().diagnostics.is_empty() && !rig.processor.is_silent());
    println!(
        "64 voices of a score's own sound: {:.1} % of a core",
        100.0 * best.as_secs_f64()
    );
    let mut edits: Vec<_> = (4..25)
        .map(|level| {
            let start = Instant::now();
            rig.runtime.edit(|it| it.score = brass_chord(text, level));
            rig.runtime.wait_until_settled(Duration::MAX);
            start.elapsed()
        })
        .collect();
    edits.sort();
    println!(
        "an edit to it is ready in {:.1?} at the median",
        edits[edits.len() / 2]
    );
}

fn main() {
    let paths = std::env::args().skip(1).filter(|it| !it.starts_with("--"));
    let (scores, fonts): (Vec<_>, Vec<_>) = paths.partition(|it| it.ends_with(".hs"));
    let read = |path| std::fs::read_to_string(path).expect("the score can be read");
    own_sound(&scores.first().map_or(BRASS.to_owned(), read));
    for font in fonts.iter().map(|it| Some(it.as_str())).chain([None]) {
        let plain = held_notes("id", font);
        let bent = held_notes("bend (ramp 2 0 (mod n 5 / 4 - 0.6))", font);
        let name = font.unwrap_or("the built-in bank");
        println!(
            "256 notes on {name}: {plain:.0?}, and {:.2} times that with a bend on each",
            bent.div_duration_f64(plain)
        );
    }
    let mut waits = key_to_sound();
    waits.sort();
    println!(
        "key to sound, 200 lines: median {:.1?}, worst {:.1?}",
        waits[50], waits[100]
    );
}
