//! Where the user's own files live.

use std::path::PathBuf;

use directories::BaseDirs;

use super::PRESET_EXTENSION;

/// The platform's folder for Hocket's data, unless `HOCKET_HOME` names another.
pub fn home() -> PathBuf {
    if cfg!(test) {
        return std::env::temp_dir().join(format!("hocket-test-{}", std::process::id()));
    }
    let usual = || Some(BaseDirs::new()?.data_dir().join("Hocket"));
    let chosen = std::env::var_os("HOCKET_HOME").map(PathBuf::from);
    chosen
        .or_else(usual)
        .unwrap_or_else(|| std::env::temp_dir().join("Hocket"))
}

pub fn presets() -> PathBuf {
    home().join("Presets")
}

/// Where exported MIDI and audio go unless the user chooses otherwise.
pub fn clips() -> PathBuf {
    home().join("Clips")
}

/// The user's presets, by name.
pub fn user_presets() -> Vec<PathBuf> {
    let entries = std::fs::read_dir(presets()).into_iter().flatten().flatten();
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.path()).collect();
    paths.retain(|path| crate::files::has_extension(path, &[PRESET_EXTENSION]));
    paths.sort_by_key(|path| path.to_string_lossy().to_lowercase());
    paths
}
