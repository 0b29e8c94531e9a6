//! What an audio file's header says, and what can be wrong with it.

use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;

/// Where a file's bytes come from.
pub trait Source: Read + Seek + Send + Sync {}

impl<T: Read + Seek + Send + Sync> Source for T {}

#[derive(Debug, thiserror::Error)]
pub enum AudioError {
    #[error("{0}")]
    Unreadable(String),
    #[error("it is not a WAV, AIFF, FLAC or Ogg file")]
    Unrecognised,
    #[error("it holds no sound")]
    Empty,
    #[error("it is damaged: {0}")]
    Damaged(&'static str),
    #[error("Hocket cannot decode {0}")]
    Unsupported(String),
    #[error("it is longer than the limit of {0} frames")]
    TooLong(usize),
}

impl From<io::Error> for AudioError {
    fn from(error: io::Error) -> Self {
        Self::Unreadable(error.to_string())
    }
}

#[derive(Clone, Debug)]
pub struct AudioInfo {
    pub rate: u32,
    /// One or two: those that are decoded.
    pub channels: usize,
    /// None if the file must be decoded whole to find out.
    pub frames: Option<usize>,
    /// Whether it has more than 16 bits.
    pub is_deep: bool,
    /// The loop that the file marks, which may reach past its end.
    pub looped: Option<Range<u32>>,
    pub root_key: Option<u8>,
    pub(super) encoding: Encoding,
}

#[derive(Clone, Debug)]
pub(super) enum Encoding {
    Plain(Layout),
    Flac(FlacStream),
    Vorbis,
}

#[derive(Clone, Debug)]
pub(super) struct FlacStream {
    pub stream_info: Vec<u8>,
    /// The bytes of its frames.
    pub audio: Range<u64>,
}

/// Of frames that are not compressed.
#[derive(Clone, Debug)]
pub(super) struct Layout {
    pub start: u64,
    pub channels: usize,
    pub number: Number,
    pub number_bytes: usize,
    pub is_big_endian: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Number {
    Signed,
    Unsigned,
    Float,
    ALaw,
    MuLaw,
}

impl AudioInfo {
    pub(super) fn new(rate: u32, channels: usize, encoding: Encoding) -> Self {
        Self {
            rate,
            channels: channels.min(2),
            frames: None,
            is_deep: false,
            looped: None,
            root_key: None,
            encoding,
        }
    }

    pub(super) fn checked(self) -> Result<Self, AudioError> {
        if self.channels == 0 || !(1..=1_000_000).contains(&self.rate) {
            return Err(AudioError::Damaged(
                "its rate or its channels are impossible",
            ));
        }
        Ok(self)
    }
}

/// Fewer bytes where the file ends.
pub(super) fn read_at(source: &mut dyn Source, at: u64, bytes: u64) -> io::Result<Vec<u8>> {
    let mut buffer = Vec::with_capacity(bytes.min(1 << 20) as usize);
    source.seek(SeekFrom::Start(at))?;
    source.take(bytes).read_to_end(&mut buffer)?;
    Ok(buffer)
}
