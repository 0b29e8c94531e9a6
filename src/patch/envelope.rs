//! The shape of an envelope.

use crate::dsp::units::exp2;
use crate::limits::{MAX_ENVELOPE_SEGMENTS, MAX_SEGMENT_SECONDS};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Segment {
    pub seconds: f32,
    /// Where it ends.
    pub level: f32,
    /// From -1 to 1. Zero is straight, and one is an exponential that covers 60 dB.
    pub curve: f32,
}

impl Segment {
    /// The bound on a level, either side of zero.
    pub const MAX_LEVEL: f32 = 100.0;

    pub const fn new(seconds: f32, level: f32, curve: f32) -> Self {
        Self {
            seconds,
            level,
            curve,
        }
    }

    /// The level after a share of its time, if it began at `from`.
    pub fn level_at(&self, from: f32, progress: f32) -> f32 {
        let remaining = match self.halvings() {
            Some(halvings) => {
                let floor = exp2(-halvings);
                (exp2(-halvings * progress) - floor) / (1.0 - floor)
            }
            None => 1.0 - progress,
        };
        self.level + (from - self.level) * remaining
    }

    /// The share of its time after which it has this share of its way left.
    pub(super) fn progress_at(&self, remaining: f32) -> f32 {
        match self.halvings() {
            Some(halvings) => {
                let floor = exp2(-halvings);
                -libm::log2f(remaining * (1.0 - floor) + floor) / halvings
            }
            None => 1.0 - remaining,
        }
    }

    /// How often the exponential halves along the way, unless the segment is straight.
    pub(super) fn halvings(&self) -> Option<f32> {
        (self.curve.abs() >= 0.01).then_some(10.0 * self.curve)
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Envelope {
    pub segments: Vec<Segment>,
    /// After how many segments it waits for the key's release. Without this it ignores the key.
    pub sustain: Option<usize>,
}

impl Envelope {
    /// The setting at fault and what is wrong with it, if anything.
    pub(super) fn fault(&self) -> Option<(&'static str, String)> {
        let count = self.segments.len();
        if !(1..=MAX_ENVELOPE_SEGMENTS).contains(&count) {
            let problem =
                format!("an envelope has 1 to {MAX_ENVELOPE_SEGMENTS} segments, not {count}");
            return Some(("segment", problem));
        }
        if let Some(sustain) = self
            .sustain
            .filter(|sustain| !(1..=count).contains(sustain))
        {
            return Some((
                "sustain",
                format!("there is no segment {sustain}; the last is {count}"),
            ));
        }
        self.segments.iter().find_map(|segment| {
            let ranges = [
                ("time", segment.seconds, 0.0, MAX_SEGMENT_SECONDS),
                (
                    "level",
                    segment.level,
                    -Segment::MAX_LEVEL,
                    Segment::MAX_LEVEL,
                ),
                ("curve", segment.curve, -1.0, 1.0),
            ];
            let (what, value, min, max) = ranges
                .into_iter()
                .find(|(_, value, min, max)| !(min..=max).contains(&value))?;
            Some((
                "segment",
                format!("the {what} {value} is outside the range of {min} to {max}"),
            ))
        })
    }
}
