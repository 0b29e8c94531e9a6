//! Syntax tree to resolved tree: finds what each name refers to, groups operators by their
//! fixities, tells patterns from expressions, and reports what is not in scope.

mod bindings;
mod expression;
mod imports;
mod module;
mod operators;
mod pattern;
mod prelude;
mod resolver;
mod scope;
pub mod symbols;
pub mod tree;

pub use imports::resolve;
pub use prelude::Prelude;
