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

    /// The row for each of a voice's sends. A source has gain only in the first, and the first
    /// output stands in for any beyond `outputs`.
    #[inline(always)]
    pub fn rows(self, outputs: usize) -> [usize; 4] {
        match self {
            Self::Output(output) => {
                let output = usize::from(output);
                let left = left_row(if output < outputs { output } else { 0 });
                [left, left + 1, REVERB_ROW, CHORUS_ROW]
            }
            Self::Source(row) => [row.into(); 4],
        }
    }
}

pub struct Bus {
    frames: Vec<f32>,
    /// How far into each row anything has been written. The rest is zero, and is left untouched.
    filled: Vec<usize>,
    /// The rows from here on have never been written.
    rows_used: usize,
    stride: usize,
}

impl Bus {
    /// Chunks may start anywhere within `span` frames.
    pub fn new(rows: usize, span: usize) -> Self {
        let stride = span + CHUNK_FRAMES;
        Self {
            frames: vec![0.0; rows * stride],
            filled: vec![0; rows],
            rows_used: 0,
            stride,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.filled[..self.rows_used].iter().all(|&it| it == 0)
    }

    /// Mixes a resampled chunk into a row, at a gain between two values.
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
        if from + to > 0.0
            && let Some(filled) = self.filled.get_mut(row)
            && let Some(frames) = self.frames[row * self.stride + offset..].first_chunk_mut()
        {
            // Chunks come in order, so this one reaches furthest.
            *filled = offset + CHUNK_FRAMES;
            self.rows_used = self.rows_used.max(row + 1);
            chunk.mix_into(simd, frames, from / FULL_SCALE, to / FULL_SCALE);
        }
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

    /// Drains the first `count` frames of another bus into this one.
    fn absorb(&mut self, other: &mut Self, count: usize) {
        self.rows_used = self.rows_used.max(other.rows_used);
        for row in 0..other.rows_used {
            other.drain(row, count, |frames| {
                add(&mut self.frames[row * self.stride..], frames);
                self.filled[row] = self.filled[row].max(frames.len());
            });
        }
    }

    pub fn clear_row(&mut self, row: usize) {
        self.drain(row, self.stride, |_| {});
    }

    pub fn clear(&mut self) {
        (0..self.rows_used).for_each(|row| self.clear_row(row));
    }
}

/// Adds the second half of the owners' buses to the first half, until the first bus has it all.
/// There must be a power of two of them.
pub fn sum_in_pairs<T>(mut owners: &mut [T], bus: fn(&mut T) -> &mut Bus, frames: usize) {
    while owners.len() > 1 {
        let (kept, drained) = owners.split_at_mut(owners.len() / 2);
        for (kept, drained) in kept.iter_mut().zip(drained) {
            bus(kept).absorb(bus(drained), frames);
        }
        owners = kept;
    }
}

pub fn add(into: &mut [f32], from: &[f32]) {
    into.iter_mut()
        .zip(from)
        .for_each(|(into, from)| *into += from);
}
