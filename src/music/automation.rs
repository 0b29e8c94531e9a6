//! What moves while notes play: the curves of single notes, and the controllers of parts.

use super::instrument::{Instrument, Variant};

/// What a curve does to each of its notes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Curve {
    /// In semitones, as is the cutoff.
    Bend,
    /// In decibels.
    Gain,
    /// From -1 to 1.
    Pan,
    Cutoff,
}

impl Curve {
    pub const ALL: [Self; 4] = [Self::Bend, Self::Gain, Self::Pan, Self::Cutoff];
}

/// What can be set for a whole part. Values run from 0 to 127.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Controller {
    Number(u8),
    Pressure,
    /// The pitch wheel, in semitones.
    Wheel,
}

impl Controller {
    /// These are let go when their music ends, and when playback jumps or stops.
    pub fn is_pedal(self) -> bool {
        matches!(self, Self::Number(64..=69))
    }
}

/// A straight line, between times in whole notes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Segment {
    pub start: f64,
    pub end: f64,
    pub from: f64,
    pub to: f64,
}

impl Segment {
    pub fn flat(start: f64, end: f64, value: f64) -> Self {
        Self {
            start,
            end,
            from: value,
            to: value,
        }
    }

    pub fn is_flat(&self) -> bool {
        self.from.total_cmp(&self.to).is_eq()
    }

    pub fn value_at(&self, time: f64) -> f64 {
        match time {
            _ if time <= self.start || self.is_flat() => self.from,
            _ if time >= self.end => self.to,
            _ => {
                self.from + (self.to - self.from) * ((time - self.start) / (self.end - self.start))
            }
        }
    }

    pub fn clipped(&self, start: f64, end: f64) -> Self {
        let start = start.max(self.start);
        let end = end.min(self.end);
        Self {
            start,
            end,
            from: self.value_at(start),
            to: self.value_at(end),
        }
    }
}

/// Ties a note to its [`NoteSegment`]s.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NoteCurves {
    /// No other note of its stream has it.
    pub id: u64,
    /// Notes that sound together and have the same group move alike.
    pub group: u64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NoteSegment {
    pub note: u64,
    pub curve: Curve,
    pub segment: Segment,
}

#[derive(Clone, Debug, PartialEq)]
pub struct ControlChange {
    pub time: f64,
    pub instrument: Instrument,
    pub variant: Variant,
    pub controller: Controller,
    /// `None` returns it to its default.
    pub value: Option<f32>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Automation {
    /// Those of one note and curve follow one another from the note's start to its end.
    pub segments: Vec<NoteSegment>,
    /// In order of time.
    pub controls: Vec<ControlChange>,
}

impl Automation {
    pub fn points(&self) -> usize {
        self.segments.len() + self.controls.len()
    }

    pub fn append(&mut self, mut later: Self) {
        self.segments.append(&mut later.segments);
        self.controls.append(&mut later.controls);
    }

    /// Counts times from `start`. What was set before then is set at zero.
    pub fn start_at(&mut self, start: f64) {
        for NoteSegment { segment, .. } in &mut self.segments {
            segment.start -= start;
            segment.end -= start;
        }
        for change in &mut self.controls {
            change.time = (change.time - start).max(0.0);
        }
    }
}
