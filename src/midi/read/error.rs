//! Why a file cannot be played.

use crate::limits::{MAX_MIDI_FILE_BYTES, MAX_SONG_EVENTS, MAX_SONG_SECONDS};

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum ReadError {
    #[error("not a MIDI file: it is empty")]
    Empty,
    #[error("not a MIDI file: it is {0}")]
    OtherFormat(&'static str),
    #[error("not a MIDI file: it has no MThd header")]
    NoHeader,
    #[error("the MIDI file is cut off inside its header")]
    ShortHeader,
    #[error("the MIDI file has no tracks; it may be cut off")]
    NoTracks,
    #[error(
        "the MIDI file is cut off: a track claims {claimed} bytes, but only {found} follow, with no note in them"
    )]
    CutOff { claimed: usize, found: usize },
    #[error("the MIDI file's header gives no ticks to a beat, so its notes have no times")]
    NoTicks,
    #[error("the MIDI file is larger than the limit of {} MB", MAX_MIDI_FILE_BYTES >> 20)]
    TooLarge,
    #[error("the MIDI file has more tracks than the limit of {}", u16::MAX)]
    TooManyTracks,
    #[error("the MIDI file has more events than the limit of {MAX_SONG_EVENTS}")]
    TooManyEvents,
    #[error("the song lasts {hours:.1} hours, and the limit is {} hours", MAX_SONG_SECONDS / 3600.0)]
    TooLong { hours: f64 },
}
