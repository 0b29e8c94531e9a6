//! The library's doc comments, for the editor's help and the reference page.
//!
//! `-- | text` documents the declaration below it, and `-- # Title` starts a group.

use rustc_hash::FxHashSet;

use super::known::con;
use super::syntax::ast::{Decl, DeclKind};
use super::syntax::parse;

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

/// The lines of the comment that ends where `before` does, last first.
fn comment_lines(before: &str) -> impl Iterator<Item = &str> {
    let lines = before.trim_end_matches(' ').lines().rev();
    lines.map_while(|line| line.trim_start().strip_prefix("--"))
}

/// The declarations and class members that have a doc comment.
fn documented<'d, 'a>(
    text: &str,
    declarations: &'d [Decl<'a>],
) -> impl Iterator<Item = &'d Decl<'a>> {
    let with_members = declarations.iter().flat_map(|declaration| {
        let members = match &declaration.kind {
            DeclKind::Class(.., members) => &members[..],
            _ => &[],
        };
        [declaration].into_iter().chain(members)
    });
    with_members.filter(move |declaration| {
        !matches!(declaration.kind, DeclKind::Binding(..))
            && comment_lines(&text[..declaration.span.start as usize])
                .any(|line| line.starts_with(" |"))
    })
}

/// Adds the values that scores may name.
pub fn public_names<'a>(text: &str, declarations: &[Decl<'a>], public: &mut FxHashSet<&'a str>) {
    for declaration in documented(text, declarations) {
        match &declaration.kind {
            DeclKind::Signature(names, _) => public.extend(names.iter().map(|name| name.text)),
            DeclKind::Data(data) => {
                let names =
                    (data.variants.iter()).flat_map(|it| it.labels.iter().chain([&it.name]));
                let names = names.map(|name| name.text);
                public.extend(names.filter(|name| !con::PRIVATE.contains(name)));
            }
            _ => {}
        }
    }
}

pub fn entries(text: &'static str, qualifier: &str) -> Vec<DocEntry> {
    let module = parse(text);
    let mut entries = Vec::new();
    for Decl { kind, span } in documented(text, &module.declarations) {
        let (before, written) = text[..span.end as usize].split_at(span.start as usize);
        let up_to = |word| squeezed(written.split(word).next().unwrap_or(written));
        let (names, signature) = match kind {
            DeclKind::Signature(names, _) => (
                names.iter().map(|name| name.text).collect(),
                squeezed(written.split_once("::").unwrap_or_default().1),
            ),
            DeclKind::Data(data) => {
                let is_public =
                    |variant: &&str| !con::PRIVATE.iter().any(|name| variant.starts_with(name));
                let variants = up_to(" deriving");
                let variants: Vec<_> = variants.split(" | ").filter(is_public).collect();
                (vec![data.name.text], variants.join(" | "))
            }
            DeclKind::Synonym(name, ..) | DeclKind::Class(name, ..) => {
                (vec![name.text], up_to(" where"))
            }
            _ => continue,
        };
        let doc = comment_lines(before).fold(String::new(), |later, line| format!("{line}{later}"));
        let heading = before
            .rsplit_once("-- # ")
            .and_then(|(_, after)| after.lines().next());
        entries.extend(names.into_iter().map(public_spelling).map(|name| DocEntry {
            name: match qualifier {
                "" => name.into(),
                _ => format!("{qualifier}.{name}"),
            },
            signature: signature.clone(),
            doc: squeezed(doc.trim_start_matches(" |")),
            group: heading.unwrap_or_default(),
        }));
    }
    entries
}
