//! A patch made ready to play.

use std::ops::Range;
use std::sync::Arc;

use super::context::Placement;
use super::controls::Playing;
use super::envelope::Envelope;
use super::kind::Kind;
use super::table::Wavetable;
use super::timing::TICKS_PER_SECOND;

/// The most signals that a program can have. The limits on modules and cables keep it below this.
pub(super) const MAX_SIGNALS: usize = 8192;

/// Stands for a patch's name and wiring, and so stays the same while its knobs turn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ProgramId(pub(super) u64);

impl ProgramId {
    pub(super) fn new(name: &str, wiring: u64) -> Self {
        Self(xxhash_rust::xxh3::xxh3_64_with_seed(
            name.as_bytes(),
            wiring,
        ))
    }
}

/// Compiled wiring, and the values of its knobs. Immutable, and the same at every sample rate.
#[derive(Debug)]
pub struct Program {
    pub(super) id: ProgramId,
    pub(super) code: Arc<Code>,
    pub(super) knobs: Vec<f32>,
    /// For each module of the patch.
    pub(super) envelopes: Vec<Envelope>,
    /// For each too: how far an LFO at level 1 moves a pitch. Empty if none does.
    pub(super) vibrato_cents: Vec<f32>,
    /// A bit for each controller that it reads.
    pub(super) controllers: u128,
    /// For each module.
    pub(super) tables: Vec<Option<Arc<Wavetable>>>,
    /// The tables of a sound that a score defines.
    pub(super) cycles: Vec<Arc<[f32]>>,
    pub(super) playing: Playing,
}

impl Program {
    /// Whether it plays the part's SoundFont preset.
    pub fn has_source(&self) -> bool {
        self.code.ending.has_source
    }

    pub fn playing(&self) -> Playing {
        self.playing
    }

    pub fn is_effect(&self) -> bool {
        self.code.is_effect
    }

    /// Whether one was made from the other without compiling.
    #[cfg(test)]
    pub fn shares_code_with(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.code, &other.code)
    }
}

/// All that turning a knob leaves alone.
///
/// Signals are numbered with the knobs first, then one for each operation.
#[derive(Debug)]
pub struct Code {
    /// A hash of the wiring that it was compiled from.
    pub wiring: u64,
    pub knobs: Vec<Knob>,
    /// For each, whether an oversampled operation reads it.
    pub oversampled_knobs: Vec<bool>,
    pub ops: Vec<Op>,
    /// For each place among them, and their end: the first from there on that is not passive.
    pub next_active: Vec<u16>,
    /// The inputs of all operations, as signals.
    pub wires: Vec<u16>,
    /// The left and right signals.
    pub outputs: [u16; 2],
    pub state_vectors: usize,
    pub delay_ticks: usize,
    pub ending: Ending,
    pub is_effect: bool,
    /// Of the rate, for its oversampled operations at standard quality. Zero if it has none.
    pub doublings: u32,
}

impl Code {
    pub fn signals(&self) -> usize {
        self.knobs.len() + self.ops.len()
    }

    /// One, if both are the same.
    pub fn sides(&self) -> usize {
        if self.outputs[0] == self.outputs[1] {
            1
        } else {
            2
        }
    }

    pub fn delay_seconds(&self) -> f32 {
        self.delay_ticks as f32 / TICKS_PER_SECOND as f32
    }
}

/// Where in the patch a knob's value is found.
#[derive(Clone, Copy, Debug)]
pub enum Knob {
    Constant(f32),
    Port {
        module: usize,
        port: usize,
        /// False where the module smooths its own changes, or wants a whole number.
        glides: bool,
    },
    /// The amount of the cable at this place in the patch's order.
    Amount(usize),
}

/// Makes one output of one module.
#[derive(Clone, Debug)]
pub struct Op {
    pub kind: &'static Kind,
    pub placement: Placement,
    /// Whether its value can change only when the note, a knob or the globals do.
    pub is_passive: bool,
    /// Set on the first operation of a feedback loop.
    pub feedback: Option<Feedback>,
    pub wires: Range<usize>,
    /// Where it writes. Operations reuse each other's buffers, to keep them in the cache.
    pub buffer: usize,
    /// In vectors.
    pub state: Range<usize>,
    pub delay_ticks: Range<usize>,
}

/// A run of operations that is repeated, in pieces no longer than its shortest delay.
#[derive(Clone, Copy, Debug)]
pub struct Feedback {
    pub ops: usize,
    /// Whether it sets the length of its own delay, and so must go frame by frame.
    pub sets_delay: bool,
}

/// What the wiring says about how a note ends.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ending {
    /// Every path to the output falls silent by itself.
    pub dies: bool,
    /// Something other than an envelope could silence the sound for a while.
    pub has_gaps: bool,
    /// Every path passes an envelope that ends at zero.
    pub is_enveloped: bool,
    /// Every path obeys an envelope that follows the plugin's knobs.
    pub shaped: bool,
    /// Every path starts at something struck.
    pub is_struck: bool,
    pub has_source: bool,
    /// A score defines it, so a usual note is near full scale.
    pub is_loud: bool,
}
