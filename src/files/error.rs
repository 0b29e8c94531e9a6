//! What can go wrong with a file, in words for the user.

use std::io;
use std::path::{Path, PathBuf};

use super::{AudioError, TextError};

/// A failure, with the file it happened to.
#[derive(Debug, thiserror::Error)]
#[error("cannot {verb} {}: {cause}", path.display())]
pub struct FileError {
    verb: &'static str,
    path: PathBuf,
    cause: Cause,
}

impl FileError {
    pub(super) fn reading(path: &Path, cause: impl Into<Cause>) -> Self {
        Self {
            verb: "read",
            path: path.into(),
            cause: cause.into(),
        }
    }

    pub(super) fn writing(path: &Path, cause: impl Into<Cause>) -> Self {
        Self {
            verb: "write",
            path: path.into(),
            cause: cause.into(),
        }
    }
}

#[derive(Debug, thiserror::Error)]
pub(super) enum Cause {
    #[error("{}", describe(.0))]
    Io(#[from] io::Error),
    #[error(transparent)]
    Text(#[from] TextError),
    #[error(transparent)]
    Audio(#[from] AudioError),
    #[error("it is a folder")]
    Folder,
    #[error("it is a pipe or a device, not an ordinary file")]
    Special,
    #[error("its folder does not exist")]
    NoFolder,
    #[error("it is read-only")]
    ReadOnly,
    #[error("it is larger than the limit of {}", size(*.0))]
    TooLarge(u64),
    #[error("an audio file's name must end in .wav or .flac")]
    AudioExtension,
    #[error("FLAC cannot hold floating-point samples; choose s24 or s16, or a .wav file")]
    FloatFlac,
    #[error("an audio file cannot have a sample rate of {0} Hz")]
    Rate(u32),
    #[error("the encoder failed: {0}")]
    Encoder(String),
}

/// The system's words, without the error number that means nothing to a musician.
fn describe(error: &io::Error) -> String {
    if error.kind() == io::ErrorKind::NotFound {
        return "there is no such file".into();
    }
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or_default().into()
}

fn size(bytes: u64) -> String {
    if bytes >= 1 << 20 {
        format!("{} MB", bytes >> 20)
    } else {
        format!("{bytes} bytes")
    }
}
