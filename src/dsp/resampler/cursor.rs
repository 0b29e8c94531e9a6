//! Where a voice is in its sample. Loops are resolved here, so the filters see one straight run.

use std::ops::Range;

use super::planes::Planes;
use crate::dsp::chunk::GROUPS;
use crate::dsp::simd::LANES;

/// Frames of the sample for each frame of output, with 32 bits of fraction.
pub type Speed = u64;

/// The speed during one chunk. It changes with each group of frames, so vibrato has no steps.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sweep {
    first: i64,
    slope: i64,
}

impl Sweep {
    /// Speeds must be below 2^20.
    #[inline]
    pub fn between(from: Speed, to: Speed) -> Self {
        let slope = (to as i64 - from as i64) / GROUPS as i64;
        Self {
            first: from as i64 + slope,
            slope,
        }
    }

    #[inline(always)]
    pub(super) fn speed(self, group: usize) -> Speed {
        (self.first + self.slope * group as i64) as Speed
    }

    #[inline(always)]
    pub fn fastest(self) -> Speed {
        self.speed(0).max(self.speed(GROUPS - 1))
    }

    /// How far the chunk moves through the sample, with 32 bits of fraction.
    #[inline(always)]
    pub(super) fn distance(self) -> u64 {
        (self.speed(0) + self.speed(GROUPS - 1)) * (GROUPS * LANES / 2) as u64
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Cursor {
    /// With 32 bits of fraction.
    position: u64,
    end: u32,
    loop_start: u32,
    loop_end: u32,
    looping: bool,
    /// Once it has been round, what lies behind the loop's start is the loop's end.
    wrapped: bool,
    /// How often it has yet to go round. Zero is for ever.
    repeats: u16,
}

impl Cursor {
    /// Both ranges must lie within the sample.
    pub fn new(frames: Range<u32>, looped: Option<Range<u32>>) -> Self {
        let looped = looped.unwrap_or_default();
        Self {
            position: u64::from(frames.start) << 32,
            end: frames.end,
            loop_start: looped.start,
            loop_end: looped.end,
            looping: !looped.is_empty(),
            wrapped: false,
            repeats: 0,
        }
    }

    /// Plays on through the loop's end.
    pub fn leave_loop(&mut self) {
        self.looping = false;
    }

    /// Leaves the loop after going back to its start so many times.
    pub fn limit_repeats(&mut self, repeats: u16) {
        self.repeats = repeats;
        self.looping &= repeats > 0;
    }

    pub fn is_endless(&self) -> bool {
        self.looping && self.repeats == 0
    }

    #[inline]
    pub fn advance(&mut self, sweep: Sweep) {
        self.position += sweep.distance();
        let start = u64::from(self.loop_start) << 32;
        let end = u64::from(self.loop_end) << 32;
        if self.looping && self.position >= end {
            self.position = start + (self.position - start) % (end - start);
            self.wrapped = true;
            self.looping = self.repeats != 1;
            self.repeats = self.repeats.saturating_sub(1);
        }
    }

    /// No frame before this one will be played again.
    pub fn earliest_frame(&self) -> usize {
        let frame = (self.position >> 32) as u32;
        (if self.looping {
            frame.min(self.loop_start)
        } else {
            frame
        }) as usize
    }

    /// So many frames from here on: those up to the loop's end, and those from its start.
    pub fn ahead(&self, count: usize) -> [Range<usize>; 2] {
        let frame = (self.position >> 32) as usize;
        let end = if self.looping {
            self.loop_end
        } else {
            self.end
        } as usize;
        let beyond = if self.looping {
            (frame + count).saturating_sub(end)
        } else {
            0
        };
        let start = self.loop_start as usize;
        [
            frame..end.min(frame + count),
            start..end.min(start + beyond),
        ]
    }

    /// Whether the sample, and the filter's ringing after it, are over.
    #[inline]
    pub fn has_ended(&self, sweep: Sweep) -> bool {
        const RINGING_FRAMES: u64 = 32;
        !self.looping
            && self.position
                >= (u64::from(self.end) << 32) + RINGING_FRAMES * sweep.fastest().max(1 << 32)
    }

    /// Where the next chunk starts, loops aside.
    #[inline(always)]
    pub(super) fn frame_after(&self, sweep: Sweep) -> usize {
        ((self.position + sweep.distance()) >> 32) as usize
    }

    #[inline(always)]
    pub(super) fn fraction(&self) -> u32 {
        self.position as u32
    }
}

/// The frames that a filter needs for one chunk.
pub(super) struct Window<'a> {
    cursor: &'a Cursor,
    first: i64,
    pub length: usize,
}

impl<'a> Window<'a> {
    /// Covers the fractions of a frame at both ends.
    pub const SLACK: usize = 2;

    #[inline(always)]
    pub fn new(cursor: &'a Cursor, sweep: Sweep, taps: usize) -> Self {
        let first = (cursor.position >> 32) as i64 + 1 - taps as i64 / 2;
        Self {
            cursor,
            first,
            length: (sweep.distance() >> 32) as usize + taps + Self::SLACK,
        }
    }

    /// None across a seam or an end.
    #[inline(always)]
    pub fn borrow<'f>(&self, plane: &'f [i16]) -> Option<&'f [i16]> {
        let (lowest, highest) = self.straight_run();
        let end = self.first + self.length as i64;
        (self.first >= lowest && end <= highest.min(plane.len() as i64))
            .then(|| &plane[self.first as usize..][..self.length])
    }

    /// Borrows from the sample where it can, and else from `spare`.
    #[inline(always)]
    pub fn frames<'f>(&self, sample: &Planes<'f>, is_low: bool, spare: &'f mut [i16]) -> &'f [i16] {
        if let Some(frames) = self.borrow(sample.plane(is_low)) {
            return frames;
        }
        self.splice(sample, is_low, &mut spare[..self.length]);
        &spare[..self.length]
    }

    #[inline(always)]
    fn straight_run(&self) -> (i64, i64) {
        let cursor = self.cursor;
        let lowest = if cursor.wrapped { cursor.loop_start } else { 0 };
        (
            lowest.into(),
            if cursor.looping {
                cursor.loop_end
            } else {
                cursor.end
            }
            .into(),
        )
    }

    #[inline(never)]
    fn splice(&self, sample: &Planes, is_low: bool, out: &mut [i16]) {
        let (lowest, highest) = self.straight_run();
        let place = |frame: i64| (frame - self.first).clamp(0, self.length as i64) as usize;
        let (before, rest) = out.split_at_mut(place(lowest));
        let (within, after) = rest.split_at_mut(place(highest.max(lowest)) - before.len());
        let after_at = self.first + (before.len() + within.len()) as i64;
        self.fill(sample, is_low, before, self.first, self.cursor.wrapped);
        if !within.is_empty() {
            sample.copy(is_low, self.first.max(lowest) as usize, within);
        }
        self.fill(sample, is_low, after, after_at, self.cursor.looping);
    }

    /// Fills `out` with the loop as it would continue at frame `at`, or with silence.
    fn fill(&self, sample: &Planes, is_low: bool, out: &mut [i16], at: i64, with_loop: bool) {
        if !with_loop || out.is_empty() {
            return out.fill(0);
        }
        let cycle = self.cursor.loop_start as usize..self.cursor.loop_end as usize;
        let phase = (at - i64::from(self.cursor.loop_start)).rem_euclid(cycle.len() as i64);
        let mut done = 0;
        let seam = cycle.start + phase as usize;
        for piece in [seam..cycle.end, cycle.start..seam] {
            let count = piece.len().min(out.len() - done);
            sample.copy(is_low, piece.start, &mut out[done..done + count]);
            done += count;
        }
        // Doubling keeps a loop of a few frames cheap.
        while done < out.len() {
            let count = done.min(out.len() - done);
            out.copy_within(..count, done);
            done += count;
        }
    }
}
