//! Scores on disk: reading one with the modules beside it, and following it as it is edited.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Weak};
use std::time::Duration;

use notify::{RecommendedWatcher, RecursiveMode, Watcher};

use super::shared::Shared;
use crate::document::folders::has_extension;
use crate::files::{self, FileError};
use crate::lang::{self, Source};
use crate::limits::MAX_SCORE_MODULES;

const EXTENSIONS: [&str; 4] = ["hs", "lhs", "HS", "LHS"];

/// Editors empty a file before they write it; reading too soon would play the emptiness.
const SETTLE: Duration = Duration::from_millis(60);

/// An import with no file is left for the language to report, at its place in the text.
pub fn read_score(path: &Path) -> Result<Source, FileError> {
    let text = files::read_text(path)?;
    let folder = path.parent().unwrap_or(Path::new(""));
    let mut imports = BTreeMap::new();
    let mut wanted = lang::imported_modules(&text);
    while let Some(module) = wanted.pop().filter(|_| imports.len() <= MAX_SCORE_MODULES) {
        if let Some(file) = module_file(folder, &module).filter(|_| !imports.contains_key(&module))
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
fn module_file(folder: &Path, module: &str) -> Option<PathBuf> {
    let nested: PathBuf = module.split('.').collect();
    let stems = [folder.join(&nested), folder.join(nested.file_name()?)];
    let files = stems
        .iter()
        .flat_map(|stem| EXTENSIONS.map(|extension| stem.with_extension(extension)));
    files.into_iter().find(|file| file.is_file())
}

/// Keeps the document's score equal to its `score_file`.
#[derive(Default)]
pub struct Follower {
    /// The file, and the load of the document that named it.
    followed: Option<(PathBuf, u64)>,
    watcher: Option<RecommendedWatcher>,
    touched: Arc<AtomicBool>,
    watch_problem: Option<String>,
    read_problem: Option<String>,
}

impl Follower {
    /// Returns what stands in the way, if anything. The saved text plays on meanwhile.
    pub fn follow(&mut self, shared: &Arc<Shared>) -> Option<String> {
        let (document, loads) = shared.loaded_document();
        let wanted = document.score_file.clone().map(|path| (path, loads));
        if self.followed != wanted {
            *self = Self::default();
            self.followed = wanted;
        } else if self.touched.load(Ordering::Relaxed) {
            std::thread::sleep(SETTLE);
        } else {
            return self.problem();
        }
        let path = self.followed.as_ref()?.0.clone();
        self.touched.store(false, Ordering::Relaxed);
        // The watch comes before the reading, so that no save falls between them.
        self.watch(path.parent().unwrap_or(Path::new("")), shared);
        self.read_problem = match read_score(&path) {
            Ok(source) => {
                let folder = path.parent().unwrap_or(Path::new(""));
                for file in source
                    .imports
                    .keys()
                    .filter_map(|module| module_file(folder, module))
                {
                    self.watch(file.parent().unwrap_or(folder), shared);
                }
                shared.edit(|document| {
                    if document.score_file.as_ref() == Some(&path) {
                        (document.score, document.imports) = (source.text, source.imports);
                    }
                });
                None
            }
            Err(error) => Some(error.to_string()),
        };
        self.problem()
    }

    fn problem(&self) -> Option<String> {
        self.read_problem.clone().or(self.watch_problem.clone())
    }

    /// Watches a folder, not a file, since many editors save by replacing the file.
    fn watch(&mut self, folder: &Path, shared: &Arc<Shared>) {
        let folder = if folder.as_os_str().is_empty() {
            Path::new(".")
        } else {
            folder
        };
        let watcher = match self.watcher.take() {
            Some(watcher) => Ok(watcher),
            None => new_watcher(self.touched.clone(), Arc::downgrade(shared)),
        };
        let watched = watcher.and_then(|watcher| {
            self.watcher
                .insert(watcher)
                .watch(folder, RecursiveMode::NonRecursive)
        });
        self.watch_problem = watched
            .err()
            .map(|error| format!("cannot watch {}: {error}", folder.display()));
    }
}

fn new_watcher(
    touched: Arc<AtomicBool>,
    shared: Weak<Shared>,
) -> notify::Result<RecommendedWatcher> {
    notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
        let Ok(event) = event else { return };
        if !event.kind.is_access() && !event.paths.iter().all(|path| is_clutter(path)) {
            touched.store(true, Ordering::Relaxed);
            shared.upgrade().inspect(|shared| shared.revise());
        }
    })
}

/// A render being written beside the score must not have the score read again and again.
fn is_clutter(path: &Path) -> bool {
    path.extension().is_some() && !has_extension(path, &["hs", "lhs", "txt"])
}
