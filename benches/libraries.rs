//! Generated SFZ instruments: the cost of 192 voices, and a library of 4 GB played from disk.
//!
//! `cargo bench --bench libraries` needs 4 GB free in the temporary folder.

use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use hocket::internals::engine::{Action, Config, Engine, Event, Part, Setup};
use hocket::internals::files::{AudioWriter, SampleFormat};
use hocket::internals::font::Font;
use hocket::internals::midi::Message;

const RATE: usize = 48_000;
const BLOCK: usize = 512;

fn main() {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let folder = folder.path();
    write_noise(&folder.join("noise.wav"), 10);
    stream(folder);
    println!(
        "\nnanoseconds for each frame of each of 192 stereo voices, tenth percentile of blocks"
    );
    for (name, opcodes) in [
        ("plain", ""),
        ("low-pass", "cutoff=2000 resonance=3"),
        (
            "swept, with vibrato",
            "cutoff=900 fileg_depth=2400 fileg_decay=30 pitchlfo_freq=5 pitchlfo_depth=20",
        ),
        (
            "high-pass and equaliser",
            "cutoff=200 fil_type=hpf_2p eq2_gain=3",
        ),
    ] {
        let path = folder.join("small.sfz");
        let text = format!(
            "<region> sample=noise.wav loop_mode=loop_continuous pitch_keytrack=10 {opcodes}"
        );
        fs::write(&path, text).expect("room on the disk");
        let (mut engine, _) = open(&path);
        let events: Vec<_> = (0..192).map(|index| note(index, 100)).collect();
        render(&mut engine, &events);
        let mut times: Vec<_> = (0..500).map(|_| render(&mut engine, &[])).collect();
        times.sort();
        let voices = engine.active_voices();
        println!(
            "{name:>24}: {:.2}",
            times[50].as_nanos() as f64 / (BLOCK * voices) as f64
        );
    }
}

/// Stereo, at 24 bits.
fn write_noise(path: &Path, seconds: usize) {
    let mut random = fastrand::Rng::with_seed(1);
    let [left, right] =
        [(); 2].map(|_| Vec::from_iter((0..seconds * RATE).map(|_| 0.4 * random.f32() - 0.2)));
    let mut writer = AudioWriter::create(path, RATE as u32, SampleFormat::S24).expect("a new file");
    writer.write(&left, &right).expect("room on the disk");
    writer.finish().expect("room on the disk");
}

/// As the plugin does: the engine has the font once its sound is ready.
fn open(path: &Path) -> (Engine, Arc<Font>) {
    let font = Font::open(path).unwrap_or_else(|error| panic!("{error}"));
    let setup = Setup {
        fonts: font.clone().into(),
        ..Setup::default()
    };
    setup.preload(Part::channel(0));
    let config = Config {
        rate: RATE as f32,
        voices: 256,
        effects: false,
        threads: 1,
    };
    (Engine::new(config, setup.into()), font)
}

fn note(index: usize, velocity: u8) -> Event {
    let message = Message::NoteOn {
        channel: (index / 88) as u8,
        key: 21 + (index % 88) as u8,
        velocity,
    };
    Event {
        frame: 0,
        action: Action::Midi(0, message),
    }
}

fn render(engine: &mut Engine, events: &[Event]) -> Duration {
    let [mut left, mut right] = [[0.0; BLOCK]; 2];
    let start = Instant::now();
    engine.render(events, &mut [[&mut left, &mut right]]);
    std::hint::black_box((left, right));
    start.elapsed()
}

/// 88 keys in 17 layers, each a file of ten seconds. It plays in real time.
fn stream(folder: &Path) {
    let mut text = String::new();
    let mut bytes = 0;
    for (key, layer) in (21..109).flat_map(|key| (0..17).map(move |layer| (key, layer))) {
        let name = format!("{key}-{layer}.wav");
        bytes += fs::copy(folder.join("noise.wav"), folder.join(&name)).expect("room on the disk");
        let _ = writeln!(
            text,
            "<region> sample={name} key={key} lovel={} hivel={}",
            7 * layer + 1,
            7 * layer + 7
        );
    }
    let path = folder.join("large.sfz");
    fs::write(&path, text).expect("room on the disk");
    let start = Instant::now();
    let (mut engine, font) = open(&path);
    render(&mut engine, &[note(0, 1)]);
    assert_eq!(engine.active_voices(), 1);
    println!(
        "{:.1} GB: the first note after {:.0?}",
        bytes as f64 / 1e9,
        start.elapsed()
    );

    let start = Instant::now();
    let mut most_voices = 0;
    for block in 1..9 * RATE / BLOCK {
        let due = Duration::from_secs_f64((block * BLOCK) as f64 / RATE as f64);
        std::thread::sleep(due.saturating_sub(start.elapsed()));
        let event = (block < 256).then(|| note(block, 1 + 50 * (block / 88) as u8));
        render(&mut engine, event.as_slice());
        most_voices = most_voices.max(engine.active_voices());
    }
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
    println!(
        "{most_voices} stereo voices, {} late reads, peak memory {}",
        font.samples().late_reads(),
        peak.unwrap_or("unknown").trim()
    );
}
