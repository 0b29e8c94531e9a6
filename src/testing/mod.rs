//! What the tests of every module share. Those of the whole product use `measure` too.

#[cfg(test)]
mod allocator;
#[cfg(test)]
mod harness;
pub mod measure;
#[cfg(test)]
pub mod midi;

#[cfg(test)]
pub use harness::{assert_page_is_current, seeded, wet};
