//! MIDI messages, and reading and writing Standard MIDI Files.

mod message;
mod sysex;

pub use message::{Message, Standard};
