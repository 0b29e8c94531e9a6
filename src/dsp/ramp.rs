//! A straight line that is fixed in time, so that it reads the same whoever asks when.

use super::simd::Vector;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Ramp {
    pub from: f32,
    pub to: f32,
    /// The frame at which it leaves `from`.
    pub start: i64,
    pub frames: u32,
}

impl Ramp {
    pub fn end(&self) -> i64 {
        self.start + i64::from(self.frames)
    }

    #[inline(always)]
    pub fn is_zero(&self) -> bool {
        self.from == 0.0 && self.to == 0.0
    }

    #[inline(always)]
    pub fn is_moving_at(&self, frame: i64) -> bool {
        self.from != self.to && frame < self.end()
    }

    #[inline(always)]
    pub fn value_at(&self, frame: i64) -> f32 {
        self.values::<1>(frame, 0)[0]
    }

    /// The frames from this one to its end, its length, and its fall in each frame.
    #[inline(always)]
    fn course(&self, frame: i64) -> (i32, i32, f32) {
        const FAR: i64 = 1 << 30;
        let left = (self.end() - frame).clamp(-FAR, FAR) as i32;
        let frames = self.frames.min(FAR as u32) as i32;
        (left, frames, (self.from - self.to) / frames.max(1) as f32)
    }

    /// At the eight frames that start `ahead` of this one.
    #[inline(always)]
    pub fn vector<V: Vector>(&self, frame: i64, ahead: usize) -> V {
        let (left, frames, slope) = self.course(frame);
        let left = V::zero() - V::count_from((ahead as i32 - left) as u32);
        left.clamp(0.0, frames as f32) * slope + self.to
    }

    /// At this frame, and every `stride` frames after it.
    #[inline(always)]
    pub fn values<const N: usize>(&self, frame: i64, stride: i32) -> [f32; N] {
        let (left, frames, slope) = self.course(frame);
        let mut values = [0.0; N];
        for (index, value) in (0..).zip(&mut values) {
            *value = self.to + slope * (left - index * stride).max(0).min(frames) as f32;
        }
        values
    }
}
