//! What the engine can be told.

use super::part::Part;
use crate::midi::Message;
use crate::music::{Controller, Curve, NoteParams};
use crate::parameters::Parameter;

/// Tells apart notes that share a key.
pub type NoteId = u64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Event {
    /// Counted from the start of the block.
    pub frame: u32,
    pub action: Action,
}

/// An action with an `id` reaches that note of the part alone. Without one, it reaches every note
/// on the key, except that a note-off ends only the oldest of those that came without one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Action {
    /// With its port.
    Midi(u8, Message),
    NoteOn {
        part: Part,
        key: u8,
        /// 0 to 1.
        velocity: f32,
        id: Option<NoteId>,
        params: NoteParams,
        seed: u32,
    },
    NoteOff {
        part: Part,
        key: u8,
        id: Option<NoteId>,
    },
    /// A note-off for every note on the key.
    KeyOff { part: Part, key: u8 },
    /// Ends a note within milliseconds, whatever its release and the pedals.
    Choke {
        part: Part,
        key: u8,
        id: Option<NoteId>,
    },
    Expression {
        part: Part,
        key: u8,
        id: Option<NoteId>,
        kind: Expression,
        value: f32,
    },
    /// Moves one note in a straight line, on top of its expressions.
    Ramp {
        part: Part,
        id: NoteId,
        curve: Curve,
        ends: [f32; 2],
        frames: u32,
    },
    /// For a part of the score. `None` is the default.
    Control(Part, Controller, Option<f32>),
    /// A program change that can reach the score's parts too.
    Program(Part, u8),
    /// Glides to the value, or jumps to it before the first frame.
    Knob(Parameter, f32),
    /// The clip whose own sounds have this signature takes over.
    Score(u64),
    /// Chokes every note, lifts the pedals and clears the effects.
    Panic,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expression {
    /// In semitones.
    Tuning,
    /// 0 to 1.
    Pressure,
    /// A gain, from 0 to 4.
    Volume,
    /// From -1 on the left to 1 on the right.
    Pan,
    /// 0 to 1. A half changes nothing.
    Brightness,
}
