//! A part's controllers, and the parameters that are set through them.

use crate::soundfont::Generators;

pub use crate::midi::cc;

/// The middle of a 14-bit value.
pub const CENTRE: u16 = 8192;
const NO_PARAMETER: u8 = 127;
/// The NRPN page on which the SoundFont specification puts its generators.
const GENERATOR_PAGE: u8 = 120;
/// What the default modulator gives the mod wheel.
const MOD_WHEEL_CENTS: f32 = 50.0;

/// The registered parameters, by their numbers.
#[derive(Clone, Copy, PartialEq)]
pub enum Rpn {
    BendRange = 0,
    FineTuning = 1,
    CoarseTuning = 2,
    ModulationRange = 5,
    MpeMembers = 6,
}

#[derive(Clone)]
pub struct Controls {
    pub values: [u8; 128],
    pub bend: u16,
    pub pressure: u8,
    pub nrpn: Generators<i16>,
    pub mono: bool,
    /// Where the next note glides from, whether or not portamento is on.
    pub portamento_from: Option<u8>,
    pub last_key: Option<u8>,
    /// 14 bits for each `Rpn`.
    registered: [u16; 7],
    entering_nrpn: bool,
    /// Hundreds and thousands chosen so far of the next generator's number.
    generator_base: u16,
    generator: Option<u16>,
}

impl Default for Controls {
    fn default() -> Self {
        let mut controls = Self {
            values: [0; 128],
            bend: CENTRE,
            pressure: 0,
            nrpn: Generators::ZERO,
            mono: false,
            portamento_from: None,
            last_key: None,
            registered: [2 << 7, CENTRE, CENTRE, 0, 0, 64, 0],
            entering_nrpn: false,
            generator_base: 0,
            generator: None,
        };
        let centred =
            (cc::FIRST_SOUND_CONTROL..=cc::LAST_SOUND_CONTROL).chain([cc::BALANCE, cc::PAN]);
        for (number, value) in centred
            .map(|number| (number, 64))
            .chain([(cc::VOLUME, 100), (cc::REVERB, 40)])
        {
            controls.values[usize::from(number)] = value;
        }
        controls.reset();
        controls
    }
}

impl Controls {
    /// Reset All Controllers, which leaves the mix, the sound and the tuning as they are.
    pub fn reset(&mut self) {
        for (number, value) in (0..).zip(&mut self.values) {
            *value = match number {
                cc::BANK
                | cc::BANK_FINE
                | cc::PORTAMENTO_TIME
                | cc::VOLUME
                | cc::BALANCE
                | cc::PAN => *value,
                cc::FIRST_SOUND_CONTROL..=cc::LAST_SOUND_CONTROL | cc::REVERB..=cc::LAST_EFFECT => {
                    *value
                }
                cc::EXPRESSION => 127,
                cc::NRPN_FINE..=cc::RPN => NO_PARAMETER,
                _ => 0,
            };
        }
        (self.bend, self.pressure, self.nrpn) = (CENTRE, 0, Generators::ZERO);
        (self.portamento_from, self.generator, self.generator_base) = (None, None, 0);
    }

    pub fn get(&self, number: u8) -> u8 {
        self.values[usize::from(number & 127)]
    }

    pub fn is_on(&self, pedal: u8) -> bool {
        self.get(pedal) >= 64
    }

    /// Returns the registered parameter that this changed, if any.
    pub fn set(&mut self, number: u8, value: u8) -> Option<Rpn> {
        self.values[usize::from(number & 127)] = value;
        match number {
            cc::PORTAMENTO_FROM => self.portamento_from = Some(value),
            cc::NRPN_FINE..=cc::RPN => self.select(number, value),
            cc::DATA | cc::DATA_FINE | cc::INCREMENT | cc::DECREMENT => {
                return self.enter(number, value);
            }
            _ => {}
        }
        None
    }

    fn select(&mut self, number: u8, value: u8) {
        self.entering_nrpn = matches!(number, cc::NRPN | cc::NRPN_FINE);
        self.values[usize::from(cc::DATA_FINE)] = 0;
        match (number, value) {
            (cc::NRPN_FINE, 100..=102) => {
                self.generator_base = self
                    .generator_base
                    .saturating_add(10u16.pow(u32::from(value) - 98));
            }
            (cc::NRPN_FINE, _) => {
                self.generator =
                    Some(std::mem::take(&mut self.generator_base).saturating_add(value.into()));
            }
            _ => self.generator_base = 0,
        }
    }

    fn enter(&mut self, number: u8, value: u8) -> Option<Rpn> {
        let both_halves = u16::from(self.get(cc::DATA)) << 7 | u16::from(self.get(cc::DATA_FINE));
        if self.entering_nrpn {
            if let (GENERATOR_PAGE, Some(generator), cc::DATA | cc::DATA_FINE) =
                (self.get(cc::NRPN), self.generator, number)
            {
                self.nrpn.set_by_nrpn(generator, both_halves);
            }
            return None;
        }
        let all = [
            Rpn::BendRange,
            Rpn::FineTuning,
            Rpn::CoarseTuning,
            Rpn::ModulationRange,
            Rpn::MpeMembers,
        ];
        let rpn = all
            .into_iter()
            .find(|&rpn| (0, rpn as u8) == (self.get(cc::RPN), self.get(cc::RPN_FINE)))?;
        let step = if matches!(rpn, Rpn::CoarseTuning | Rpn::MpeMembers) {
            128
        } else {
            1
        };
        let stored = &mut self.registered[rpn as usize];
        *stored = match number {
            cc::DATA => both_halves,
            cc::DATA_FINE => *stored & !127 | u16::from(value),
            cc::INCREMENT => (*stored + step).min(0x3fff),
            _ => stored.saturating_sub(step),
        };
        Some(rpn)
    }

    /// The upper and lower seven bits of a registered parameter.
    pub fn halves(&self, rpn: Rpn) -> (u8, u8) {
        let value = self.registered[rpn as usize];
        ((value >> 7) as u8, value as u8 & 127)
    }

    pub fn bend_range_semitones(&self) -> f32 {
        let (semitones, cents) = self.halves(Rpn::BendRange);
        f32::from(semitones) + f32::from(cents) / 100.0
    }

    /// From -1 to 1.
    pub fn bend_position(&self) -> f32 {
        f32::from(self.bend) / f32::from(CENTRE) - 1.0
    }

    pub fn tuning_cents(&self) -> f32 {
        let fine = f32::from(self.registered[Rpn::FineTuning as usize]) / f32::from(CENTRE) - 1.0;
        100.0 * (f32::from(self.halves(Rpn::CoarseTuning).0) - 64.0 + fine)
    }

    /// The vibrato that the modulation range adds to what the default modulator gives.
    pub fn extra_vibrato_cents(&self) -> f32 {
        let range_cents =
            f32::from(self.registered[Rpn::ModulationRange as usize]) * (100.0 / 128.0);
        (range_cents - MOD_WHEEL_CENTS) * f32::from(self.get(cc::MOD_WHEEL)) / 128.0
    }

    /// General MIDI leaves the curve open. This one gives a fifth of a second at the middle.
    pub fn portamento_seconds(&self) -> f32 {
        0.005 * ((f32::from(self.get(cc::PORTAMENTO_TIME)) / 12.0).exp2() - 1.0)
    }
}
