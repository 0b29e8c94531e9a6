//! Writes a performance as a Standard MIDI File.

mod channels;
mod messages;
mod notes;
mod options;
mod resolution;
#[cfg(test)]
mod tests;
mod tracks;
mod voicing;

use std::collections::BTreeMap;

use crate::limits::{MAX_EXPORT_INSTRUMENTS, MAX_SONG_SECONDS};
use crate::music::{Length, Performance, Time};
use notes::{Part, Sounding, TickNote, count_of_notes};
use options::validate;
pub use options::{ExportError, ExportOptions};
use resolution::Resolution;

#[derive(Clone, Debug)]
pub struct Export {
    pub bytes: Vec<u8>,
    /// Each way in which the file differs from the performance.
    pub warnings: Vec<String>,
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
    let parts = parts(notes(), resolution, options, &mut warnings)?;
    let channels = channels::assign(&parts, &mut warnings)?;
    let placed = voicing::place(&parts, &channels, &mut warnings);
    let length = resolution.ticks(&performance.length).0;
    let messages = messages::of_parts(performance, &parts, &placed, resolution, &mut warnings);
    let bytes = tracks::write(&parts, messages, length, resolution, options, &mut warnings);
    Ok(Export { bytes, warnings })
}

fn sounding_notes(performance: &Performance) -> impl Iterator<Item = Sounding<'_>> {
    performance
        .notes
        .iter()
        .enumerate()
        .filter(|(_, note)| note.velocity > 0)
        .filter_map(|(index, note)| {
            let end = match &note.duration {
                Length::Finite(duration) => &note.onset + duration,
                Length::Endless => performance.length.clone(),
            };
            (end > note.onset).then_some(Sounding { note, index, end })
        })
}

/// In order of each instrument's first note.
fn parts<'a>(
    notes: impl Iterator<Item = Sounding<'a>>,
    resolution: Resolution,
    options: &ExportOptions,
    warnings: &mut Vec<String>,
) -> Result<Vec<Part<'a>>, ExportError> {
    let mut parts = Vec::new();
    let mut indices = BTreeMap::new();
    let mut rounded = 0;
    for Sounding {
        note,
        end,
        index: place,
    } in notes
    {
        let index = *indices
            .entry((&note.instrument, note.variant))
            .or_insert_with(|| {
                parts.push(Part {
                    instrument: &note.instrument,
                    variant: note.variant,
                    pin: options
                        .pinned
                        .get(&note.instrument)
                        .copied()
                        .or(note.variant.channel),
                    notes: Vec::new(),
                });
                parts.len() - 1
            });
        if index == MAX_EXPORT_INSTRUMENTS {
            return Err(ExportError::TooManyInstruments);
        }
        let (start, exact_start) = resolution.ticks(&note.onset);
        let (end, exact_end) = resolution.ticks(&end);
        rounded += usize::from(!(exact_start && exact_end));
        parts[index].notes.push(TickNote {
            start,
            end: end.max(start + 1),
            key: note.key,
            velocity: note.velocity,
            shape: note.curves.map_or(0, |it| it.group | 1) ^ u64::from(note.detune.to_bits()) << 1,
            index: place,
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
