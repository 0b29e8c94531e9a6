//! Why a file cannot be played as a font.

use std::io;
use std::path::PathBuf;

use crate::files::{AudioError, TextError};

#[derive(Debug, thiserror::Error)]
#[error("cannot use {} as a SoundFont or an instrument: {fault}", path.display())]
pub struct FontError {
    pub path: PathBuf,
    pub fault: Fault,
}

#[derive(Debug, thiserror::Error)]
pub enum Fault {
    #[error("there is no such file")]
    Missing,
    #[error("{0}")]
    Io(io::Error),
    #[error("it is a pipe or a device, not a file")]
    NotAFile,
    #[error("the file is empty")]
    Empty,
    #[error("it is {0}")]
    OtherFormat(&'static str),
    #[error("it does not begin as an SF2, SF3, SFZ, DLS or audio file does")]
    Unrecognised,
    #[error("it is cut off after {0} bytes; download or copy it again")]
    CutOff(u64),
    #[error("it is damaged: the `{0}` chunk is missing")]
    MissingChunk(&'static str),
    #[error("it is damaged: the `{0}` table is too large to be real")]
    HugeTable(&'static str),
    #[error("it has no presets")]
    NoPresets,
    #[error("it has no <region>")]
    NoRegions,
    #[error("the folder holds no WAV, FLAC, AIFF or Ogg files")]
    NoSamples,
    #[error("{0}, which is past the limit")]
    PastLimit(String),
    #[error("{0}")]
    Text(TextError),
    #[error("{0}")]
    Audio(AudioError),
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::NotFound => Self::Missing,
            _ => Self::Io(error),
        }
    }
}
