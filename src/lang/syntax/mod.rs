//! Text to syntax tree. Parsing never fails: it reports what it could not read and goes on.

mod arrows;
pub mod ast;
mod cursor;
mod declaration;
mod errors;
mod expression;
pub mod lexer;
pub mod literal;
pub mod literate;
mod module;
mod types;

pub use errors::UNSUPPORTED;
pub use module::{imports, parse};
