//! What an export can be asked for, and why it can be refused.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use super::resolution::MAX_PPQ;
use crate::limits::{MAX_EXPORT_INSTRUMENTS, MAX_SONG_SECONDS};
use crate::music::{Instrument, Meter};

/// A file cannot state a tempo much slower than this range's start.
const BPM: RangeInclusive<f64> = 4.0..=10_000.0;

#[derive(Clone, Debug, PartialEq)]
pub struct ExportOptions {
    /// The clip's name, which goes on the first track.
    pub name: String,
    /// Quarter notes a minute.
    pub bpm: f64,
    pub meter: Meter,
    /// Ticks to a quarter note. `None` picks one that holds every time exactly, if any does.
    pub ppq: Option<u16>,
    /// Instruments that must use a given channel, 0 to 15.
    pub pinned: BTreeMap<Instrument, u8>,
}

impl Default for ExportOptions {
    fn default() -> Self {
        Self {
            name: String::new(),
            bpm: 120.0,
            meter: Meter::COMMON,
            ppq: None,
            pinned: BTreeMap::new(),
        }
    }
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum ExportError {
    #[error("a MIDI file needs a tempo from {} to {} beats a minute, not {bpm}", BPM.start(), BPM.end())]
    Tempo { bpm: f64 },
    #[error("a MIDI file needs from 1 to {MAX_PPQ} ticks to a quarter note, not {ppq}")]
    Resolution { ppq: u16 },
    #[error("{instrument} is pinned to channel {}, but MIDI's channels are 1 to 16", u16::from(*channel) + 1)]
    NoSuchChannel { instrument: Instrument, channel: u8 },
    #[error(
        "MIDI has 15 melodic channels, and none is left for {instrument}: the piece has {melodic} melodic \
         instruments, and only those that never sound together can share one. Use fewer instruments at \
         a time, or export the parts separately"
    )]
    OutOfChannels {
        instrument: Instrument,
        melodic: usize,
    },
    #[error("the piece has more instruments than the limit of {MAX_EXPORT_INSTRUMENTS}")]
    TooManyInstruments,
    #[error("the piece lasts longer than the limit of {} hours; export a range of bars", MAX_SONG_SECONDS / 3600.0)]
    TooLong,
}

pub fn validate(options: &ExportOptions) -> Result<(), ExportError> {
    if !BPM.contains(&options.bpm) {
        return Err(ExportError::Tempo { bpm: options.bpm });
    }
    if let Some(ppq) = options.ppq.filter(|ppq| !(1..=MAX_PPQ).contains(ppq)) {
        return Err(ExportError::Resolution { ppq });
    }
    match options.pinned.iter().find(|(_, channel)| **channel > 15) {
        Some((instrument, &channel)) => Err(ExportError::NoSuchChannel {
            instrument: instrument.clone(),
            channel,
        }),
        None => Ok(()),
    }
}
