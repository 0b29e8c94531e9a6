//! Opens fonts, so that all instances in a process share one copy of each.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Weak};

use parking_lot::Mutex;

use super::identify::{Format, identify};
use super::loose::{self, Kit};
use super::{dls, sfz};
use crate::font::{
    Contents, Fault, Font, FontError, FontFile, Repairs, SampleReader, SampleStore, Stamp,
};
use crate::soundfont;

struct OpenFont {
    canonical_path: PathBuf,
    stamp: Option<Stamp>,
    font: Weak<Font>,
}

static OPEN_FONTS: Mutex<Vec<OpenFont>> = Mutex::new(Vec::new());

enum Origin {
    File(FontFile),
    Folder(Kit),
}

impl Origin {
    fn open(path: &Path) -> Result<Self, Fault> {
        match path.is_dir() {
            true => Kit::find(path).map(Self::Folder),
            false => FontFile::open(path).map(Self::File),
        }
    }

    fn fingerprint(&self) -> u64 {
        match self {
            Self::File(file) => file.fingerprint,
            Self::Folder(kit) => kit.fingerprint(),
        }
    }

    fn stamp(&self) -> Option<Stamp> {
        match self {
            Self::File(file) => file.stamp(),
            Self::Folder(_) => None,
        }
    }

    fn read(self, path: &Path, bank_offset: Option<u16>) -> Result<Arc<Font>, Fault> {
        let fingerprint = self.fingerprint();
        let mut repairs = Repairs::default();
        let (mut contents, samples): (Contents, Arc<dyn SampleReader>) = match self {
            Self::Folder(kit) => kit.read(&mut repairs)?,
            Self::File(file) => match identify(&file, path)? {
                Format::SoundFont => soundfont::read(file, &mut repairs)?,
                Format::Dls => dls::read(file, &mut repairs)?,
                // What a song brings may not reach for other files.
                _ if bank_offset.is_some() => return Err(Fault::Unrecognised),
                Format::Sfz => sfz::read(&file, path, &mut repairs)?,
                Format::Audio => loose::read_sample(path, &mut repairs)?,
            },
        };
        contents.fingerprint = fingerprint;
        if let Some(offset) = bank_offset {
            contents.embed(offset);
        }
        if contents.name.is_empty() {
            contents.name = super::paths::stem(path);
        }
        Ok(Arc::new(Font::new(
            contents,
            SampleStore::new(samples, repairs),
        )))
    }
}

/// A quick hash of a font's content, for finding it again after a move.
pub fn fingerprint(path: &Path) -> Option<u64> {
    Origin::open(path).ok().map(|it| it.fingerprint())
}

impl Font {
    /// Reads all but the samples, or shares the copy that is already open. Blocks.
    pub fn open(path: &Path) -> Result<Arc<Self>, FontError> {
        open_shared(path).map_err(|fault| FontError {
            path: path.into(),
            fault,
        })
    }

    /// An SFZ instrument has only the built-in samples, such as `*sine`.
    #[cfg(any(test, feature = "internals"))]
    pub fn from_bytes(bytes: &[u8]) -> Result<Arc<Self>, FontError> {
        in_memory(bytes.into(), "memory", None)
    }

    /// The bank inside an RMID file.
    pub fn embedded(bytes: Arc<[u8]>, bank_offset: u16) -> Result<Arc<Self>, FontError> {
        in_memory(bytes, "the song's own sound bank", Some(bank_offset))
    }
}

fn in_memory(
    bytes: Arc<[u8]>,
    name: &str,
    bank_offset: Option<u16>,
) -> Result<Arc<Font>, FontError> {
    let path = PathBuf::from(name);
    FontFile::in_memory(bytes)
        .and_then(|file| Origin::File(file).read(&path, bank_offset))
        .map_err(|fault| FontError { path, fault })
}

fn open_shared(path: &Path) -> Result<Arc<Font>, Fault> {
    let origin = Origin::open(path)?;
    let stamp = origin.stamp();
    let canonical_path = path.canonicalize().unwrap_or_else(|_| path.into());
    // Held while reading, so that instances restored side by side still end up with one copy.
    let mut open = OPEN_FONTS.lock();
    open.retain(|it| it.font.strong_count() > 0);
    let same = open
        .iter()
        .filter(|it| it.canonical_path == canonical_path && it.stamp == stamp)
        .filter_map(|it| it.font.upgrade())
        .find(|font| font.fingerprint() == origin.fingerprint() && font.samples().is_current());
    if let Some(font) = same {
        return Ok(font);
    }
    let font = origin.read(&std::path::absolute(path)?, None)?;
    open.push(OpenFont {
        canonical_path,
        stamp,
        font: Arc::downgrade(&font),
    });
    Ok(font)
}
