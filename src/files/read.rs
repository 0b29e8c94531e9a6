//! Reads that can neither hang nor fill memory.

use std::fs::{self, File, Metadata};
use std::io::Read;
use std::path::Path;

use super::error::{Cause, FileError};
use super::text::decode_text;
use crate::limits::MAX_TEXT_FILE_BYTES;

/// The whole of an ordinary file of at most `max_bytes`.
pub fn read_bounded(path: impl AsRef<Path>, max_bytes: u64) -> Result<Vec<u8>, FileError> {
    let path = path.as_ref();
    read(path, max_bytes).map_err(|cause| FileError::reading(path, cause))
}

/// A text file in any encoding that [`decode_text`] knows.
pub fn read_text(path: impl AsRef<Path>) -> Result<String, FileError> {
    let path = path.as_ref();
    decode_text(&read_bounded(path, MAX_TEXT_FILE_BYTES)?)
        .map_err(|error| FileError::reading(path, error))
}

fn read(path: &Path, max_bytes: u64) -> Result<Vec<u8>, Cause> {
    // Ask before opening, because opening a pipe waits for its writer.
    let metadata = fs::metadata(path)?;
    require_ordinary(&metadata)?;
    if metadata.len() > max_bytes {
        return Err(Cause::TooLarge(max_bytes));
    }
    let mut bytes = Vec::with_capacity(metadata.len() as usize);
    // The file may be growing.
    File::open(path)?
        .take(max_bytes.saturating_add(1))
        .read_to_end(&mut bytes)?;
    if bytes.len() as u64 > max_bytes {
        return Err(Cause::TooLarge(max_bytes));
    }
    Ok(bytes)
}

pub(super) fn require_ordinary(metadata: &Metadata) -> Result<(), Cause> {
    match metadata.file_type() {
        kind if kind.is_file() => Ok(()),
        kind if kind.is_dir() => Err(Cause::Folder),
        _ => Err(Cause::Special),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn refusal(path: &Path, max_bytes: u64) -> String {
        let message = read_bounded(path, max_bytes).unwrap_err().to_string();
        assert!(message.contains(path.to_str().unwrap()), "{message}");
        message
    }

    #[test]
    fn reads_up_to_the_bound_and_names_what_it_refuses() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("étude no 1.hs");
        assert!(refusal(&path, 9).ends_with("there is no such file"));
        fs::write(&path, b"\xef\xbb\xbfmain").unwrap();
        assert_eq!(read_bounded(&path, 7).unwrap().len(), 7);
        assert_eq!(read_text(&path).unwrap(), "main");
        assert!(refusal(&path, 6).ends_with("limit of 6 bytes"));
        assert!(refusal(folder.path(), 9).ends_with("it is a folder"));
    }

    #[cfg(unix)]
    #[test]
    fn a_pipe_is_refused_without_waiting() {
        let folder = tempfile::tempdir().unwrap();
        let pipe = folder.path().join("score.hs");
        assert!(
            std::process::Command::new("mkfifo")
                .arg(&pipe)
                .status()
                .unwrap()
                .success()
        );
        assert!(refusal(&pipe, 9).contains("pipe"));
    }
}
