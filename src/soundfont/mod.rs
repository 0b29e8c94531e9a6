//! Reads SoundFont files, SF2 and SF3, into fonts, and repairs what it can.

#[cfg(any(test, feature = "internals"))]
pub mod builder;
mod contents;
mod error;
mod file;
mod generator;
mod modulator;
mod open;
mod riff;
mod sample;
mod tables;
#[cfg(test)]
mod tests;
mod zone;

pub use file::fingerprint;
#[cfg(any(test, feature = "internals"))]
pub use generator::Generator;

pub use crate::font::{DRUM_BANK, Font};
