//! A patch made ready to play.

use std::ops::{Add, Range};

use super::envelope::Envelope;
use super::kind::Kind;

/// The most signals that a program can have. The limits on modules and cables keep it below this.
pub(super) const MAX_SIGNALS: usize = 4096;
pub(super) const MAX_CHOICES: usize = 2;

/// Immutable, and the same at every sample rate.
///
/// Signals are numbered with the knobs first, then one for each operation.
#[derive(Debug)]
pub struct Program {
    /// Equal for programs that differ only in knobs and segments. Their notes share vectors.
    pub(super) shape: u64,
    pub(super) knobs: Vec<Knob>,
    pub(super) ops: Vec<Op>,
    pub(super) steps: Vec<Step>,
    /// The inputs of all operations, as signals.
    pub(super) wires: Vec<u16>,
    pub(super) envelopes: Vec<Envelope>,
    /// The left and right signals.
    pub(super) outputs: [u16; 2],
    /// The vectors that eight notes need: the knobs' values, their targets, then each state.
    pub(super) state_vectors: usize,
    pub(super) memory: Footprint,
    pub(super) ending: Ending,
}

impl Program {
    /// Whether it plays the part's SoundFont preset.
    pub fn has_source(&self) -> bool {
        self.ending.has_source
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Knob {
    pub value: f32,
    /// False where the module smooths its own changes, or wants a whole number.
    pub glides: bool,
}

/// Makes one output of one module.
#[derive(Clone, Debug)]
pub(super) struct Op {
    pub kind: &'static Kind,
    /// Its place among the operations.
    pub index: usize,
    /// The same across edits of a patch, so that a sounding note keeps this module's state.
    pub identity: u64,
    pub outlet: usize,
    pub choices: [usize; MAX_CHOICES],
    pub half: Half,
    pub follows_knobs: bool,
    /// Whether this is an envelope that the note waits for.
    pub holds_note: bool,
    pub wires: Range<usize>,
    pub state: Range<usize>,
    pub memory: Range<Footprint>,
    /// An index into the program's envelopes, if the kind has segments.
    pub envelope: usize,
}

/// A delay that closes a feedback loop is run in two halves, at the loop's start and at its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Half {
    Both,
    Emit,
    Absorb,
}

/// A run of operations.
#[derive(Clone, Debug, Hash)]
pub(super) struct Step {
    pub ops: Range<usize>,
    pub pace: Pace,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Pace {
    /// Each operation runs once for the whole block.
    Block,
    /// A feedback loop, run in pieces no longer than its shortest delay.
    Lookahead,
    /// A feedback loop that sets the length of its own delay.
    Frame,
}

/// An amount of a note's memory.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Footprint {
    pub vectors: usize,
    /// Delay line, whose size depends on the sample rate.
    pub ticks: usize,
}

impl Footprint {
    pub const TICKS_PER_SECOND: usize = 64;

    pub fn seconds(self) -> f32 {
        self.ticks as f32 / Self::TICKS_PER_SECOND as f32
    }
}

impl Add for Footprint {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            vectors: self.vectors + other.vectors,
            ticks: self.ticks + other.ticks,
        }
    }
}

/// What the wiring says about how a note ends.
#[derive(Clone, Copy, Debug, Default, Hash)]
pub(super) struct Ending {
    /// Every path to the output falls silent by itself.
    pub dies: bool,
    /// Every path obeys an envelope that follows the plugin's knobs.
    pub shaped: bool,
    pub has_source: bool,
}
