//! Mini-notation, the pattern language of Tidal and Strudel: text to a pattern, and a pattern to
//! the steps of any one cycle.

mod parse;
mod pattern;
mod query;
#[cfg(test)]
mod tests;
mod words;

pub use pattern::Pattern;
