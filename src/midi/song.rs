//! A MIDI file once it has been read.

use std::collections::BTreeMap;

use super::Message;
use super::tempo::TempoMap;
use crate::music::{Meter, Time};

/// One message of a song, with its place in time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SongEvent {
    pub seconds: f64,
    /// From 0, with no gaps.
    pub port: u8,
    pub message: Message,
    pub tick: u64,
    pub track: u16,
    /// The reader has added it.
    pub is_supplied: bool,
}

/// The sounds that an RMID file brings with it.
#[derive(Clone, Debug)]
pub struct EmbeddedBank {
    pub bytes: std::sync::Arc<[u8]>,
    /// Is added to the bank of each melodic preset.
    pub offset: u16,
}

/// The tracks of a MIDI file, merged.
#[derive(Clone, Debug)]
pub struct Song {
    /// In order of time, then of track. Every melodic note is released.
    pub events: Vec<SongEvent>,
    /// Where the last track ends.
    pub seconds: f64,
    /// What was wrong with the file and what was done about it, one line for each kind of flaw.
    pub repairs: Vec<String>,
    /// How many SysEx messages of each kind mean nothing here, in whole or in part.
    pub ignored: BTreeMap<&'static str, usize>,
    pub bank: Option<EmbeddedBank>,
    pub ticks: u64,
    pub tempo_map: TempoMap,
    /// Time signatures by tick, in order.
    pub meters: Vec<(u64, Meter)>,
    /// By track; empty where a track has none.
    pub track_names: Vec<String>,
}

impl SongEvent {
    /// A number for its channel that tells the ports apart.
    pub fn place_of(&self, channel: u8) -> usize {
        usize::from(self.port) * usize::from(super::CHANNELS) + usize::from(channel)
    }
}

impl Song {
    /// Without what comes at or after this time.
    pub fn until(mut self, seconds: f64) -> Self {
        self.events.retain(|event| event.seconds < seconds);
        self.seconds = self.seconds.min(seconds);
        self
    }

    pub fn ports(&self) -> u8 {
        self.events
            .iter()
            .map(|event| event.port + 1)
            .max()
            .unwrap_or(1)
    }

    /// The tempo at the first note, in quarter notes a minute.
    pub fn bpm(&self) -> f64 {
        self.tempo_map.bpm_at(self.first_note_tick())
    }

    /// The time signature at the first note.
    pub fn meter(&self) -> Meter {
        let first_note = self.first_note_tick();
        let in_force = self.meters.iter().rfind(|(tick, _)| *tick <= first_note);
        in_force.map_or(Meter::COMMON, |(_, meter)| *meter)
    }

    /// A count of ticks in whole notes.
    pub fn time(&self, ticks: u64) -> Time {
        self.tempo_map.whole_notes(ticks)
    }

    pub fn first_note_tick(&self) -> u64 {
        let is_note = |event: &&SongEvent| matches!(event.message, Message::NoteOn { .. });
        self.events
            .iter()
            .find(is_note)
            .map_or(0, |event| event.tick)
    }
}
