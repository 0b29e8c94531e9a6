//! Samples, in the 16-bit form that the resampler multiplies directly.

use std::ops::Range;

use arrayvec::ArrayVec;

use super::stream::Stream;
use crate::dsp::resampler::Planes;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct SampleId(pub usize);

/// Frames in memory. Each channel has its upper 16 bits, and the next eight unless those are empty.
#[derive(Default)]
pub struct Frames(ArrayVec<[Box<[i16]>; 2], 2>);

impl Frames {
    pub fn mono(high: Vec<i16>, low: Vec<i16>) -> Self {
        Self([[high.into(), low.into()]].into_iter().collect())
    }

    /// From one or two channels with full scale at one.
    pub fn quantized(channels: &[Vec<f32>], is_deep: bool) -> Self {
        // Adding this leaves the nearest whole number in the low bits.
        const ROUNDER: f32 = 1.5 * (1 << 23) as f32;
        let round = |steps: f32| (steps + ROUNDER).to_bits() as i16;
        let steps = |frame: &f32| (32_768.0 * frame).clamp(-32_768.0, 32_767.0);
        let rest = |steps: f32| round(256.0 * (steps - f32::from(round(steps))));
        let planes = channels.iter().take(2).map(|channel| {
            let deep = if is_deep { &channel[..] } else { &[] };
            [
                channel.iter().map(steps).map(round).collect(),
                deep.iter().map(steps).map(rest).collect(),
            ]
        });
        Self(planes.collect())
    }

    /// Empty if there is no such channel.
    #[inline]
    pub fn plane(&self, channel: usize, is_low: bool) -> &[i16] {
        self.0
            .get(channel)
            .map_or(&[], |it| &it[usize::from(is_low)])
    }

    pub fn length(&self) -> usize {
        self.plane(0, false).len()
    }

    pub fn bytes(&self) -> usize {
        self.0.iter().flatten().map(|it| size_of_val(&**it)).sum()
    }

    /// As much of the range as there is.
    pub(super) fn part(&self, range: Range<usize>) -> Self {
        let cut =
            |plane: &[i16]| plane[range.start.min(plane.len())..range.end.min(plane.len())].into();
        Self(
            self.0
                .iter()
                .map(|[high, low]| [cut(high), cut(low)])
                .collect(),
        )
    }

    /// The largest value in the range, of any channel.
    fn peak(&self, range: Range<usize>) -> u16 {
        let peak = |[high, _]: &[Box<[i16]>; 2]| {
            let stretch = &high[range.start..range.end.min(high.len())];
            stretch
                .iter()
                .fold(1, |peak, it| it.unsigned_abs().max(peak))
        };
        self.0.iter().map(peak).max().unwrap_or(1)
    }
}

/// What a sample's own file says of it, for regions that leave it unsaid.
#[derive(Clone, Debug, Default)]
pub struct SampleFormat {
    pub rate: u32,
    pub is_stereo: bool,
    pub looped: Option<Range<u32>>,
    pub root_key: Option<u8>,
}

/// A sample that is ready to play: in memory, streamed, or as yet only its opening.
#[derive(Default)]
pub struct Pcm {
    /// All of them, or the opening.
    frames: Frames,
    length: usize,
    /// For each stretch of `PEAK_FRAMES`, the largest value from there to the end.
    peaks: Box<[u16]>,
    /// Rounding to 16 bits leaves less noise than standard quality does anyway.
    is_loud: bool,
    pub format: SampleFormat,
    pub(super) stream: Option<Stream>,
}

impl Pcm {
    const PEAK_FRAMES: usize = 2048;
    /// 24 dB below full scale.
    const LOUD: u16 = 2048;

    /// `frames` may be only the first of the `length` that it has.
    pub fn new(frames: Frames, length: usize) -> Self {
        let starts = (0..frames.length()).step_by(Self::PEAK_FRAMES);
        let mut peaks: Box<[u16]> = starts
            .map(|at| frames.peak(at..at + Self::PEAK_FRAMES))
            .collect();
        for index in (1..peaks.len()).rev() {
            peaks[index - 1] = peaks[index - 1].max(peaks[index]);
        }
        Self {
            frames,
            length,
            peaks,
            ..Self::default()
        }
    }

    pub fn whole(frames: Frames) -> Self {
        let length = frames.length();
        Self::new(frames, length)
    }

    /// Of a sample in a file of its own.
    pub fn with_format(self, format: SampleFormat) -> Self {
        Self {
            is_loud: self.peaks.first() >= Some(&Self::LOUD),
            format,
            ..self
        }
    }

    /// Those in memory. Unless they must be `exact`, a loud sample leaves out its low bits.
    #[inline]
    pub fn planes(&self, channel: usize, exact: bool) -> Planes<'_> {
        let high = self.frames.plane(channel, false);
        match exact || !self.is_loud {
            true => Planes::new(high, self.frames.plane(channel, true)),
            false => Planes::new(high, &[]),
        }
    }

    #[inline]
    pub fn stream(&self) -> Option<&Stream> {
        self.stream.as_ref()
    }

    pub fn length(&self) -> usize {
        self.length
    }

    /// Whether the rest is still to be loaded, and not to be streamed.
    #[inline]
    pub fn is_opening(&self) -> bool {
        self.frames.length() < self.length && self.stream.is_none()
    }

    pub fn frames_in_memory(&self) -> usize {
        self.frames.length()
    }

    pub fn is_empty(&self) -> bool {
        self.length == 0
    }

    pub fn bytes(&self) -> usize {
        self.frames.bytes()
    }

    /// A bound on all that follows `frame`, with full scale at one.
    #[inline]
    pub fn peak_from(&self, frame: usize) -> f32 {
        if self.frames.length() < self.length {
            return 1.0;
        }
        let peak = self
            .peaks
            .get(frame / Self::PEAK_FRAMES)
            .or(self.peaks.last());
        peak.map_or(0.0, |&peak| f32::from(peak) / 32_768.0)
    }
}
