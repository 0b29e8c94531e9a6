//! Plays programs. On one thread, nothing after [`Player::new`] allocates, frees or waits.

mod effect;
mod ending;
mod mixer;
mod pool;
mod runner;
mod voice;

use std::ops::Range;
use std::sync::Arc;

use parking_lot::Mutex;

pub use self::effect::{EffectId, EffectPlayer};
use self::ending::{Status, quiet_frames};
use self::mixer::Submix;
use self::pool::Pool;
use self::runner::Runner;
use self::voice::{Voice, VoiceRun};
use super::context::Block;
use super::controls::{CONTROLLER_SETS, Globals, MAX_BLOCK, NoteOn, VoiceControls};
use super::modules;
use super::probe::Probe;
use super::program::Program;
use super::timing::{TICKS_PER_SECOND, Timing, Transport};
use crate::dsp::buses::Buses;
use crate::dsp::simd::{FlushDenormals, InstructionSet, Kernel, Lanes, Simd};
use crate::limits::MAX_NOTE_MEMORY_BYTES;
use crate::thread_pool;

const FADE_OUT_SECONDS: f32 = 0.003;
/// Frames times voices. With less to do, handing it out takes longer than doing it.
const WORTH_SHARING: usize = 2048;

/// Voices are mixed in this order, which depends on neither blocks nor threads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct VoiceId {
    bus: u16,
    serial: u64,
}

#[derive(Clone, Copy)]
struct Entry {
    id: VoiceId,
    address: usize,
    /// False for the old wiring of a rewired note, which fades out just ahead of the new.
    is_current: bool,
}

/// It drops its clones of an `Arc<Program>` on the audio thread, so the caller must keep one of its
/// own for as long as [`Player::uses`] says so.
pub struct Player {
    instructions: InstructionSet,
    timing: Timing,
    clock: u64,
    transport: Transport,
    globals: Globals,
    controllers: Vec<f32>,
    controllers_changed: bool,
    voices: Pool<Voice>,
    /// Sorted by id.
    entries: Vec<Entry>,
    room: usize,
    serial: u64,
    /// One for each thread.
    runners: Vec<Runner>,
    submix: Box<Submix>,
    blown_up: bool,
    is_best: bool,
    probe: Option<Arc<Probe>>,
}

impl Player {
    pub fn new(rate: f32, voices: usize) -> Self {
        modules::prepare();
        let timing = Timing::new(rate);
        // A rewired note has more than one voice for a moment.
        let most_voices = 3 * voices;
        let ticks = 16 * voices + 64 * TICKS_PER_SECOND;
        let vectors = 640 * most_voices + (1 << 16) + ticks * timing.vectors_per_tick;
        let vectors = vectors.min(MAX_NOTE_MEMORY_BYTES / size_of::<Lanes>());
        Self {
            instructions: InstructionSet::fastest(),
            timing,
            clock: 0,
            transport: Transport::default(),
            globals: Globals::default(),
            controllers: vec![0.0; CONTROLLER_SETS * 128],
            controllers_changed: false,
            voices: Pool::new(vectors, most_voices),
            entries: Vec::with_capacity(most_voices),
            room: voices,
            serial: 0,
            runners: vec![Runner::new()],
            submix: Box::new(Submix::new()),
            blown_up: false,
            is_best: false,
            probe: None,
        }
    }

    /// With more than one, a render shares its work with the current thread pool, and may wait.
    pub fn on_threads(mut self, threads: usize) -> Self {
        self.runners.resize_with(threads.max(1), Runner::new);
        self
    }

    /// Takes the path that every processor has, to compare it with the fastest.
    #[cfg(any(test, feature = "internals"))]
    pub fn portable(self) -> Self {
        Self {
            instructions: InstructionSet::Portable,
            ..self
        }
    }

    /// For the notes that start from now on.
    pub fn set_best_quality(&mut self, is_best: bool) {
        self.is_best = is_best;
    }

    /// Not for the audio thread.
    pub fn set_probe(&mut self, probe: Arc<Probe>) {
        self.probe = Some(probe);
    }

    /// The place in the pool of the newest note that plays what the probe wants.
    fn watched_voice(&self) -> Option<usize> {
        let wanted = self.probe.as_ref()?.wanted()?;
        let entries = self.entries.iter().filter(|entry| {
            let voice = self.voices.get(entry.address);
            voice.is_some_and(|voice| voice.program().id == wanted)
        });
        let newest = entries.max_by_key(|entry| entry.id.serial)?;
        self.voices.index(newest.address)
    }

    /// Gives nothing if every voice is taken, or all the memory.
    pub fn start(&mut self, program: &Arc<Program>, note: NoteOn) -> Option<VoiceId> {
        self.room = self.room.checked_sub(1)?;
        self.serial += 1;
        let id = VoiceId {
            bus: note.controls.bus,
            serial: self.serial,
        };
        let address = self.insert(id, Voice::new(program, note));
        self.room += usize::from(address.is_none());
        address.map(|_| id)
    }

    fn insert(&mut self, id: VoiceId, voice: Voice) -> Option<usize> {
        let address = voice.move_into(&mut self.voices, &self.timing, self.is_best)?;
        let entry = Entry {
            id,
            address,
            is_current: true,
        };
        self.entries
            .insert(self.entries.partition_point(|entry| entry.id <= id), entry);
        Some(address)
    }

    fn entries_of(&self, id: VoiceId) -> &[Entry] {
        let end = self.entries.partition_point(|entry| entry.id <= id);
        let count = self.entries[..end]
            .iter()
            .rev()
            .take_while(|entry| entry.id == id)
            .count();
        &self.entries[end - count..end]
    }

    fn address(&self, id: VoiceId) -> Option<usize> {
        let entry = self.entries_of(id).last()?;
        entry.is_current.then_some(entry.address)
    }

    fn change(&mut self, id: VoiceId, change: impl FnOnce(&mut Voice, &Timing)) {
        if let Some((voice, _)) = self
            .address(id)
            .and_then(|address| self.voices.get_mut(address))
        {
            change(voice, &self.timing);
        }
    }

    pub fn release(&mut self, id: VoiceId) {
        self.change(id, |voice, _| voice.release());
    }

    /// Takes back a release, as a piano's pedal does.
    pub fn catch(&mut self, id: VoiceId) {
        self.change(id, |voice, _| voice.catch());
    }

    /// Ends a note within a few milliseconds, with no click.
    pub fn fade_out(&mut self, id: VoiceId) {
        self.change(id, |voice, timing| {
            voice.fade_out((FADE_OUT_SECONDS * timing.rate) as u32)
        });
    }

    pub fn set_controls(&mut self, id: VoiceId, controls: &VoiceControls) {
        self.change(id, |voice, timing| voice.set_controls(controls, timing));
    }

    /// `value` is from 0 to 1.
    pub fn set_controller(&mut self, bus: usize, number: u8, value: f32) {
        if let Some(stored) = self
            .controllers
            .get_mut(bus * 128 + usize::from(number & 127))
            && *stored != value
        {
            *stored = value;
            self.controllers_changed = true;
        }
    }

    /// Ends every note at once. Afterwards the player behaves as a new one.
    pub fn silence(&mut self) {
        for value in self.controllers.iter_mut().filter(|value| **value != 0.0) {
            *value = 0.0;
        }
        self.room += self
            .entries
            .drain(..)
            .filter(|entry| entry.is_current)
            .count();
        self.voices.retain(|_| false);
        self.clock = 0;
        self.transport = Transport::default();
    }

    /// Frames rendered since it was last silenced.
    pub fn clock(&self) -> u64 {
        self.clock
    }

    pub fn is_active(&self, id: VoiceId) -> bool {
        self.address(id).is_some()
    }

    /// The note's recent peak, with its gains.
    pub fn loudness(&self, id: VoiceId) -> f32 {
        let voice = self
            .address(id)
            .and_then(|address| self.voices.get(address));
        voice.map_or(0.0, Voice::loudness)
    }

    /// Where the note's SoundFont voices go before each render, which leaves it zeroed.
    pub fn source_buffer(&mut self, id: VoiceId) -> Option<&mut [f32]> {
        let (voice, memory) = self.voices.get_mut(self.address(id)?)?;
        Some(&mut voice.source(memory)?[..MAX_BLOCK])
    }

    /// Whether a note has been silenced for blowing up since the last call.
    pub fn take_blown_up(&mut self) -> bool {
        std::mem::take(&mut self.blown_up)
    }

    /// Whether any note still plays this program.
    pub fn uses(&self, program: &Arc<Program>) -> bool {
        self.voices
            .iter()
            .any(|voice| Arc::ptr_eq(voice.program(), program))
    }

    /// Knobs glide to their new values. After any other edit each note is faded into a copy of
    /// itself, in which the modules that remain go on from where they were.
    pub fn replace(&mut self, old: &Arc<Program>, new: &Arc<Program>) {
        for index in (0..self.entries.len()).rev() {
            let Some((voice, memory)) = self.voices.get_mut(self.entries[index].address) else {
                continue;
            };
            if !Arc::ptr_eq(voice.program(), old) || voice.lifetime().is_fading_out() {
                continue;
            }
            if old.code.wiring == new.code.wiring {
                voice.set_knobs(new, memory, self.timing.glide_frames);
            } else {
                let copy = voice.rewired(new, &self.timing);
                self.crossfade(index, copy);
            }
        }
    }

    /// A note that there is no room to copy plays on as it was.
    fn crossfade(&mut self, index: usize, copy: Voice) {
        let Entry { id, address, .. } = self.entries[index];
        if let Some(copy) = self.insert(id, copy)
            && let Some([(old, old_memory), (new, memory)]) = self.voices.pair_mut(address, copy)
        {
            new.inherit(memory, (old, old_memory), &self.timing, self.clock);
            old.fade_out(self.timing.glide_frames);
            self.entries[index].is_current = false;
        }
    }

    /// A source buffer lasts for only [`MAX_BLOCK`] frames.
    pub fn render_into(&mut self, frames: usize, globals: &Globals, buses: &mut impl Buses) {
        self.transport.follow(self.clock, globals, self.timing.rate);
        let before = std::mem::replace(&mut self.globals, *globals);
        if std::mem::take(&mut self.controllers_changed)
            || (before.shaping, before.macros) != (globals.shaping, globals.macros)
        {
            self.voices
                .iter_mut()
                .for_each(|(voice, _)| voice.mark_changed());
        }
        self.share_sources();
        let longest = self
            .voices
            .iter()
            .map(Voice::longest_block)
            .fold(quiet_frames(self.timing.rate, 0.0), usize::min);
        for offset in (0..frames).step_by(longest) {
            let frames = longest.min(frames - offset);
            self.render_block(offset, frames, buses);
            self.remove_ended();
            self.clock += frames as u64;
        }
    }

    /// The old wiring of a note hears the same source as the new.
    fn share_sources(&mut self) {
        for pair in self
            .entries
            .windows(2)
            .rev()
            .filter(|pair| pair[0].id == pair[1].id)
        {
            if let Some([old, new]) = self.voices.pair_mut(pair[0].address, pair[1].address)
                && let Some((to, from)) = old.0.source(old.1).zip(new.0.source(new.1))
            {
                *to = *from;
            }
        }
    }

    fn render_block(&mut self, offset: usize, frames: usize, buses: &mut impl Buses) {
        let signals = self
            .voices
            .iter()
            .map(|voice| voice.program().code.signals());
        let Some(most_signals) = signals.max() else {
            return;
        };
        let blocks = &Block {
            factor: 1,
            instructions: self.instructions,
            timing: self.timing,
            clock: self.clock,
            frames,
            globals: self.globals,
            transport: self.transport,
            controllers: self.controllers.as_chunks().0,
        }
        .at_every_rate();
        let block = &blocks[0];
        let watched = self.watched_voice();
        let probe = self.probe.as_deref();
        let voices = self.voices.iter_mut().enumerate();
        let voices = voices.map(|(index, (voice, memory))| {
            VoiceRun::new(voice, memory, blocks)
                .watched_by(probe.filter(|_| watched == Some(index)))
        });
        if self.runners.len() > 1 && self.entries.len() * frames >= WORTH_SHARING {
            let queue = Mutex::new(voices);
            thread_pool::for_each(&mut self.runners, &|runner| {
                runner.run(
                    std::iter::from_fn(|| queue.lock().next()),
                    most_signals,
                    block,
                );
            });
        } else {
            self.runners[0].run(voices, most_signals, block);
        }

        let _flushing = FlushDenormals::begin();
        self.instructions.run(MixVoices {
            player: self,
            frames: offset..offset + frames,
            buses,
        });
    }

    fn remove_ended(&mut self) {
        let mut any_ended = false;
        self.voices.retain(|voice| {
            let status = voice.lifetime().status();
            self.blown_up |= status == Status::BlownUp;
            any_ended |= status != Status::Sounding;
            status == Status::Sounding
        });
        if any_ended {
            self.entries.retain(|entry| {
                let remains = self.voices.get(entry.address).is_some();
                self.room += usize::from(entry.is_current && !remains);
                remains
            });
        }
    }
}

/// Adds the block that the voices have just made to these frames of their buses.
struct MixVoices<'a, B> {
    player: &'a mut Player,
    frames: Range<usize>,
    buses: &'a mut B,
}

impl<B: Buses> Kernel for MixVoices<'_, B> {
    #[inline(always)]
    fn run<S: Simd>(self, _: S) {
        let Player {
            entries,
            voices,
            submix,
            ..
        } = self.player;
        let frames = self.frames.len();
        for entries in entries.chunk_by(|a, b| a.id.bus == b.id.bus) {
            for entry in entries {
                if let Some((voice, memory)) = voices.get_mut(entry.address) {
                    voice.mix::<S::Floats>(memory, submix, frames);
                }
            }
            submix.drain(
                entries[0].id.bus.into(),
                self.frames.start,
                frames,
                self.buses,
            );
        }
    }
}
