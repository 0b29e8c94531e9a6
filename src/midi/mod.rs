//! MIDI messages, and reading and writing Standard MIDI Files.

mod export;
mod import;
mod message;
mod notes;
mod read;
mod song;
mod sysex;

pub use export::{Export, ExportError, ExportOptions, export};
pub use import::import;
pub use message::{Message, Standard};
pub use read::looks_like_midi;
pub use song::{Song, SongEvent};

/// General MIDI's drum channel, which musicians call 10.
const DRUM_CHANNEL: u8 = 9;
