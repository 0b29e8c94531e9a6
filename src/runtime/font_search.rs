//! Finds the fonts on this computer, and a project's font after it has moved.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::time::Duration;

use directories::{BaseDirs, UserDirs};
use walkdir::WalkDir;

use super::threads::wait_until;
use crate::document::FontReference;
use crate::document::folders;
use crate::files;
use crate::files::has_extension;
use crate::formats::{self, FONT_EXTENSIONS};

const REMEMBERED_FOLDERS: usize = 32;
const LOCK_PATIENCE: Duration = Duration::from_secs(5);
/// A font once picked from the home folder must not have the whole disk searched.
const DEPTH: usize = 4;
const ENTRIES_PER_FOLDER: usize = 20_000;

pub fn fingerprint_text(fingerprint: u64) -> String {
    format!("{fingerprint:016x}")
}

/// The fonts in the usual folders and those used before, by name. It reads the disk.
pub fn installed_fonts() -> Vec<PathBuf> {
    let fonts = folders().into_iter().flat_map(|folder| entries_in(&folder));
    let fonts = fonts.chain(system_bank()).filter(|path| is_font_file(path));
    // Distributions link one font under several names.
    let mut fonts: Vec<PathBuf> = fonts.map(resolve_link).collect();
    fonts.sort_by_key(|path| (file_name(path), path.clone()));
    fonts.dedup();
    fonts
}

/// The General MIDI bank that Windows and macOS each come with.
fn system_bank() -> Option<PathBuf> {
    if cfg!(windows) {
        let root = std::env::var_os("SystemRoot")?;
        return Some(
            Path::new(&root)
                .join("System32")
                .join("drivers")
                .join("gm.dls"),
        );
    }
    let bank =
        "/System/Library/Components/CoreAudio.component/Contents/Resources/gs_instruments.dls";
    cfg!(target_os = "macos").then(|| bank.into())
}

fn is_font_file(path: &Path) -> bool {
    has_extension(path, &FONT_EXTENSIONS) && path.is_file()
}

fn resolve_link(path: PathBuf) -> PathBuf {
    if path.is_symlink() {
        path.canonicalize().unwrap_or(path)
    } else {
        path
    }
}

/// A font with the same content, under its old name if possible. Where the content was never
/// noted, the name must do.
pub fn find_moved(
    reference: &FontReference,
    folders: &[PathBuf],
    give_up: impl Fn() -> bool,
) -> Option<PathBuf> {
    let name = file_name(&reference.path);
    let fonts = folders
        .iter()
        .flat_map(|folder| entries_in(folder))
        .chain(system_bank())
        // Samples and folders are too many to tell by their content alone.
        .filter(|path| is_font_file(path) || file_name(path) == name)
        .take_while(|_| !give_up());
    let (mut namesakes, others): (Vec<PathBuf>, Vec<PathBuf>) =
        fonts.partition(|path| file_name(path) == name);
    let Some(wanted) = &reference.fingerprint else {
        return namesakes.into_iter().next();
    };
    namesakes.extend(others);
    let mut candidates = namesakes.into_iter().take_while(|_| !give_up());
    candidates.find(|path| {
        formats::fingerprint(path).is_some_and(|found| fingerprint_text(found) == *wanted)
    })
}

/// Lower-cased, and split at either kind of slash, since the project may come from another system.
fn file_name(path: &Path) -> String {
    let text = path.to_string_lossy().to_lowercase();
    text.rsplit(['/', '\\'])
        .next()
        .unwrap_or_default()
        .to_owned()
}

fn entries_in(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let entries = WalkDir::new(folder)
        .max_depth(DEPTH)
        .into_iter()
        .take(ENTRIES_PER_FOLDER);
    entries.flatten().map(walkdir::DirEntry::into_path)
}

/// Those used before, the latest first, then the usual ones of every platform.
pub fn folders() -> Vec<PathBuf> {
    let mut all = remembered();
    all.push(folders::home().join("SoundFonts"));
    if let Some(base) = BaseDirs::new() {
        all.extend(
            ["soundfonts", "sounds/sf2", "sounds/sf3"].map(|name| base.data_dir().join(name)),
        );
        all.extend(
            ["SoundFonts", "soundfonts", "Library/Audio/Sounds/Banks"]
                .map(|name| base.home_dir().join(name)),
        );
    }
    if let Some(user) = UserDirs::new() {
        let roots = [user.document_dir(), user.audio_dir()]
            .into_iter()
            .flatten();
        let names = [
            "SoundFonts",
            "MuseScore3/SoundFonts",
            "MuseScore4/SoundFonts",
        ];
        all.extend(roots.flat_map(|root| names.map(|name| root.join(name))));
    }
    for root in ["/usr/share", "/usr/local/share"] {
        all.extend(
            ["soundfonts", "sounds/sf2", "sounds/sf3"].map(|name| Path::new(root).join(name)),
        );
    }
    all.extend(["/Library/Audio/Sounds/Banks", "C:\\soundfonts"].map(PathBuf::from));
    all
}

fn list_file() -> PathBuf {
    folders::home().join("font-folders.txt")
}

fn remembered() -> Vec<PathBuf> {
    let text = files::read_text(list_file()).unwrap_or_default();
    text.lines()
        .map(PathBuf::from)
        .filter(|path| path.is_absolute())
        .collect()
}

/// A project's instances open their fonts at once, perhaps in a process each, and each rewrites the
/// whole list. The lock is on a file of its own, since writing replaces the list's.
fn lock_list() -> Option<File> {
    fs::create_dir_all(folders::home()).ok()?;
    let lock = File::create(list_file().with_extension("lock")).ok()?;
    // A process that is stopped while it holds the lock must not stop this one.
    wait_until(LOCK_PATIENCE, || {
        !matches!(lock.try_lock(), Err(TryLockError::WouldBlock))
    });
    Some(lock)
}

/// The list is only a help, so a failure to write it is no fault.
pub fn remember_folder_of(font: &Path) {
    let Some(folder) = font.parent().filter(|folder| folder.is_absolute()) else {
        return;
    };
    let _lock = lock_list();
    let mut list = remembered();
    if !list.iter().any(|known| known == folder) {
        list.insert(0, folder.to_owned());
        let lines = list
            .iter()
            .take(REMEMBERED_FOLDERS)
            .map(|folder| format!("{}\n", folder.display()));
        let _ = files::write_atomically(list_file(), lines.collect::<String>().as_bytes());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lists_lock_is_one_that_other_processes_see() {
        let _lock = lock_list().unwrap();
        let other = File::open(list_file().with_extension("lock")).unwrap();
        assert!(matches!(other.try_lock(), Err(TryLockError::WouldBlock)));
    }

    #[test]
    fn instances_that_open_fonts_at_once_keep_every_folder() {
        let root = tempfile::tempdir().unwrap();
        let used: Vec<_> = (0..8).map(|n| root.path().join(n.to_string())).collect();
        let start = std::sync::Barrier::new(used.len());
        std::thread::scope(|scope| {
            for folder in &used {
                scope.spawn(|| {
                    start.wait();
                    remember_folder_of(&folder.join("font.sf2"));
                });
            }
        });
        let known = remembered();
        assert!(used.iter().all(|folder| known.contains(folder)));
    }
}
