//! Exact time, instrument names, notes and performances: the words every other module shares.

mod instrument;
mod note;
mod rational;

pub use instrument::{Instrument, PERCUSSION_NAMES, PROGRAM_NAMES};
pub use note::{Length, Meter, NOTE_PARAMS, Note, Performance, Span};
pub use rational::Rational;

/// A position or a length, in whole notes.
pub type Time = Rational;
