//! What the sample store asks of a format.

use std::ops::Range;

use super::pcm::{Frames, Pcm, SampleId};

/// A format's way to its samples, which are numbered from zero.
pub trait SampleReader: Send + Sync {
    fn count(&self) -> usize;
    fn file_bytes(&self) -> u64;
    fn is_compressed(&self, sample: SampleId) -> bool;
    /// The whole sample, or the first page of one that is to be streamed. Blocks. The error is a
    /// line for the list of repairs.
    fn read(&self, sample: SampleId) -> Result<Pcm, String>;
    /// At least so many of the first frames, of a sample that is slow to read whole. Blocks.
    fn read_opening(&self, _sample: SampleId, _frames: usize) -> Option<Pcm> {
        None
    }
    /// More of a sample that is streamed. Blocks.
    fn read_part(&self, sample: SampleId, frames: Range<usize>) -> Result<Frames, String>;

    /// Whether its files are still as they were when it was opened. Blocks.
    fn is_current(&self) -> bool {
        true
    }
}
