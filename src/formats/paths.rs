//! Finds the files that an instrument names, as Windows would: by either slash, in any letter case.

use std::collections::HashMap;
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use crate::font::Stamp;

pub fn stem(path: &Path) -> String {
    path.file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .into()
}

pub struct Finder {
    folder: PathBuf,
    /// Each folder's entries, by their names in lower case.
    listings: HashMap<PathBuf, HashMap<String, OsString>>,
    /// All that was looked for, as it was then.
    pub seen: Vec<(PathBuf, Option<Stamp>)>,
}

impl Finder {
    pub fn new(folder: &Path) -> Self {
        Self {
            folder: folder.into(),
            listings: HashMap::new(),
            seen: Vec::new(),
        }
    }

    /// An ordinary file, and its size.
    pub fn find(&mut self, written: &str) -> Option<(PathBuf, u64)> {
        let written = written.replace('\\', "/");
        let mut path = self.folder.join(&written);
        let mut stamp = Stamp::of(&path);
        if stamp.is_none()
            && let Some(other) = self.in_any_case(&written)
        {
            stamp = Stamp::of(&other);
            path = other;
        }
        self.seen.push((path.clone(), stamp));
        stamp.map(|stamp| (path, stamp.bytes()))
    }

    fn in_any_case(&mut self, written: &str) -> Option<PathBuf> {
        let mut path = self.folder.clone();
        for name in written.split('/').filter(|it| !matches!(*it, "" | ".")) {
            if path.join(name).exists() {
                path.push(name);
                continue;
            }
            let listing = self.listings.entry(path.clone()).or_insert_with(|| {
                let entries = fs::read_dir(&path).into_iter().flatten().flatten();
                let names = entries.map(|entry| entry.file_name());
                names
                    .map(|it| (it.to_string_lossy().to_lowercase(), it))
                    .collect()
            });
            path.push(listing.get(&name.to_lowercase())?);
        }
        Some(path)
    }
}
