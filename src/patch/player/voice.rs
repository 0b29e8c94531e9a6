//! One note playing one program.

use std::ops::Range;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};

use super::ending::{Finish, Lifetime};
use super::mixer::{AddVoice, Gains, Submix};
use super::pool::Pool;
use crate::dsp::simd::{LANES, Lanes};
use crate::dsp::smoother::Smoother;
use crate::patch::context::{
    Block, Blocks, Context, Flow, Half, MAX_DOUBLINGS, NoteState, Scratch, state_as,
};
use crate::patch::controls::{MAX_BLOCK, NoteOn, VoiceControls};
use crate::patch::filters::{FilterBatch, Lane, Topology};
use crate::patch::modules::delay;
use crate::patch::program::{Code, Feedback, Knob, Op, Program};
use crate::patch::signal::{BLOCK_FRAMES, Buffer, Signal, Signals, glide};
use crate::patch::timing::Timing;

pub struct Voice {
    program: Arc<Program>,
    note: NoteState,
    lifetime: Lifetime,
    gains: Gains,
    /// Whether every knob and passive operation held still in the last block.
    is_settled: bool,
    /// Whether it is given its input where its output goes, and lasts until it is stopped.
    is_effect: bool,
    /// Of the rate, for its oversampled operations.
    doublings: u32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Audio {
    sides: [Buffer; 2],
    source: Buffer,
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
        rest.fill(Lanes::default());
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
        BLOCK_FRAMES >> self.doublings
    }

    /// Where its output is after a block, and an effect's input before one.
    pub fn sides(memory: &mut [Lanes]) -> &mut [Buffer; 2] {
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

    pub fn source<'a>(&self, memory: &'a mut [Lanes]) -> Option<&'a mut Buffer> {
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
    pub fn mix(&mut self, memory: &mut [Lanes], submix: &mut Submix, block: &Block) {
        block.instructions.run(AddVoice {
            submix,
            gains: &mut self.gains,
            sides: &state_as::<Audio>(memory).sides[..self.program.code.sides()],
            frames: block.frames,
        });
    }
}

/// What a voice borrows while it makes a block.
pub struct Workspace<'a> {
    /// One for each of its signals, though it writes few.
    pub buffers: &'a mut [Buffer],
    pub scratch: &'a mut Scratch,
}

/// A voice on its way through one block. It stops at each filter, to run that with other voices'.
pub struct VoiceRun<'a> {
    code: &'a Code,
    program: &'a Program,
    note: &'a mut NoteState,
    lifetime: &'a mut Lifetime,
    is_settled: &'a mut bool,
    is_effect: bool,
    memory: Memory<'a>,
    block: &'a Block<'a>,
    oversampled: &'a Block<'a>,
    next_op: usize,
    skips_passive: bool,
    held_until: usize,
}

impl<'a> VoiceRun<'a> {
    pub fn new(voice: &'a mut Voice, memory: &'a mut [Lanes], blocks: &'a Blocks<'a>) -> Self {
        Self {
            code: &voice.program.code,
            program: &voice.program,
            skips_passive: voice.is_settled && !voice.note.has_changed,
            note: &mut voice.note,
            lifetime: &mut voice.lifetime,
            is_settled: &mut voice.is_settled,
            is_effect: voice.is_effect,
            memory: Memory::new(memory, &voice.program.code),
            block: &blocks[0],
            oversampled: &blocks[voice.doublings as usize],
            next_op: 0,
            held_until: 0,
        }
    }

    /// Runs on to the next filter and says what it is, or else to the end of the block.
    pub fn resume(&mut self, space: &mut Workspace) -> Option<Topology> {
        if self.next_op == 0 && !self.skips_passive {
            *self.is_settled = true;
            for (index, knob) in self.memory.knobs.iter_mut().enumerate() {
                let block = if self.code.oversampled_knobs[index] {
                    self.oversampled
                } else {
                    self.block
                };
                let steady = glide(knob, &(0..block.frames), &mut space.buffers[index]);
                self.memory.signals[index] = Signal::new(steady, index);
                *self.is_settled &= steady.is_some();
            }
        }
        while let Some(op) = self.code.ops.get(self.next_op) {
            if let Some(feedback) = op.feedback {
                self.run_loop(feedback, space);
                continue;
            }
            let signal = self.code.knobs.len() + self.next_op;
            self.next_op += 1;
            if op.is_passive && self.skips_passive {
                continue;
            }
            let flow = self.call(op, 0..self.block_of(op).frames, space, op.kind.run);
            self.memory.signals[signal] = Signal::new(flow.steady(), op.buffer);
            match flow {
                Flow::Filter(topology) => return Some(topology),
                Flow::Moving if op.is_passive => *self.is_settled = false,
                _ => {}
            }
        }
        self.finish(space);
        None
    }

    #[inline(always)]
    fn block_of(&self, op: &Op) -> &'a Block<'a> {
        if op.placement.is_oversampled {
            self.oversampled
        } else {
            self.block
        }
    }

    /// How many frames the filter that it has stopped at must make.
    pub fn filter_frames(&self) -> usize {
        self.block_of(&self.code.ops[self.next_op - 1]).frames
    }

    /// The filter that it has stopped at.
    pub fn filter<'b>(&'b mut self, space: &'b mut Workspace) -> Lane<'b> {
        self.filter_of(&self.code.ops[self.next_op - 1], space)
    }

    fn filter_of<'b>(&'b mut self, op: &Op, space: &'b mut Workspace) -> Lane<'b> {
        let (signals, out) = Signals::around(self.memory.signals, space.buffers, op.buffer);
        let input = signals.get(self.code.wires[op.wires.start]);
        let state = state_as(&mut self.memory.states[op.state.clone()]);
        Lane::new(input, &space.scratch.coefficients, state, out)
    }

    fn run_loop(&mut self, feedback: Feedback, space: &mut Workspace) {
        let ops = &self.code.ops[self.next_op..][..feedback.ops];
        let signals = &mut self.memory.signals[self.code.knobs.len() + self.next_op..];
        for (signal, op) in signals.iter_mut().zip(ops) {
            *signal = Signal::new(None, op.buffer);
        }
        self.next_op += ops.len();
        let frames = self.block.frames;
        let mut length = frames;
        for op in ops.iter().filter(|op| op.placement.half == Half::Emit) {
            length = length.min(match op.kind.lookahead.filter(|_| !feedback.sets_delay) {
                Some(lookahead) => self.call(op, 0..frames, space, |_, cx, _| lookahead(cx)),
                None => 1,
            });
        }
        for start in (0..frames).step_by(length) {
            let piece = start..frames.min(start + length);
            for op in ops {
                match self.call(op, piece.clone(), space, op.kind.run) {
                    Flow::Steady(value) => space.buffers[op.buffer][piece.clone()].fill(value),
                    Flow::Moving => {}
                    Flow::Filter(topology) => self.block.instructions.run(FilterBatch {
                        topology,
                        lanes: &mut [self.filter_of(op, space)],
                        frames: piece.clone(),
                    }),
                }
            }
        }
    }

    #[inline(always)]
    fn call<T>(
        &mut self,
        op: &Op,
        frames: Range<usize>,
        space: &mut Workspace,
        work: impl FnOnce(&mut [Lanes], &mut Context, &mut Buffer) -> T,
    ) -> T {
        let block = self.block_of(op);
        let mut held_until = 0;
        let (signals, out) = Signals::around(self.memory.signals, space.buffers, op.buffer);
        let mut cx = Context {
            block,
            doublings: self.oversampled.factor.trailing_zeros(),
            tables: &self.program.tables,
            cycles: &self.program.cycles,
            note: self.note,
            op: &op.placement,
            frames,
            wires: &self.code.wires[op.wires.clone()],
            signals,
            envelopes: &self.program.envelopes,
            vibrato_cents: &self.program.vibrato_cents,
            sources: match self.is_effect {
                true => &self.memory.audio.sides,
                false => std::slice::from_ref(&self.memory.audio.source),
            },
            line: &mut self.memory.lines[line_of(op, &self.block.timing)],
            coefficients: &mut space.scratch.coefficients,
            spare: &mut space.scratch.spare,
            held_until: &mut held_until,
        };
        let made = work(&mut self.memory.states[op.state.clone()], &mut cx, out);
        if held_until > 0 {
            let factor = block.factor as usize;
            self.held_until = self
                .held_until
                .max((held_until + factor - 1) >> factor.trailing_zeros());
        }
        made
    }

    fn finish(&mut self, space: &Workspace) {
        let signals = Signals::new(self.memory.signals, space.buffers);
        let sides = self.code.outputs.map(|signal| signals.get(signal));
        self.note.has_changed = false;
        if self.is_effect {
            for (side, out) in sides.iter().zip(&mut self.memory.audio.sides) {
                side.write_from(0, &mut out[..self.block.frames]);
            }
            return;
        }
        let finish = Finish {
            block: self.block,
            code: self.code,
            is_released: self.note.is_released,
            release: self
                .block
                .globals
                .shaping
                .release
                .plus(self.note.shaping.release),
            held_until: self.held_until,
            sides: &sides[..self.code.sides()],
            outs: &mut self.memory.audio.sides,
        };
        self.block.instructions.run((&mut *self.lifetime, finish));
        if self.code.ending.has_source {
            // The player may take the frames that it was given in several blocks.
            let source = &mut self.memory.audio.source[..MAX_BLOCK];
            let used = self.block.frames.min(MAX_BLOCK);
            source.copy_within(used.., 0);
            source[MAX_BLOCK - used..].fill(0.0);
        }
    }
}
