//! Scores on disk: reading one with the modules beside it, and following it as it is edited.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use super::shared::Shared;
use crate::files::{self, FileError};
use crate::lang::{self, Source};
use crate::limits::MAX_SCORE_MODULES;

const EXTENSIONS: [&str; 4] = ["hs", "lhs", "HS", "LHS"];

/// Editors empty a file before they write it; reading too soon would play the emptiness.
const SETTLE: Duration = Duration::from_millis(60);
/// Some file systems note times no finer, so a save this soon after another may leave no trace.
const TIME_RESOLUTION: Duration = Duration::from_secs(2);

/// An import with no file is left for the language to report, at its place in the text.
pub fn read_score(path: &Path) -> Result<Source, FileError> {
    read_noting(path, |_| {})
}

/// `note` is told of each file before it is read or looked for.
fn read_noting(path: &Path, mut note: impl FnMut(&Path)) -> Result<Source, FileError> {
    note(path);
    let text = files::read_text(path)?;
    let folder = path.parent().unwrap_or(Path::new(""));
    let mut imports = BTreeMap::new();
    let mut wanted = lang::imported_modules(&text);
    while let Some(module) = wanted.pop().filter(|_| imports.len() <= MAX_SCORE_MODULES) {
        if !imports.contains_key(&module)
            && let Some(file) = module_files(folder, &module)
                .inspect(|file| note(file))
                .find(|file| file.is_file())
        {
            let text = files::read_text(&file)?;
            wanted.extend(lang::imported_modules(&text));
            imports.insert(module, text);
        }
    }
    Ok(Source {
        name: path.display().to_string(),
        text,
        imports,
    })
}

/// `Songs.Bass` is `Songs/Bass.hs`, or failing that `Bass.hs` beside the score.
fn module_files(folder: &Path, module: &str) -> impl Iterator<Item = PathBuf> + use<> {
    let nested: PathBuf = module.split('.').collect();
    let beside = nested.file_name().map(|name| folder.join(name));
    let stems = [folder.join(&nested)].into_iter().chain(beside);
    stems.flat_map(|stem| EXTENSIONS.map(|extension| stem.with_extension(extension)))
}

/// A file's size and time of change, or `None` if it is not there.
type Stamp = Option<(u64, Option<SystemTime>)>;

fn stamp(path: &Path) -> Stamp {
    let metadata = path.metadata().ok()?;
    Some((metadata.len(), metadata.modified().ok()))
}

/// Keeps the document's score equal to its `score_file`. It polls, since a thread that waited for
/// the system's notices could outlive the plugin.
#[derive(Default)]
pub struct Follower {
    /// The file, and the load of the document that named it.
    followed: Option<(PathBuf, u64)>,
    stamps: Vec<(PathBuf, Stamp)>,
    /// When to read once more, whatever the stamps say.
    second_look: Option<Instant>,
    problem: Option<String>,
}

impl Follower {
    pub fn is_following(&self) -> bool {
        self.followed.is_some()
    }

    /// Returns what stands in the way, if anything. The saved text plays on meanwhile.
    pub fn follow(&mut self, shared: &Shared) -> Option<String> {
        let (document, loads) = shared.loaded_document();
        let wanted = document.score_file.clone().map(|path| (path, loads));
        let soon = Some(Instant::now() + TIME_RESOLUTION);
        if self.followed != wanted {
            self.followed = wanted;
            self.second_look = soon;
        } else if self.stamps.iter().any(|(path, old)| stamp(path) != *old) {
            std::thread::sleep(SETTLE);
            self.second_look = soon;
        } else if self.second_look.is_some_and(|due| due <= Instant::now()) {
            self.second_look = None;
        } else {
            return self.problem.clone();
        }
        self.read(shared);
        self.problem.clone()
    }

    fn read(&mut self, shared: &Shared) {
        self.stamps.clear();
        self.problem = None;
        let Some((path, _)) = &self.followed else {
            return;
        };
        let note = |file: &Path| self.stamps.push((file.to_owned(), stamp(file)));
        match read_noting(path, note) {
            Ok(source) => shared.edit(|document| {
                if document.score_file.as_ref() == Some(path) {
                    document.score = source.text;
                    document.imports = source.imports;
                }
            }),
            Err(error) => self.problem = Some(error.to_string()),
        }
    }
}
