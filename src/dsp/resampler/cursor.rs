//! Where a voice is in its sample. Loops are resolved here, so the filters see one straight run.

use std::ops::Range;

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
        }
    }

    /// Plays on through the loop's end.
    pub fn leave_loop(&mut self) {
        self.looping = false;
    }

    pub fn is_looping(&self) -> bool {
        self.looping
    }

    #[inline]
    pub fn advance(&mut self, sweep: Sweep) {
        self.position += sweep.distance();
        let start = u64::from(self.loop_start) << 32;
        let end = u64::from(self.loop_end) << 32;
        if self.looping && self.position >= end {
            self.position = start + (self.position - start) % (end - start);
            self.wrapped = true;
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

    /// Borrows from the sample where it can, and from `spare` across a seam or an end.
    #[inline(always)]
    pub fn frames<'f>(&self, sample: &'f [i16], spare: &'f mut [i16]) -> &'f [i16] {
        let (lowest, highest) = self.straight_run();
        if self.first >= lowest && self.first + self.length as i64 <= highest {
            &sample[self.first as usize..][..self.length]
        } else {
            self.splice(sample, &mut spare[..self.length]);
            &spare[..self.length]
        }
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
    fn splice(&self, sample: &[i16], out: &mut [i16]) {
        let (lowest, highest) = self.straight_run();
        let place = |frame: i64| (frame - self.first).clamp(0, self.length as i64) as usize;
        let (before, rest) = out.split_at_mut(place(lowest));
        let (within, after) = rest.split_at_mut(place(highest.max(lowest)) - before.len());
        let after_at = self.first + (before.len() + within.len()) as i64;
        self.fill(sample, before, self.first, self.cursor.wrapped);
        if !within.is_empty() {
            within.copy_from_slice(&sample[self.first.max(lowest) as usize..after_at as usize]);
        }
        self.fill(sample, after, after_at, self.cursor.looping);
    }

    /// Fills `out` with the loop as it would continue at frame `at`, or with silence.
    fn fill(&self, sample: &[i16], out: &mut [i16], at: i64, with_loop: bool) {
        if !with_loop || out.is_empty() {
            return out.fill(0);
        }
        let cycle = &sample[self.cursor.loop_start as usize..self.cursor.loop_end as usize];
        let phase = (at - i64::from(self.cursor.loop_start)).rem_euclid(cycle.len() as i64);
        let mut done = 0;
        for piece in [&cycle[phase as usize..], &cycle[..phase as usize]] {
            let count = piece.len().min(out.len() - done);
            out[done..done + count].copy_from_slice(&piece[..count]);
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
