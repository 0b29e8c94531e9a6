//! The score language: Haskell as Euterpea users write it, from text to a lazy stream of notes.
//!
//! Text goes through `syntax` and `compile` to a `program`, which `eval` runs and `perform` walks.
//! Most of what scores can call is written in the language itself, in `library`.

mod compile;
mod diagnostic;
mod docs;
mod eval;
mod examples;
mod highlight;
mod known;
mod library;
mod perform;
mod piece;
mod program;
mod score;
mod source;
mod syntax;
#[cfg(test)]
mod tests;
mod value;

pub use diagnostic::{Diagnostic, Severity};
pub use docs::DocEntry;
pub use examples::{EXAMPLES, Example};
pub use highlight::{TokenClass, highlight};
pub use library::docs as library_docs;
pub use piece::{NoteStream, Piece};
pub use score::{Score, Settings};
pub use source::{Source, imported_modules};

/// The stack that a thread needs to compile and run any score within the limits. Only as much as
/// a score nests is ever touched.
pub const STACK_BYTES: usize = 128 << 20;
