//! Plays programs. On one thread, nothing after [`Player::new`] allocates, frees or waits.

mod edit;
mod legacy;
mod mix;
mod pool;
mod render;
mod squad;
mod stage;

use std::sync::Arc;

use parking_lot::Mutex;

pub use self::legacy::{NoteStart, VoiceInputs};
pub use self::mix::Buses;
use self::pool::Pool;
pub use self::squad::Notes;
use self::squad::{Scratch, Squad};
pub use super::controls::{Globals, NoteOn, VoiceControls, VoiceId};
use super::modules::bandlimit;
use super::program::Footprint;
pub use super::timing::World;
use super::timing::{Timing, Transport};
use super::vector::{Instructions, Lanes};
use super::{CONTROLLER_SETS, MAX_BLOCK, Program};
use crate::dsp::shaping::Shaping;
use crate::limits::MAX_NOTE_MEMORY_BYTES;

#[derive(Clone, Copy)]
struct Seat {
    squad: usize,
    lane: usize,
}

struct Voice {
    serial: u64,
    /// Absent once it has ended.
    seat: Option<Seat>,
}

/// It drops its clones of an `Arc<Program>` on the audio thread, so the caller must keep one of its
/// own for as long as [`Player::uses`] says so.
pub struct Player {
    instructions: Instructions,
    timing: Timing,
    clock: u64,
    transport: Transport,
    shaping: Shaping,
    /// This and `squads` grow within their capacity, so that unused memory stays untouched.
    voices: Vec<Voice>,
    free_slots: Vec<usize>,
    serial: u64,
    squads: Vec<Squad>,
    states: Pool,
    memory: Pool,
    /// One for each thread. A thread alone never locks it.
    scratches: Vec<Mutex<Scratch>>,
    controllers: Vec<f32>,
    sources: Vec<f32>,
    sources_lent: bool,
    blown_up: bool,
    outputs: [u8; CONTROLLER_SETS],
}

impl Player {
    pub fn new(rate: f32, voices: usize) -> Self {
        bandlimit::prepare();
        let timing = Timing::new(rate);
        // Each rewired note has a second seat for a moment.
        let seats = 3 * voices;
        let squads = voices + voices / 2 + 8;
        let memory = timing.vectors(Footprint {
            vectors: 128 * seats,
            ticks: 16 * voices + 64 * Footprint::TICKS_PER_SECOND,
        });
        Self {
            instructions: Instructions::fastest(),
            timing,
            clock: 0,
            transport: Transport::default(),
            shaping: Shaping::default(),
            voices: Vec::with_capacity(voices),
            free_slots: Vec::with_capacity(voices),
            serial: 0,
            squads: Vec::with_capacity(squads),
            states: Pool::new(256 * voices + (1 << 16), squads),
            memory: Pool::new(
                memory.min(MAX_NOTE_MEMORY_BYTES / size_of::<Lanes>()),
                seats,
            ),
            scratches: vec![Mutex::new(Scratch::new())],
            controllers: vec![0.0; CONTROLLER_SETS * 128],
            sources: vec![0.0; voices * MAX_BLOCK],
            sources_lent: false,
            blown_up: false,
            outputs: [0; CONTROLLER_SETS],
        }
    }

    /// Takes the path that every processor has, to compare it with the fastest.
    #[cfg(any(test, feature = "internals"))]
    pub fn portable(self) -> Self {
        Self {
            instructions: Instructions::Portable,
            ..self
        }
    }

    /// Gives nothing if every voice is taken, or all the memory for delay lines.
    pub fn start(
        &mut self,
        program: &Arc<Program>,
        note: impl legacy::IntoNoteOn,
    ) -> Option<VoiceId> {
        let note = note.into_note_on(self);
        let slot = self.free_slots.last().copied().unwrap_or(self.voices.len());
        if slot == self.sources.len() / MAX_BLOCK {
            return None;
        }
        let seat = Some(self.take_seat(program, note, slot)?);
        self.serial += 1;
        let voice = Voice {
            serial: self.serial,
            seat,
        };
        match self.free_slots.pop() {
            Some(_) => self.voices[slot] = voice,
            None => self.voices.push(voice),
        }
        Some(VoiceId {
            slot,
            serial: self.serial,
        })
    }

    pub fn release(&mut self, id: VoiceId) {
        if let Some(Seat { squad, lane }) = self.seat(id) {
            self.squads[squad].notes.released.insert(lane);
            self.squads[squad].notes.disturbed = true;
        }
    }

    /// Ends a note within ten milliseconds, with no click.
    pub fn fade_out(&mut self, id: VoiceId) {
        const SECONDS: f32 = 0.0014;
        if let Some(Seat { squad, lane }) = self.seat(id) {
            self.squads[squad]
                .stage
                .fade_out(lane, self.timing.frame_seconds / SECONDS);
        }
    }

    /// Ends every note at once. Afterwards the player behaves as a new one.
    pub fn silence(&mut self) {
        self.sources[..self.voices.len() * MAX_BLOCK].fill(0.0);
        for value in self.controllers.iter_mut().filter(|value| **value != 0.0) {
            *value = 0.0;
        }
        self.voices.clear();
        self.free_slots.clear();
        self.squads.clear();
        self.states.clear();
        self.memory.clear();
        (self.clock, self.transport) = (0, Transport::default());
    }

    pub fn is_active(&self, id: VoiceId) -> bool {
        self.seat(id).is_some()
    }

    /// The note's recent peak, with its gains.
    pub fn loudness(&self, id: VoiceId) -> f32 {
        self.seat(id).map_or(0.0, |Seat { squad, lane }| {
            let inputs = &self.squads[squad].notes.starts[lane].controls;
            self.squads[squad].stage.peak(lane) * inputs.left.max(inputs.right)
        })
    }

    pub fn set_controls(&mut self, id: VoiceId, inputs: &VoiceControls) {
        if let Some(Seat { squad, lane }) = self.seat(id) {
            self.squads[squad].notes.starts[lane].controls = *inputs;
        }
    }

    /// `value` is from 0 to 1.
    pub fn set_controller(&mut self, set: usize, number: u8, value: f32) {
        match self
            .controllers
            .get_mut(set * 128 + usize::from(number & 127))
        {
            Some(stored) if *stored != value => *stored = value,
            _ => {}
        }
    }

    /// Where the note's SoundFont voices go before each render, which leaves it zeroed.
    pub fn source_buffer(&mut self, id: VoiceId) -> Option<&mut [f32]> {
        let Seat { squad, lane } = self.seat(id)?;
        let program = self.squads[squad].notes.programs[lane].as_ref()?;
        self.sources_lent |= program.has_source();
        program
            .has_source()
            .then(|| &mut self.sources[id.slot * MAX_BLOCK..][..MAX_BLOCK])
    }

    /// Whether a note has been silenced for blowing up since the last call.
    pub fn take_blown_up(&mut self) -> bool {
        std::mem::take(&mut self.blown_up)
    }

    fn seat(&self, id: VoiceId) -> Option<Seat> {
        self.voices
            .get(id.slot)
            .filter(|voice| voice.serial == id.serial)?
            .seat
    }

    fn take_seat(&mut self, program: &Arc<Program>, note: NoteOn, slot: usize) -> Option<Seat> {
        let memory = self.memory.take(self.timing.vectors(program.memory))?;
        let Some(seat @ Seat { lane, .. }) = self.find_seat(program) else {
            self.memory.give_back(memory);
            return None;
        };
        let squad = &mut self.squads[seat.squad];
        let state = &mut self.states.vectors()[squad.state..][..program.state_vectors];
        let knobs = program.knobs.iter().map(|knob| knob.value);
        let values = knobs.clone().chain(knobs).chain(std::iter::repeat(0.0));
        state
            .iter_mut()
            .zip(values)
            .for_each(|(vector, value)| vector[lane] = value);
        squad.stage.start(lane, note.velocity);
        squad.ghosts.remove(lane);
        let notes = &mut squad.notes;
        notes.live.insert(lane);
        notes.released.remove(lane);
        notes.rewired.remove(lane);
        notes.disturbed = true;
        (notes.starts[lane], notes.slots[lane], notes.memory[lane]) = (note, slot, memory);
        notes.programs[lane] = Some(Arc::clone(program));
        Some(seat)
    }

    /// Always the first that will do, which keeps the order of mixing free of the block size.
    fn find_seat(&mut self, program: &Program) -> Option<Seat> {
        let mut spare = self.squads.len();
        for (index, squad) in self.squads.iter().enumerate() {
            match squad.notes.live.complement().first() {
                _ if !squad.is_live() => spare = spare.min(index),
                Some(lane) if squad.shape == program.shape => {
                    return Some(Seat { squad: index, lane });
                }
                _ => {}
            }
        }
        if spare == self.squads.capacity() {
            return None;
        }
        let squad = Squad::new(program.shape, self.states.take(program.state_vectors)?);
        match self.squads.get_mut(spare) {
            Some(empty) => *empty = squad,
            None => self.squads.push(squad),
        }
        Some(Seat {
            squad: spare,
            lane: 0,
        })
    }
}
