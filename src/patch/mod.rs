//! The modular synthesizer.
//!
//! A [`Patch`] is what users edit and save. [`Program::compile`] flattens it into a schedule, and a
//! [`Player`] runs one copy of that schedule for each note, eight notes to a vector.

mod bank;
mod compile;
mod controls;
mod envelope;
mod error;
mod graph;
mod kernel;
mod kind;
mod layout;
mod modules;
mod player;
mod port;
mod program;
#[cfg(test)]
mod tests;
mod text;
mod timing;
mod validate;
mod vector;

pub use bank::bank;
pub use envelope::{Envelope, Segment};
pub use error::PatchError;
pub use graph::{Cable, Jack, Module, Patch};
pub use kind::{Choice, Group, Kind, Outlet};
pub use modules::registry;
pub use player::{Buses, Globals, NoteOn, NoteStart, Player, VoiceControls, VoiceId, VoiceInputs};
pub use port::{Port, PortKind, Unit};
pub use program::Program;

/// The most frames that a module makes at a time.
pub const MAX_BLOCK: usize = 64;
/// How many Macro parameters the host automates.
pub const MACROS: usize = 8;
/// How many parts can each have their own 128 controllers.
pub const CONTROLLER_SETS: usize = 512;
