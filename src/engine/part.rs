//! Parts: the things that play notes. Their numbering is fixed, so none is ever assigned.

use crate::channels::Selection;
use crate::midi::{self, DRUM_CHANNEL};

const CHANNELS: usize = midi::CHANNELS as usize;
const PROGRAMS: usize = 128;
/// How many `CustomInstrument` names one score can use.
pub const CUSTOM_PARTS: usize = 64;

/// A MIDI channel, or an instrument of the score. Numbers out of range wrap round.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Part(u8);

impl Part {
    pub const PERCUSSION: Self = Self((CHANNELS + PROGRAMS) as u8);
    pub const COUNT: usize = CHANNELS + PROGRAMS + 1 + CUSTOM_PARTS;

    pub const fn channel(channel: u8) -> Self {
        Self(channel % CHANNELS as u8)
    }

    /// The score's General MIDI instrument of that number.
    pub const fn program(program: u8) -> Self {
        Self(CHANNELS as u8 + program % PROGRAMS as u8)
    }

    pub const fn custom(number: usize) -> Self {
        Self(Self::PERCUSSION.0 + 1 + (number % CUSTOM_PARTS) as u8)
    }

    pub const fn index(self) -> usize {
        self.0 as usize
    }

    pub fn from_index(index: usize) -> Option<Self> {
        (index < Self::COUNT).then_some(Self(index as u8))
    }

    pub(super) fn all() -> impl Iterator<Item = Self> {
        (0..Self::COUNT as u8).map(Self)
    }

    pub(super) fn is_channel(self) -> bool {
        self.index() < CHANNELS
    }

    /// What the part plays before any MIDI message says otherwise.
    pub(super) fn first_selection(self) -> Selection {
        let is_program = (Self::program(0)..Self::PERCUSSION).contains(&self);
        Selection {
            drums: self == Self::PERCUSSION || self == Self::channel(DRUM_CHANNEL),
            bank: 0,
            program: if is_program {
                self.0 - Self::program(0).0
            } else {
                0
            },
        }
    }
}
