//! Samples in memory.

use crate::dsp::resampler::Planes;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct SampleId(pub usize);

/// A sample in memory, in the 16-bit form that the resampler multiplies directly.
#[derive(Default)]
pub struct Pcm {
    frames: Box<[i16]>,
    /// The last eight bits of a 24-bit sample. Empty for a 16-bit one.
    low_bytes: Box<[i16]>,
    /// For each stretch of `PEAK_FRAMES`, the largest value from there to the end.
    peaks: Box<[u16]>,
}

impl Pcm {
    const PEAK_FRAMES: usize = 2048;

    pub fn new(frames: Vec<i16>, low_bytes: Vec<i16>) -> Self {
        let peak = |stretch: &[i16]| {
            stretch
                .iter()
                .fold(1, |peak, it| it.unsigned_abs().max(peak))
        };
        let mut peaks: Box<[u16]> = frames.chunks(Self::PEAK_FRAMES).map(peak).collect();
        for index in (1..peaks.len()).rev() {
            peaks[index - 1] = peaks[index - 1].max(peaks[index]);
        }
        Self {
            frames: frames.into(),
            low_bytes: low_bytes.into(),
            peaks,
        }
    }

    #[inline]
    pub fn planes(&self) -> Planes<'_> {
        Planes {
            high: &self.frames,
            low: &self.low_bytes,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.frames.is_empty()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.frames) + size_of_val(&*self.low_bytes)
    }

    /// A bound on all that follows `frame`, with full scale at one.
    #[inline]
    pub fn peak_from(&self, frame: usize) -> f32 {
        let peak = self
            .peaks
            .get(frame / Self::PEAK_FRAMES)
            .or(self.peaks.last());
        peak.map_or(0.0, |&peak| f32::from(peak) / 32_768.0)
    }
}
