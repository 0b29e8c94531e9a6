//! The SoundFont engine at 48 kHz: cost by workload and voice count, the worst block, and idling.
//!
//! `cargo bench --bench engine -- FONT...` also times opening each font and sounding its first preset.

use std::hint::black_box;
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use hocket::internals::engine::{Action, Config, Engine, Event, Part, Setup};
use hocket::internals::font::Font;
use hocket::internals::limits::MAX_VOICES;
use hocket::internals::midi::Message;
use hocket::internals::soundfont::Generator;
use hocket::internals::soundfont::builder::{FontBuilder, TestSample, TestZone};

const RATE: f64 = 48_000.0;

fn main() {
    let idle_mb = resident_mb();
    let start = Instant::now();
    let first = engine(None, 256, true);
    println!(
        "first engine: {:.0} ms, {:.1} MB",
        1e3 * start.elapsed().as_secs_f64(),
        resident_mb() - idle_mb
    );
    let idle_mb = resident_mb();
    let second = engine(None, 256, true);
    println!("each further engine: {:.1} MB", resident_mb() - idle_mb);
    // Kept open, so that no font's memory is counted as the next one's saving.
    let paths = std::env::args()
        .skip(1)
        .filter(|argument| !argument.starts_with("--"));
    let fonts: Vec<_> = paths.map(|path| open(Path::new(&path))).collect();
    drop((first, second, fonts));

    let plain = noise(TestZone::looping(0));
    let filtered = noise(swept_filter());
    println!("\nnanoseconds for each frame of each voice, dry, tenth percentile of blocks");
    for (name, font) in [("plain", &plain), ("filtered", &filtered)] {
        println!(
            "{name:>9}, 256 voices: standard {:.2}, best {:.2}, portable {:.2}",
            cost(font, 256, |_| {}),
            cost(font, 256, |engine| engine.set_best_quality(true)),
            cost(font, 256, Engine::use_portable_instructions),
        );
    }
    for voices in [16, 64, 256, 1024, MAX_VOICES] {
        println!(
            " filtered, {voices} voices: {:.2}",
            cost(&filtered, voices, |_| {})
        );
    }

    println!("\nshare of a 64-frame block's time, with effects");
    report("256 voices, chords of 32", || worst_blocks(&filtered));
    report("idle", || {
        let mut idle = engine(Some(plain.clone()), 256, true);
        (0..10_000).map(|_| time(&mut idle, &[], 64)).collect()
    });
}

fn swept_filter() -> TestZone {
    TestZone::looping(0)
        .with(Generator::InitialFilterFc, 9000)
        .with(Generator::InitialFilterQ, 60)
        .with(Generator::ModLfoToFilterFc, 1200)
        .with(Generator::ReleaseVolEnv, 1200)
}

/// A second of looped noise at 44.1 kHz, with its root on middle C.
fn noise(zone: TestZone) -> Arc<Font> {
    let mut random = fastrand::Rng::with_seed(1);
    let frames = (0..44_100).map(|_| 0.2 * random.f64() - 0.1).collect();
    FontBuilder::single(
        TestSample {
            rate: 44_100,
            root_key: 60,
            ..TestSample::new(frames)
        },
        zone,
    )
    .build()
}

/// Made as the plugin makes it.
fn engine(font: Option<Arc<Font>>, voices: usize, effects: bool) -> Engine {
    let config = Config {
        rate: RATE as f32,
        voices: MAX_VOICES,
        effects,
        threads: 1,
    };
    Engine::new(
        config,
        Arc::new(Setup {
            fonts: font.into_iter().collect(),
            voices,
            ..Setup::default()
        }),
    )
}

/// Keys cover two octaves, from 46 to 69.
fn note(id: usize, frame: u32) -> Event {
    let key = 46 + (id * 7 % 24) as u8;
    let id = Some(id as u64);
    let action = Action::NoteOn {
        part: Part::channel(0),
        key,
        velocity: 0.8,
        id,
        params: Default::default(),
        seed: 0,
    };
    Event { frame, action }
}

/// Seconds taken by one block.
fn time(engine: &mut Engine, events: &[Event], frames: usize) -> f64 {
    let [mut left, mut right] = [[0.0; 512]; 2];
    let start = Instant::now();
    engine.render(events, &mut [[&mut left[..frames], &mut right[..frames]]]);
    black_box((&left, &right));
    start.elapsed().as_secs_f64()
}

fn cost(font: &Arc<Font>, voices: usize, prepare: impl Fn(&mut Engine)) -> f64 {
    let mut engine = engine(Some(font.clone()), voices, false);
    prepare(&mut engine);
    let notes: Vec<_> = (0..voices)
        .map(|id| note(id, (id * 512 / voices) as u32))
        .collect();
    time(&mut engine, &notes, 512);
    // Short blocks and a low percentile leave out the times when the thread was not running.
    let frames = if voices > 256 { 64 } else { 512 };
    let mut times: Vec<_> = (0..400).map(|_| time(&mut engine, &[], frames)).collect();
    times.sort_by(f64::total_cmp);
    1e9 * times[times.len() / 10] / (frames * voices) as f64
}

/// Every twentieth block starts a chord, which has to steal, and moves a control that all voices hear.
fn worst_blocks(font: &Arc<Font>) -> Vec<f64> {
    let mut engine = engine(Some(font.clone()), 256, true);
    let block = |index: usize| {
        let mut events = Vec::new();
        if index.is_multiple_of(20) {
            let swell = Message::Control {
                channel: 0,
                number: 11,
                value: 100 + (index / 20 % 20) as u8,
            };
            events.push(Event {
                frame: 0,
                action: Action::Midi(0, swell),
            });
            events.extend((0..32).map(|id| note(index * 2 + id, 0)));
        }
        time(&mut engine, &events, 64)
    };
    (0..10_200).map(block).collect::<Vec<_>>().split_off(200)
}

/// Each block counts at its quickest in four identical runs, so that other programs do not count.
fn report(name: &str, run: impl Fn() -> Vec<f64>) {
    let quickest = |a: Vec<f64>, b: Vec<f64>| a.into_iter().zip(b).map(|(a, b)| a.min(b)).collect();
    let mut times = (1..4).map(|_| run()).fold(run(), quickest);
    times.sort_by(f64::total_cmp);
    let percent =
        |share: f64| 100.0 * times[((times.len() - 1) as f64 * share) as usize] * RATE / 64.0;
    println!(
        "{name}: median {:.3}%, 99th percentile {:.2}%, 99.9th {:.2}%, worst {:.2}%",
        percent(0.5),
        percent(0.99),
        percent(0.999),
        percent(1.0)
    );
}

fn open(path: &Path) -> Arc<Font> {
    let start = Instant::now();
    let before_mb = resident_mb();
    let so_far = || {
        format!(
            "{:.0} ms, {:.1} MB",
            1e3 * start.elapsed().as_secs_f64(),
            resident_mb() - before_mb
        )
    };
    let font = Font::open(path).unwrap_or_else(|error| panic!("{error}"));
    println!("\n{}\n  open: {}", font.name(), so_far());
    let mut engine = engine(Some(font.clone()), 256, false);
    engine.set_offline(true);
    time(&mut engine, &[note(2, 0)], 512);
    println!("  and sound middle C: {}", so_far());
    font.load_preset(0);
    println!(
        "  and load enough to start any note of \"{}\": {}",
        font.presets()[0].name,
        so_far()
    );
    while font.load_next() {}
    println!("  and load every preset: {}", so_far());
    font
}

/// Not a number where there is no /proc.
fn resident_mb() -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:"));
    line.and_then(|line| line.split_whitespace().next()?.parse().ok())
        .map_or(f64::NAN, |kilobytes: f64| kilobytes / 1024.0)
}
