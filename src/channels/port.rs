//! What holds for all sixteen channels of a port.

use super::drums::{DrumEdits, DrumSetup};
use super::mpe::Zones;
use crate::midi::{DRUM_SETUPS, Standard};

pub struct Port {
    pub standard: Standard,
    pub gain: f32,
    pub coarse_cents: f32,
    pub fine_cents: f32,
    pub zones: Zones,
    pub drum_setups: [DrumSetup; DRUM_SETUPS as usize],
}

impl Port {
    pub fn new(standard: Standard, mpe: bool) -> Self {
        Self {
            standard,
            gain: 1.0,
            coarse_cents: 0.0,
            fine_cents: 0.0,
            zones: Zones::new(mpe),
            drum_setups: [[DrumEdits::default(); _]; _],
        }
    }

    /// With a channel's own. The master's transposition would only spoil a kit's drums, and General
    /// MIDI 2 does not tune them at all.
    pub fn tuning_cents(&self, channel_cents: f32, drums: bool) -> f32 {
        match (drums, self.standard) {
            (true, Standard::Gm2) => 0.0,
            (true, _) => self.fine_cents + channel_cents,
            (false, _) => self.coarse_cents + self.fine_cents + channel_cents,
        }
    }

    /// Songs for the other standards change the pedal within a tick, and expect the old chord to go.
    pub fn has_repedalling(&self) -> bool {
        matches!(self.standard, Standard::Gm2 | Standard::Xg)
    }
}
