//! One note playing one program.

mod run;

use std::ops::Range;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};

pub use self::run::{VoiceRun, Workspace};
use super::ending::Lifetime;
use super::mixer::{Gains, Submix};
use super::pool::Pool;
use crate::dsp::simd::{LANES, Lanes, Vector};
use crate::dsp::smoother::Smoother;
use crate::patch::context::{Half, MAX_DOUBLINGS, NoteState, state_as};
use crate::patch::controls::{NoteOn, VoiceControls};
use crate::patch::modules::delay;
use crate::patch::program::{Code, Knob, Op, Program};
use crate::patch::signal::{BLOCK_FRAMES, BUFFER_FRAMES, HostBuffer, Signal};
use crate::patch::timing::Timing;

pub struct Voice {
    program: Arc<Program>,
    note: NoteState,
    lifetime: Lifetime,
    gains: Gains,
    /// Whether every knob held still in the last block, and every passive operation too.
    knobs_rest: bool,
    is_settled: bool,
    /// Whether it is given its input where its output goes, and lasts until it is stopped.
    is_effect: bool,
    /// Of the rate, for its oversampled operations.
    doublings: u32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Audio {
    sides: [HostBuffer; 2],
    source: HostBuffer,
}

/// A voice's share of the player's pool.
struct Memory<'a> {
    audio: &'a mut Audio,
    signals: &'a mut [Signal],
    knobs: &'a mut [Smoother],
    states: &'a mut [Lanes],
    lines: &'a mut [Lanes],
}

impl<'a> Memory<'a> {
    const AUDIO_VECTORS: usize = size_of::<Audio>() / size_of::<Lanes>();

    /// The floats that the signals take, and the knobs.
    fn table_sizes(code: &Code) -> [usize; 2] {
        let bytes = [
            code.signals() * size_of::<Signal>(),
            code.knobs.len() * size_of::<Smoother>(),
        ];
        bytes.map(|bytes| bytes / size_of::<f32>())
    }

    #[inline(always)]
    fn new(vectors: &'a mut [Lanes], code: &Code) -> Self {
        let [signals, knobs] = Self::table_sizes(code);
        let (audio, rest) = vectors.split_at_mut(Self::AUDIO_VECTORS);
        let (tables, rest) = rest.split_at_mut((signals + knobs).div_ceil(LANES));
        let (states, lines) = rest.split_at_mut(code.state_vectors);
        let (signals, rest) = cast_slice_mut::<_, f32>(tables).split_at_mut(signals);
        Self {
            audio: state_as(audio),
            signals: cast_slice_mut(signals),
            knobs: cast_slice_mut(&mut rest[..knobs]),
            states,
            lines,
        }
    }
}

fn line_of(op: &Op, timing: &Timing) -> Range<usize> {
    op.delay_ticks.start * timing.vectors_per_tick..op.delay_ticks.end * timing.vectors_per_tick
}

impl Voice {
    pub fn new(program: &Arc<Program>, on: NoteOn) -> Self {
        let mut voice = Self {
            program: Arc::clone(program),
            note: NoteState {
                is_caught: false,
                is_struck: program.code.ending.is_struck,
                shaping: Default::default(),
                vibrato: None,
                on,
                is_released: false,
                is_rewired: false,
                has_changed: true,
            },
            lifetime: Lifetime::new(on.velocity),
            gains: Gains::new(&on.controls),
            knobs_rest: false,
            is_settled: false,
            is_effect: false,
            doublings: 0,
        };
        voice.follow_edits();
        voice
    }

    pub fn effect(program: &Arc<Program>) -> Self {
        let on = NoteOn {
            key: 60,
            velocity: 1.0,
            ..NoteOn::default()
        };
        Self {
            is_effect: true,
            ..Self::new(program, on)
        }
    }

    /// Gives its address, if there is room.
    pub fn move_into(
        mut self,
        pool: &mut Pool<Self>,
        timing: &Timing,
        is_best: bool,
    ) -> Option<usize> {
        self.doublings = self.doublings_needed(timing, is_best);
        let program = Arc::clone(&self.program);
        let address = pool.insert(self.vectors_needed(timing), self)?;
        let (voice, memory) = pool.get_mut(address)?;
        let line_vectors = program.code.delay_ticks * timing.vectors_per_tick;
        let (rest, lines) = memory.split_at_mut(memory.len() - line_vectors);
        // The sides come first, and are written before they are read.
        rest[size_of::<[HostBuffer; 2]>() / size_of::<Lanes>()..].fill(Lanes::default());
        // A delay clears as much of its line as it reads, which is seldom all.
        for op in program.code.ops.iter().filter(|op| *op.kind != delay::KIND) {
            lines[line_of(op, timing)].fill(Lanes::default());
        }
        voice.set_knobs(&program, memory, 0);
        Some(address)
    }

    /// High notes and the best quality each take one more than the wiring asks, and high rates fewer.
    fn doublings_needed(&self, timing: &Timing, is_best: bool) -> u32 {
        const HIGH_KEY: f32 = 84.0;
        if self.program.code.doublings == 0 {
            return 0;
        }
        let is_high = self.note.on.controls.pitch >= HIGH_KEY;
        let wanted = self.program.code.doublings + u32::from(is_best) + u32::from(is_high);
        let given = (timing.rate as u32 / 44_100).max(1).ilog2();
        wanted.saturating_sub(given).clamp(1, MAX_DOUBLINGS)
    }

    /// The most frames whose oversampled ones fit a buffer.
    pub fn longest_block(&self) -> usize {
        BLOCK_FRAMES.min(BUFFER_FRAMES >> self.doublings)
    }

    /// Where its output is after a block, and an effect's input before one.
    pub fn sides(memory: &mut [Lanes]) -> &mut [HostBuffer; 2] {
        &mut state_as::<Audio>(memory).sides
    }

    /// The longest that sound can be on its way through it unheard.
    pub fn held_frames(&self, memory: &mut [Lanes]) -> f32 {
        let states = Memory::new(memory, &self.program.code).states;
        let ops = self.program.code.ops.iter();
        ops.filter(|op| op.placement.half != Half::Absorb)
            .filter_map(|op| Some(op.kind.held_frames?(&mut states[op.state.clone()])))
            .sum()
    }

    fn follow_edits(&mut self) {
        let edits = self
            .note
            .on
            .controls
            .edits
            .without(|number| self.program.controllers >> number & 1 == 1);
        self.note.shaping = edits.shaping();
        self.note.vibrato = edits.vibrato();
    }

    fn vectors_needed(&self, timing: &Timing) -> usize {
        let code = &self.program.code;
        let tables = Memory::table_sizes(code)
            .iter()
            .sum::<usize>()
            .div_ceil(LANES);
        let lines = code.delay_ticks * timing.vectors_per_tick;
        Memory::AUDIO_VECTORS + tables + code.state_vectors + lines
    }

    pub fn program(&self) -> &Arc<Program> {
        &self.program
    }

    pub fn lifetime(&self) -> &Lifetime {
        &self.lifetime
    }

    pub fn loudness(&self) -> f32 {
        let controls = &self.note.on.controls;
        self.lifetime.peak() * controls.left.max(controls.right)
    }

    pub fn source<'a>(&self, memory: &'a mut [Lanes]) -> Option<&'a mut HostBuffer> {
        (self.program.has_source()).then(|| &mut state_as::<Audio>(memory).source)
    }

    pub fn mark_changed(&mut self) {
        self.note.has_changed = true;
    }

    pub fn release(&mut self) {
        self.note.is_released = true;
        self.note.is_caught = false;
        self.mark_changed();
    }

    pub fn catch(&mut self) {
        self.note.is_caught = true;
        self.mark_changed();
    }

    pub fn fade_out(&mut self, frames: u32) {
        self.lifetime.fade_out(frames);
    }

    pub fn set_controls(&mut self, controls: &VoiceControls, timing: &Timing) {
        let bus = self.note.on.controls.bus;
        self.note.on.controls = VoiceControls { bus, ..*controls };
        self.follow_edits();
        let frames = if self.lifetime.has_started() {
            timing.glide_frames
        } else {
            0
        };
        self.gains.glide_to(controls, frames);
        self.mark_changed();
    }

    /// Takes the values of a program that has the same code. At zero frames they jump.
    pub fn set_knobs(&mut self, program: &Arc<Program>, memory: &mut [Lanes], frames: u32) {
        let smoothers = Memory::new(memory, &program.code).knobs;
        for (index, smoother) in smoothers.iter_mut().enumerate() {
            let jumps = matches!(program.code.knobs[index], Knob::Port { glides: false, .. });
            let frames = if program.code.oversampled_knobs[index] {
                frames << self.doublings
            } else {
                frames
            };
            smoother.set_target(program.knobs[index], if jumps { 0 } else { frames });
        }
        self.program = Arc::clone(program);
        self.mark_changed();
    }

    /// The same note on other wiring, fading in.
    pub fn rewired(&self, program: &Arc<Program>, timing: &Timing) -> Self {
        let mut voice = Self {
            program: Arc::clone(program),
            ..*self
        };
        voice.note.is_rewired = true;
        voice.lifetime.fade_in(timing.glide_frames);
        voice
    }

    /// Lets the modules that it has in common with another voice go on from where they are there.
    pub fn inherit(
        &self,
        memory: &mut [Lanes],
        (former, former_memory): (&Self, &mut [Lanes]),
        timing: &Timing,
        clock: u64,
    ) {
        let to = Memory::new(memory, &self.program.code);
        let from = Memory::new(former_memory, &former.program.code);
        to.audio.source = from.audio.source;
        let key = |op: &Op| (op.placement.identity, op.placement.outlet, op.kind);
        for op in &self.program.code.ops {
            let same = former
                .program
                .code
                .ops
                .iter()
                .filter(|old| key(old) == key(op));
            let Some(old) =
                same.min_by_key(|old| old.placement.is_oversampled != op.placement.is_oversampled)
            else {
                continue;
            };
            to.states[op.state.clone()].copy_from_slice(&from.states[old.state.clone()]);
            delay::resize(
                cast_slice(&from.lines[line_of(old, timing)]),
                cast_slice_mut(&mut to.lines[line_of(op, timing)]),
                clock,
                timing.glide_frames,
            );
        }
    }

    /// Adds the block that it has just made.
    #[inline(always)]
    pub fn mix<V: Vector>(&mut self, memory: &mut [Lanes], submix: &mut Submix, frames: usize) {
        let sides = &state_as::<Audio>(memory).sides[..self.program.code.sides()];
        submix.add::<V>(sides, &mut self.gains, frames);
    }
}
