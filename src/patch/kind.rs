//! All that the compiler, the editor and the manual know about a kind of module.

use std::fmt;
use std::hash::{Hash, Hasher};

use super::context::{Context, Dsp, Flow, run};
use super::envelope::{Envelope, Segment};
use super::port::Port;
use super::signal::Buffer;
use crate::dsp::simd::Lanes;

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
#[derive(Clone, Copy, Hash)]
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

/// How a module comes to make partials past half the sample rate.
#[derive(Clone, Copy, Default, Hash)]
pub(super) struct Aliasing {
    /// A bit for each input at which an audible signal does it.
    pub ports: u32,
    /// How often the rate must then double, at standard quality.
    pub doublings: u32,
}

/// How an envelope module is drawn and dragged.
#[derive(Clone, Copy)]
pub(super) struct Points {
    pub read: fn(&Settings) -> Envelope,
    /// Is given the knobs, the segments, and which segment has moved where.
    pub write: fn(&mut [f32], &mut [Segment], usize, Segment),
}

/// How one module is set.
pub(super) struct Settings<'a> {
    pub knobs: &'a [f32],
    pub choices: &'a [usize],
    pub envelope: &'a Envelope,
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
    /// Whether its modules can name a file.
    pub has_file: bool,
    pub(super) role: fn(&Settings) -> Role,
    /// A filter's gain at a frequency and a sample rate. Every filter is given two more inputs
    /// than it lists: the octaves and decibels that the Cutoff and Resonance knobs add.
    pub(super) response: Option<fn(&Settings, f32, f32) -> f32>,
    pub(super) points: Option<Points>,
    /// Whether it needs a line of as many seconds as its second input can reach.
    pub(super) has_delay_line: bool,
    /// The length of a line that it needs whatever its inputs.
    pub(super) line_seconds: f32,
    /// From its state: for how many frames it can hold sound without putting any out.
    pub(super) held_frames: Option<fn(&mut [Lanes]) -> f32>,
    /// Whether it stays steady until an input, the note or the globals change.
    pub(super) is_passive: bool,
    /// The frames that a delay can put out before it must take any in, if more than one.
    pub(super) lookahead: Option<fn(&Context) -> usize>,
    /// What a delay line that this module sets must allow for.
    pub(super) usual_peak: f32,
    /// Is also given a bit for each input that has a cable.
    pub(super) aliasing: fn(&Settings, u32) -> Aliasing,
    /// Whether it is never oversampled, since it would cost too much or sound different.
    pub(super) is_rate_bound: bool,
    /// Whether its partials go on up to half of any rate, and so would alias at any once bent.
    pub(super) has_edges: bool,
    pub(super) state_vectors: usize,
    pub(super) run: fn(&mut [Lanes], &mut Context, &mut Buffer) -> Flow,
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
            has_file: false,
            role: |_| Role::Endless,
            response: None,
            points: None,
            has_delay_line: false,
            line_seconds: 0.0,
            held_frames: None,
            is_passive: false,
            lookahead: None,
            usual_peak: 1.0,
            aliasing: |_, _| Aliasing::default(),
            is_rate_bound: false,
            has_edges: false,
            state_vectors: size_of::<D>().div_ceil(size_of::<Lanes>()),
            run: run::<D>,
        }
    }
}

impl PartialEq for Kind {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Hash for Kind {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.name.hash(hasher);
    }
}

impl fmt::Debug for Kind {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self.name)
    }
}
