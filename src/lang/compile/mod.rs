//! Resolved tree to program: gives variables their slots, and lowers patterns, guards and notation
//! to a few ops.

mod bindings;
mod calls;
mod choices;
mod classes;
mod compiler;
mod data;
mod expression;
mod frames;
mod module;
mod notation;
mod pattern;
mod shapes;

pub use compiler::Compiled;
pub use module::compile;
