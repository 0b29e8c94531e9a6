//! The thread that opens fonts, compiles patches and loads samples in the background.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::font_search;
use super::shared::{FontPlace, Purpose, Shared};
use super::status::{FontStatus, SoundStatus};
use super::worker::{Step, WorkerTask};
use crate::document::{Document, FontReference};
use crate::font::Font;
use crate::limits::MAX_FONTS;

pub struct SoundWorker {
    shared: Arc<Shared>,
    seen: Option<u64>,
    /// The references that `status.fonts` answers, and the load of the document that held them.
    opened: Option<(Vec<FontReference>, u64)>,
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

    /// One sample of each font, so that none waits for another. False when none has any left.
    fn load_samples(&self) -> bool {
        let fonts = self.status.library().stack();
        fonts.iter().filter(|font| font.load_next()).count() > 0
    }

    fn publish(&self, status: SoundStatus) {
        *self.shared.sound_status.lock() = Arc::new(status);
    }

    /// With the fonts that have been dealt with, and then this one.
    fn publish_opening(&self, path: &Path) {
        let mut status = self.status.clone();
        status.fonts.push((path.into(), FontStatus::Opening));
        self.publish(status);
    }

    fn follow_document(&mut self) {
        // Holding the fonts here spares opening them twice.
        let requests = self.shared.take_font_requests().into_iter();
        let _chosen: Vec<_> = requests
            .map(|(path, place)| self.try_font(path, place))
            .collect();
        let (mut document, loads) = self.shared.loaded_document();
        let mut references: Vec<_> = document.fonts().take(MAX_FONTS).cloned().collect();
        if !self
            .opened
            .as_ref()
            .is_some_and(|it| it.0 == references && it.1 == loads)
        {
            let _former = std::mem::take(&mut self.status.fonts);
            self.opened = Some((references.clone(), loads));
            for reference in &mut references {
                let former = reference.clone();
                let status = self.open(reference);
                self.status.fonts.push((reference.path.clone(), status));
                if *reference != former {
                    self.note_down(&former, reference);
                    Arc::make_mut(&mut document).replace_font(&former.path, reference.clone());
                }
            }
            self.opened = Some((references, loads));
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
                .update(document.clone(), self.status.library());
            self.applied = Some(document);
        }
    }

    fn try_font(&mut self, path: PathBuf, place: FontPlace) -> Option<Arc<Font>> {
        self.publish_opening(&path);
        let font = Font::open(&path);
        self.status.refused_font = font.as_ref().err().map(ToString::to_string);
        let font = font.ok()?;
        let chosen = FontReference::to(std::path::absolute(&path).unwrap_or(path));
        self.shared.edit(|document| {
            let is_replaced = |it: &FontReference| place == FontPlace::InsteadOf(it.path.clone());
            document
                .edit_fonts(|fonts| fonts.retain(|it| it.path != chosen.path || is_replaced(it)));
            let replaced = document.fonts().find(|it| is_replaced(it)).cloned();
            match replaced {
                Some(old) => document.replace_font(&old.path, chosen),
                None if document.fonts().count() < MAX_FONTS => {
                    document.edit_fonts(|fonts| fonts.push(chosen))
                }
                None => {
                    self.status.refused_font =
                        Some(format!("a project can hold at most {MAX_FONTS} fonts"))
                }
            }
        });
        Some(font)
    }

    /// Brings the reference up to date, if the font is found.
    fn open(&self, reference: &mut FontReference) -> FontStatus {
        self.publish_opening(&reference.path);
        let found = Font::open(&reference.path).map(|font| (font, reference.path.clone()));
        let found = found.or_else(|error| {
            let moved = font_search::find_moved(reference, &font_search::folders(), || {
                self.shared.is_quitting()
            });
            let moved = moved.and_then(|path| Some((Font::open(&path).ok()?, path)));
            moved.ok_or(error)
        });
        match found {
            Ok((font, path)) => {
                *reference = FontReference {
                    path,
                    fingerprint: Some(font_search::fingerprint_text(font.fingerprint())),
                };
                if self.shared.purpose == Purpose::Live {
                    font_search::remember_folder_of(&reference.path);
                }
                FontStatus::Ready(font)
            }
            Err(_) if self.shared.purpose == Purpose::Live && !reference.path.exists() => {
                FontStatus::Unavailable(format!("{} is missing", reference.path.display()))
            }
            Err(error) => FontStatus::Unavailable(error.to_string()),
        }
    }

    /// Unless the user has chosen another font meanwhile.
    fn note_down(&self, former: &FontReference, known: &FontReference) {
        self.shared.annotate(|document| {
            if document.fonts().any(|it| it == former) {
                document.replace_font(&former.path, known.clone());
            }
        });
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
        if live && self.load_samples() {
            Step::Busy
        } else if self.shared.sounds.lock().sweep() {
            Step::Polling
        } else {
            Step::Idle
        }
    }

    fn recover(&mut self, message: String) {
        let document = self.shared.document();
        let fonts = document
            .fonts()
            .map(|it| (it.path.clone(), FontStatus::Unavailable(message.clone())));
        self.status.fonts = fonts.collect();
        self.status.problems = vec![message];
        self.publish(self.status.clone());
    }
}
