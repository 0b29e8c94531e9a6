//! Opens fonts, so that all instances in a process share one copy of each.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Weak};

use parking_lot::Mutex;

use super::contents;
use super::error::{Fault, FontError};
use super::file::FontFile;
use super::sample::Samples;
use crate::font::{Font, Repairs, SampleStore};

struct OpenFont {
    canonical_path: PathBuf,
    font: Weak<Font>,
    samples: Weak<Samples>,
}

static OPEN_FONTS: Mutex<Vec<OpenFont>> = Mutex::new(Vec::new());

impl Font {
    /// Reads the tables, or shares the copy that is already open. Blocks.
    pub fn open(path: &Path) -> Result<Arc<Self>, FontError> {
        open_shared(path).map_err(|fault| FontError {
            path: path.into(),
            fault,
        })
    }

    #[cfg(any(test, feature = "internals"))]
    pub fn from_bytes(bytes: &[u8]) -> Result<Arc<Self>, FontError> {
        let path = PathBuf::from("memory");
        FontFile::in_memory(bytes.into())
            .and_then(|file| Ok(read(file, &path, None)?.0))
            .map_err(|fault| FontError { path, fault })
    }

    /// The bank inside an RMID file.
    pub fn embedded(bytes: Arc<[u8]>, bank_offset: u16) -> Result<Arc<Self>, FontError> {
        let path = PathBuf::from("the song's own sound bank");
        FontFile::in_memory(bytes)
            .and_then(|file| Ok(read(file, &path, Some(bank_offset))?.0))
            .map_err(|fault| FontError { path, fault })
    }
}

fn open_shared(path: &Path) -> Result<Arc<Font>, Fault> {
    let file = FontFile::open(path)?;
    let canonical_path = path.canonicalize().unwrap_or_else(|_| path.into());
    // Held while reading, so that instances restored side by side still end up with one copy.
    let mut open = OPEN_FONTS.lock();
    open.retain(|it| it.font.strong_count() > 0);
    let same = open
        .iter()
        .filter(|it| it.canonical_path == canonical_path)
        .filter(|it| {
            it.samples
                .upgrade()
                .is_some_and(|samples| samples.are_those_of(&file))
        })
        .find_map(|it| it.font.upgrade());
    if let Some(font) = same {
        return Ok(font);
    }
    let (font, samples) = read(file, path, None)?;
    open.push(OpenFont {
        canonical_path,
        font: Arc::downgrade(&font),
        samples,
    });
    Ok(font)
}

fn read(
    file: FontFile,
    path: &Path,
    bank_offset: Option<u16>,
) -> Result<(Arc<Font>, Weak<Samples>), Fault> {
    let mut repairs = Repairs::default();
    let (mut contents, headers) = contents::read(&file, &mut repairs)?;
    if let Some(offset) = bank_offset {
        contents.embed(offset);
    }
    if contents.name.is_empty() {
        contents.name = path
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .into();
    }
    let samples = Arc::new(Samples::new(file, headers));
    let font = Font::new(contents, SampleStore::new(samples.clone(), repairs));
    Ok((Arc::new(font), Arc::downgrade(&samples)))
}
