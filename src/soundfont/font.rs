//! An open font, and choosing presets from it.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Weak};

use parking_lot::Mutex;

use super::catalogue::{Catalogue, DRUM_BANK, Preset};
use super::error::{Fault, FontError};
use super::file::FontFile;
use super::layer::{Layer, LayerId};
use super::loading::SampleStore;
use crate::font::Repairs;
use crate::limits::MAX_NOTE_LAYERS;

/// Every font open in this process, under its canonical path.
static OPEN_FONTS: Mutex<Vec<(PathBuf, Weak<Font>)>> = Mutex::new(Vec::new());

/// Methods suit the audio thread unless they say that they block.
pub struct Font {
    pub(super) file: FontFile,
    pub(super) catalogue: Catalogue,
    pub(super) store: SampleStore,
    pub(super) repairs: Mutex<Repairs>,
}

impl Font {
    /// Reads the tables, or shares the copy that is already open. Blocks.
    pub fn open(path: &Path) -> Result<Arc<Self>, FontError> {
        Self::open_shared(path).map_err(|fault| FontError {
            path: path.into(),
            fault,
        })
    }

    fn open_shared(path: &Path) -> Result<Arc<Self>, Fault> {
        let file = FontFile::open(path)?;
        let canonical = path.canonicalize().unwrap_or_else(|_| path.into());
        // Held while reading, so that instances restored side by side still end up with one copy.
        let mut open = OPEN_FONTS.lock();
        open.retain(|(_, font)| font.strong_count() > 0);
        let same = open
            .iter()
            .filter(|(other, _)| *other == canonical)
            .filter_map(|(_, font)| font.upgrade())
            .find(|font| {
                font.fingerprint() == file.fingerprint
                    && font.file.stamp() == file.stamp()
                    && !font.store.has_lost_samples()
            });
        if let Some(font) = same {
            return Ok(font);
        }
        let font = Self::read(
            file,
            &path.file_stem().unwrap_or_default().to_string_lossy(),
        )?;
        open.push((canonical, Arc::downgrade(&font)));
        Ok(font)
    }

    #[cfg(any(test, feature = "internals"))]
    pub fn from_bytes(bytes: &[u8]) -> Result<Arc<Self>, FontError> {
        FontFile::in_memory(bytes)
            .and_then(|file| Self::read(file, "memory"))
            .map_err(|fault| FontError {
                path: "memory".into(),
                fault,
            })
    }

    fn read(file: FontFile, fallback_name: &str) -> Result<Arc<Self>, Fault> {
        let mut repairs = Repairs::default();
        let mut catalogue = Catalogue::read(&file, &mut repairs)?;
        if catalogue.name.is_empty() {
            catalogue.name = fallback_name.into();
        }
        let store = SampleStore::new(catalogue.samples.len(), catalogue.presets.len());
        Ok(Arc::new(Self {
            file,
            catalogue,
            store,
            repairs: Mutex::new(repairs),
        }))
    }

    pub fn name(&self) -> &str {
        &self.catalogue.name
    }

    /// In order of bank and program. Never empty.
    pub fn presets(&self) -> &[Preset] {
        &self.catalogue.presets
    }

    /// What was wrong with the file, samples loaded so far included. Blocks.
    pub fn repairs(&self) -> Vec<String> {
        self.repairs.lock().to_lines()
    }

    pub fn fingerprint(&self) -> u64 {
        self.file.fingerprint
    }

    pub fn find(&self, bank: u16, program: u8) -> Option<usize> {
        self.presets()
            .binary_search_by_key(&(bank, program), |it| (it.bank, it.program))
            .ok()
    }

    /// Ignores letter case and spaces.
    pub fn find_by_name(&self, name: &str) -> Option<usize> {
        fn letters(name: &str) -> impl Iterator<Item = char> {
            name.chars()
                .filter(|it| !it.is_whitespace())
                .flat_map(char::to_lowercase)
        }
        self.presets()
            .iter()
            .position(|preset| letters(&preset.name).eq(letters(name)))
    }

    /// The preset asked for or the nearest thing to it. None only for drums, if there is no kit.
    pub fn nearest(&self, bank: u16, program: u8) -> Option<usize> {
        let first = |test: &dyn Fn(&Preset) -> bool| self.presets().iter().position(test);
        let exact = self.find(bank, program);
        if bank == DRUM_BANK {
            // Kits come in families of eight. XG and GM2 fonts may keep them in banks of their own.
            return exact
                .or_else(|| self.find(bank, program & !7))
                .or_else(|| first(&|it| it.bank == DRUM_BANK))
                .or_else(|| self.find(120, program))
                .or_else(|| self.find(120, 0));
        }
        exact
            .or_else(|| self.find(0, program))
            .or_else(|| first(&|it| it.bank < DRUM_BANK && it.program == program))
            .or_else(|| first(&|it| it.bank == 0 && it.program / 8 == program / 8))
            .or(Some(0))
    }

    /// What a note starts.
    pub fn layers(&self, preset: usize, key: u8, velocity: u8) -> impl Iterator<Item = LayerId> {
        self.catalogue
            .layers(preset, move |zone| zone.covers(key, velocity))
            .take(MAX_NOTE_LAYERS)
    }

    /// `id` must have come from this font.
    pub fn layer(&self, id: LayerId) -> Layer<'_> {
        self.catalogue.layer(id)
    }
}

impl fmt::Debug for Font {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_tuple("Font").field(&self.name()).finish()
    }
}
