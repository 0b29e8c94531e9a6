//! MIDI messages, and reading and writing Standard MIDI Files.

pub mod cc;
mod export;
mod message;
mod notes;
mod parse;
pub(crate) mod read;
mod selection;
mod sender;
mod settings;
mod song;
mod sysex;
mod tempo;

pub use export::{Export, ExportError, ExportOptions, export};
pub use message::{CHANNELS, DRUM_CHANNEL, Message, Standard};
pub use notes::SongNote;
pub use read::{looks_like_midi, most_bytes};
pub use selection::Selection;
pub use sender::{ChannelSender, PartControls};
pub use settings::{
    DRUM_SETUPS, DrumAddress, DrumSetting, EffectEdits, EffectSetting, PartSetting, TuningProgram,
};
pub use song::{EmbeddedBank, Song, SongEvent};
pub use sysex::{MAX_SYSEX_BYTES, parse_sysex};
