//! The synthesizer, tested by what comes out of the player.

mod aliasing;
mod bank;
mod delays;
mod editing;
mod effects;
mod endings;
mod envelopes;
mod filters;
mod format;
mod knobs;
mod layout;
mod manual;
mod oscillators;
mod probe;
mod repeatability;
mod small_modules;
mod unison;
mod wavetables;

use std::sync::Arc;

use super::bank::Entry;
use super::*;
use crate::dsp::buses::Buses;

/// A patch from its modules, which may read `note`.
fn patch(modules: &str) -> Patch {
    Patch::parse(&format!("hocket patch 1\nnote: note\n{modules}")).unwrap()
}

fn compile(modules: &str) -> Arc<Program> {
    Arc::new(Program::compile(&patch(modules)).unwrap())
}

/// Sends the module called `it` to the output at a tenth, clear of the guard on loudness.
fn probe(modules: &str) -> Arc<Program> {
    compile(&format!(
        "{modules}\nout: output in = it, level = -20, velocity = 0"
    ))
}

fn built_in(name: &str) -> Arc<Program> {
    Arc::clone(&super::bank().by_name(name).unwrap().program)
}

/// One of each shape, for what depends on the wiring alone.
fn shapes() -> Vec<&'static Entry> {
    let mut entries: Vec<_> = super::bank().patches().iter().collect();
    entries.retain(|entry| !entry.program.is_effect());
    entries.sort_by_key(|entry| entry.program.code.wiring);
    entries.dedup_by_key(|entry| entry.program.code.wiring);
    entries
}

fn note(key: u8, velocity: u8) -> NoteOn {
    let controls = VoiceControls {
        pitch: key.into(),
        ..VoiceControls::default()
    };
    NoteOn {
        key,
        velocity: f32::from(velocity) / 127.0,
        seed: key.into(),
        controls,
        ..NoteOn::default()
    }
}

/// The left and the right of all buses together.
struct Sides<'a>([&'a mut [f32]; 2]);

impl Buses for Sides<'_> {
    fn add(&mut self, _: usize, channel: usize, offset: usize, frames: &[f32]) {
        for (sum, frame) in self.0[channel][offset..].iter_mut().zip(frames) {
            *sum += frame;
        }
    }
}

/// A player, and all that it has played.
struct Session {
    player: Player,
    rate: f32,
    block: usize,
    /// With one, any allocation is fatal.
    threads: usize,
    globals: Globals,
    left: Vec<f32>,
    right: Vec<f32>,
    /// The player must not be left to free a program.
    kept: Option<Arc<Program>>,
}

impl Session {
    fn new(rate: f32) -> Self {
        let globals = Globals {
            bpm: 120.0,
            ..Globals::default()
        };
        Self {
            player: Player::new(rate, 64),
            rate,
            block: MAX_BLOCK,
            threads: 1,
            globals,
            left: Vec::new(),
            right: Vec::new(),
            kept: None,
        }
    }

    fn playing(program: &Arc<Program>, key: u8, rate: f32) -> (Self, VoiceId) {
        let mut session = Self::new(rate);
        let id = session.restart(program, key, 100);
        (session, id)
    }

    /// Starts afresh with one note. Under the tests' allocator, a new player costs more than a note.
    fn restart(&mut self, program: &Arc<Program>, key: u8, velocity: u8) -> VoiceId {
        self.player.silence();
        self.left.clear();
        self.right.clear();
        self.globals = Globals {
            bpm: 120.0,
            ..Globals::default()
        };
        self.kept = Some(Arc::clone(program));
        self.player.start(program, note(key, velocity)).unwrap()
    }

    /// Gives the left side of the frames that it adds.
    fn frames(&mut self, count: usize) -> &[f32] {
        let start = self.left.len();
        self.left.resize(start + count, 0.0);
        self.right.resize(start + count, 0.0);
        for (left, right) in self.left[start..]
            .chunks_mut(self.block)
            .zip(self.right[start..].chunks_mut(self.block))
        {
            let frames = left.len();
            let mut sides = Sides([left, right]);
            let mut render = || self.player.render_into(frames, &self.globals, &mut sides);
            match self.threads {
                1 => assert_no_alloc::assert_no_alloc(render),
                _ => render(),
            }
            self.globals.beat += frames as f64 * self.globals.bpm / (60.0 * f64::from(self.rate));
        }
        &self.left[start..]
    }

    fn seconds(&mut self, seconds: f32) -> &[f32] {
        self.frames((seconds * self.rate).round() as usize)
    }

    /// The seconds until a voice ends, if it does within a limit.
    fn until_end(&mut self, id: VoiceId, limit: f32) -> Option<f32> {
        let start = self.left.len();
        while self.player.is_active(id) {
            if (self.left.len() - start) as f32 > limit * self.rate {
                return None;
            }
            self.frames(self.block);
        }
        Some((self.left.len() - start) as f32 / self.rate)
    }
}

/// The signal of the module called `it`, while a key is held.
fn signal(modules: &str, key: u8, rate: f32, seconds: f32) -> Vec<f32> {
    let (mut session, _) = Session::playing(&probe(modules), key, rate);
    session
        .seconds(seconds)
        .iter()
        .map(|sample| sample * 10.0)
        .collect()
}

#[track_caller]
fn assert_near(value: f32, expected: f32, tolerance: f32, what: impl std::fmt::Debug) {
    assert!(
        (value - expected).abs() <= tolerance,
        "{what:?}: {value}, not {expected}"
    );
}
