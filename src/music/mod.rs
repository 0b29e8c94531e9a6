//! Exact time, instrument names, notes and performances: the words every other module shares.

mod automation;
pub mod circuit;
mod instrument;
mod note;
mod player;
mod rational;

pub use automation::{
    Automation, ControlChange, Controller, Curve, NoteCurves, NoteSegment, Segment,
};
pub use instrument::{Instrument, PERCUSSION_NAMES, PROGRAM_NAMES, Variant};
pub use note::{Length, Meter, NOTE_PARAMS, Note, NoteParams, Performance, Span};
pub use player::{Listening, PlayerInput};
pub use rational::Rational;

/// A position or a length, in whole notes.
pub type Time = Rational;
