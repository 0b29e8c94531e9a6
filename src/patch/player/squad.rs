//! Up to eight notes whose programs have one shape, run together.

use std::ops::Range;
use std::sync::Arc;

use super::mix::Mix;
use super::pool::Reserve;
use super::stage::{Stage, Tail};
use super::{NoteOn, World};
use crate::patch::MAX_BLOCK;
use crate::patch::kernel::{Buffer, Context, Flow, Signals};
use crate::patch::modules::glide;
use crate::patch::program::{Half, MAX_SIGNALS, Op, Pace, Program, Step};
use crate::patch::timing::Timing;
use crate::patch::vector::{LANES, LaneSet, Lanes, Vector, Work};

/// What the modules can know about the notes.
#[derive(Default)]
pub struct Notes {
    pub live: LaneSet,
    pub released: LaneSet,
    /// Those that were already sounding when they got their present wiring.
    pub rewired: LaneSet,
    /// Whether a note has started, been released or been edited since the last block.
    pub disturbed: bool,
    pub starts: [NoteOn; LANES],
    pub programs: [Option<Arc<Program>>; LANES],
    pub slots: [usize; LANES],
    /// Where each note's memory starts.
    pub memory: [usize; LANES],
}

impl Notes {
    #[inline(always)]
    pub fn gather(&self, read: impl Fn(&NoteOn) -> f32) -> Lanes {
        Lanes(std::array::from_fn(|lane| read(&self.starts[lane])))
    }
}

pub struct Squad {
    pub shape: u64,
    /// Where its state starts.
    pub state: usize,
    pub notes: Notes,
    /// The old selves of rewired notes, fading out. No voice leads to them.
    pub ghosts: LaneSet,
    pub knobs_glide: bool,
    pub stage: Stage,
    /// Waits for the player to clear up after it.
    pub outcome: Outcome,
}

/// The signals of the squad that is running.
pub struct Scratch {
    buffers: Reserve,
    flows: Vec<Flow>,
}

impl Scratch {
    pub fn new() -> Self {
        Self {
            buffers: Reserve::new(MAX_SIGNALS * (MAX_BLOCK + 1)),
            flows: vec![Flow::Steady; MAX_SIGNALS],
        }
    }
}

/// A squad's share of the player's memory.
pub struct Workspace<'a> {
    pub state: &'a mut [Lanes],
    /// Each live note's own.
    pub memories: [&'a mut [Lanes]; LANES],
}

/// The notes that ended during a block.
#[derive(Default)]
pub struct Outcome {
    pub ended: LaneSet,
    pub blown_up: bool,
}

impl Squad {
    pub fn new(shape: u64, state: usize) -> Self {
        let stage = bytemuck::Zeroable::zeroed();
        Self {
            shape,
            state,
            notes: Notes::default(),
            ghosts: LaneSet::default(),
            knobs_glide: false,
            stage,
            outcome: Outcome::default(),
        }
    }

    pub fn is_live(&self) -> bool {
        !self.notes.live.is_empty()
    }

    /// Where each live note's memory lies.
    pub fn memory_ranges(&self, timing: &Timing) -> [Range<usize>; LANES] {
        std::array::from_fn(|lane| match &self.notes.programs[lane] {
            Some(program) => {
                let start = self.notes.memory[lane];
                start..start + timing.vectors(program.memory)
            }
            None => 0..0,
        })
    }

    pub fn render(
        &mut self,
        frames: usize,
        world: &World,
        space: &mut Workspace,
        scratch: &mut Scratch,
        mix: &mut Mix,
    ) {
        for start in (0..frames).step_by(MAX_BLOCK) {
            let world = World {
                clock: world.clock + start as u64,
                shaping_changed: world.shaping_changed && start == 0,
                ..*world
            };
            mix.start = start;
            let block = MAX_BLOCK.min(frames - start);
            let outcome = self.render_block(block, &world, space, scratch, mix);
            self.notes.live = self.notes.live.without(outcome.ended);
            self.outcome.ended = self.outcome.ended | outcome.ended;
            self.outcome.blown_up |= outcome.blown_up;
        }
    }

    fn render_block(
        &mut self,
        frames: usize,
        world: &World,
        space: &mut Workspace,
        scratch: &mut Scratch,
        mix: &mut Mix,
    ) -> Outcome {
        let notes = &self.notes;
        let Some(program) = notes
            .live
            .first()
            .and_then(|lane| notes.programs[lane].as_deref())
        else {
            return Outcome::default();
        };
        let state = &mut space.state[..program.state_vectors];
        let buffers = scratch.buffers.vectors().as_chunks_mut().0;
        let flows = &mut scratch.flows[..];
        flows[..program.knobs.len()].fill(Flow::Steady);
        let mut run = Run {
            world,
            notes,
            program,
            state,
            memories: space.memories.each_mut().map(|it| &mut **it),
            buffers,
            flows,
            held_until: Lanes::ZERO,
        };
        if self.knobs_glide {
            self.knobs_glide = world.instructions.run::<_, GlideKnobs>(&mut run, frames);
        }
        for step in &program.steps {
            run.step(step, frames);
        }
        let signals = Signals {
            knobs: &run.state[..program.knobs.len()],
            buffers: run.buffers,
            flows: run.flows,
        };
        let sides = program.outputs.map(|signal| signals.get(signal, 0..frames));
        let tail = Tail::new(program, world);
        let outcome = self
            .stage
            .mix(world, notes, (sides, frames), run.held_until, tail, mix);
        self.notes.disturbed = false;
        outcome
    }
}

struct Run<'a> {
    world: &'a World<'a>,
    notes: &'a Notes,
    program: &'a Program,
    state: &'a mut [Lanes],
    memories: [&'a mut [Lanes]; LANES],
    buffers: &'a mut [Buffer],
    flows: &'a mut [Flow],
    held_until: Lanes,
}

impl Run<'_> {
    fn step(&mut self, step: &Step, frames: usize) {
        let ops = &self.program.ops[step.ops.clone()];
        let first_signal = self.program.knobs.len() + step.ops.start;
        let piece = match step.pace {
            Pace::Block => {
                for (signal, op) in (first_signal..).zip(ops) {
                    self.flows[signal] = self.run(op, signal, 0..frames);
                }
                return;
            }
            Pace::Frame => 1,
            Pace::Lookahead => (ops.iter().filter(|op| op.half == Half::Emit))
                .fold(frames, |piece, op| {
                    piece.min(self.lookahead(op, first_signal, frames))
                }),
        };
        self.flows[first_signal..][..ops.len()].fill(Flow::Moving);
        for start in (0..frames).step_by(piece.max(1)) {
            let piece = start..frames.min(start + piece.max(1));
            for (signal, op) in (first_signal..).zip(ops) {
                if self.run(op, signal, piece.clone()) == Flow::Steady {
                    let value = self.buffers[signal][start];
                    self.buffers[signal][piece.clone()].fill(value);
                }
            }
        }
    }

    fn run(&mut self, op: &Op, signal: usize, frames: Range<usize>) -> Flow {
        self.with_context(op, signal, frames, op.kind.kernel.run)
    }

    fn lookahead(&mut self, op: &Op, signal: usize, frames: usize) -> usize {
        self.with_context(op, signal, 0..frames, |_, cx, _| {
            op.kind.lookahead.map_or(1, |lookahead| lookahead(cx))
        })
    }

    #[inline(always)]
    fn with_context<T>(
        &mut self,
        op: &Op,
        signal: usize,
        frames: Range<usize>,
        work: impl FnOnce(&mut [Lanes], &mut Context, &mut [Lanes]) -> T,
    ) -> T {
        let (knobs, state) = self.state.split_at_mut(self.program.knobs.len());
        let (made, rest) = self.buffers.split_at_mut(signal);
        let place = self.world.timing.place(0, &op.memory);
        let mut cx = Context {
            world: self.world,
            notes: self.notes,
            op,
            frames: frames.clone(),
            wires: &self.program.wires[op.wires.clone()],
            signals: Signals {
                knobs,
                buffers: made,
                flows: self.flows,
            },
            memories: (!place.is_empty()).then(|| {
                let memories = self.memories.each_mut();
                memories.map(|memory| memory.get_mut(place.clone()).unwrap_or_default())
            }),
            held_until: &mut self.held_until,
        };
        work(
            &mut state[op.state.start - knobs.len()..op.state.end - knobs.len()],
            &mut cx,
            &mut rest[0][frames],
        )
    }
}

/// Moves edited knobs towards their targets, and says whether any was on its way.
struct GlideKnobs;

impl Work<Run<'_>> for GlideKnobs {
    type Arguments<'a, 'b: 'a> = usize;
    type Output = bool;

    #[inline(always)]
    fn run<V: Vector>(run: &mut Run, frames: usize) -> bool {
        let count = run.program.knobs.len();
        let (values, targets) = run.state.split_at_mut(count);
        for (knob, (value, target)) in values.iter_mut().zip(targets).enumerate() {
            let out = &mut run.buffers[knob][..frames];
            run.flows[knob] =
                glide::approach::<V>(value, *target, run.world.timing.glide, run.notes.live, out);
        }
        run.flows[..count].contains(&Flow::Moving)
    }
}
