//! The state of MIDI channels.

pub mod channel;
pub mod mpe;
