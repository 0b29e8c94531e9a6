//! A score's text, with the files it imports.

use std::collections::BTreeMap;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Source {
    /// For messages. One that ends in `.lhs` makes the text literate, as marked lines in it do.
    pub name: String,
    pub text: String,
    /// The texts of modules beside the score, by module name.
    pub imports: BTreeMap<String, String>,
}
