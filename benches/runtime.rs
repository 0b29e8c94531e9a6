//! What a musician waits for, through the whole runtime.
//!
//! `cargo bench --bench runtime -- FONT...` also opens a project on each font, and renders with it.

use std::time::{Duration, Instant};

use hocket::internals::document::{Document, FontReference, Values};
use hocket::internals::music::Time;
use hocket::internals::runtime::{
    self, Activation, Block, Bounce, Evaluation, FontStatus, Material, Report, Runtime,
};
use hocket::internals::sequencer::Transport;

const EDITS: usize = 51;

/// Fifty four-line phrases over an endless accompaniment.
fn score(edit: usize) -> String {
    let phrase = |n: usize| {
        format!(
            "phrase{n} :: Music Pitch\n\
             phrase{n} = transpose {} (line [p 4 en | p <- [c, e, g, b]] :+: answer)\n  \
             where answer = d 5 qn :+: a 4 qn\n\n",
            n % 7
        )
    };
    let names: Vec<String> = (0..50).map(|n| format!("phrase{n}")).collect();
    let phrases: String = (0..50).map(phrase).collect();
    format!(
        "{phrases}main = transpose {} (forever (line [{}]) :=: forever (c 2 qn))",
        edit % 12,
        names.join(", ")
    )
}

/// Until the host has its thread back, when the piano and the drums are in memory.
fn open_project(font: &str) -> Duration {
    let document = Document {
        soundfont: Some(FontReference::to(font.into())),
        ..Document::default()
    };
    let (runtime, _processor) = Runtime::new();
    let start = Instant::now();
    runtime.restore(&document.to_state(), &Values::default());
    let wait = start.elapsed();
    assert!(matches!(
        runtime.sound_status().fonts[..],
        [(_, FontStatus::Ready(_))]
    ));
    wait
}

/// The quickest of five renders to WAV, with effects. Every instrument holds chords of four notes.
fn render(font: Option<&str>, threads: usize) -> Duration {
    const BAND: &str = "main = chord [instrument (toEnum p) (forever (line (map (bar p) [0 .. 6]))) \
        | p <- [0, 19, 24, 40, 48, 56, 65, 73]]\n  \
        where bar p n = chord [note hn (45 + (p + 5 * n + 7 * k) `mod` 36 :: Int) | k <- [0 .. 3]]";
    let mut evaluation = Evaluation {
        preset: runtime::preset_for_score(BAND.to_owned()),
        range: Some(Time::ZERO..Time::from(30)),
        ..Evaluation::default()
    };
    evaluation.preset.document.soundfont = font.map(|path| FontReference::to(path.into()));
    let folder = tempfile::tempdir().expect("a temporary folder");
    let time = |run: usize| {
        let bounce = Bounce {
            threads,
            ..Bounce::new(evaluation.clone(), Material::Score)
        };
        let path = folder.path().join(format!("{run}.wav"));
        let start = Instant::now();
        let written = bounce.write(&path, &mut Report::default(), |_| {});
        written.unwrap_or_else(|error| panic!("{error}"));
        start.elapsed()
    };
    (0..5).map(time).min().unwrap_or_default()
}

fn main() {
    let fonts: Vec<_> = std::env::args()
        .skip(1)
        .filter(|it| !it.starts_with("--"))
        .collect();
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    for font in fonts.iter().map(|it| Some(it.as_str())).chain([None]) {
        print!(
            "a minute on {}, best quality",
            font.unwrap_or("the built-in bank")
        );
        for threads in (0..=cores.ilog2()).map(|power| 1 << power) {
            print!("; {threads} threads: {:.2?}", render(font, threads));
        }
        println!();
    }
    for font in &fonts {
        let mut waits = [(); 5].map(|()| open_project(font));
        waits.sort();
        println!(
            "project on {font}: median {:.0?}, worst {:.0?}",
            waits[2], waits[4]
        );
    }

    let (runtime, mut processor) = Runtime::new();
    processor.activate(Activation::for_host(48_000.0, false));
    let mut waits: Vec<Duration> = (0..EDITS)
        .map(|edit| {
            runtime.wait_until_settled(Duration::MAX);
            let text = score(edit);
            let old = runtime.score_status().clip.generation;
            let start = Instant::now();
            runtime.edit(|document| document.score = text);
            while runtime.score_status().clip.generation == old {
                std::thread::sleep(Duration::from_micros(100));
            }
            start.elapsed()
        })
        .collect();
    assert!(runtime.score_status().diagnostics.is_empty());
    waits.sort();
    println!(
        "edit to playable, 200 lines: median {:.1?}, worst {:.1?}",
        waits[EDITS / 2],
        waits[EDITS - 1]
    );

    let mut left = [0.0; 512];
    let mut right = [0.0; 512];
    let block = Block {
        transport: Some(Transport {
            playing: false,
            ..Transport::rolling(0.0, 120.0)
        }),
        values: &Values::default(),
        events: &[],
    };
    let start = Instant::now();
    let blocks = 56_250;
    for _ in 0..blocks {
        processor.process(&block, &mut [[&mut left, &mut right]]);
    }
    let share = start.elapsed().as_secs_f64() / (f64::from(blocks) * 512.0 / 48_000.0);
    println!(
        "idle instance, 512-frame blocks: {:.3} % of a core",
        share * 100.0
    );
}
