//! The library's doc comments, for the editor's help and the reference page.
//!
//! `-- | text` documents the declaration below it, and `-- # Title` starts a group.

use rustc_hash::FxHashSet;

use super::known::con;
use super::syntax::ast::{Decl, DeclKind};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DocEntry {
    /// As a score writes it: `line`, `:+:`, `Map.lookup`.
    pub name: String,
    /// The type of a value, or the declaration of a type or a class.
    pub signature: String,
    pub doc: String,
    pub group: &'static str,
}

/// No definition can start with a capital, so the library spells the function `Trans` as
/// `capitalTrans`.
pub fn public_spelling(name: &str) -> &str {
    name.strip_prefix("capital").unwrap_or(name)
}

fn squeezed(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The doc comment that ends where `before` does.
fn comment_above(before: &str) -> Option<String> {
    let before = before.trim_end_matches(' ');
    let lines = before
        .lines()
        .rev()
        .map(str::trim_start)
        .map_while(|line| line.strip_prefix("--"));
    let mut lines: Vec<_> = lines.collect();
    lines.reverse();
    Some(squeezed(lines.join(" ").strip_prefix(" |")?))
}

pub fn collect<'a>(
    text: &'static str,
    declarations: &[Decl<'a>],
    qualifier: &str,
    entries: &mut Vec<DocEntry>,
    public: &mut FxHashSet<&'a str>,
) {
    let headings: Vec<_> = text
        .match_indices("-- # ")
        .map(|(at, mark)| {
            (
                at,
                text[at + mark.len()..].lines().next().unwrap_or_default(),
            )
        })
        .collect();
    let with_members = declarations.iter().flat_map(|declaration| {
        let members = match &declaration.kind {
            DeclKind::Class(.., members) => &members[..],
            _ => &[],
        };
        [declaration].into_iter().chain(members)
    });
    for Decl { kind, span } in with_members {
        let start = span.start as usize;
        let Some(doc) = comment_above(&text[..start]) else {
            continue;
        };
        let written = &text[start..span.end as usize];
        let (names, signature) = match kind {
            DeclKind::Signature(names, _) => {
                public.extend(names.iter().map(|name| name.text));
                (
                    names.iter().map(|name| name.text).collect(),
                    squeezed(written.split_once("::").unwrap_or_default().1),
                )
            }
            DeclKind::Data(data) => {
                let is_private = |name: &str| con::PRIVATE.contains(&name);
                let variants = data
                    .variants
                    .iter()
                    .filter(|variant| !is_private(variant.name.text));
                public.extend(
                    variants
                        .flat_map(|variant| variant.labels.iter().chain([&variant.name]))
                        .map(|name| name.text),
                );
                let written = squeezed(written.split(" deriving").next().unwrap_or(written));
                let shown = written
                    .split(" | ")
                    .filter(|variant| !is_private(variant.split(' ').next().unwrap_or_default()));
                (vec![data.name.text], shown.collect::<Vec<_>>().join(" | "))
            }
            DeclKind::Synonym(name, ..) => (vec![name.text], squeezed(written)),
            DeclKind::Class(name, ..) => (
                vec![name.text],
                squeezed(written.split(" where").next().unwrap_or(written)),
            ),
            _ => continue,
        };
        let group = headings
            .iter()
            .rfind(|(at, _)| *at < start)
            .map_or("", |(_, title)| title);
        entries.extend(names.into_iter().map(public_spelling).map(|name| DocEntry {
            name: if qualifier.is_empty() {
                name.into()
            } else {
                format!("{qualifier}.{name}")
            },
            signature: signature.clone(),
            doc: doc.clone(),
            group,
        }));
    }
}
