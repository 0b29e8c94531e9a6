//! Puts the plugins where hosts look for them.

use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, Result};

use crate::workspace::{CLAP, VST3, Workspace, copy};

const ADVICE: &str = if cfg!(windows) {
    "; this needs a terminal that was opened as administrator"
} else {
    ""
};

pub fn run(workspace: &Workspace) -> Result<()> {
    let home = env::home_dir().context("cannot find your home folder")?;
    let folders = plugin_folders(
        env::consts::OS,
        &home,
        env::var_os("COMMONPROGRAMFILES").map(PathBuf::from),
    );
    workspace.bundle(&["--release", "--lib"])?;
    for (name, folder) in [VST3, CLAP].into_iter().zip(folders) {
        let destination = folder.join(name);
        replace(&workspace.bundled(name), &destination)
            .with_context(|| format!("cannot install {}{ADVICE}", destination.display()))?;
        println!("Installed {}", destination.display());
    }
    println!("Rescan plugins in your DAW to find Hocket.");
    Ok(())
}

/// The VST3 and CLAP folders that every host scans. On Windows the user's own are not among them.
fn plugin_folders(os: &str, home: &Path, common_files: Option<PathBuf>) -> [PathBuf; 2] {
    let parent = match os {
        "macos" => home.join("Library/Audio/Plug-Ins"),
        "windows" => common_files.unwrap_or(r"C:\Program Files\Common Files".into()),
        _ => return [home.join(".vst3"), home.join(".clap")],
    };
    [parent.join("VST3"), parent.join("CLAP")]
}

/// Copies beside the destination, then swaps by renaming. A failure leaves the old plugin in
/// place, and a host that has it loaded never sees its file change, which would crash it.
fn replace(source: &Path, destination: &Path) -> Result<()> {
    let folder = destination.parent().context("it has no folder")?;
    fs::create_dir_all(folder)?;
    let staging = tempfile::Builder::new()
        .prefix(".hocket-")
        .tempdir_in(folder)?;
    let new = staging.path().join("new");
    let old = staging.path().join("old");
    copy(source, &new)?;

    let replacing = destination.symlink_metadata().is_ok();
    if replacing {
        fs::rename(destination, &old)
            .context("cannot move the old copy; close any DAW that has it loaded")?;
    }
    let installed = fs::rename(&new, destination);
    if installed.is_err() && replacing && fs::rename(&old, destination).is_err() {
        eprintln!("The old copy is kept in {}", staging.keep().display());
    }
    Ok(installed?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_platform_has_its_standard_folders() {
        let folders = |os, common: Option<&str>| {
            plugin_folders(os, Path::new("me"), common.map(PathBuf::from))
        };
        assert_eq!(
            folders("linux", None),
            ["me/.vst3", "me/.clap"].map(PathBuf::from)
        );
        assert_eq!(
            folders("macos", None)[0],
            Path::new("me/Library/Audio/Plug-Ins/VST3")
        );
        assert_eq!(
            folders("windows", Some("common"))[1],
            Path::new("common/CLAP")
        );
        assert_eq!(
            folders("windows", None)[0],
            Path::new(r"C:\Program Files\Common Files").join("VST3")
        );
    }

    #[test]
    fn an_old_copy_is_replaced_whole_or_not_at_all() -> Result<()> {
        let scratch = tempfile::tempdir()?;
        let source = scratch.path().join("built");
        let installed = scratch.path().join("plugins").join(VST3);
        fs::create_dir_all(&installed)?;
        fs::write(installed.join("stale"), "old")?;
        assert!(replace(&source, &installed).is_err());
        assert!(installed.join("stale").exists());

        fs::create_dir_all(source.join("Contents"))?;
        fs::write(source.join("Contents/library"), "new")?;
        replace(&source, &installed)?;
        assert_eq!(
            fs::read_to_string(installed.join("Contents/library"))?,
            "new"
        );
        assert!(!installed.join("stale").exists());
        assert_eq!(fs::read_dir(scratch.path().join("plugins"))?.count(), 1);
        Ok(())
    }
}
