//! The checkout, and running cargo in it.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use cargo_metadata::MetadataCommand;
use walkdir::WalkDir;

pub const PACKAGE: &str = "hocket";
/// As `bundler.toml` names them. Each is a file or a folder, by format and platform.
pub const VST3: &str = "Hocket.vst3";
pub const CLAP: &str = "Hocket.clap";

pub struct Workspace {
    pub target: PathBuf,
    pub version: String,
}

impl Workspace {
    /// Makes the checkout the current folder. `nice-plug-xtask` would choose the outermost
    /// Cargo project instead, which is wrong for a checkout that lies inside another.
    pub fn enter() -> Result<Self> {
        let xtask = env::var_os("CARGO_MANIFEST_DIR").context("run this as `cargo xtask`")?;
        env::set_current_dir(
            Path::new(&xtask)
                .parent()
                .context("xtask is not inside a checkout")?,
        )?;
        let metadata = MetadataCommand::new().no_deps().exec()?;
        let package = metadata
            .packages
            .iter()
            .find(|package| package.name == PACKAGE);
        let version = package
            .with_context(|| format!("this workspace has no `{PACKAGE}`"))?
            .version
            .to_string();
        Ok(Self {
            target: metadata.target_directory.into(),
            version,
        })
    }

    /// `options` are those of `cargo build`.
    pub fn bundle(&self, options: &[&str]) -> Result<()> {
        build(options)?;
        nice_plug_xtask::bundle(&self.target, PACKAGE, &owned(options), false)?;
        self.remove_bundled_program()
    }

    /// The bundler takes the command line for a standalone plugin, and puts it among the bundles.
    pub fn remove_bundled_program(&self) -> Result<()> {
        for path in ["Hocket", "Hocket.exe", "Hocket.app"].map(|name| self.bundled(name)) {
            if path.is_dir() {
                fs::remove_dir_all(path)?;
            } else if path.exists() {
                fs::remove_file(path)?;
            }
        }
        Ok(())
    }

    pub fn bundled(&self, name: &str) -> PathBuf {
        self.target.join("bundled").join(name)
    }
}

pub fn build(options: &[&str]) -> Result<()> {
    nice_plug_xtask::build(&owned(&[PACKAGE]), &owned(options))
}

pub fn owned(words: &[&str]) -> Vec<String> {
    words.iter().map(|&word| word.into()).collect()
}

/// What a command prints, if it succeeds.
pub fn output_of(command: &mut Command) -> Result<String> {
    let output = command
        .stderr(Stdio::inherit())
        .output()
        .with_context(|| format!("cannot run {command:?}"))?;
    ensure!(output.status.success(), "{command:?} failed");
    Ok(String::from_utf8(output.stdout)?)
}

/// Copies a file, or a folder with all that is in it.
pub fn copy(from: &Path, to: &Path) -> Result<()> {
    for entry in WalkDir::new(from).follow_links(true) {
        let entry = entry?;
        let mut copy = to.to_path_buf();
        copy.extend(entry.path().strip_prefix(from)?);
        let copied = if entry.file_type().is_dir() {
            fs::create_dir(&copy)
        } else {
            fs::copy(entry.path(), &copy).map(drop)
        };
        copied.with_context(|| {
            format!(
                "cannot copy {} to {}",
                entry.path().display(),
                copy.display()
            )
        })?;
    }
    Ok(())
}
