//! All that the compiler, the editor and the manual know about a kind of module.

use std::fmt;

use super::envelope::{Envelope, Segment};
use super::graph::Module;
use super::kernel::{Context, Dsp, Kernel};
use super::port::Port;

/// The headings of the module menu.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Group {
    Inputs,
    Sources,
    Modulators,
    Filters,
    Delays,
    Utilities,
}

impl Group {
    pub const ALL: [Self; 6] = [
        Self::Inputs,
        Self::Sources,
        Self::Modulators,
        Self::Filters,
        Self::Delays,
        Self::Utilities,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Inputs => "Inputs",
            Self::Sources => "Sources",
            Self::Modulators => "Modulators",
            Self::Filters => "Filters",
            Self::Delays => "Delays",
            Self::Utilities => "Utilities",
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Outlet {
    pub name: &'static str,
    pub doc: &'static str,
}

impl Outlet {
    pub(super) const fn new(name: &'static str, doc: &'static str) -> Self {
        Self { name, doc }
    }
}

/// A switch. Its first option is the default.
#[derive(Clone, Copy, Debug)]
pub struct Choice {
    pub name: &'static str,
    pub options: &'static [&'static str],
    pub doc: &'static str,
}

impl Choice {
    pub(super) const KNOBS: Self = Self {
        name: "knobs",
        options: &["follow", "ignore"],
        doc: "Whether the plugin's filter and envelope knobs act on this module.",
    };
}

/// What a module does to a sound on its way to the output. From this the compiler works out when a
/// note ends, and where the plugin's knobs must act.
#[derive(Clone, Copy)]
pub(super) enum Role {
    /// Goes on for ever.
    Endless,
    /// Dies away by itself.
    Struck,
    /// The part's SoundFont preset, which has envelopes of its own.
    Font,
    Envelope {
        sustains: bool,
        ends_at_zero: bool,
    },
    /// Silent when all of its first so many inputs are.
    Passes(usize),
    /// Silent when any of its first so many inputs is.
    Multiplies(usize),
    /// Passes its first input, and can take the Cutoff and Resonance knobs.
    LowPass {
        oscillates: bool,
    },
    /// Passes its first input a sample or more later, so it can close a feedback loop.
    Delays,
}

/// How an envelope module is drawn and dragged.
#[derive(Clone, Copy)]
pub(super) struct Points {
    pub read: fn(&Module) -> Envelope,
    pub write: fn(&mut Module, usize, Segment),
}

/// The memory that a module needs for each note, beside its state.
#[derive(Clone, Copy)]
pub(super) enum Memory {
    Vectors(usize),
    /// As many seconds as its second input can reach.
    DelayLine,
}

pub struct Kind {
    /// As patch files spell it.
    pub name: &'static str,
    pub title: &'static str,
    pub group: Group,
    pub doc: &'static str,
    pub inputs: &'static [Port],
    pub outputs: &'static [Outlet],
    pub choices: &'static [Choice],
    /// Whether its modules carry an [`Envelope`] of any number of segments.
    pub has_segments: bool,
    pub(super) role: fn(&Module) -> Role,
    /// A filter's gain at a frequency and a sample rate. Every filter is given two more inputs
    /// than it lists: the octaves and decibels that the Cutoff and Resonance knobs add.
    pub(super) response: Option<fn(&Module, f32, f32) -> f32>,
    pub(super) points: Option<Points>,
    pub(super) memory: Memory,
    /// The frames that a delay can put out before it must take any in, if more than one.
    pub(super) lookahead: Option<fn(&Context) -> usize>,
    /// What a delay line that this module sets must allow for.
    pub(super) usual_peak: f32,
    pub(super) kernel: Kernel,
}

impl Kind {
    /// The defaults, for a module that `D` runs.
    pub(super) const fn of<D: Dsp>(name: &'static str, title: &'static str, group: Group) -> Self {
        const OUT: &[Outlet] = &[Outlet::new("out", "")];
        Self {
            name,
            title,
            group,
            doc: "",
            inputs: &[],
            outputs: OUT,
            choices: &[],
            has_segments: false,
            role: |_| Role::Endless,
            response: None,
            points: None,
            memory: Memory::Vectors(0),
            lookahead: None,
            usual_peak: 1.0,
            kernel: Kernel::of::<D>(),
        }
    }
}

impl PartialEq for Kind {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl fmt::Debug for Kind {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self.name)
    }
}
