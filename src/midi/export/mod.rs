//! Writes a performance as a Standard MIDI File.

mod channels;
mod resolution;
#[cfg(test)]
mod tests;
mod tracks;
mod voicing;

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use crate::limits::{MAX_EXPORT_INSTRUMENTS, MAX_SONG_SECONDS};
use crate::music::{Instrument, Length, Meter, Note, Performance, Time};
use resolution::{MAX_PPQ, Resolution};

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

#[derive(Clone, Debug)]
pub struct Export {
    pub bytes: Vec<u8>,
    /// Each way in which the file differs from the performance.
    pub warnings: Vec<String>,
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

/// A note in ticks. The derived order is that in which notes must start for first-in-first-out
/// pairing to give each its own end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct TickNote {
    start: u64,
    /// After `start`.
    end: u64,
    key: u8,
    velocity: u8,
}

/// One instrument's notes, in order: a track of the file.
struct Part<'a> {
    instrument: &'a Instrument,
    notes: Vec<TickNote>,
}

/// A note that sounds, with the time at which it stops.
struct Sounding<'a> {
    note: &'a Note,
    end: Time,
}

/// Silent notes are left out, and an endless note stops at the performance's length.
pub fn export(performance: &Performance, options: &ExportOptions) -> Result<Export, ExportError> {
    validate(options)?;
    let notes = || sounding_notes(performance);
    let last = notes()
        .map(|note| note.end)
        .fold(performance.length.clone(), Time::max);
    if !(..=MAX_SONG_SECONDS).contains(&(last.to_f64() * 240.0 / options.bpm)) {
        return Err(ExportError::TooLong);
    }

    let mut warnings = Vec::new();
    let resolution = options.ppq.map_or_else(
        || Resolution::fitting(notes(), &performance.length),
        Resolution,
    );
    let parts = parts(notes(), resolution, &mut warnings)?;
    let channels = channels::assign(&parts, &options.pinned, &mut warnings)?;
    let placed = voicing::place(&parts, &channels, &options.pinned, &mut warnings);
    let length = resolution.ticks(&performance.length).0;
    let bytes = tracks::write(&parts, &placed, length, resolution, options, &mut warnings);
    Ok(Export { bytes, warnings })
}

fn validate(options: &ExportOptions) -> Result<(), ExportError> {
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

fn sounding_notes(performance: &Performance) -> impl Iterator<Item = Sounding<'_>> {
    performance
        .notes
        .iter()
        .filter(|note| note.velocity > 0)
        .filter_map(|note| {
            let end = match &note.duration {
                Length::Finite(duration) => &note.onset + duration,
                Length::Endless => performance.length.clone(),
            };
            (end > note.onset).then_some(Sounding { note, end })
        })
}

/// In order of each instrument's first note.
fn parts<'a>(
    notes: impl Iterator<Item = Sounding<'a>>,
    resolution: Resolution,
    warnings: &mut Vec<String>,
) -> Result<Vec<Part<'a>>, ExportError> {
    let (mut parts, mut indices, mut rounded) = (Vec::new(), BTreeMap::new(), 0);
    for Sounding { note, end } in notes {
        let index = *indices.entry(&note.instrument).or_insert_with(|| {
            parts.push(Part {
                instrument: &note.instrument,
                notes: Vec::new(),
            });
            parts.len() - 1
        });
        if index == MAX_EXPORT_INSTRUMENTS {
            return Err(ExportError::TooManyInstruments);
        }
        let ((start, exact_start), (end, exact_end)) =
            (resolution.ticks(&note.onset), resolution.ticks(&end));
        rounded += usize::from(!(exact_start && exact_end));
        parts[index].notes.push(TickNote {
            start,
            end: end.max(start + 1),
            key: note.key,
            velocity: note.velocity,
        });
    }
    if rounded > 0 {
        warnings.push(format!(
            "rounded {} to the nearest tick, at {} to a quarter note",
            count_of_notes(rounded),
            resolution.0
        ));
    }
    parts.iter_mut().for_each(|part| part.notes.sort_unstable());
    Ok(parts)
}

fn count_of_notes(count: usize) -> String {
    if count == 1 {
        "1 note".into()
    } else {
        format!("{count} notes")
    }
}
