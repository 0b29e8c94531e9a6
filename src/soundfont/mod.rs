//! Reads SoundFont files, SF2 and SF3, into fonts, and repairs what it can.

#[cfg(any(test, feature = "internals"))]
pub mod builder;
mod contents;
mod generator;
mod modulator;
mod riff;
mod sample;
mod tables;
#[cfg(test)]
mod tests;
mod zone;

use std::sync::Arc;

#[cfg(any(test, feature = "internals"))]
pub use generator::Generator;

use crate::font::{Contents, Fault, FontFile, Repairs, SampleReader};

pub fn read(
    file: FontFile,
    repairs: &mut Repairs,
) -> Result<(Contents, Arc<dyn SampleReader>), Fault> {
    let (contents, headers) = contents::read(&file, repairs)?;
    Ok((contents, Arc::new(sample::Samples::new(file, headers))))
}
