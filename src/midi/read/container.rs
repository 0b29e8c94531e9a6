//! Finds the header and the tracks, trusting no length that the file states.

use super::error::ReadError;
use super::repairs::{Flaw, Repairs};
use super::rmid::is_rmid;
use crate::midi::tempo::Division;

const HEADER_ID: &[u8] = b"MThd";
pub const TRACK_ID: &[u8] = b"MTrk";
pub const END_OF_TRACK: &[u8] = &[0xff, 0x2f, 0x00];
/// An id and a length.
const CHUNK_HEAD: usize = 8;
const HEADER_FIELDS: usize = 6;
/// How far into a file a wrapper such as MacBinary may push the header.
const MAX_LEADING_BYTES: usize = 4096;

/// Whether these bytes, or the first few kilobytes of them, are a MIDI file, however flawed.
pub fn looks_like_midi(bytes: &[u8]) -> bool {
    is_rmid(bytes) || header_position(bytes).is_some()
}

pub struct Header {
    pub format: u16,
    pub tracks: u16,
    pub division: Division,
}

pub fn open<'a>(bytes: &'a [u8], repairs: &mut Repairs) -> Result<(Header, Chunks<'a>), ReadError> {
    let start = header_position(bytes).ok_or_else(|| identify(bytes))?;
    if start > 0 {
        repairs.add(Flaw::LeadingBytes(start));
    }
    let bytes = &bytes[start..];
    let (head, after_fields) = bytes
        .split_at_checked(CHUNK_HEAD + HEADER_FIELDS)
        .ok_or(ReadError::ShortHeader)?;
    let field = |at: usize| u16::from_be_bytes([head[at], head[at + 1]]);
    let header = Header {
        format: field(8),
        tracks: field(10),
        division: division(field(12), repairs)?,
    };
    if header.format > 2 {
        repairs.add(Flaw::UnknownFormat(header.format));
    }
    let rest = match split_chunk(bytes) {
        Some((fields, rest)) if fields.len() == HEADER_FIELDS => rest,
        // The standard lets a header grow.
        Some((fields, rest))
            if fields.len() > HEADER_FIELDS && !after_fields.starts_with(TRACK_ID) =>
        {
            rest
        }
        _ => {
            repairs.add(Flaw::HeaderLength);
            after_fields
        }
    };
    Ok((header, Chunks { rest }))
}

fn header_position(bytes: &[u8]) -> Option<usize> {
    if bytes.starts_with(HEADER_ID) {
        return Some(0);
    }
    // The zeros of its length tell a header from the same word in a text.
    find(&bytes[..bytes.len().min(MAX_LEADING_BYTES)], b"MThd\0\0\0")
}

fn identify(bytes: &[u8]) -> ReadError {
    ReadError::OtherFormat(match bytes.trim_ascii_start() {
        [] => return ReadError::Empty,
        [b'<', ..] => "a web page or other markup",
        [b'P', b'K', 3, 4, ..] | [0x1f, 0x8b, ..] => "a compressed archive; unpack it first",
        [b'S', b'M', b'F', b'2', ..] => "a MIDI 2.0 clip; save it as a Standard MIDI File",
        _ => match (bytes.get(..4), bytes.get(8..12)) {
            (Some(b"RIFF"), Some(b"sfbk")) => "a SoundFont",
            (Some(b"RIFF"), Some(b"WAVE"))
            | (Some(b"fLaC" | b"OggS" | [b'I', b'D', b'3', _]), _) => "an audio recording",
            _ => return ReadError::NoHeader,
        },
    })
}

fn division(field: u16, repairs: &mut Repairs) -> Result<Division, ReadError> {
    let [high, ticks_per_frame] = field.to_be_bytes();
    if high < 0x80 {
        return (field > 0)
            .then_some(Division::PerQuarter(field))
            .ok_or(ReadError::NoTicks);
    }
    if ticks_per_frame == 0 {
        return Err(ReadError::NoTicks);
    }
    let (frames, seconds) = match high.wrapping_neg() {
        29 => (30_000, 1001),
        rate @ (24 | 25 | 30) => (u32::from(rate), 1),
        rate => {
            repairs.add(Flaw::FrameRate(rate));
            (u32::from(rate), 1)
        }
    };
    Ok(Division::Timecode {
        ticks: frames * u32::from(ticks_per_frame),
        seconds,
    })
}

fn find(bytes: &[u8], pattern: &[u8]) -> Option<usize> {
    bytes
        .windows(pattern.len())
        .position(|window| window == pattern)
}

fn claimed_length(chunk: &[u8]) -> Option<usize> {
    Some(u32::from_be_bytes(*chunk.get(4..)?.first_chunk()?) as usize)
}

/// The body of a well-formed chunk, and what follows it.
fn split_chunk(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    let length = claimed_length(bytes)?;
    let named = bytes[..4]
        .iter()
        .all(|byte| byte.is_ascii_alphanumeric() || *byte == b' ');
    bytes[CHUNK_HEAD..]
        .split_at_checked(length)
        .filter(|_| named)
}

pub struct TrackChunk<'a> {
    /// The bytes that the track may take; it can end sooner.
    pub body: &'a [u8],
    pub claimed_bytes: usize,
}

impl TrackChunk<'_> {
    /// Whether it has the length that it claims, and its end.
    pub fn is_whole(&self) -> bool {
        self.body.len() == self.claimed_bytes && self.body.ends_with(END_OF_TRACK)
    }
}

/// The part of the file that is still to be read.
pub struct Chunks<'a> {
    rest: &'a [u8],
}

impl<'a> Chunks<'a> {
    /// Moves to the start of the next track's events. [`advance`](Self::advance) moves past them.
    pub fn next_track(&mut self, repairs: &mut Repairs) -> Option<TrackChunk<'a>> {
        while !self.rest.is_empty() && !self.rest.starts_with(TRACK_ID) {
            if self.rest.starts_with(HEADER_ID) {
                repairs.add(Flaw::SecondSong);
                return None;
            }
            self.rest = match split_chunk(self.rest) {
                // The standard asks readers to pass over chunks they do not know.
                Some((_, after)) => after,
                None => {
                    repairs.add(Flaw::StrayBytes);
                    &self.rest[find(self.rest, TRACK_ID)?..]
                }
            };
        }
        let claimed_bytes = claimed_length(self.rest)?;
        self.rest = &self.rest[CHUNK_HEAD..];
        Some(TrackChunk {
            body: &self.rest[..track_extent(self.rest, claimed_bytes)],
            claimed_bytes,
        })
    }

    pub fn advance(&mut self, bytes: usize) {
        self.rest = &self.rest[bytes..];
    }
}

/// How many of `bytes` can belong to a track that claims `claimed` of them.
fn track_extent(bytes: &[u8], claimed: usize) -> usize {
    if let Some((body, after)) = bytes.split_at_checked(claimed)
        && (body.ends_with(END_OF_TRACK) || after.starts_with(TRACK_ID))
    {
        return claimed;
    }
    let next_track = find(bytes, TRACK_ID).unwrap_or(bytes.len());
    if claimed == 0 || claimed >= next_track {
        return next_track;
    }
    // Either the length is too small, or the end of track is missing and something else follows.
    let beyond = &bytes[claimed.saturating_sub(END_OF_TRACK.len())..next_track];
    if find(beyond, END_OF_TRACK).is_some() {
        next_track
    } else {
        claimed
    }
}
