//! Reads Standard MIDI Files as they are found, flaws included.

mod container;
mod error;
mod repairs;
#[cfg(test)]
pub(super) mod tests;
mod track;

pub use container::looks_like_midi;

use super::message::{DEFAULT_RELEASE_VELOCITY, ends_all_notes};
use super::tempo::TempoMap;
use super::{DRUM_CHANNEL, Message, Song, SongEvent};
use crate::limits::{MAX_MIDI_FILE_BYTES, MAX_SONG_EVENTS, MAX_SONG_SECONDS};
use container::{Chunks, Header};
use error::ReadError;
use repairs::{Flaw, Repairs};
use track::Contents;

impl Song {
    /// Reads a Standard MIDI File of any format, bare or wrapped, mending what can be mended.
    pub fn read(bytes: &[u8]) -> Result<Self, ReadError> {
        if bytes.len() as u64 > MAX_MIDI_FILE_BYTES {
            return Err(ReadError::TooLarge);
        }
        let mut contents = Contents::default();
        let (header, chunks) = container::open(bytes, &mut contents.repairs)?;
        let ticks = read_tracks(&header, chunks, &mut contents)?;
        let Contents {
            mut events,
            tempos,
            mut meters,
            track_names,
            mut repairs,
            ..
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
        release_hanging_notes(&mut events, ticks, &mut repairs)?;
        for event in &mut events {
            event.seconds = tempo_map.seconds(event.tick);
        }
        Ok(Self {
            events,
            seconds,
            repairs: repairs.into_lines(),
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

/// Drum notes are left alone: many files never release them, and they die away unaided.
fn release_hanging_notes(
    events: &mut Vec<SongEvent>,
    end: u64,
    repairs: &mut Repairs,
) -> Result<(), ReadError> {
    let mut held = [[0usize; 128]; 16];
    for event in events.iter() {
        match event.message {
            Message::NoteOn { channel, key, .. } => {
                held[usize::from(channel)][usize::from(key)] += 1
            }
            Message::NoteOff { channel, key, .. } => {
                let count = &mut held[usize::from(channel)][usize::from(key)];
                *count = count.saturating_sub(1);
            }
            Message::Control {
                channel, number, ..
            } if ends_all_notes(number) => {
                held[usize::from(channel)].fill(0);
            }
            _ => {}
        }
    }
    // A note counts as two events, released or not, so that the limit bounds the notes too.
    if events.len() + held.as_flattened().iter().sum::<usize>() > MAX_SONG_EVENTS {
        return Err(ReadError::TooManyEvents);
    }
    let melodic = (0..)
        .zip(held)
        .filter(|(channel, _)| *channel != DRUM_CHANNEL);
    for (channel, keys) in melodic {
        for (key, count) in (0..).zip(keys) {
            let message = Message::NoteOff {
                channel,
                key,
                velocity: DEFAULT_RELEASE_VELOCITY,
            };
            for _ in 0..count {
                repairs.add(Flaw::HangingNote);
                events.push(SongEvent {
                    seconds: 0.0,
                    message,
                    tick: end,
                    track: 0,
                });
            }
        }
    }
    Ok(())
}
