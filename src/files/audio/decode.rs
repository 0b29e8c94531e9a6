//! Reads WAV, AIFF, FLAC and Ogg Vorbis, whole or in part. A file is known by its content.

use std::fs::{self, File};
use std::io::{Cursor, Read};
use std::ops::Range;
use std::path::Path;

use super::info::{AudioError, AudioInfo, Encoding, Source, read_at};
use super::vorbis::VorbisDecoders;
use super::{chunks, flac_reader};
use crate::files::error::Cause;
use crate::files::read::require_ordinary;

/// The extensions that such files usually have.
pub const AUDIO_EXTENSIONS: [&str; 8] =
    ["wav", "wave", "flac", "aif", "aiff", "aifc", "ogg", "oga"];

/// A whole recording.
#[derive(Clone, Debug)]
pub struct Audio {
    #[cfg(any(test, feature = "internals"))]
    pub info: AudioInfo,
    /// One or two, of equal length and not empty, with full scale at one. Further ones are dropped.
    pub channels: Vec<Vec<f32>>,
}

impl Audio {
    /// Refuses a recording of more than `max_frames`.
    pub fn from_bytes(bytes: &[u8], max_frames: usize) -> Result<Self, AudioError> {
        Self::read(&mut Cursor::new(bytes), max_frames)
    }

    fn read(source: &mut dyn Source, max_frames: usize) -> Result<Self, AudioError> {
        let info = AudioInfo::read(source)?;
        let channels = info.decode_all(source, max_frames)?;
        Ok(Self {
            #[cfg(any(test, feature = "internals"))]
            info,
            channels,
        })
    }
}

/// Refuses what is no ordinary file, since opening a pipe can wait for ever.
pub fn open_audio(path: &Path) -> Result<File, AudioError> {
    let open = || -> Result<File, Cause> {
        require_ordinary(&fs::metadata(path)?)?;
        Ok(File::open(path)?)
    };
    open().map_err(|cause| AudioError::Unreadable(cause.to_string()))
}

/// Whether a file that begins so is in one of the four formats.
pub fn looks_like_audio(head: &[u8]) -> bool {
    matches!(head.get(8..12), Some(b"WAVE" | b"AIFF" | b"AIFC"))
        || matches!(head.get(..4), Some(b"fLaC" | b"OggS"))
}

impl AudioInfo {
    pub fn read(source: &mut dyn Source) -> Result<Self, AudioError> {
        let mut start = 0;
        let mut head = read_at(source, 0, 128)?;
        if let [b'I', b'D', b'3', _, _, _, a, b, c, d, ..] = head[..] {
            let digits = [a, b, c, d].map(|digit| u64::from(digit & 127));
            start = 10 + digits.iter().fold(0, |size, digit| size << 7 | digit);
            head = read_at(source, start, 128)?;
        }
        let info = match (head.get(..4), head.get(8..12)) {
            (Some(b"RIFF" | b"RF64" | b"BW64"), Some(b"WAVE")) => chunks::wav(source, start + 12)?,
            (Some(b"FORM"), Some(b"AIFF" | b"AIFC")) => chunks::aiff(source, start + 12)?,
            (Some(b"fLaC"), _) => flac_reader::info(source, start + 4)?,
            (Some(b"OggS"), _) => vorbis_info(&head)?,
            _ if head.is_empty() => return Err(AudioError::Empty),
            _ => return Err(AudioError::Unrecognised),
        };
        info.checked()
    }

    pub fn decode_all(
        &self,
        source: &mut dyn Source,
        max_frames: usize,
    ) -> Result<Vec<Vec<f32>>, AudioError> {
        if self.frames.is_some_and(|frames| frames > max_frames) {
            return Err(AudioError::TooLong(max_frames));
        }
        let channels = match self.encoding {
            Encoding::Vorbis => {
                let mut packed = Vec::new();
                source.rewind()?;
                // No stream takes more room than the floats that it holds, and its headers.
                let most_bytes = 8 * max_frames as u64 + (1 << 20);
                source.take(most_bytes).read_to_end(&mut packed)?;
                let channels = VorbisDecoders::default().decode_channels(&packed, 2, |it| it);
                channels.ok_or(AudioError::Damaged("its Vorbis data cannot be decoded"))?
            }
            _ => self.decode(source, 0..self.frames.unwrap_or(max_frames + 1))?,
        };
        match channels[0].len() {
            0 => Err(AudioError::Empty),
            frames if frames > max_frames => Err(AudioError::TooLong(max_frames)),
            _ => Ok(channels),
        }
    }

    /// Some of the frames of a file whose length is known.
    pub fn decode(
        &self,
        source: &mut dyn Source,
        frames: Range<usize>,
    ) -> Result<Vec<Vec<f32>>, AudioError> {
        match &self.encoding {
            Encoding::Plain(layout) => layout.decode(source, frames),
            Encoding::Flac(stream) => stream.decode(source, self, frames),
            Encoding::Vorbis => Err(AudioError::Unsupported("a part of an Ogg file".into())),
        }
    }
}

fn vorbis_info(head: &[u8]) -> Result<AudioInfo, AudioError> {
    let header = head.windows(16).find(|it| it.starts_with(b"\x01vorbis"));
    let header = header.ok_or(AudioError::Unsupported("Ogg data other than Vorbis".into()))?;
    let rate = u32::from_le_bytes([header[12], header[13], header[14], header[15]]);
    Ok(AudioInfo::new(rate, header[11].into(), Encoding::Vorbis))
}
