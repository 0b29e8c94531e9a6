//! Notes with their times worked out, and lists of them.

use std::sync::Arc;

use super::{Instrument, Time};

/// How many of a note's `Params` reach a patch.
pub const NOTE_PARAMS: usize = 4;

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
    /// 0 to 127.
    pub key: u8,
    /// 0 to 127. A note at 0 is listed but silent.
    pub velocity: u8,
    pub params: Option<Arc<[f32]>>,
    /// Where the score wrote it.
    pub source: Option<Span>,
}

/// Notes in order of onset, and the length of the piece, closing rests included.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Performance {
    pub notes: Vec<Note>,
    pub length: Time,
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
