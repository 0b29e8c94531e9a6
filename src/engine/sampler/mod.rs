//! Plays samples.

pub mod envelope;
pub mod voice;
