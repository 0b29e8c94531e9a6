//! The lazy evaluator. Its stack and heap are plain vectors, so depth and memory are counted, and
//! never more than the limits allow.

mod arithmetic;
mod convert;
mod dispatch;
mod error;
mod heap;
mod inspect;
mod machine;
mod messages;
mod number;
mod operand;
mod primitives;
mod root;
mod run;
mod stack;
mod structure;

pub use error::{Cause, EvalError, EvalResult};
pub use heap::Native;
pub use machine::{Console, Machine, Primitive, PrimitiveTables, Settings};
pub use primitives::{NUMBERS, OTHERS};
pub use root::Root;
pub use structure::STRUCTURE;
