//! Packs a release for this platform.

use std::env::{self, consts};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use crate::notices;
use crate::workspace::{CLAP, PACKAGE, VST3, Workspace, build, copy, output_of};

const DOCUMENTS: [&str; 5] = [
    "README.md",
    "LICENSE-MIT",
    "LICENSE-APACHE",
    "docs",
    "presets",
];
/// Each shell, and the file name under which it looks for completions.
const COMPLETIONS: [(&str, &str); 5] = [
    ("bash", "hocket.bash"),
    ("zsh", "_hocket"),
    ("fish", "hocket.fish"),
    ("powershell", "_hocket.ps1"),
    ("elvish", "hocket.elv"),
];

/// `features` go to the command line alone, so that the plugins never need a sound card's libraries.
pub fn run(workspace: &Workspace, features: &[&str]) -> Result<()> {
    let name = format!(
        "{PACKAGE}-{}-{}-{}",
        workspace.version,
        consts::OS,
        consts::ARCH
    );
    let dist = workspace.target.join("dist");
    fs::create_dir_all(&dist)?;
    let staging = tempfile::tempdir_in(&dist)?;
    let contents = staging.path().join(&name);
    fs::create_dir_all(contents.join("completions"))?;

    // These come first because they can fail, and the build is long.
    fs::write(
        contents.join("THIRD-PARTY-NOTICES.txt"),
        notices::gather(features)?,
    )?;
    for document in DOCUMENTS {
        copy(Path::new(document), &contents.join(document))?;
    }

    workspace.bundle(&["--release", "--locked"])?;
    for bundle in [VST3, CLAP] {
        copy(&workspace.bundled(bundle), &contents.join(bundle))?;
    }
    if !features.is_empty() {
        build(&[&["--release", "--locked", "--bin", PACKAGE], features].concat())?;
    }
    let program = format!("{PACKAGE}{}", consts::EXE_SUFFIX);
    let built = workspace.target.join("release").join(&program);
    copy(&built, &contents.join(&program))?;
    for (shell, file) in COMPLETIONS {
        let script = output_of(Command::new(&built).args(["completions", shell]))?;
        fs::write(contents.join("completions").join(file), script)?;
    }

    if cfg!(target_os = "macos") {
        sign(&[VST3, CLAP, PACKAGE].map(|name| contents.join(name)))?;
    }

    let archive = pack(staging.path(), &name)?;
    fs::rename(staging.path().join(&archive), dist.join(&archive))?;
    println!("Packed {}", dist.join(archive).display());
    Ok(())
}

/// With the Developer ID that `HOCKET_SIGNING_IDENTITY` names, fit to be notarized. Without one,
/// the signature only lets the code run on the Mac of someone who has lifted its quarantine.
fn sign(paths: &[PathBuf]) -> Result<()> {
    let mut codesign = Command::new("codesign");
    codesign.args(["--force", "--sign"]);
    match env::var("HOCKET_SIGNING_IDENTITY")
        .unwrap_or_default()
        .as_str()
    {
        "" => codesign.arg("-"),
        identity => codesign.args([identity, "--timestamp", "--options", "runtime"]),
    };
    output_of(codesign.args(paths)).map(drop)
}

/// Archives the folder `name` beside itself, and returns the archive's file name.
fn pack(parent: &Path, name: &str) -> Result<String> {
    // Windows' own tar writes zip files; the one that Git puts on the path does not.
    let (tar, flags, archive) = match env::var_os("SystemRoot").filter(|_| cfg!(windows)) {
        Some(windows) => (
            Path::new(&windows).join("System32/tar.exe"),
            "-acf",
            format!("{name}.zip"),
        ),
        None => (PathBuf::from("tar"), "-czf", format!("{name}.tar.gz")),
    };
    // The variable keeps macOS from adding a hidden twin of each file.
    output_of(
        Command::new(tar)
            .current_dir(parent)
            .env("COPYFILE_DISABLE", "1")
            .args([flags, &archive, name]),
    )?;
    Ok(archive)
}
