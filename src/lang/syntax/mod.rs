//! Text to syntax tree. Parsing never fails: it reports what it could not read and goes on.

pub mod ast;
mod complaints;
mod cursor;
mod declaration;
mod expression;
pub mod lexer;
pub mod literal;
pub mod literate;
mod module;
mod types;

pub use module::{imports, parse};
