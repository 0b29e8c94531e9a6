//! One channel: its controllers, its choice of sound and its portamento.

use super::parameters::{CENTRE, Parameters, Rpn};
use crate::midi::{Standard, cc};

const NO_PARAMETER: u8 = 127;
const GM2_DRUM_BANK: u8 = 120;
const GM2_MELODIC_BANK: u8 = 121;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Selection {
    pub drums: bool,
    pub bank: u16,
    pub program: u8,
}

pub struct Channel {
    controllers: [u8; 128],
    bend: u16,
    pressure: u8,
    parameters: Parameters,
    selection: Selection,
    first_selection: Selection,
    /// Whether it plays drums unless a bank says otherwise.
    is_drum_part: bool,
    mono: bool,
    /// Where the next note glides from, whether or not portamento is on.
    portamento_from: Option<u8>,
    last_key: Option<u8>,
}

impl Channel {
    pub(super) fn new(selection: Selection) -> Self {
        let mut channel = Self {
            controllers: std::array::from_fn(|number| match number as u8 {
                cc::VOLUME => 100,
                cc::REVERB => 40,
                cc::BALANCE | cc::PAN | cc::FIRST_SOUND_CONTROL..=cc::LAST_SOUND_CONTROL => 64,
                _ => 0,
            }),
            bend: CENTRE,
            pressure: 0,
            parameters: Parameters::new(),
            selection,
            first_selection: selection,
            is_drum_part: selection.drums,
            mono: false,
            portamento_from: None,
            last_key: None,
        };
        channel.reset_controllers();
        channel
    }

    pub(super) fn reset(&mut self) {
        *self = Self::new(self.first_selection);
    }

    /// Leaves the mix, the sound and the tuning as they are.
    fn reset_controllers(&mut self) {
        for (number, value) in (0..).zip(&mut self.controllers) {
            match number {
                cc::BANK | cc::BANK_FINE | cc::PORTAMENTO_TIME => {}
                cc::VOLUME | cc::BALANCE | cc::PAN | cc::REVERB..=cc::LAST_EFFECT => {}
                cc::FIRST_SOUND_CONTROL..=cc::LAST_SOUND_CONTROL => {}
                cc::EXPRESSION => *value = 127,
                cc::NRPN_FINE..=cc::RPN => *value = NO_PARAMETER,
                _ => *value = 0,
            }
        }
        self.bend = CENTRE;
        self.pressure = 0;
        self.portamento_from = None;
        self.parameters.clear_offsets();
    }

    /// Returns the registered parameter that this changed, if any.
    pub(super) fn control(&mut self, number: u8, value: u8) -> Option<Rpn> {
        self.controllers[usize::from(number & 127)] = value;
        match number {
            cc::PORTAMENTO_FROM => self.portamento_from = Some(value),
            cc::RESET_CONTROLLERS => self.reset_controllers(),
            cc::MONO | cc::POLY => self.mono = number == cc::MONO,
            cc::NRPN_FINE..=cc::RPN => {
                self.controllers[usize::from(cc::DATA_FINE)] = 0;
                self.parameters.select(number, value);
            }
            cc::DATA | cc::DATA_FINE | cc::INCREMENT | cc::DECREMENT => {
                return self.parameters.enter(number, &self.controllers);
            }
            _ => {}
        }
        None
    }

    pub(super) fn set_bend(&mut self, value: u16) {
        self.bend = value.min(0x3fff);
    }

    pub(super) fn set_pressure(&mut self, pressure: u8) {
        self.pressure = pressure.min(127);
    }

    pub(super) fn set_drum_part(&mut self, drums: bool) {
        self.is_drum_part = drums;
        self.selection.drums = drums;
    }

    /// The bank controllers count only now.
    pub(super) fn change_program(&mut self, program: u8, standard: Standard) {
        let fine = self.get(cc::BANK_FINE);
        let (drums, bank) = match (standard, self.get(cc::BANK)) {
            (_, GM2_DRUM_BANK) | (Standard::Xg, 126 | 127) => (true, 0),
            (_, GM2_MELODIC_BANK) => (false, fine),
            (Standard::Xg, 0) => (self.is_drum_part, fine),
            (_, coarse) => (self.is_drum_part, coarse),
        };
        self.selection = Selection {
            drums,
            bank: bank.into(),
            program: program.min(127),
        };
    }

    /// How many semitones from its key a new note starts. The last may not have arrived yet.
    pub fn start_portamento(&mut self, key: u8, unfinished_semitones: f32) -> f32 {
        let last = self
            .last_key
            .replace(key)
            .filter(|_| self.is_on(cc::PORTAMENTO));
        let named = self.portamento_from.take().map(f32::from);
        let from = named.or(last.map(|last| f32::from(last) + unfinished_semitones));
        from.filter(|_| !self.selection.drums)
            .map_or(0.0, |from| from - f32::from(key))
    }

    /// General MIDI leaves the curve open. This one gives a fifth of a second at the middle.
    pub fn portamento_seconds(&self) -> f32 {
        0.005 * ((f32::from(self.get(cc::PORTAMENTO_TIME)) / 12.0).exp2() - 1.0)
    }

    pub fn controllers(&self) -> &[u8; 128] {
        &self.controllers
    }

    pub fn get(&self, number: u8) -> u8 {
        self.controllers[usize::from(number & 127)]
    }

    pub fn is_on(&self, switch: u8) -> bool {
        self.get(switch) >= 64
    }

    /// A pan or balance controller, from about -1 to 1.
    pub fn position(&self, number: u8) -> f32 {
        (f32::from(self.get(number)) - 64.0) / 63.0
    }

    /// From -1 to 1.
    pub fn bend(&self) -> f32 {
        f32::from(self.bend) / f32::from(CENTRE) - 1.0
    }

    /// 0 to 127.
    pub fn pressure(&self) -> f32 {
        self.pressure.into()
    }

    pub fn parameters(&self) -> &Parameters {
        &self.parameters
    }

    pub fn selection(&self) -> Selection {
        self.selection
    }

    pub(super) fn is_mono(&self) -> bool {
        (self.mono || self.is_on(cc::LEGATO)) && !self.selection.drums
    }
}
