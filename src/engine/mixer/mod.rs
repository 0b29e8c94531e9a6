//! From buses to outputs.

pub mod bus;
pub mod master;
