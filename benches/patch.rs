//! The modular synthesizer's speed, and the same patch in Csound if `csound` is on the path.
//!
//! `cargo bench --bench patch -- FONT SONG.mid...` instead renders songs on the bank and on the font.
//!
//! Times are processor time on Linux and wall time elsewhere.

mod clock;

use std::hint::black_box;
use std::process::{Command, Stdio};
use std::sync::Arc;

use clock::{own_seconds, timed};
use hocket::internals::dsp::buses::Buses;
use hocket::internals::engine::{Action, Config, Effect, Engine, Event, Setup, Sound};
use hocket::internals::midi::Message;
use hocket::internals::patch::{Globals, NoteOn, Patch, Player, Program, VoiceControls, bank};

const RATE: usize = 48_000;
const BLOCK: usize = 64;
const LONGEST_BLOCK: usize = 256;
const VOICES: usize = 256;
const SECONDS: usize = 4;

/// Both envelopes move for the whole run, so nothing is saved by their resting.
const TWO_SAWS: &str = "hocket patch 1
    note: note
    low: saw pitch = note.pitch
    high: saw pitch = note.pitch + 0.006
    contour: adsr attack = 0.01, decay = 8, sustain = 0.2
    filter: ladder in = low + high, cutoff = 500, sweep = note.pitch + 3 * contour, resonance = 0.5
    loudness: adsr attack = 0.01, decay = 8, sustain = 0.7
    amp: amp in = filter, gain = loudness
    out: output in = amp, level = -30";

/// Csound gets the easier job: its envelopes and cutoff move once in 64 frames, not on every one.
fn csound_text(ladder: &str, voices: usize) -> String {
    let notes: String = (0..voices)
        .map(|voice| format!("i 1 0 {SECONDS} {}\n", key(voice)))
        .collect();
    format!(
        "<CsoundSynthesizer>
<CsInstruments>
sr = {RATE}
ksmps = {BLOCK}
nchnls = 2
0dbfs = 1
instr 1
  ihertz = cpsmidinn(p4)
  alow vco2 1, ihertz
  ahigh vco2 1, ihertz * 2 ^ 0.006
  kcontour transeg 0, 0.01, 0, 1, 8, -7, 0.2
  afilter {ladder} 0.4 * (alow + ahigh), min(500 * ihertz / 261.63 * 2 ^ (3 * kcontour), 20000), 0.5
  kloudness transeg 0, 0.01, 0, 1, 8, -7, 0.7
  aout = afilter * (kloudness * 0.001)
  outs aout, aout
endin
</CsInstruments>
<CsScore>
i 1 0 0.01 60
{notes}e {SECONDS}
</CsScore>
</CsoundSynthesizer>
"
    )
}

/// C2 to C6.
fn key(voice: usize) -> u8 {
    36 + (voice * 7 % 49) as u8
}

fn note(key: u8) -> NoteOn {
    let controls = VoiceControls {
        pitch: key.into(),
        sends: [0.2, 0.0, 0.0],
        ..VoiceControls::default()
    };
    NoteOn {
        key,
        velocity: 0.8,
        seed: key.into(),
        controls,
        ..NoteOn::default()
    }
}

/// Left, right and one send.
struct OneBus([[f32; LONGEST_BLOCK]; 3]);

impl Buses for OneBus {
    fn add(&mut self, _: usize, channel: usize, offset: usize, frames: &[f32]) {
        for (sum, frame) in self.0[channel][offset..].iter_mut().zip(frames) {
            *sum += frame;
        }
    }
}

fn childrens_seconds() -> Option<f64> {
    let text = std::fs::read_to_string("/proc/self/stat").ok()?;
    let user_and_system = text.rsplit_once(") ")?.1.split(' ').skip(13).take(2);
    user_and_system
        .map(|ticks| Some(ticks.parse::<f64>().ok()? / 100.0))
        .sum()
}

/// The share of one core, in the best of three runs. `play` is called before each block.
fn load(portable: bool, block: usize, mut play: impl FnMut(&mut Player, usize)) -> f64 {
    let run = |_| {
        let player = Player::new(RATE as f32, 2 * VOICES);
        let mut player = if portable { player.portable() } else { player };
        timed(own_seconds, || {
            for frame in (0..SECONDS * RATE).step_by(block) {
                play(&mut player, frame);
                let mut bus = OneBus([[0.0; LONGEST_BLOCK]; 3]);
                player.render_into(block, &Globals::default(), &mut bus);
                black_box(bus);
            }
            assert!(!player.take_blown_up());
        })
    };
    (0..3).map(run).fold(f64::MAX, f64::min) / SECONDS as f64
}

fn chord(program: &Arc<Program>, voices: usize) -> impl FnMut(&mut Player, usize) {
    move |player, frame| {
        for voice in (0..voices).filter(|_| frame == 0) {
            player
                .start(program, note(key(voice)))
                .expect("there is room");
        }
    }
}

/// Fifteen programs that each play three notes twice a second, and two drums on every eighth.
fn band() -> impl FnMut(&mut Player, usize) {
    let mut held = Vec::new();
    move |player, frame| {
        if frame % (RATE / 2) == 0 {
            held.drain(..).for_each(|id| player.release(id));
            for program in [0, 4, 11, 16, 25, 29, 33, 38, 48, 52, 56, 65, 73, 81, 89] {
                held.extend(
                    [48, 55, 64]
                        .map(|key| player.start(&bank().program(program).program, note(key)))
                        .into_iter()
                        .flatten(),
                );
            }
        }
        for drum in [42, [36, 51, 38, 45][frame / (RATE / 4) % 4]]
            .into_iter()
            .filter(|_| frame % (RATE / 4 / BLOCK * BLOCK) == 0)
        {
            player.start(
                &bank().drum(drum).expect("it is in the kit").program,
                note(drum),
            );
        }
    }
}

/// The whole engine, with a sine held on each of 16 parts and these effects on each.
fn chain_load(names: &[&str]) -> f64 {
    let sine = Patch::parse("hocket patch 1 tone: sine out: output in = tone").unwrap();
    let sine = Arc::new(Program::compile(&sine).unwrap());
    let effect = |(key, name)| Effect {
        key,
        program: bank().by_name(name).unwrap().program.clone(),
    };
    let mut setup = Setup::default();
    for part in &mut setup.parts[..16] {
        part.sound = Sound::Patch(sine.clone());
        part.effects = (1..).zip(names.iter().copied()).map(effect).collect();
    }
    let setup = Arc::new(setup);
    let press = |channel| Event {
        frame: 0,
        action: Action::Midi(
            0,
            Message::NoteOn {
                channel,
                key: 60,
                velocity: 100,
            },
        ),
    };
    let presses: Vec<_> = (0..16).map(press).collect();
    let run = |_| {
        let config = Config {
            rate: RATE as f32,
            voices: VOICES,
            effects: false,
            threads: 1,
        };
        let mut engine = Engine::new(config, setup.clone());
        let [mut left, mut right] = [[0.0; BLOCK]; 2];
        timed(own_seconds, || {
            for frame in (0..SECONDS * RATE).step_by(BLOCK) {
                engine.render(
                    if frame == 0 { &presses } else { &[] },
                    &mut [[&mut left, &mut right]],
                );
            }
            assert!(engine.take_effect_fault().is_none() && left != [0.0; BLOCK]);
        })
    };
    (0..3).map(run).fold(f64::MAX, f64::min) / SECONDS as f64
}

/// The share of one core, less the time that Csound takes to start and to build its tables.
fn csound_load(ladder: &str) -> Option<f64> {
    let folder = tempfile::tempdir().ok()?;
    let path = folder.path().join("two-saws.csd");
    let run = |voices| {
        std::fs::write(&path, csound_text(ladder, voices)).ok()?;
        let mut command = Command::new("csound");
        command
            .args(["--nosound", "-d", "-m0"])
            .arg(&path)
            .stdout(Stdio::null())
            .stderr(Stdio::null());
        let mut succeeded = false;
        let seconds = timed(childrens_seconds, || {
            succeeded = command.status().is_ok_and(|status| status.success())
        });
        succeeded.then_some(seconds)
    };
    Some((run(VOICES)? - run(0)?) / SECONDS as f64)
}

/// Whole renders to WAV on one thread, each the quickest of three taken in turns.
fn compare_song(font: &str, song: &str) {
    let folder = tempfile::tempdir().unwrap();
    let render = |flags: &[&str]| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_hocket"));
        command
            .args(["render", song, "--threads", "1", "-o"])
            .arg(folder.path().join("song.wav"))
            .args(flags)
            .stderr(Stdio::null());
        timed(childrens_seconds, || {
            assert!(command.status().unwrap().success(), "{command:?}");
        })
    };
    let mut on_bank = f64::MAX;
    let mut on_font = f64::MAX;
    for _ in 0..3 {
        on_bank = on_bank.min(render(&[]));
        on_font = on_font.min(render(&["--soundfont", font]));
    }
    let ratio = on_bank / on_font;
    println!("{song}: {on_bank:.2} s on the bank, {on_font:.2} s on the font, {ratio:.2} times");
}

fn main() {
    let arguments = std::env::args().skip(1);
    let paths: Vec<_> = arguments.filter(|it| !it.starts_with("--")).collect();
    if let [font, songs @ ..] = &paths[..] {
        return songs.iter().for_each(|song| compare_song(font, song));
    }
    let report = |what: &str, load: f64| println!("{what:<48} {:6.1} % of a core", 100.0 * load);
    let compile = || {
        bank()
            .patches()
            .iter()
            .for_each(|it| _ = black_box(&*it.program))
    };
    let seconds = timed(own_seconds, compile);
    println!(
        "compiling the bank's {} patches: {:.1} ms",
        bank().patches().len(),
        1e3 * seconds
    );

    let two_saws = Arc::new(Program::compile(&Patch::parse(TWO_SAWS).unwrap()).unwrap());
    let ours = load(false, BLOCK, chord(&two_saws, VOICES));
    report("256 voices of two saws, ladder, two envelopes", ours);
    report(
        "  in blocks of 256 frames",
        load(false, LONGEST_BLOCK, chord(&two_saws, VOICES)),
    );
    report(
        "  in blocks of 16 frames",
        load(false, 16, chord(&two_saws, VOICES)),
    );
    report(
        "  on the portable path",
        load(true, BLOCK, chord(&two_saws, VOICES)),
    );
    for name in [
        "Grand Piano",
        "String Ensemble",
        "Trumpet",
        "Drawbar Organ",
        "Plucked String",
        "Tine Piano",
        "Distortion Guitar",
    ] {
        let program = &bank().by_name(name).unwrap().program;
        report(
            &format!("64 voices of {name}"),
            load(false, BLOCK, chord(program, 64)),
        );
    }
    report(
        "15 programs of 3 notes each, and drums",
        load(false, BLOCK, band()),
    );

    for name in ["Seven Saws", "Vowel Cloud"] {
        let program = &bank().by_name(name).unwrap().program;
        report(
            &format!("32 notes of {name}"),
            load(false, BLOCK, chord(program, 32)),
        );
    }
    report("16 parts of one sine each", chain_load(&[]));
    for names in [
        &["Tempo Delay", "Compressor"][..],
        &["Hall"],
        &["Overdrive"],
    ] {
        report(
            &format!("  each through {}", names.join(" and ")),
            chain_load(names),
        );
    }

    if std::env::args().any(|argument| argument == "--no-csound") {
        return;
    }
    for ladder in ["moogladder", "moogladder2"] {
        match csound_load(ladder) {
            Some(theirs) => report(
                &format!("Csound with {ladder}: {:.1} times ours", theirs / ours),
                theirs,
            ),
            None => println!("Csound with {ladder} did not run"),
        }
    }
}
