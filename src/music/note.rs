//! Notes with their times worked out, and lists of them.

use std::sync::Arc;

use super::automation::{Automation, NoteCurves};
use super::instrument::{Instrument, Variant};
use super::rational::Rational as Time;

/// How many of a note's `Params` reach a patch.
pub const NOTE_PARAMS: usize = 4;

/// What a patch can know of a score's note, beyond its key and velocity.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct NoteParams {
    pub values: [f32; NOTE_PARAMS],
    /// In whole notes, or zero if that is not known.
    pub length: f32,
    /// The id of the circuit that the score defines for it, or zero.
    pub circuit: u64,
}

/// How long a note or a piece lasts. Any finite length sorts before `Endless`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Length {
    Finite(Time),
    Endless,
}

impl Length {
    pub fn finite(&self) -> Option<&Time> {
        match self {
            Self::Finite(time) => Some(time),
            Self::Endless => None,
        }
    }
}

/// A range of bytes in a score's main text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

/// One note of a performance.
#[derive(Clone, Debug, PartialEq)]
pub struct Note {
    pub onset: Time,
    /// Above zero.
    pub duration: Length,
    pub instrument: Instrument,
    pub variant: Variant,
    /// 0 to 127: the nearest to its pitch.
    pub key: u8,
    /// Semitones from the key to the pitch.
    pub detune: f32,
    pub curves: Option<NoteCurves>,
    /// 0 to 127. A note at 0 is listed but silent.
    pub velocity: u8,
    pub params: Option<Arc<[f32]>>,
    /// Where the score wrote it.
    pub source: Option<Span>,
}

impl Note {
    /// With no more to it than this.
    pub fn plain(
        onset: Time,
        duration: Length,
        instrument: Instrument,
        key: u8,
        velocity: u8,
    ) -> Self {
        Self {
            onset,
            duration,
            instrument,
            variant: Variant::default(),
            key,
            detune: 0.0,
            curves: None,
            velocity,
            params: None,
            source: None,
        }
    }

    pub fn end(&self) -> f64 {
        self.duration
            .finite()
            .map_or(f64::INFINITY, |length| (&self.onset + length).to_f64())
    }
}

/// Notes in order of onset, and the length of the piece, closing rests included.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Performance {
    pub notes: Vec<Note>,
    pub length: Time,
    pub automation: Automation,
}

/// A time signature. Both numbers are above zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Meter {
    pub beats: u16,
    pub unit: u16,
}

impl Meter {
    pub const COMMON: Self = Self { beats: 4, unit: 4 };

    pub fn bar(self) -> Time {
        Time::new(self.beats.into(), self.unit.into())
    }
}
