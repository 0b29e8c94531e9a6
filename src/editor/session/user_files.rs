//! The presets and patches in the user's own folders.

use std::path::{Path, PathBuf};

use crate::document::folders;
use crate::editor::wording::file_stem;
use crate::files::{has_extension, read_text};
use crate::patch::{Patch, with_files_beside};

pub const PATCHES: &[&str] = &["patch"];

#[derive(Default)]
pub struct UserFiles {
    pub presets: Vec<PathBuf>,
    pub patches: Vec<Patch>,
}

impl UserFiles {
    /// Reads the disk. A patch that cannot be read is left out; opening its file says why.
    pub fn search() -> Self {
        let entries = std::fs::read_dir(patch_folder()).into_iter().flatten();
        let mut patches: Vec<Patch> = entries
            .flatten()
            .map(|entry| entry.path())
            .filter(|path| path.is_file() && has_extension(path, PATCHES))
            .filter_map(|path| read_patch(&path).ok())
            .collect();
        patches.sort_by_key(|patch| patch.name.to_lowercase());
        Self {
            presets: folders::user_presets(),
            patches,
        }
    }
}

pub fn patch_folder() -> PathBuf {
    folders::home().join("Patches")
}

/// A patch with no name takes its file's.
pub fn read_patch(path: &Path) -> Result<Patch, String> {
    let text = read_text(path).map_err(|error| error.to_string())?;
    let mut patch = Patch::parse(&with_files_beside(text, path))
        .map_err(|error| format!("{}: {error}", path.display()))?;
    if patch.name.trim().is_empty() {
        patch.name = file_stem(path);
    }
    Ok(patch)
}
