//! How a module's code meets the player.
//!
//! A module must give the same bits however the frames are cut into blocks, and each lane's result
//! must depend on that lane alone. Lanes that are not live hold leftovers, which it must ignore.

use std::marker::PhantomData;
use std::ops::Range;

use bytemuck::Pod;

use super::MAX_BLOCK;
use super::player::{Notes, World};
use super::program::Op;
use super::vector::{Instructions, LANES, Lanes, Vector, Work};
use crate::dsp::shaping::Shaping;

/// A module's state for eight notes, made of [`Lanes`] alone. A note starts with all of it zero.
pub trait Dsp: Pod {
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut [Lanes]) -> Flow;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flow {
    /// Only the first frame was written, and it stands for all of them.
    Steady,
    Moving,
}

#[derive(Clone, Copy)]
pub struct Kernel {
    pub state_vectors: usize,
    pub run: fn(&mut [Lanes], &mut Context, &mut [Lanes]) -> Flow,
}

impl Kernel {
    pub const fn of<D: Dsp>() -> Self {
        Self {
            state_vectors: size_of::<D>() / size_of::<Lanes>(),
            run: |state, cx, out| {
                let state: &mut D = bytemuck::from_bytes_mut(bytemuck::cast_slice_mut(state));
                let instructions: Instructions = cx.world.instructions;
                instructions.run::<D, Process<D>>(state, (cx, out))
            },
        }
    }
}

struct Process<D>(PhantomData<D>);

impl<D: Dsp> Work<D> for Process<D> {
    type Arguments<'a, 'b: 'a> = (&'a mut Context<'b>, &'a mut [Lanes]);
    type Output = Flow;

    #[inline(always)]
    fn run<V: Vector>(state: &mut D, (cx, out): Self::Arguments<'_, '_>) -> Flow {
        state.process::<V>(cx, out)
    }
}

/// A block of one signal. The spare frame keeps the blocks' starts out of one cache set.
pub type Buffer = [Lanes; MAX_BLOCK + 1];

/// The signals that have been made so far in this block.
#[derive(Clone, Copy)]
pub struct Signals<'a> {
    pub knobs: &'a [Lanes],
    pub buffers: &'a [Buffer],
    pub flows: &'a [Flow],
}

impl<'a> Signals<'a> {
    #[inline(always)]
    pub fn get(&self, signal: u16, frames: Range<usize>) -> Input<'a> {
        let signal = usize::from(signal);
        match (self.flows[signal], self.knobs.get(signal)) {
            (Flow::Moving, _) => Input {
                frames: &self.buffers[signal][frames],
                mask: usize::MAX,
            },
            (Flow::Steady, Some(knob)) => Input {
                frames: std::slice::from_ref(knob),
                mask: 0,
            },
            (Flow::Steady, None) => Input {
                frames: &self.buffers[signal][..1],
                mask: 0,
            },
        }
    }
}

#[derive(Clone, Copy)]
pub struct Input<'a> {
    frames: &'a [Lanes],
    /// Zero for a steady signal, so that every index finds its one frame.
    mask: usize,
}

impl Input<'_> {
    #[inline(always)]
    pub fn at<V: Vector>(&self, frame: usize) -> V {
        V::load(self.frames[frame & self.mask])
    }

    #[inline(always)]
    pub fn lane(&self, frame: usize, lane: usize) -> f32 {
        self.frames[frame & self.mask][lane]
    }

    #[inline(always)]
    pub fn moves(&self) -> bool {
        self.mask != 0
    }
}

#[inline(always)]
pub fn any_moves<const N: usize>(inputs: [Input; N]) -> bool {
    let mut moves = false;
    for input in inputs {
        moves |= input.moves();
    }
    moves
}

/// What one operation can see while it runs.
pub struct Context<'a> {
    pub world: &'a World<'a>,
    pub notes: &'a Notes,
    pub op: &'a Op,
    /// The part of the block to make: all of it, except inside a feedback loop.
    pub frames: Range<usize>,
    pub wires: &'a [u16],
    pub signals: Signals<'a>,
    /// For each note, if the module has any.
    pub memories: Option<[&'a mut [Lanes]; LANES]>,
    /// For each note, the frame of this block from which no envelope holds it.
    pub held_until: &'a mut Lanes,
}

impl<'a> Context<'a> {
    #[inline(always)]
    pub fn input(&self, port: usize) -> Input<'a> {
        self.signals.get(self.wires[port], self.frames.clone())
    }

    /// The first so many inputs.
    #[inline(always)]
    pub fn inputs<const N: usize>(&self) -> [Input<'a>; N] {
        let mut inputs = [Input {
            frames: &[],
            mask: 0,
        }; N];
        for (port, input) in inputs.iter_mut().enumerate() {
            *input = self.input(port);
        }
        inputs
    }

    pub fn is_cabled(&self, port: usize) -> bool {
        usize::from(self.wires[port]) >= self.signals.knobs.len()
    }

    /// The number of the first frame to make, counted over the player's life.
    pub fn clock(&self) -> u64 {
        self.world.clock + self.frames.start as u64
    }

    /// The plugin's knobs, if this module follows them.
    pub fn shaping(&self) -> Shaping {
        if self.op.follows_knobs {
            self.world.globals.shaping
        } else {
            Shaping::default()
        }
    }

    /// This module's memory for one note, which starts as zeros.
    pub fn memory(&mut self, lane: usize) -> &mut [Lanes] {
        self.memories.as_mut().map_or(&mut [], |all| all[lane])
    }

    /// A random number of this note and this module.
    pub fn seed(&self, lane: usize) -> u32 {
        let bytes = self.notes.starts[lane].seed.to_le_bytes();
        let identity = self.notes.programs[lane]
            .as_ref()
            .and_then(|program| program.ops.get(self.op.index));
        xxhash_rust::xxh3::xxh3_64_with_seed(&bytes, identity.map_or(0, |op| op.identity)) as u32
    }
}

/// Runs a module that has no state, and only once if none of its first `N` inputs moves.
#[inline(always)]
pub fn map<V: Vector, const N: usize>(
    cx: &Context,
    out: &mut [Lanes],
    formula: impl Fn([V; N]) -> V,
) -> Flow {
    let inputs = cx.inputs::<N>();
    let (flow, frames) = if any_moves(inputs) {
        (Flow::Moving, out.len())
    } else {
        (Flow::Steady, 1)
    };
    for (frame, out) in out[..frames].iter_mut().enumerate() {
        let mut values = [V::zero(); N];
        for (value, input) in values.iter_mut().zip(&inputs) {
            *value = input.at(frame);
        }
        *out = formula(values).store();
    }
    flow
}

/// Declares a module's state.
macro_rules! state {
    ($(#[$doc:meta])* $visibility:vis struct $($rest:tt)*) => {
        $(#[$doc])*
        #[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
        #[repr(C)]
        $visibility struct $($rest)*
    };
}
pub(super) use state;
