//! A score's text, with the files it imports.

use std::collections::BTreeMap;

use super::library;
use super::syntax::{self, literate};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Source {
    /// For messages. One that ends in `.lhs` makes the text literate, as marked lines in it do.
    pub name: String,
    pub text: String,
    /// The texts of modules beside the score, by module name.
    pub imports: BTreeMap<String, String>,
}

/// The modules that a text imports from outside the library.
///
/// This reads only the imports, so it is safe on a thread with an ordinary stack.
pub fn imported_modules(text: &str) -> Vec<String> {
    let mut names: Vec<String> = syntax::imports(&literate::code_of("", text))
        .filter(|name| !library::has_module(name))
        .map(String::from)
        .collect();
    names.sort();
    names.dedup();
    names
}
