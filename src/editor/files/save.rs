//! Where files are written, and telling the user so.

use std::path::{Path, PathBuf};

use crate::document::folders;
use crate::editor::session::{Session, ToastAction, ToastKind};
use crate::editor::wording::file_name;
use crate::files::{safe_file_name, write_atomically};

/// Where a file is to be written.
pub enum Target {
    /// As the user confirmed it, and the extensions that it may have.
    Chosen(PathBuf, &'static [&'static str]),
    /// In the clips folder, with this stem and extension.
    Clip(String, &'static str),
}

impl Target {
    /// Reads the disk. Only a file that the user agreed to replace is ever replaced.
    pub fn path(self) -> Result<PathBuf, String> {
        self.path_or(|_| false)
    }

    /// As `path`, but a file in the way is taken if it `serves`.
    pub fn path_or(self, serves: impl Fn(&Path) -> bool) -> Result<PathBuf, String> {
        let (folder, stem, extension) = match self {
            Self::Chosen(path, extensions) if crate::files::has_extension(&path, extensions) => {
                return Ok(path);
            }
            Self::Chosen(path, extensions) => {
                (path.with_file_name(""), file_name(&path), extensions[0])
            }
            Self::Clip(name, extension) => (folders::clips(), safe_file_name(&name), extension),
        };
        make_folder(&folder)?;
        let numbered = (2..100_000).map(|number| format!("{stem} {number}.{extension}"));
        let mut paths = std::iter::once(format!("{stem}.{extension}"))
            .chain(numbered)
            .map(|name| folder.join(name));
        paths
            .find(|path| !path.exists() || serves(path))
            .ok_or(format!("{} is full", folder.display()))
    }
}

pub fn make_folder(folder: &Path) -> Result<(), String> {
    std::fs::create_dir_all(folder)
        .map_err(|cause| format!("cannot make the folder {}: {cause}", folder.display()))
}

pub fn save_text(session: &mut Session, target: Target, text: String) {
    let work = move || {
        let path = target.path()?;
        write_atomically(&path, text.as_bytes()).map_err(|error| error.to_string())?;
        Ok(path)
    };
    session.in_background(work, |session, path| report_written(session, &path, &[]));
}

pub fn report_written(session: &mut Session, path: &Path, warnings: &[String]) {
    let kind = if warnings.is_empty() {
        ToastKind::Done
    } else {
        ToastKind::Warning
    };
    let warnings: String = warnings
        .iter()
        .map(|warning| format!("\n{warning}"))
        .collect();
    let offer = path
        .parent()
        .map(|folder| ToastAction::ShowFolder(folder.to_owned()));
    session
        .toasts()
        .add(kind, format!("Saved {}.{warnings}", file_name(path)), offer);
}
