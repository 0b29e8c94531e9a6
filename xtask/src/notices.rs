//! The licence notices of the crates and fonts that are compiled in.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};
use cargo_metadata::{MetadataCommand, Package};
use walkdir::WalkDir;

use crate::workspace::{PACKAGE, output_of, owned};

const HEADING: &str = "\
Hocket contains the Rust standard library (MIT OR Apache-2.0) and the crates below, unmodified.
The source of each is at https://crates.io/crates/NAME/VERSION. Where a crate offers a choice of
licences, Hocket takes a permissive one. The notices that the crates ship follow the list. For a
crate that ships none, the copyright is its authors', and the standard text of its licence applies:
see LICENSE-MIT, LICENSE-APACHE and the end of this file.

";
/// The plugin framework's crates ship no copy of it.
const ISC: &str = "\
Permission to use, copy, modify, and/or distribute this software for any purpose with or without fee
is hereby granted, provided that the above copyright notice and this permission notice appear in all
copies.

THE SOFTWARE IS PROVIDED \"AS IS\" AND THE AUTHOR DISCLAIMS ALL WARRANTIES WITH REGARD TO THIS
SOFTWARE INCLUDING ALL IMPLIED WARRANTIES OF MERCHANTABILITY AND FITNESS. IN NO EVENT SHALL THE
AUTHOR BE LIABLE FOR ANY SPECIAL, DIRECT, INDIRECT, OR CONSEQUENTIAL DAMAGES OR ANY DAMAGES
WHATSOEVER RESULTING FROM LOSS OF USE, DATA OR PROFITS, WHETHER IN AN ACTION OF CONTRACT, NEGLIGENCE
OR OTHER TORTIOUS ACTION, ARISING OUT OF OR IN CONNECTION WITH THE USE OR PERFORMANCE OF THIS
SOFTWARE.";

/// Fails if a crate can be had only under the GPL or the LGPL.
pub fn gather(features: &[&str]) -> Result<String> {
    let mut text = String::from(HEADING);
    let mut holders_by_notice: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for package in compiled_in(features)? {
        let label = format!("{} {}", package.name, package.version);
        let licence = package.license.as_deref().unwrap_or("see its notice");
        ensure!(
            !requires_gpl(licence),
            "{label} is under {licence}, which Hocket cannot ship"
        );
        text += &format!("{label}: {licence}\n");
        for credit in package.authors.iter().chain(&package.repository) {
            text += &format!("    {credit}\n");
        }
        for notice in notices_in(package.manifest_path.with_file_name("").as_std_path())? {
            holders_by_notice
                .entry(notice)
                .or_default()
                .push(label.clone());
        }
    }
    let section =
        |title: &str, body: &str| format!("\n{0}\n{title}\n{0}\n\n{body}\n", "=".repeat(100));
    for (notice, holders) in holders_by_notice {
        text += &section(&holders.join("\n"), &notice);
    }
    Ok(text + &section("The ISC licence", ISC))
}

/// `cargo tree` knows what this platform's build links; `cargo metadata` knows where each crate is.
fn compiled_in(features: &[&str]) -> Result<Vec<Package>> {
    let options = [
        "tree",
        "--locked",
        "--package",
        PACKAGE,
        "--edges",
        "normal,no-proc-macro",
        "--prefix",
        "none",
    ];
    let tree = output_of(Command::new("cargo").args(options).args(features))?;
    let linked: BTreeSet<Vec<&str>> = tree
        .lines()
        .map(|line| line.split(' ').take(2).collect())
        .collect();
    let mut packages = MetadataCommand::new()
        .other_options(owned(features))
        .exec()?
        .packages;
    packages.retain(|package| {
        package.name != PACKAGE
            && linked.contains(&vec![
                package.name.as_str(),
                &format!("v{}", package.version),
            ])
    });
    Ok(packages)
}

/// The text of each licence file near the top of a crate, and of each text file beside a font.
fn notices_in(folder: &Path) -> Result<BTreeSet<String>> {
    let entries = WalkDir::new(folder)
        .max_depth(2)
        .into_iter()
        .collect::<Result<Vec<_>, _>>()?;
    let has_extension = |path: &Path, wanted: &[&str]| {
        wanted
            .iter()
            .any(|&wanted| path.extension() == Some(wanted.as_ref()))
    };
    let files = || {
        entries
            .iter()
            .map(walkdir::DirEntry::path)
            .filter(|path| path.is_file())
    };
    let font_folders: BTreeSet<_> = files()
        .filter(|path| has_extension(path, &["ttf", "otf"]))
        .map(Path::parent)
        .collect();

    let mut notices = BTreeSet::new();
    for path in files() {
        let name = path.strip_prefix(folder)?.to_string_lossy().to_uppercase();
        let is_licence = ["LICENSE", "LICENCE", "COPYING", "COPYRIGHT", "NOTICE"]
            .iter()
            .any(|word| name.contains(word));
        let is_beside_font = font_folders.contains(&path.parent()) && has_extension(path, &["txt"]);
        if (is_licence || is_beside_font) && !name.contains("GPL") && !has_extension(path, &["rs"])
        {
            notices.insert(
                String::from_utf8_lossy(&fs::read(path)?)
                    .replace('\r', "")
                    .trim_end()
                    .into(),
            );
        }
    }
    Ok(notices)
}

/// Reads an SPDX expression as crates write them: terms joined by AND, each a choice joined by OR.
fn requires_gpl(licence: &str) -> bool {
    licence
        .replace('/', " OR ")
        .split(" AND ")
        .any(|term| term.split(" OR ").all(|choice| choice.contains("GPL")))
}

#[cfg(test)]
mod tests {
    use super::requires_gpl;

    #[test]
    fn only_a_gpl_that_cannot_be_declined_is_refused() {
        for licence in [
            "MIT",
            "Apache-2.0 OR GPL-2.0-only",
            "MIT/LGPL-3.0",
            "(MIT OR LGPL-2.1) AND OFL-1.1",
        ] {
            assert!(!requires_gpl(licence), "{licence}");
        }
        for licence in [
            "GPL-3.0",
            "LGPL-2.1 OR GPL-2.0",
            "(MIT OR Apache-2.0) AND LGPL-3.0",
        ] {
            assert!(requires_gpl(licence), "{licence}");
        }
    }
}
