//! Type inference over the resolved tree. It warns of mistakes before anything runs, and tells the
//! compiler which instance is meant where no value can say.
//!
//! It is Hindley-Milner, with the looseness that `unify` describes. The library is trusted: only
//! its signatures are read.

mod bindings;
mod calls;
mod checker;
mod choices;
mod declared;
mod expression;
mod messages;
mod module;
mod pattern;
mod spelling;
mod types;
mod unify;

pub use choices::Choices;
pub use declared::Environment;
pub use module::{NameType, check};
