//! Signal functions to circuits. One is run once with symbols in place of samples, so that
//! arithmetic builds a graph and a choice becomes a selection.

mod graph;
mod stager;
mod tables;

pub use graph::SIGNALS;
pub use stager::Stager;
