//! SoundFont files (SF2 and SF3) made playable, and the samples that all instances share.
//!
//! Opening a font reads its tables and repairs what it can. Samples load later, one at a time, and
//! then stay for as long as the font does, so the audio thread reads them without a lock.

#[cfg(any(test, feature = "internals"))]
pub mod builder;
mod catalogue;
mod error;
mod file;
mod font;
mod generator;
mod layer;
mod loading;
mod modulator;
mod riff;
mod sample;
mod tables;
#[cfg(test)]
mod tests;
mod vorbis;
mod zone;

pub use catalogue::DRUM_BANK;
pub use file::fingerprint;
pub use font::Font;
pub use generator::{Generator, Generators};
pub use layer::{Layer, LayerId};
pub use modulator::{Controllers, convex};
pub use sample::{Pcm, SampleId};
