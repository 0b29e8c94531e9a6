//! The file dialog.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use egui::{Align2, Context, Vec2};
use egui_file_dialog::{DialogState, FileDialog, Filter, NativeFileSystem};

use crate::files::has_extension;

/// What a dialog asks for.
pub struct DialogOptions {
    pub title: &'static str,
    pub kind: &'static str,
    pub extensions: &'static [&'static str],
    pub folder: PathBuf,
    /// The name to save under. `None` opens a file.
    pub save_as: Option<String>,
}

impl DialogOptions {
    fn open(self, disk: Arc<NativeFileSystem>) -> FileDialog {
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

/// The dialog, and what is to be done with its file.
pub struct FileChooser<T> {
    open: Option<(Box<FileDialog>, &'static str, T)>,
    /// The dialog lists folders on threads that it never joins. Each holds a share of this.
    disk: Arc<NativeFileSystem>,
    /// Where each kind of file was last picked.
    folders: BTreeMap<&'static str, PathBuf>,
}

impl<T> FileChooser<T> {
    pub fn new() -> Self {
        Self {
            open: None,
            disk: Arc::new(NativeFileSystem),
            folders: BTreeMap::new(),
        }
    }

    /// The work of making a dialog, which reads the disk.
    pub fn prepare(&self, mut options: DialogOptions) -> impl FnOnce() -> FileDialog + use<T> {
        let disk = self.disk.clone();
        let last = self.folders.get(options.kind).cloned();
        move || {
            // The dialog reports a folder that could not be made, and lets the user go elsewhere.
            let _ = std::fs::create_dir_all(&options.folder);
            options.folder = last.filter(|last| last.is_dir()).unwrap_or(options.folder);
            options.open(disk)
        }
    }

    pub fn is_open(&self) -> bool {
        self.open.is_some()
    }

    pub fn present(&mut self, dialog: FileDialog, kind: &'static str, handler: T) {
        self.open = Some((Box::new(dialog), kind, handler));
    }

    pub fn dismiss(&mut self) {
        self.open = None;
    }

    /// Gives the handler back, with its file, once the user has picked one.
    pub fn show(&mut self, context: &Context) -> Option<(T, PathBuf)> {
        let (dialog, ..) = self.open.as_mut()?;
        if *dialog.update(context).state() == DialogState::Open {
            return None;
        }
        let (mut dialog, kind, handler) = self.open.take()?;
        let path = dialog.take_picked()?;
        (self.folders).extend(path.parent().map(|folder| (kind, folder.to_owned())));
        Some((handler, path))
    }
}

impl<T> Drop for FileChooser<T> {
    fn drop(&mut self) {
        self.open = None;
        while Arc::strong_count(&self.disk) > 1 {
            std::thread::sleep(Duration::from_millis(2));
        }
    }
}
