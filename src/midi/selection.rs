//! Which sound a channel plays, as each standard reads its banks.

use super::message::Standard;

const GM2_DRUM_BANK: u8 = 120;
const GM2_MELODIC_BANK: u8 = 121;
const XG_EFFECT_BANK: u8 = 64;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Selection {
    pub drums: bool,
    pub bank: u16,
    pub program: u8,
    /// No other sound may stand in for it.
    pub is_exact: bool,
}

impl Selection {
    /// What a program change chooses, after these two bank controllers.
    pub fn of(
        program: u8,
        [coarse, fine]: [u8; 2],
        is_drum_part: bool,
        standard: Standard,
    ) -> Self {
        let (drums, bank) = match (standard, coarse) {
            (_, GM2_DRUM_BANK) | (Standard::Xg, 126 | 127) => (true, 0),
            (_, GM2_MELODIC_BANK) => (false, fine),
            // Fonts keep the effect voices under this number, so it can be no variation's.
            (Standard::Xg, 0) if fine == XG_EFFECT_BANK => (is_drum_part, 0),
            (Standard::Xg, 0) => (is_drum_part, fine),
            _ => (is_drum_part, coarse),
        };
        Self {
            drums,
            bank: bank.into(),
            program: program.min(127),
            is_exact: !drums && (standard, coarse) == (Standard::Xg, XG_EFFECT_BANK),
        }
    }
}
