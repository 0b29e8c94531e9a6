//! The session's work on the disk: background tasks, file dialogs and searches.

use std::path::PathBuf;
use std::sync::Arc;

use super::{Callback, DialogOptions, FileHandler, Progress, Session, Tasks, UserFiles};
use crate::runtime::installed_fonts;

impl Session {
    /// Runs `work` on a thread, then `callback` here with its result. An error becomes a toast.
    pub fn in_background<T: Send + 'static>(
        &mut self,
        work: impl FnOnce() -> Result<T, String> + Send + 'static,
        callback: impl FnOnce(&mut Self, T) + Send + 'static,
    ) {
        self.with_progress(None, work, callback);
    }

    /// The same for a long task, which the user can follow and cancel.
    pub fn with_progress<T: Send + 'static>(
        &mut self,
        progress: Option<Arc<Progress>>,
        work: impl FnOnce() -> Result<T, String> + Send + 'static,
        callback: impl FnOnce(&mut Self, T) + Send + 'static,
    ) {
        self.tasks.start(progress, move || {
            let result = work()?;
            Ok(Box::new(move |session: &mut Self| callback(session, result)) as Callback)
        });
    }

    pub fn tasks(&self) -> &Tasks<Callback> {
        &self.tasks
    }

    pub fn ask_for_file(&mut self, options: DialogOptions, handler: FileHandler) {
        let kind = options.kind;
        let work = self.chooser.prepare(options);
        self.in_background(
            move || Ok(work()),
            move |session, dialog| session.chooser.present(dialog, kind, handler),
        );
    }

    pub fn is_asking_for_file(&self) -> bool {
        self.chooser.is_open()
    }

    pub fn show_file_dialog(&mut self, context: &egui::Context) {
        if let Some((handler, path)) = self.chooser.show(context) {
            handler(self, path);
        }
    }

    /// `None` until the disk has been searched.
    pub fn installed_fonts(&self) -> Option<&[PathBuf]> {
        self.installed_fonts.as_deref()
    }

    pub fn search_for_fonts(&mut self) {
        let work = || Ok(Some(installed_fonts()));
        self.in_background(work, |session, fonts| session.installed_fonts = fonts);
    }

    pub fn user_files(&self) -> &Arc<UserFiles> {
        &self.user_files
    }

    pub fn search_for_user_files(&mut self) {
        let work = || Ok(Arc::new(UserFiles::search()));
        self.in_background(work, |session, files| session.user_files = files);
    }
}
