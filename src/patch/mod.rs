//! The modular synthesizer.
//!
//! A [`Patch`] is what users edit and save. [`Program::compile`] flattens it into a list of
//! operations, and a [`Player`] runs that list once for each voice, eight frames to a vector.

mod bank;
mod compile;
mod context;
mod controls;
mod envelope;
mod error;
mod filters;
mod graph;
mod kind;
mod layout;
mod modules;
mod paths;
mod player;
mod port;
mod probe;
mod program;
mod signal;
mod staged;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod timing;
mod validate;

pub use bank::{Found, bank, find};
pub use controls::{Globals, KeyMode, MAX_BLOCK, NoteOn, Playing, VoiceControls};
pub use envelope::{Envelope, Segment};
pub use error::PatchError;
pub use graph::{Cable, Jack, Module, Patch};
pub use kind::{Group, Kind};
pub use modules::registry;
pub use paths::with_files_beside;
pub use player::{EffectId, EffectPlayer, Player, VoiceId};
pub use port::{Port, PortKind, Unit};
pub use probe::Probe;
pub use program::{Program, ProgramId};
pub use staged::{ScoreSounds, StagedSound};
