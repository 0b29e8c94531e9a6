//! MIDI messages, and reading and writing Standard MIDI Files.

pub mod cc;
mod export;
mod import;
mod message;
mod notes;
mod parse;
mod read;
mod song;
mod sysex;
mod tempo;

pub use export::{Export, ExportError, ExportOptions, export};
pub use import::import;
pub use message::{CHANNELS, DRUM_CHANNEL, Message, Standard};
pub use read::looks_like_midi;
pub use song::{Song, SongEvent};
