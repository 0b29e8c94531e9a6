//! Writes that either finish or leave everything as it was.

use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::error::{Cause, FileError};
use super::read::require_ordinary;

/// Creates or replaces a file in one step. The folder must exist.
pub fn write_atomically(path: impl AsRef<Path>, bytes: &[u8]) -> Result<(), FileError> {
    let path = path.as_ref();
    let write = || {
        let draft = Draft::beside(path)?;
        draft.file().write_all(bytes)?;
        draft.file().sync_all()?;
        draft.commit()
    };
    write().map_err(|cause| FileError::writing(path, cause))
}

/// A hidden file that takes its target's place when committed, and vanishes if dropped.
pub(super) struct Draft {
    file: NamedTempFile,
    target: PathBuf,
}

impl Draft {
    pub fn beside(path: &Path) -> Result<Self, Cause> {
        // Write through a symbolic link, as an ordinary save does, instead of replacing it.
        let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let existing = fs::metadata(&target).ok();
        if let Some(metadata) = &existing {
            require_ordinary(metadata)?;
            if metadata.permissions().readonly() {
                return Err(Cause::ReadOnly);
            }
        }
        // Opening it here, not in `tempfile`, gives the permissions of any new file, not private ones.
        let file = tempfile::Builder::new()
            .prefix(".hocket-")
            .suffix(".part")
            .make_in(target.parent().ok_or(Cause::Folder)?, |path| {
                File::create_new(path)
            })
            .map_err(|error| match error.kind() {
                ErrorKind::NotFound => Cause::NoFolder,
                _ => error.into(),
            })?;
        if let Some(metadata) = existing {
            // Some file systems have no permissions to set, which is no reason to lose the work.
            let _ = file.as_file().set_permissions(metadata.permissions());
        }
        Ok(Self { file, target })
    }

    pub fn file(&self) -> &File {
        self.file.as_file()
    }

    pub fn commit(self) -> Result<(), Cause> {
        self.file
            .persist(&self.target)
            .map_err(|failure| failure.error)?;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn replaces_a_file_and_leaves_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.mid");
        write_atomically(&path, b"old and long").unwrap();
        write_atomically(&path, b"new").unwrap();
        assert_eq!(fs::read(&path).unwrap(), b"new");
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    }

    #[test]
    fn refusals_name_the_cause() {
        let folder = tempfile::tempdir().unwrap();
        let refusal = |path: &Path| write_atomically(path, b"").unwrap_err().to_string();
        assert!(refusal(folder.path()).ends_with("it is a folder"));
        assert!(
            refusal(&folder.path().join("no/a.mid")).ends_with("a.mid: its folder does not exist")
        );
    }

    #[cfg(unix)]
    #[test]
    fn permissions_and_links_are_those_of_an_ordinary_save() {
        use std::os::unix::fs::{PermissionsExt, symlink};

        let folder = tempfile::tempdir().unwrap();
        let [plain, saved, link] = ["plain", "saved", "link"].map(|name| folder.path().join(name));
        let mode = |path: &Path| fs::metadata(path).unwrap().permissions().mode() & 0o777;
        fs::write(&plain, b"").unwrap();
        write_atomically(&saved, b"1").unwrap();
        assert_eq!(mode(&saved), mode(&plain));

        fs::set_permissions(&saved, fs::Permissions::from_mode(0o640)).unwrap();
        symlink(&saved, &link).unwrap();
        write_atomically(&link, b"2").unwrap();
        assert_eq!(
            (fs::read(&saved).unwrap(), mode(&saved)),
            (b"2".to_vec(), 0o640)
        );
        assert!(link.is_symlink());
    }
}
