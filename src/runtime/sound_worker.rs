//! The thread that opens fonts, compiles patches and loads samples in the background.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::font_search;
use super::shared::{Purpose, Shared};
use super::status::{FontStatus, SoundStatus};
use super::worker::{Step, WorkerTask};
use crate::document::{Document, FontReference};
use crate::soundfont::Font;

pub struct SoundWorker {
    shared: Arc<Shared>,
    seen: Option<u64>,
    /// The reference that `status.font` answers, and the load of the document that held it.
    opened: Option<(Option<FontReference>, u64)>,
    /// The document that the engine's setup was made from.
    applied: Option<Arc<Document>>,
    status: SoundStatus,
}

impl SoundWorker {
    pub fn new(shared: Arc<Shared>) -> Self {
        Self {
            shared,
            seen: None,
            opened: None,
            applied: None,
            status: SoundStatus::default(),
        }
    }

    fn font(&self) -> Option<Arc<Font>> {
        match &self.status.font {
            FontStatus::Ready(font) => Some(font.clone()),
            _ => None,
        }
    }

    fn publish(&self, status: SoundStatus) {
        *self.shared.sound_status.lock() = Arc::new(status);
    }

    fn publish_opening(&self, path: &Path) {
        self.publish(SoundStatus {
            font: FontStatus::Opening(path.to_owned()),
            ..self.status.clone()
        });
    }

    fn follow_document(&mut self) {
        // Holding the font here spares opening it twice.
        let _chosen = self
            .shared
            .take_font_request()
            .and_then(|path| self.try_font(path));
        let (document, loads) = self.shared.loaded_document();
        if self.opened != Some((document.soundfont.clone(), loads)) {
            self.opened = Some((document.soundfont.clone(), loads));
            self.status.font = match &document.soundfont {
                Some(reference) => self.open(reference, loads),
                None => FontStatus::None,
            };
            self.applied = None;
        }
        if !self
            .applied
            .as_ref()
            .is_some_and(|old| have_same_sounds(old, &document))
        {
            self.shared.settings.set(&document.settings);
            self.shared
                .sounds
                .lock()
                .update(document.clone(), self.font());
            self.applied = Some(document);
        }
    }

    fn try_font(&mut self, path: PathBuf) -> Option<Arc<Font>> {
        self.publish_opening(&path);
        let font = Font::open(&path);
        self.status.refused_font = font.as_ref().err().map(ToString::to_string);
        if font.is_ok() {
            let path = std::path::absolute(&path).unwrap_or(path);
            self.shared
                .edit(|document| document.soundfont = Some(FontReference::to(path)));
        }
        font.ok()
    }

    fn open(&mut self, reference: &FontReference, loads: u64) -> FontStatus {
        self.publish_opening(&reference.path);
        let found = Font::open(&reference.path).map(|font| (font, reference.path.clone()));
        let found = found.or_else(|error| {
            let moved = font_search::find_moved(reference, &font_search::folders(), || {
                self.shared.is_quitting()
            });
            let moved = moved.and_then(|path| Some((Font::open(&path).ok()?, path)));
            moved.ok_or(error)
        });
        let (font, path) = match found {
            Ok(found) => found,
            Err(error) => return FontStatus::Unavailable(error.to_string()),
        };
        if self.shared.purpose == Purpose::Live {
            font_search::remember_folder_of(&path);
            let known = FontReference {
                path,
                fingerprint: Some(font_search::fingerprint_text(font.fingerprint())),
            };
            self.shared.annotate(|document| {
                if document.soundfont.as_ref() == Some(reference) {
                    document.soundfont = Some(known.clone());
                    self.opened = Some((Some(known), loads));
                }
            });
        }
        FontStatus::Ready(font)
    }
}

/// Typing in the score must not rebuild the engine's setup.
fn have_same_sounds(a: &Document, b: &Document) -> bool {
    (&a.patches, &a.patch, &a.parts, &a.settings) == (&b.patches, &b.patch, &b.parts, &b.settings)
        && a.effects == b.effects
}

impl WorkerTask for SoundWorker {
    fn step(&mut self, revision: u64) -> Step {
        if self.seen.replace(revision) != Some(revision) {
            self.follow_document();
        }
        let parts = self.shared.score_status.lock().parts.clone();
        self.status.problems = self.shared.sounds.lock().problems(&parts);
        self.publish(self.status.clone());
        let live = self.shared.purpose == Purpose::Live;
        if live && self.font().is_some_and(|font| font.load_next()) {
            Step::Busy
        } else if self.shared.sounds.lock().sweep() {
            Step::Polling
        } else {
            Step::Idle
        }
    }

    fn recover(&mut self, message: String) {
        self.status.font = FontStatus::Unavailable(message);
        self.publish(self.status.clone());
    }
}
