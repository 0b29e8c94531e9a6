//! Presets, their layers and their regions: which samples a note plays, and how.

use std::ops::{Range, RangeInclusive};

use super::articulation::{Articulation, Target};
use super::pcm::SampleId;
use super::route::Routes;

#[derive(Clone, Debug, PartialEq)]
pub struct Preset {
    pub name: String,
    pub bank: u16,
    pub program: u8,
    /// Among the font's.
    pub layers: Range<usize>,
}

/// Which notes are played.
#[derive(Clone, Debug)]
pub struct Conditions {
    pub keys: RangeInclusive<u8>,
    pub velocities: RangeInclusive<u8>,
}

impl Conditions {
    pub fn admit(&self, key: u8, velocity: u8) -> bool {
        self.keys.contains(&key) && self.velocities.contains(&velocity)
    }
}

/// A preset's use of some regions. Presets share those, so each layer may add changes of its own.
pub struct Layer {
    pub conditions: Conditions,
    /// Among the font's.
    pub regions: Range<usize>,
    pub shifts: Box<[(Target, f32)]>,
    pub routes: Routes,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LoopMode {
    Off,
    Continuous,
    UntilRelease,
}

/// What one voice plays.
pub struct Region {
    pub conditions: Conditions,
    pub sample: SampleId,
    pub sample_rate: u32,
    /// The key that plays the sample at its own rate.
    pub root_key: u8,
    /// Stand in for the note's, once the conditions are met.
    pub fixed_key: Option<u8>,
    pub fixed_velocity: Option<u8>,
    /// Frames from the sample's start, but for the end, which counts from the sample's end.
    pub start: i64,
    pub end: i64,
    pub loop_points: [i64; 2],
    pub loop_mode: LoopMode,
    /// A note fades out the part's earlier voices of the same group.
    pub choke_group: Option<u16>,
    pub articulation: Articulation,
    pub routes: Routes,
}

impl Region {
    /// The frames to play and those to loop, all within a sample of this length.
    pub fn frames(
        &self,
        articulation: &Articulation,
        length: usize,
    ) -> (Range<u32>, Option<Range<u32>>) {
        let length = length as i64;
        let [loop_start, loop_end] = self.loop_points;
        let points = [self.start, length + self.end, loop_start, loop_end];
        let [start, end, loop_start, loop_end] = std::array::from_fn(|index| {
            let offset = articulation.offset_frames[index] as i64;
            points[index].saturating_add(offset).clamp(0, length) as u32
        });
        let looped = loop_start.min(loop_end)..loop_start.max(loop_end);
        let loops = self.loop_mode != LoopMode::Off && looped.len() >= 2;
        (start..end.max(start), loops.then_some(looped))
    }
}
