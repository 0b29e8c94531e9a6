//! How a module's code meets the player.
//!
//! A module must give the same bits however the frames are cut into blocks, and whether an input
//! that holds still comes as one value or as a buffer.

use std::ops::Range;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};

use super::controls::{Globals, NoteOn};
use super::envelope::Envelope;
use super::filters::{Coefficients, Topology};
use super::signal::{Buffer, Derived, HostBuffer, Input, Signals, evaluate};
use super::table::Wavetable;
use super::timing::{Timing, Transport};
use crate::dsp::shaping::Shaping;
use crate::dsp::simd::{InstructionSet, Kernel, Lanes, Simd, Vector};
use crate::dsp::sound_edits::VibratoEdits;

pub const MAX_CHOICES: usize = 2;
/// A voice is oversampled sixteen times at most.
pub const MAX_DOUBLINGS: u32 = 4;

/// A module's state for one voice, which starts as zeros.
pub trait Dsp: Pod {
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut Buffer) -> Flow;
}

/// What a module has made.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Flow {
    /// One value for every frame.
    Steady(f32),
    /// The frames in its buffer.
    Moving,
    /// Coefficients, for the player to filter the first input with.
    Filter(Topology),
}

impl Flow {
    #[inline(always)]
    pub fn steady(self) -> Option<f32> {
        match self {
            Self::Steady(value) => Some(value),
            _ => None,
        }
    }
}

impl From<Option<f32>> for Flow {
    #[inline(always)]
    fn from(steady: Option<f32>) -> Self {
        steady.map_or(Self::Moving, Self::Steady)
    }
}

/// Runs a module on the best instructions that the player has.
pub fn run<D: Dsp>(state: &mut [Lanes], cx: &mut Context, out: &mut Buffer) -> Flow {
    struct Call<'a, 'b, D>(&'a mut D, &'a mut Context<'b>, &'a mut Buffer);

    impl<D: Dsp> Kernel<Flow> for Call<'_, '_, D> {
        #[inline(always)]
        fn run<S: Simd>(self, _: S) -> Flow {
            self.0.process::<S::Floats>(self.1, self.2)
        }
    }

    let instructions = cx.block.instructions;
    instructions.run(Call(state_as::<D>(state), cx, out))
}

#[inline(always)]
pub fn state_as<T: Pod>(state: &mut [Lanes]) -> &mut T {
    bytemuck::from_bytes_mut(&mut bytemuck::cast_slice_mut(state)[..size_of::<T>()])
}

/// What all voices share during one block.
#[derive(Clone, Copy)]
pub struct Block<'a> {
    /// How many of its frames make one of the host's.
    pub factor: u32,
    pub instructions: InstructionSet,
    pub timing: Timing,
    /// The number of its first frame, counted over the player's life.
    pub clock: u64,
    pub frames: usize,
    pub globals: Globals,
    pub transport: Transport,
    pub controllers: &'a [[f32; 128]],
}

/// A block as the operations see it that run at each number of doublings of the rate.
pub type Blocks<'a> = [Block<'a>; MAX_DOUBLINGS as usize + 1];

impl<'a> Block<'a> {
    pub fn at_every_rate(self) -> Blocks<'a> {
        std::array::from_fn(|doublings| Self {
            factor: 1 << doublings,
            timing: self.timing.doubled(doublings),
            clock: self.clock << doublings,
            frames: self.frames << doublings,
            transport: self.transport.doubled(doublings),
            ..self
        })
    }
}

/// What a module can know about its voice.
#[derive(Clone, Copy)]
pub struct NoteState {
    pub on: NoteOn,
    pub is_released: bool,
    /// The pedal has come down since the release.
    pub is_caught: bool,
    /// Its sound fades though its envelopes hold, so the pedal can catch them anywhere.
    pub is_struck: bool,
    /// What MIDI's sound controllers add to the plugin's knobs, and do to the vibrato.
    pub shaping: Shaping,
    pub vibrato: Option<VibratoEdits>,
    /// Whether it was already sounding when it got its present wiring.
    pub is_rewired: bool,
    /// Whether it, its program's knobs or the globals have changed since the last block.
    pub has_changed: bool,
}

/// What the compiler has settled about one output of one module.
#[derive(Clone, Copy, Debug)]
pub struct Placement {
    /// The same across edits of a patch, so that a sounding note keeps this module's state.
    pub identity: u64,
    /// Its place in the patch, unless the compiler added it.
    pub module: Option<usize>,
    pub outlet: usize,
    pub choices: [usize; MAX_CHOICES],
    pub half: Half,
    pub follows_knobs: bool,
    /// Whether this is an envelope that the note waits for.
    pub holds_note: bool,
    /// Whether it stops doing so when it is nearly over.
    pub lets_go: bool,
    /// A bit for each input that has a cable.
    pub cabled: u32,
    pub is_oversampled: bool,
    /// Whether it is one of the modules that its voice is oversampled for.
    pub would_alias: bool,
}

/// A delay that closes a feedback loop is run in two halves, at the loop's start and at its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Half {
    Both,
    Emit,
    Absorb,
}

/// What operations work in, one after another. It holds whatever the last one left.
pub struct Scratch {
    pub spare: [Derived<1>; 2],
    pub buffers: [Buffer; 2],
}

impl Default for Scratch {
    fn default() -> Self {
        Self {
            spare: Default::default(),
            buffers: Zeroable::zeroed(),
        }
    }
}

/// What the envelopes that a note waits for have said during one block.
#[derive(Clone, Copy, Default)]
pub struct Hold {
    /// The frame from which none holds the note.
    pub until: usize,
    /// Whether any has yet to finish at the block's end.
    pub goes_on: bool,
}

/// What one operation can see while it runs.
pub struct Context<'a> {
    pub block: &'a Block<'a>,
    pub note: &'a NoteState,
    pub op: &'a Placement,
    /// Of the rate, for the voice's oversampled operations, whether or not this is one.
    pub doublings: u32,
    /// The part of the block to make: all of it, except inside a feedback loop. Never empty.
    pub frames: Range<usize>,
    pub wires: &'a [u16],
    pub signals: Signals<'a>,
    /// For each module of the patch.
    pub envelopes: &'a [Envelope],
    /// For each too: how far an LFO at level 1 moves a pitch. Empty if none does.
    pub vibrato_cents: &'a [f32],
    /// For each too.
    pub tables: &'a [Option<Arc<Wavetable>>],
    /// The tables of a sound that a score defines.
    pub cycles: &'a [Arc<[f32]>],
    /// The SoundFont's sound for a note, or the two sides that an effect is given.
    pub sources: &'a [HostBuffer],
    /// The module's delay line, if it has one.
    pub line: &'a mut [Lanes],
    pub coefficients: &'a mut Coefficients,
    pub spare: &'a mut [Derived<1>; 2],
    pub spare_buffers: &'a mut [Buffer; 2],
    pub hold: &'a mut Hold,
}

impl<'a> Context<'a> {
    #[inline(always)]
    pub fn input(&self, port: usize) -> Input<'a> {
        self.signals.get(self.wires[port])
    }

    /// The first so many inputs.
    #[inline(always)]
    pub fn inputs<const N: usize>(&self) -> [Input<'a>; N] {
        let mut inputs = [Input::default(); N];
        for (port, input) in inputs.iter_mut().enumerate() {
            *input = self.input(port);
        }
        inputs
    }

    #[inline(always)]
    pub fn is_cabled(&self, port: usize) -> bool {
        self.op.cabled >> port & 1 != 0
    }

    /// The plugin's knobs, with the note's sound edits.
    #[inline(always)]
    pub fn knobs(&self) -> Shaping {
        self.block.globals.shaping.plus(&self.note.shaping)
    }

    /// Those, if this module follows them.
    #[inline(always)]
    pub fn shaping(&self) -> Shaping {
        if self.op.follows_knobs {
            self.knobs()
        } else {
            Shaping::default()
        }
    }

    /// The length of a frame for modules that have a pitch, which a retuned drum runs faster.
    #[inline(always)]
    pub fn tuned_frame_seconds(&self) -> f32 {
        self.block.timing.frame_seconds * self.note.on.controls.speed
    }

    /// A random number of this note and this module.
    pub fn seed(&self) -> u32 {
        let bytes = self.note.on.seed.to_le_bytes();
        xxhash_rust::xxh3::xxh3_64_with_seed(&bytes, self.op.identity) as u32
    }

    /// Runs a module that is a formula of its first `N` inputs.
    #[inline(always)]
    pub fn map<V: Vector, const N: usize>(
        &self,
        out: &mut Buffer,
        formula: impl Fn([V; N]) -> V,
    ) -> Flow {
        let [steady] = evaluate(
            self.inputs(),
            &self.frames,
            std::array::from_mut(out),
            #[inline(always)]
            |values| [formula(values)],
        );
        steady.into()
    }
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
