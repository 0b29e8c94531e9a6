//! One voice on its way through one block.

use std::ops::Range;

use super::{Memory, Voice, line_of};
use crate::dsp::simd::Lanes;
use crate::patch::context::{
    Block, Blocks, Context, Flow, Half, Hold, NoteState, Scratch, state_as,
};
use crate::patch::controls::MAX_BLOCK;
use crate::patch::filters::{Coefficients, FilterBatch, Lane, Topology};
use crate::patch::player::ending::{Finish, Lifetime};
use crate::patch::probe::{Probe, Tap};
use crate::patch::program::{Code, Feedback, Op, Program};
use crate::patch::signal::{Buffer, Input, Signal, Signals, glide};

/// What a voice borrows while it makes a block.
pub struct Workspace<'a> {
    /// One for each of its signals, though it writes few.
    pub buffers: &'a mut [Buffer],
    pub coefficients: &'a mut Coefficients,
}

/// A voice on its way through one block. It stops at each filter, to run that with other voices'.
pub struct VoiceRun<'a> {
    code: &'a Code,
    program: &'a Program,
    note: &'a mut NoteState,
    lifetime: &'a mut Lifetime,
    knobs_rest: &'a mut bool,
    is_settled: &'a mut bool,
    is_effect: bool,
    memory: Memory<'a>,
    block: &'a Block<'a>,
    oversampled: &'a Block<'a>,
    next_op: usize,
    skips_passive: bool,
    hold: Hold,
    tap: Option<Tap<'a>>,
}

impl<'a> VoiceRun<'a> {
    #[inline(always)]
    pub fn new(voice: &'a mut Voice, memory: &'a mut [Lanes], blocks: &'a Blocks<'a>) -> Self {
        Self {
            code: &voice.program.code,
            program: &voice.program,
            skips_passive: voice.is_settled && !voice.note.has_changed,
            note: &mut voice.note,
            lifetime: &mut voice.lifetime,
            knobs_rest: &mut voice.knobs_rest,
            is_settled: &mut voice.is_settled,
            is_effect: voice.is_effect,
            memory: Memory::new(memory, &voice.program.code),
            block: &blocks[0],
            oversampled: &blocks[voice.doublings as usize],
            next_op: 0,
            hold: Hold::default(),
            tap: None,
        }
    }

    #[inline(always)]
    pub fn watched_by(mut self, probe: Option<&'a Probe>) -> Self {
        self.tap = probe.map(|probe| probe.tap(self.program.id, self.code));
        self
    }

    /// Runs on to the next filter and says what it is, or else to the end of the block.
    pub fn resume(&mut self, space: &mut Workspace, scratch: &mut Scratch) -> Option<Topology> {
        if self.next_op == 0 && self.lifetime.is_spent() {
            self.finish([Input::steady(0.0); 2]);
            return None;
        }
        if self.next_op == 0 && !self.skips_passive {
            if self.note.has_changed || !*self.knobs_rest {
                self.glide_knobs(space);
            }
            *self.is_settled = *self.knobs_rest;
        }
        loop {
            if self.skips_passive {
                self.next_op = self.code.next_active[self.next_op].into();
            }
            if let Some(tap) = &mut self.tap {
                let signals = Signals::new(self.memory.signals, space.buffers);
                let blocks = [self.block, self.oversampled];
                tap.read(self.next_op, signals, self.memory.states, blocks);
            }
            let Some(op) = self.code.ops.get(self.next_op) else {
                break;
            };
            if let Some(feedback) = op.feedback {
                self.run_loop(feedback, space, scratch);
                continue;
            }
            let signal = self.code.knobs.len() + self.next_op;
            self.next_op += 1;
            let flow = self.call(op, 0..self.block_of(op).frames, space, scratch, op.kind.run);
            self.memory.signals[signal] = Signal::new(flow.steady(), op.buffer);
            match flow {
                Flow::Filter(topology) => return Some(topology),
                Flow::Moving if op.is_passive => *self.is_settled = false,
                _ => {}
            }
        }
        let outputs = self
            .code
            .outputs
            .map(|signal| self.memory.signals[usize::from(signal)]);
        let sides = outputs.map(|signal| signal.read(space.buffers));
        self.finish(sides);
        None
    }

    fn glide_knobs(&mut self, space: &mut Workspace) {
        *self.knobs_rest = true;
        for (index, knob) in self.memory.knobs.iter_mut().enumerate() {
            let block = if self.code.oversampled_knobs[index] {
                self.oversampled
            } else {
                self.block
            };
            let steady = glide(knob, &(0..block.frames), &mut space.buffers[index]);
            self.memory.signals[index] = Signal::new(steady, index);
            *self.knobs_rest &= steady.is_some();
        }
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
    #[inline]
    pub fn filter_frames(&self) -> usize {
        self.block_of(&self.code.ops[self.next_op - 1]).frames
    }

    /// The filter that it has stopped at.
    #[inline(always)]
    pub fn filter<'b>(&'b mut self, space: &'b mut Workspace) -> Lane<'b> {
        self.filter_of(&self.code.ops[self.next_op - 1], space)
    }

    #[inline(always)]
    fn filter_of<'b>(&'b mut self, op: &Op, space: &'b mut Workspace) -> Lane<'b> {
        let (signals, out) = Signals::around(self.memory.signals, space.buffers, op.buffer);
        let input = signals.get(self.code.wires[op.wires.start]);
        let state = state_as(&mut self.memory.states[op.state.clone()]);
        Lane::new(input, space.coefficients, state, out)
    }

    fn run_loop(&mut self, feedback: Feedback, space: &mut Workspace, scratch: &mut Scratch) {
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
                Some(lookahead) => {
                    self.call(op, 0..frames, space, scratch, |_, cx, _| lookahead(cx))
                }
                None => 1,
            });
        }
        for start in (0..frames).step_by(length) {
            let piece = start..frames.min(start + length);
            for op in ops {
                match self.call(op, piece.clone(), space, scratch, op.kind.run) {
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
        scratch: &mut Scratch,
        work: impl FnOnce(&mut [Lanes], &mut Context, &mut Buffer) -> T,
    ) -> T {
        let block = self.block_of(op);
        let mut hold = Hold::default();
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
            coefficients: space.coefficients,
            spare: &mut scratch.spare,
            spare_buffers: &mut scratch.buffers,
            hold: &mut hold,
        };
        let made = work(&mut self.memory.states[op.state.clone()], &mut cx, out);
        if op.placement.holds_note {
            let factor = block.factor as usize;
            let until = (hold.until + factor - 1) >> factor.trailing_zeros();
            self.hold.until = self.hold.until.max(until);
            self.hold.goes_on |= hold.goes_on;
        }
        made
    }

    fn finish(&mut self, sides: [Input; 2]) {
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
            hold: self.hold,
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
