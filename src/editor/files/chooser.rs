//! The file dialog.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use egui::{Align2, Context, Vec2};
use egui_file_dialog::{DialogState, FileDialog, Filter, NativeFileSystem};

use super::action::Errand;
use crate::document::folders::has_extension;

/// What a dialog asks for.
pub struct Request {
    pub title: &'static str,
    pub kind: &'static str,
    pub extensions: &'static [&'static str],
    pub folder: PathBuf,
    /// The name to save under. `None` opens a file.
    pub save_as: Option<String>,
}

impl Request {
    /// Reads the disk.
    pub fn open(self, disk: Arc<NativeFileSystem>) -> FileDialog {
        let extensions = self.extensions;
        let mut dialog = FileDialog::with_file_system(disk)
            .title(self.title)
            .initial_directory(self.folder)
            .anchor(Align2::CENTER_CENTER, Vec2::ZERO)
            .default_size([720.0, 420.0])
            .show_pinned_folders(false)
            .show_working_directory_button(false);
        if let Some(name) = self.save_as {
            dialog = dialog.default_file_name(&name);
            dialog.save_file();
        } else {
            let filter = Filter::new(move |path: &Path| has_extension(path, extensions));
            dialog = dialog
                .add_file_filter(self.kind, filter)
                .default_file_filter(self.kind);
            dialog.pick_file();
        }
        dialog
    }
}

pub struct Chooser {
    open: Option<(Box<FileDialog>, Errand)>,
    /// The dialog lists folders on threads that it never joins. Each holds a share of this.
    pub disk: Arc<NativeFileSystem>,
    /// Where each kind of file was last picked.
    folders: Vec<(&'static str, PathBuf)>,
}

impl Default for Chooser {
    fn default() -> Self {
        Self {
            open: None,
            disk: Arc::new(NativeFileSystem),
            folders: Vec::new(),
        }
    }
}

impl Chooser {
    pub fn is_open(&self) -> bool {
        self.open.is_some()
    }

    pub fn present(&mut self, dialog: FileDialog, errand: Errand) {
        self.open = Some((Box::new(dialog), errand));
    }

    pub fn dismiss(&mut self) {
        self.open = None;
    }

    pub fn last_folder(&self, kind: &str) -> Option<PathBuf> {
        self.folders
            .iter()
            .find(|(known, _)| *known == kind)
            .map(|(_, folder)| folder.clone())
    }

    /// Gives the errand back, with its file, once the user has picked one.
    pub fn show(&mut self, context: &Context) -> Option<(Errand, PathBuf)> {
        let (dialog, _) = self.open.as_mut()?;
        if *dialog.update(context).state() == DialogState::Open {
            return None;
        }
        let (mut dialog, errand) = self.open.take()?;
        let (path, kind) = (dialog.take_picked()?, errand.request().kind);
        self.folders.retain(|(known, _)| *known != kind);
        self.folders
            .extend(path.parent().map(|folder| (kind, folder.to_owned())));
        Some((errand, path))
    }
}

impl Drop for Chooser {
    fn drop(&mut self) {
        self.open = None;
        while Arc::strong_count(&self.disk) > 1 {
            std::thread::sleep(Duration::from_millis(2));
        }
    }
}
