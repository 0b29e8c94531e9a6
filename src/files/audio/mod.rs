//! Audio files: stereo streamed to WAV or FLAC in constant memory, and recordings read back.

mod chunks;
mod decode;
#[cfg(test)]
mod decode_tests;
mod dither;
mod flac;
mod flac_reader;
mod format;
mod info;
mod plain;
#[cfg(test)]
mod tests;
mod vorbis;
mod wav;

use std::path::{Path, PathBuf};

use super::error::{Cause, FileError};
use super::name::has_extension;
use super::write::Draft;
pub use decode::{AUDIO_EXTENSIONS, Audio, looks_like_audio, open_audio};
use flac::Flac;
pub use format::SampleFormat;
pub use info::{AudioError, AudioInfo};
pub use vorbis::VorbisDecoders;
use wav::Wav;

/// The highest rate that both containers can state.
const MAX_RATE: u32 = 655_350;

enum Encoder {
    Wav(Wav),
    Flac(Box<Flac>),
}

/// An audio file being written. Dropped unfinished, it leaves nothing behind and harms no file.
pub struct AudioWriter {
    path: PathBuf,
    draft: Draft,
    encoder: Encoder,
}

impl AudioWriter {
    /// The extension, in any letter case, chooses WAV or FLAC.
    pub fn create(
        path: impl AsRef<Path>,
        rate: u32,
        format: SampleFormat,
    ) -> Result<Self, FileError> {
        let path = path.as_ref();
        let create = || {
            if !(1..=MAX_RATE).contains(&rate) {
                return Err(Cause::Rate(rate));
            }
            let draft = Draft::beside(path)?;
            let encoder = if has_extension(path, &["wav", "wave"]) {
                Encoder::Wav(Wav::start(draft.file(), rate, format)?)
            } else if has_extension(path, &["flac"]) {
                Encoder::Flac(Box::new(Flac::start(draft.file(), rate, format)?))
            } else {
                return Err(Cause::AudioExtension);
            };
            Ok(Self {
                path: path.into(),
                draft,
                encoder,
            })
        };
        create().map_err(|cause| FileError::writing(path, cause))
    }

    /// Appends two channels of equal length. How audio is split between calls changes nothing.
    pub fn write(&mut self, left: &[f32], right: &[f32]) -> Result<(), FileError> {
        debug_assert_eq!(left.len(), right.len());
        match &mut self.encoder {
            Encoder::Wav(wav) => wav.write(self.draft.file(), left, right),
            Encoder::Flac(flac) => flac.write(self.draft.file(), left, right),
        }
        .map_err(|cause| FileError::writing(&self.path, cause))
    }

    /// Completes the file and gives it its name.
    pub fn finish(self) -> Result<(), FileError> {
        let Self {
            path,
            draft,
            encoder,
        } = self;
        match encoder {
            Encoder::Wav(wav) => wav.finish(draft.file()),
            Encoder::Flac(flac) => flac.finish(draft.file()),
        }
        .and_then(|()| draft.commit())
        .map_err(|cause| FileError::writing(&path, cause))
    }
}
