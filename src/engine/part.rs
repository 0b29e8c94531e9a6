//! Parts: the things that play notes. Their numbering is fixed, so none is ever assigned.

use super::setup::{PartSetup, Setup};
use crate::channels::channel::Controls;
use crate::dsp::units::db_to_gain;

pub const CHANNELS: usize = 16;
const PROGRAMS: usize = 128;
/// How many `CustomInstrument` names one score can use.
pub const CUSTOM_PARTS: usize = 64;
const DRUM_CHANNEL: u8 = 9;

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

    pub fn as_channel(self) -> Option<u8> {
        (self.index() < CHANNELS).then_some(self.0)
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

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Selection {
    pub drums: bool,
    pub bank: u16,
    pub program: u8,
}

/// A part's place in the mix.
#[derive(Clone, Copy, PartialEq)]
pub struct Strip {
    pub gain: f32,
    pub pan: f32,
    pub reverb: Option<f32>,
    pub chorus: Option<f32>,
    pub output: u8,
}

impl Strip {
    pub fn new(setup: &PartSetup) -> Self {
        let within = |value: f32, low: f32, high: f32| {
            if value.is_nan() {
                0.0
            } else {
                value.clamp(low, high)
            }
        };
        Self {
            gain: if setup.muted {
                0.0
            } else {
                db_to_gain(within(setup.level_db, -120.0, 24.0))
            },
            pan: within(setup.pan, -1.0, 1.0),
            reverb: setup.reverb.map(|send| within(send, 0.0, 1.0)),
            chorus: setup.chorus.map(|send| within(send, 0.0, 1.0)),
            output: setup.output,
        }
    }
}

pub struct PartState {
    pub controls: Controls,
    pub selection: Selection,
    /// Whether it plays drums unless a bank says otherwise.
    pub is_drum_part: bool,
    pub strip: Strip,
    /// Counts changes, so that each voice can tell when to listen again.
    pub revision: u32,
}

impl PartState {
    pub fn new(part: Part, setup: &Setup) -> Self {
        Self {
            controls: Controls::default(),
            selection: part.first_selection(),
            is_drum_part: part.first_selection().drums,
            strip: Strip::new(setup.part(part)),
            revision: 0,
        }
    }

    pub fn touch(&mut self) {
        self.revision = self.revision.wrapping_add(1);
    }
}

/// How loud each part has lately been, for the editor.
pub struct Meters {
    /// A level and the frame at which it lapses.
    peaks: [(f32, u64); Part::COUNT],
    hold_frames: u64,
}

impl Meters {
    const HOLD_SECONDS: f32 = 0.06;

    pub fn new(rate: f32) -> Self {
        Self {
            peaks: [(0.0, 0); Part::COUNT],
            hold_frames: (Self::HOLD_SECONDS * rate) as u64,
        }
    }

    pub fn report(&mut self, part: Part, level: f32, now: u64) {
        let (peak, lapses) = &mut self.peaks[part.index()];
        // Renewed at half time, so that a sounding part never reads zero.
        if level >= *peak || now + self.hold_frames / 2 >= *lapses {
            (*peak, *lapses) = (level, now + self.hold_frames);
        }
    }

    pub fn clear(&mut self) {
        self.peaks.fill((0.0, 0));
    }

    pub fn level(&self, part: Part, now: u64) -> f32 {
        let (peak, lapses) = self.peaks[part.index()];
        if now < lapses { peak.min(1.0) } else { 0.0 }
    }
}
