//! Registered and non-registered parameters, and the data entry that sets them.

use arrayvec::ArrayVec;

use crate::midi::cc;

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
    ModulationRange = 5,
    MpeMembers = 6,
}

pub struct Parameters {
    /// 14 bits for each `Rpn`.
    registered: [u16; 7],
    offsets: ArrayVec<(u8, i16), OFFSETS>,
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

    /// Follows a data controller, which has just been set. Returns the RPN that changed, if any.
    pub(super) fn enter(&mut self, number: u8, controllers: &[u8; 128]) -> Option<Rpn> {
        let get = |number: u8| controllers[usize::from(number)];
        let data = u16::from(get(cc::DATA)) << 7 | u16::from(get(cc::DATA_FINE));
        if self.entering_nrpn {
            let offset = self.chosen_offset.filter(|&it| usize::from(it) < OFFSETS)? as u8;
            if get(cc::NRPN) == OFFSET_PAGE && matches!(number, cc::DATA | cc::DATA_FINE) {
                self.offsets.retain(|(other, _)| *other != offset);
                self.offsets.push((offset, data as i16 - CENTRE as i16));
            }
            return None;
        }
        let (rpn, step) = match (get(cc::RPN), get(cc::RPN_FINE)) {
            (0, 0) => (Rpn::BendRange, 1),
            (0, 1) => (Rpn::FineTuning, 1),
            (0, 2) => (Rpn::CoarseTuning, 128),
            (0, 5) => (Rpn::ModulationRange, 1),
            (0, 6) => (Rpn::MpeMembers, 128),
            _ => return None,
        };
        let stored = &mut self.registered[rpn as usize];
        *stored = match number {
            cc::DATA => data,
            cc::DATA_FINE => *stored & !127 | data & 127,
            cc::INCREMENT => (*stored + step).min(0x3fff),
            _ => stored.saturating_sub(step),
        };
        Some(rpn)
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
