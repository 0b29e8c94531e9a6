//! The score language: Haskell as Euterpea users write it, from text to a lazy stream of notes.
//!
//! The phases are `syntax`, `resolve`, `check`, `compile`, `eval` and `perform`. `pipeline` runs the
//! first four to make a `program`, and `score` and `piece` run the other two on it.
//! Most of what scores can call is written in the language itself, in `library`.

mod check;
mod compile;
mod diagnostic;
mod docs;
mod eval;
mod examples;
mod highlight;
mod interpreter;
mod known;
mod library;
mod mini;
mod perform;
mod piece;
mod pipeline;
mod primitives;
mod program;
mod reach;
mod resolve;
mod score;
mod source;
mod stage;
mod syntax;
#[cfg(test)]
mod tests;
mod value;

pub use check::NameType;
pub use diagnostic::{Diagnostic, Severity};
pub use docs::DocEntry;
pub use eval::Settings;
pub use examples::{EXAMPLES, Example};
pub use highlight::{TokenClass, highlight};
pub use library::{docs as library_docs, imported_modules};
#[cfg(feature = "internals")]
pub use mini::Pattern;
pub use piece::{NoteStream, Piece};
pub use pipeline::{Review, review};
pub use score::Score;
pub use source::Source;
pub use stage::Stager;

/// The stack that a thread needs to compile and run any score within the limits. Only as much as
/// a score nests is ever touched.
pub const STACK_BYTES: usize = 128 << 20;
