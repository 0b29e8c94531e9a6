//! Reads Standard MIDI Files as they are found, flaws included.

mod container;
mod error;
mod note_offs;
mod ports;
mod repairs;
mod rmid;
#[cfg(test)]
pub(crate) mod tests;
mod track;

pub use container::looks_like_midi;

use super::Song;
use super::tempo::TempoMap;
use crate::limits::{MAX_MIDI_FILE_BYTES, MAX_RMID_FILE_BYTES, MAX_SONG_SECONDS};
use container::{Chunks, Header};
use error::ReadError;
use repairs::Flaw;
use track::Contents;

/// The limit for a file of this name.
pub fn most_bytes(path: &std::path::Path) -> u64 {
    if crate::files::has_extension(path, &["rmi"]) {
        MAX_RMID_FILE_BYTES
    } else {
        MAX_MIDI_FILE_BYTES
    }
}

impl Song {
    /// Reads a Standard MIDI File of any format, bare or wrapped, mending what can be mended.
    pub fn read(bytes: &[u8]) -> Result<Self, ReadError> {
        let mut contents = Contents::default();
        let (bytes, bank) = rmid::unwrap(bytes, &mut contents.repairs);
        if bytes.len() as u64 > MAX_MIDI_FILE_BYTES {
            return Err(ReadError::TooLarge);
        }
        let (header, chunks) = container::open(bytes, &mut contents.repairs)?;
        let ticks = read_tracks(&header, chunks, &mut contents)?;
        let Contents {
            mut events,
            tempos,
            mut meters,
            track_names,
            mut repairs,
            ignored,
        } = contents;

        let tempo_map = TempoMap::new(header.division, tempos);
        let seconds = tempo_map.seconds(ticks);
        if seconds > MAX_SONG_SECONDS {
            return Err(ReadError::TooLong {
                hours: seconds / 3600.0,
            });
        }
        meters.sort_by_key(|(tick, _)| *tick);
        events.sort_by_key(|event| event.tick);
        ports::renumber(&mut events, &mut repairs);
        ports::share_system_messages(&mut events);
        note_offs::supply(&mut events, ticks, &mut repairs)?;
        for event in &mut events {
            event.seconds = tempo_map.seconds(event.tick);
        }
        Ok(Self {
            events,
            seconds,
            repairs: repairs.into_lines(),
            ignored,
            bank,
            ticks,
            tempo_map,
            meters,
            track_names,
        })
    }
}

/// Returns the tick at which the song ends.
fn read_tracks(
    header: &Header,
    mut chunks: Chunks,
    contents: &mut Contents,
) -> Result<u64, ReadError> {
    let mut count = 0u16;
    let mut end = 0;
    let mut cut_off = None;
    while let Some(chunk) = chunks.next_track(&mut contents.repairs) {
        if count >= header.tracks.max(1) && !chunk.is_whole() {
            // What a careless save left behind can start as a track does.
            contents.repairs.add(Flaw::StrayBytes);
            break;
        }
        // Format 2 holds patterns that follow one another.
        let start = if header.format == 2 { end } else { 0 };
        let read = track::read(&chunk, count, start, contents)?;
        if chunk.claimed_bytes > chunk.body.len() && !read.closed {
            cut_off = Some(ReadError::CutOff {
                claimed: chunk.claimed_bytes,
                found: chunk.body.len(),
            });
            contents.repairs.in_track(Flaw::CutTrack, count);
        } else if chunk.claimed_bytes != read.bytes {
            contents.repairs.in_track(Flaw::TrackLength, count);
        }
        chunks.advance(read.bytes);
        end = end.max(read.end_tick);
        count = count.checked_add(1).ok_or(ReadError::TooManyTracks)?;
    }
    if count == 0 {
        return Err(ReadError::NoTracks);
    }
    if let Some(error) = cut_off.filter(|_| !contents.has_notes()) {
        return Err(error);
    }
    if count != header.tracks {
        contents.repairs.add(Flaw::TrackCount {
            announced: header.tracks,
            found: count,
        });
    }
    if header.format == 0 && count > 1 {
        contents.repairs.add(Flaw::SeveralTracksInFormat0);
    }
    Ok(end)
}
