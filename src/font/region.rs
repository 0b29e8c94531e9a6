//! Presets, their layers and their regions: which samples a note plays, and how.

use std::ops::{Range, RangeInclusive};

use super::articulation::{Articulation, Target};
use super::extension::Extension;
use super::pcm::{Pcm, SampleId};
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
    pub const ANY: Self = Self {
        keys: 0..=127,
        velocities: 0..=127,
    };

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

impl Layer {
    /// One that changes nothing.
    pub fn plain(conditions: Conditions, regions: Range<usize>) -> Self {
        Self {
            conditions,
            regions,
            shifts: Box::default(),
            routes: Routes::default(),
        }
    }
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
    pub extension: Option<Box<Extension>>,
}

impl Region {
    /// The frames to play and those to loop, all within the sample.
    pub fn frames(
        &self,
        articulation: &Articulation,
        sample: &Pcm,
    ) -> (Range<u32>, Option<Range<u32>>) {
        let length = sample.length() as i64;
        let [loop_start, loop_end] = self.loop_points;
        let mut points = [self.start, length + self.end, loop_start, loop_end];
        let mut loops = self.loop_mode != LoopMode::Off;
        if let Some(Extension { playback, .. }) = self.extension.as_deref() {
            let marked = sample.format.looped.as_ref();
            let loop_end = playback.loop_points[1].or(marked.map(|it| it.end));
            points[1] = playback.end.map_or(length, i64::from);
            points[2] = playback.loop_points[0]
                .or(marked.map(|it| it.start))
                .map_or(0, i64::from);
            points[3] = loop_end.map_or(length, i64::from).min(points[1]);
            loops &= loop_end.is_some() || !playback.needs_marked_loop;
        }
        let [start, end, loop_start, loop_end] = std::array::from_fn(|index| {
            let offset = articulation.offset_frames[index] as i64;
            points[index].saturating_add(offset).clamp(0, length) as u32
        });
        let looped = loop_start.min(loop_end)..loop_start.max(loop_end);
        loops &= looped.len() >= 2;
        (start..end.max(start), loops.then_some(looped))
    }
}
