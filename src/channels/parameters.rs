//! Registered and non-registered parameters, and the data entry that sets them.

use arrayvec::ArrayVec;

use super::drums;
use crate::midi::{DrumSetting, TuningProgram, cc};

/// The middle of a 14-bit value.
pub const CENTRE: u16 = 8192;
/// The NRPN page that the SoundFont specification gives to offsets of a sound's settings.
const OFFSET_PAGE: u8 = 120;
const OFFSETS: usize = 64;

/// The registered parameters, by their numbers.
#[derive(Clone, Copy, PartialEq)]
pub enum Rpn {
    BendRange = 0,
    FineTuning = 1,
    CoarseTuning = 2,
    TuningProgram = 3,
    TuningBank = 4,
    ModulationRange = 5,
    MpeMembers = 6,
}

/// What a data entry has reached.
#[derive(Clone, Copy, PartialEq)]
pub enum Entry {
    Registered(Rpn),
    /// GS and XG give each sound controller an NRPN too: its number, and its value.
    SoundControl(u8, u8),
    Drum {
        key: u8,
        setting: DrumSetting,
        value: u8,
    },
    Unknown {
        is_registered: bool,
        number: [u8; 2],
    },
}

pub struct Parameters {
    /// 14 bits for each `Rpn`.
    registered: [u16; 7],
    offsets: ArrayVec<(u8, i16), OFFSETS>,
    is_bend_reversed: bool,
    /// A new bank counts only with the next program.
    tuning_program: TuningProgram,
    entering_nrpn: bool,
    /// Hundreds and thousands chosen so far of the next offset's number.
    offset_base: u16,
    chosen_offset: Option<u16>,
}

impl Parameters {
    pub fn new() -> Self {
        Self {
            registered: [2 << 7, CENTRE, CENTRE, 0, 0, 64, 0],
            offsets: ArrayVec::new(),
            is_bend_reversed: false,
            tuning_program: TuningProgram::default(),
            entering_nrpn: false,
            offset_base: 0,
            chosen_offset: None,
        }
    }

    pub(super) fn clear_offsets(&mut self) {
        self.offsets.clear();
        self.offset_base = 0;
        self.chosen_offset = None;
    }

    pub(super) fn select(&mut self, number: u8, value: u8) {
        self.entering_nrpn = matches!(number, cc::NRPN | cc::NRPN_FINE);
        let base = std::mem::take(&mut self.offset_base);
        match (number, value) {
            (cc::NRPN_FINE, 100..=102) => {
                self.offset_base = base.saturating_add(10u16.pow(u32::from(value) - 98))
            }
            (cc::NRPN_FINE, _) => self.chosen_offset = Some(base.saturating_add(value.into())),
            _ => {}
        }
    }

    /// Follows a data controller, which has just been set.
    pub(super) fn enter(&mut self, number: u8, controllers: &[u8; 128]) -> Option<Entry> {
        let get = |number: u8| controllers[usize::from(number)];
        let [coarse, fine] = [cc::DATA, cc::DATA_FINE].map(|it| u16::from(get(it)));
        let chosen = match self.entering_nrpn {
            true => [get(cc::NRPN), get(cc::NRPN_FINE)],
            false => [get(cc::RPN), get(cc::RPN_FINE)],
        };
        let unknown = Entry::Unknown {
            is_registered: !self.entering_nrpn,
            number: chosen,
        };
        let (rpn, step) = match (self.entering_nrpn, chosen) {
            (_, [127, 127]) => return None,
            // These send the fine part first, and so it must outlast the coarse.
            (true, [OFFSET_PAGE, _]) => {
                let offset = self.chosen_offset.filter(|&it| usize::from(it) < OFFSETS)? as u8;
                if matches!(number, cc::DATA | cc::DATA_FINE) {
                    self.offsets.retain(|(other, _)| *other != offset);
                    self.offsets
                        .push((offset, (coarse << 7 | fine) as i16 - CENTRE as i16));
                }
                return None;
            }
            (true, _) => {
                return (number == cc::DATA)
                    .then(|| nrpn(chosen, get(cc::DATA)).unwrap_or(unknown));
            }
            (_, [0, 0]) => (Rpn::BendRange, 1),
            (_, [0, 1]) => (Rpn::FineTuning, 1),
            (_, [0, 2]) => (Rpn::CoarseTuning, 128),
            (_, [0, 3]) => (Rpn::TuningProgram, 128),
            (_, [0, 4]) => (Rpn::TuningBank, 128),
            (_, [0, 5]) => (Rpn::ModulationRange, 1),
            (_, [0, 6]) => (Rpn::MpeMembers, 128),
            _ => return (number == cc::DATA).then_some(unknown),
        };
        let stored = self.get(rpn);
        self.set(
            rpn,
            match number {
                cc::DATA => coarse << 7,
                cc::DATA_FINE => stored & !127 | fine,
                // A range's cents carry into its semitones at a hundred.
                cc::INCREMENT if rpn == Rpn::BendRange && stored & 127 >= 99 => (stored | 127) + 1,
                cc::DECREMENT if rpn == Rpn::BendRange && stored & 127 == 0 => {
                    stored.saturating_sub(128 - 99)
                }
                cc::INCREMENT => stored + step,
                _ => stored.saturating_sub(step),
            },
        );
        Some(Entry::Registered(rpn))
    }

    /// 14 bits.
    pub(super) fn set(&mut self, rpn: Rpn, value: u16) {
        self.registered[rpn as usize] = value.min(0x3fff);
        match rpn {
            Rpn::BendRange => self.is_bend_reversed = false,
            Rpn::TuningProgram => {
                let [bank, number] = [Rpn::TuningBank, rpn].map(|it| (self.get(it) >> 7) as u8);
                self.tuning_program = TuningProgram { bank, number };
            }
            _ => {}
        }
    }

    pub(super) fn set_bend_semitones(&mut self, semitones: i8) {
        self.set(Rpn::BendRange, u16::from(semitones.unsigned_abs()) << 7);
        self.is_bend_reversed = semitones < 0;
    }

    pub(super) fn is_bend_reversed(&self) -> bool {
        self.is_bend_reversed
    }

    pub(super) fn tuning_program(&self) -> TuningProgram {
        self.tuning_program
    }

    fn get(&self, rpn: Rpn) -> u16 {
        self.registered[rpn as usize]
    }

    /// Each one's number, and its steps from the centre. A font says what they mean.
    pub fn sound_offsets(&self) -> &[(u8, i16)] {
        &self.offsets
    }

    pub fn bend_range_semitones(&self) -> f32 {
        let range = self.get(Rpn::BendRange);
        f32::from(range >> 7) + f32::from(range & 127) / 100.0
    }

    pub fn modulation_range_cents(&self) -> f32 {
        f32::from(self.get(Rpn::ModulationRange)) * (100.0 / 128.0)
    }

    pub(super) fn tuning_cents(&self) -> f32 {
        let fine = f32::from(self.get(Rpn::FineTuning)) / f32::from(CENTRE) - 1.0;
        100.0 * (f32::from(self.get(Rpn::CoarseTuning) >> 7) - 64.0 + fine)
    }

    pub(super) fn mpe_members(&self) -> u8 {
        (self.get(Rpn::MpeMembers) >> 7) as u8
    }
}

/// Those of GS and XG.
fn nrpn([page, number]: [u8; 2], value: u8) -> Option<Entry> {
    let controller = match (page, number) {
        (1, 0x08) => cc::VIBRATO_RATE,
        (1, 0x09) => cc::VIBRATO_DEPTH,
        (1, 0x0a) => cc::VIBRATO_DELAY,
        (1, 0x20) => cc::BRIGHTNESS,
        (1, 0x21) => cc::RESONANCE,
        (1, 0x63) => cc::ATTACK,
        (1, 0x64) => cc::DECAY,
        (1, 0x66) => cc::RELEASE,
        (_, key) => {
            return drums::setting_of_page(page).map(|setting| Entry::Drum {
                key,
                setting,
                value,
            });
        }
    };
    Some(Entry::SoundControl(controller, value))
}
