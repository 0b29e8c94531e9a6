//! Parts: the things that play notes. Their numbering is fixed, so none is ever assigned.

use crate::limits::MAX_MIDI_PORTS;
use crate::midi::{self, DRUM_CHANNEL, Selection};

const PORT_CHANNELS: usize = midi::CHANNELS as usize;
pub(super) const CHANNELS: usize = MAX_MIDI_PORTS * PORT_CHANNELS;
const PROGRAMS: usize = 128;
/// How many `CustomInstrument` names, and instruments with a bank, kit or channel, one score can use.
pub const CUSTOM_PARTS: usize = 127;

/// A MIDI channel, or an instrument of the score. Numbers out of range wrap round.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Part(u16);

impl Part {
    pub const PERCUSSION: Self = Self((CHANNELS + PROGRAMS) as u16);
    pub const COUNT: usize = CHANNELS + PROGRAMS + 1 + CUSTOM_PARTS;

    /// Of the first port, which is the one that a host plays.
    pub const fn channel(channel: u8) -> Self {
        Self::on_port(0, channel)
    }

    pub const fn on_port(port: u8, channel: u8) -> Self {
        Self(
            (port as usize % MAX_MIDI_PORTS * PORT_CHANNELS + channel as usize % PORT_CHANNELS)
                as u16,
        )
    }

    /// The score's General MIDI instrument of that number.
    pub const fn program(program: u8) -> Self {
        Self((CHANNELS + program as usize % PROGRAMS) as u16)
    }

    pub const fn custom(number: usize) -> Self {
        Self(Self::PERCUSSION.0 + 1 + (number % CUSTOM_PARTS) as u16)
    }

    pub const fn index(self) -> usize {
        self.0 as usize
    }

    pub fn from_index(index: usize) -> Option<Self> {
        (index < Self::COUNT).then_some(Self(index as u16))
    }

    pub(super) fn all() -> impl Iterator<Item = Self> {
        (0..Self::COUNT as u16).map(Self)
    }

    /// For one of MIDI's channels.
    pub(super) fn port(self) -> Option<u8> {
        (self.index() < CHANNELS).then_some((self.index() / PORT_CHANNELS) as u8)
    }

    /// The part whose settings it has: a channel's are the same on every port.
    pub(super) fn on_first_port(self) -> Self {
        self.port().map_or(self, |_| Self::channel(self.0 as u8))
    }

    /// What the part plays before any MIDI message says otherwise.
    pub(super) fn first_selection(self) -> Selection {
        let program = self
            .0
            .checked_sub(Self::program(0).0)
            .filter(|_| self < Self::PERCUSSION);
        Selection {
            drums: self == Self::PERCUSSION || self.on_first_port() == Self::channel(DRUM_CHANNEL),
            program: program.unwrap_or(0) as u8,
            ..Selection::default()
        }
    }
}
