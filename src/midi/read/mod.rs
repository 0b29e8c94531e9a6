//! Reads Standard MIDI Files as they are found, flaws included.

mod container;
mod repairs;
mod tempo;
#[cfg(test)]
pub(super) mod tests;
mod track;

pub use container::looks_like_midi;
pub(super) use tempo::TempoMap;

use super::message::{DEFAULT_RELEASE_VELOCITY, ends_all_notes};
use super::{DRUM_CHANNEL, Message, Song, SongEvent};
use crate::limits::{MAX_MIDI_FILE_BYTES, MAX_SONG_EVENTS, MAX_SONG_SECONDS};
use crate::music::Meter;
use container::{Chunks, Header};
use repairs::{Flaw, Repairs};

/// Why a file cannot be played.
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

/// What the tracks have said so far, in the order of the file.
#[derive(Default)]
struct Contents {
    events: Vec<SongEvent>,
    /// Microseconds to a quarter note, by tick.
    tempos: Vec<(u64, u32)>,
    meters: Vec<(u64, Meter)>,
    track_names: Vec<String>,
    /// The port on which each channel's first note was played.
    ports: [Option<u8>; 16],
    repairs: Repairs,
}

impl Contents {
    fn is_overfull(&self) -> bool {
        self.events.len() + self.tempos.len() + self.meters.len() > MAX_SONG_EVENTS
    }

    fn has_notes(&self) -> bool {
        self.ports.iter().any(Option::is_some)
    }
}

pub(super) fn song(bytes: &[u8]) -> Result<Song, ReadError> {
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
    Ok(Song {
        events,
        seconds,
        repairs: repairs.into_lines(),
        ticks,
        tempo_map,
        meters,
        track_names,
    })
}

/// Returns the tick at which the song ends.
fn read_tracks(
    header: &Header,
    mut chunks: Chunks,
    contents: &mut Contents,
) -> Result<u64, ReadError> {
    let (mut count, mut end, mut cut_off) = (0u16, 0, None);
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
