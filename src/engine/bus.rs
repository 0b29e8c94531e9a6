//! Rows of audio that chunks are mixed into, a little ahead of what has been played.

use crate::dsp::chunk::{CHUNK_FRAMES, Chunk};
use crate::dsp::resampler::FULL_SCALE;
use crate::dsp::simd::Simd;

pub const REVERB_ROW: usize = 0;
pub const CHORUS_ROW: usize = 1;

pub const fn left_row(output: usize) -> usize {
    2 + 2 * output
}

/// Where a voice is heard.
#[derive(Clone, Copy, PartialEq)]
pub enum Route {
    Output(u8),
    /// In mono, as the source of a patch voice, through this row of a bus of their own.
    Source(u16),
}

impl Route {
    pub fn is_source(self) -> bool {
        matches!(self, Self::Source(_))
    }

    /// The row for each of a voice's sends. A source has gain only in the first.
    #[inline(always)]
    pub fn rows(self) -> [usize; 4] {
        match self {
            Self::Output(output) => [
                left_row(output.into()),
                left_row(output.into()) + 1,
                REVERB_ROW,
                CHORUS_ROW,
            ],
            Self::Source(row) => [row.into(); 4],
        }
    }
}

pub struct Bus {
    frames: Vec<f32>,
    /// How far into each row anything has been written. The rest is zero, and is left untouched.
    filled: Vec<usize>,
    stride: usize,
}

/// Some neighbouring rows of a bus.
pub struct Rows<'a> {
    first: usize,
    frames: &'a mut [f32],
    filled: &'a mut [usize],
    stride: usize,
}

impl Bus {
    /// Chunks may start anywhere within `span` frames.
    pub fn new(rows: usize, span: usize) -> Self {
        let stride = span + CHUNK_FRAMES;
        Self {
            frames: vec![0.0; rows * stride],
            filled: vec![0; rows],
            stride,
        }
    }

    pub fn rows(&mut self) -> Rows<'_> {
        Rows {
            first: 0,
            frames: &mut self.frames,
            filled: &mut self.filled,
            stride: self.stride,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.filled.iter().all(|&filled| filled == 0)
    }

    /// Takes the first `count` frames off a row, and shows them if any were written.
    #[inline]
    pub fn drain(&mut self, row: usize, count: usize, read: impl FnOnce(&[f32])) {
        let filled = self.filled[row];
        if filled > 0 {
            let frames = &mut self.frames[row * self.stride..][..filled];
            let taken = count.min(filled);
            read(&frames[..taken]);
            frames.copy_within(taken.., 0);
            frames[filled - taken..].fill(0.0);
            self.filled[row] = filled - taken;
        }
    }

    pub fn clear_row(&mut self, row: usize) {
        self.drain(row, self.stride, |_| {});
    }

    pub fn clear(&mut self) {
        (0..self.filled.len()).for_each(|row| self.clear_row(row));
    }
}

impl Rows<'_> {
    /// Mixes a resampled chunk into a row, if it is one of these, at a gain between two values.
    #[inline(always)]
    pub fn mix<S: Simd>(
        &mut self,
        simd: S,
        row: usize,
        offset: usize,
        chunk: &Chunk,
        from: f32,
        to: f32,
    ) {
        let row = row.wrapping_sub(self.first);
        if from + to > 0.0
            && let Some(filled) = self.filled.get_mut(row)
            && let Some(frames) = self.frames[row * self.stride + offset..].first_chunk_mut()
        {
            // Chunks come in order, so this one reaches furthest.
            *filled = offset + CHUNK_FRAMES;
            chunk.mix_into(simd, frames, from / FULL_SCALE, to / FULL_SCALE);
        }
    }

    pub fn split_off_first(&mut self) -> Option<Self> {
        let frames = self.frames.split_off_mut(..self.stride)?;
        let filled = self.filled.split_off_mut(..1)?;
        self.first += 1;
        Some(Self {
            first: self.first - 1,
            frames,
            filled,
            stride: self.stride,
        })
    }
}
