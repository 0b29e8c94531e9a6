//! The example scores, the manual's listings and the library's own examples all run.

use std::fmt::Write;

use super::{assert_shows, compile, notes_between, opening, piece, source};
use crate::lang::{DocEntry, EXAMPLES, library_docs};
use crate::music::{Length, Time};

const REFERENCE_PATH: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/reference.md");
/// The reference is written by hand down to this line, and generated after it.
const GENERATED: &str = "<!-- The rest is generated from src/lang/library. To refresh it: UPDATE_DOCS=1 cargo test reference -->\n";

#[test]
fn every_example_score_plays_cleanly() {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/presets/scores")).unwrap();
    assert_eq!(folder.count(), EXAMPLES.len());
    for example in EXAMPLES {
        let score = compile(&source(example.text));
        let notes = notes_between(&score.piece(None).unwrap(), Time::ZERO, 64.into());
        let notes = notes.unwrap_or_else(|error| panic!("{}", error.render(&source(example.text))));
        assert!(
            notes.len() > 10
                && notes
                    .iter()
                    .all(|note| note.source.is_some() && (24..=103).contains(&note.key)),
            "{}",
            example.name
        );
        assert_eq!(score.take_notices(), [], "{}", example.name);
    }
    assert_eq!(
        piece(EXAMPLES[0].text).length(),
        Ok(Length::Finite(2.into()))
    );
}

/// The scores of the README and of every page: Haskell listings, and those inside presets.
fn manual_listings() -> Vec<String> {
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut paths = vec![root.join("README.md")];
    for entry in std::fs::read_dir(root.join("docs")).unwrap() {
        paths.push(entry.unwrap().path());
    }
    paths.retain(|path| path.extension().is_some_and(|it| it == "md"));
    let mut listings = Vec::new();
    for path in paths {
        let page = std::fs::read_to_string(path).unwrap().replace("\r\n", "\n");
        for (start, end) in [("```haskell\n", "```"), ("score = \"\"\"\n", "\"\"\"")] {
            for after in page.split(start).skip(1) {
                listings.push(after.split_once(end).unwrap().0.to_owned());
            }
        }
    }
    listings
}

#[test]
fn every_listing_in_the_manual_plays() {
    let listings = manual_listings();
    assert!(listings.len() >= 20);
    for listing in &listings {
        let notes = opening(listing, 8);
        assert!(!notes.is_empty(), "{listing}");
        let staged = piece(listing)
            .stager()
            .and_then(|mut it| it.note(&notes[0]));
        assert_eq!(
            staged.unwrap().is_some(),
            listing.contains(":: Instr"),
            "{listing}"
        );
        assert_eq!(
            crate::lang::review(&source(listing)).diagnostics,
            [],
            "{listing}"
        );
    }
}

/// A doc comment may end in an example: an equation that holds, or an expression that plays.
#[test]
fn every_example_in_the_library_holds_or_plays() {
    let mut examples: Vec<_> = library_docs()
        .iter()
        .filter_map(|entry| Some(entry.doc.strip_suffix('`')?.rsplit_once(". `")?.1))
        .collect();
    examples.dedup();
    assert!(examples.len() > 50);
    for example in examples {
        if example.contains(" == ") {
            assert_shows("", &format!("{example} ==> True"));
        } else {
            assert!(
                !opening(&format!("main = {example}"), 4).is_empty(),
                "{example}"
            );
        }
    }
}

fn generated_reference() -> String {
    let mut page = String::new();
    for group in library_docs().chunk_by(|a, b| a.group == b.group) {
        write!(
            page,
            "\n## {}\n\n| Name | Type | Meaning |\n| --- | --- | --- |\n",
            group[0].group
        )
        .unwrap();
        for alike in group.chunk_by(|a, b| (&a.doc, &a.signature) == (&b.doc, &b.signature)) {
            let names: Vec<_> = alike
                .iter()
                .map(|entry| format!("`{}`", entry.name))
                .collect();
            let DocEntry { signature, doc, .. } = &alike[0];
            let cells = [names.join(" "), format!("`{signature}`"), doc.clone()];
            writeln!(
                page,
                "| {} |",
                cells.map(|cell| cell.replace('|', "\\|")).join(" | ")
            )
            .unwrap();
        }
    }
    page
}

#[test]
fn the_reference_matches_the_doc_comments() {
    let page = std::fs::read_to_string(REFERENCE_PATH)
        .unwrap()
        .replace("\r\n", "\n");
    let (preface, _) = page
        .split_once(GENERATED)
        .expect("the marker is in the page");
    let page = format!("{preface}{GENERATED}{}", generated_reference());
    crate::testing::assert_page_is_current("reference.md", &page);
}
