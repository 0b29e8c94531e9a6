//! One channel: its controllers, its choice of sound and its portamento.

use super::parameters::{CENTRE, Entry, Parameters, Rpn};
use super::part::PartSettings;
use crate::dsp::sound_edits::SoundEdits;
use crate::midi::{DRUM_SETUPS, PartSetting, Selection, Standard, cc};
use crate::music::Controller;

const NO_PARAMETER: u8 = 127;
/// For a channel that plays drums only because of its bank.
const SECOND_DRUM_SETUP: u8 = 1;

#[derive(Clone, Copy, PartialEq)]
pub enum ChannelChange {
    Controls,
    KeyTuning,
    Pedals,
    /// The sustain pedal has gone down, where it catches notes that are dying away.
    Repedalled,
    SostenutoPressed,
    ControllersReset,
    AllNotesOff,
    AllSoundOff,
}

impl ChannelChange {
    /// `is_pressed` if the controller has just passed from off to on.
    pub(super) fn of(controller: u8, is_pressed: bool) -> Self {
        match controller {
            cc::SOSTENUTO if is_pressed => Self::SostenutoPressed,
            cc::SUSTAIN | cc::SOSTENUTO => Self::Pedals,
            cc::ALL_SOUND_OFF => Self::AllSoundOff,
            cc::RESET_CONTROLLERS => Self::ControllersReset,
            cc::ALL_NOTES_OFF.. => Self::AllNotesOff,
            _ => Self::Controls,
        }
    }
}

pub struct Channel {
    controllers: [u8; 128],
    /// A bit for each that has been sent, since an instrument may have its own first values.
    sent: u128,
    bend: u16,
    /// What a score adds to the bend.
    wheel_semitones: f32,
    pressure: u8,
    parameters: Parameters,
    selection: Selection,
    first_selection: Selection,
    has_own_kit: bool,
    /// With one, it plays drums unless a bank says otherwise.
    drum_setup: Option<u8>,
    part: PartSettings,
    mono: bool,
    /// Where the next note glides from, whether or not portamento is on.
    portamento_from: Option<u8>,
    last_key: Option<u8>,
}

impl Channel {
    pub(super) fn new(selection: Selection) -> Self {
        let mut channel = Self {
            controllers: std::array::from_fn(|number| cc::first_value(number as u8)),
            sent: 0,
            wheel_semitones: 0.0,
            bend: CENTRE,
            pressure: 0,
            parameters: Parameters::new(),
            selection,
            first_selection: selection,
            has_own_kit: false,
            drum_setup: selection.drums.then_some(0),
            part: PartSettings::default(),
            mono: false,
            portamento_from: None,
            last_key: None,
        };
        channel.reset_controllers();
        channel
    }

    pub(super) fn reset(&mut self) {
        *self = Self {
            has_own_kit: self.has_own_kit,
            ..Self::new(self.first_selection)
        };
    }

    /// What it plays from now on, and after a reset.
    pub fn start_with(&mut self, selection: Selection) {
        self.first_selection = selection;
        self.has_own_kit = selection.drums;
        self.selection = selection;
    }

    /// As a score does: it reaches no parameters and no modes.
    pub fn set_controller(&mut self, controller: Controller, value: Option<f32>) -> ChannelChange {
        match controller {
            Controller::Wheel => self.wheel_semitones = value.unwrap_or(0.0),
            Controller::Pressure => self.set_pressure(value.unwrap_or(0.0) as u8),
            Controller::Number(
                cc::DATA | cc::DATA_FINE | cc::INCREMENT..=cc::RPN | cc::ALL_SOUND_OFF..,
            ) => {}
            Controller::Number(number) => {
                let is_default = value.is_none();
                let value = value.map_or(cc::first_value(number), |it| (it as u8).min(127));
                let is_pressed = value >= 64 && !self.is_on(number);
                self.control(number, value);
                self.sent &= !(u128::from(is_default) << (number & 127));
                return ChannelChange::of(number, is_pressed);
            }
        }
        ChannelChange::Controls
    }

    /// Whether it plays drums only because it was started with them.
    pub(super) fn has_own_kit(&self) -> bool {
        self.has_own_kit
    }

    pub(super) fn wheel_semitones(&self) -> f32 {
        self.wheel_semitones
    }

    /// Leaves the mix, the sound and the tuning as they are.
    fn reset_controllers(&mut self) {
        for (number, value) in (0..).zip(&mut self.controllers) {
            match number {
                cc::BANK | cc::BANK_FINE | cc::PORTAMENTO_TIME => continue,
                cc::VOLUME | cc::BALANCE | cc::PAN | cc::REVERB..=cc::LAST_EFFECT => continue,
                cc::FIRST_SOUND_CONTROL..=cc::LAST_SOUND_CONTROL => continue,
                cc::EXPRESSION => *value = 127,
                cc::NRPN_FINE..=cc::RPN => *value = NO_PARAMETER,
                _ => *value = 0,
            }
            self.sent &= !(1 << number);
        }
        self.bend = CENTRE;
        self.pressure = 0;
        self.portamento_from = None;
        self.parameters.clear_offsets();
    }

    /// The three controls that MPE gives each note.
    pub(super) fn reset_note_controls(&mut self) {
        self.bend = CENTRE;
        self.pressure = 0;
        self.set_controller(Controller::Number(cc::BRIGHTNESS), None);
    }

    pub(super) fn control(&mut self, number: u8, value: u8) -> Option<Entry> {
        self.controllers[usize::from(number & 127)] = value;
        self.sent |= 1 << (number & 127);
        match number {
            cc::PORTAMENTO_FROM => self.portamento_from = Some(value),
            cc::RESET_CONTROLLERS => self.reset_controllers(),
            cc::MONO | cc::POLY => self.mono = number == cc::MONO,
            cc::NRPN_FINE..=cc::RPN => {
                self.controllers[usize::from(cc::DATA_FINE)] = 0;
                self.parameters.select(number, value);
            }
            cc::DATA | cc::DATA_FINE | cc::INCREMENT | cc::DECREMENT => {
                let entry = self.parameters.enter(number, &self.controllers);
                if let Some(Entry::SoundControl(number, value)) = entry {
                    self.controllers[usize::from(number)] = value;
                }
                return entry;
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

    pub(super) fn set_drum_part(&mut self, setup: Option<u8>) {
        self.drum_setup = setup;
        self.selection.drums = setup.is_some();
    }

    pub(super) fn drum_setup(&self) -> usize {
        (self.drum_setup.unwrap_or(SECOND_DRUM_SETUP) % DRUM_SETUPS).into()
    }

    pub(super) fn set(&mut self, setting: PartSetting) {
        match setting {
            PartSetting::KeyShift(semitones) => self.part.key_shift = semitones,
            PartSetting::DetuneHertz(hertz) => self.part.detune_hertz = hertz,
            PartSetting::FineTuning(value) => self.parameters.set(Rpn::FineTuning, value),
            PartSetting::BendSemitones(semitones) => self.parameters.set_bend_semitones(semitones),
            PartSetting::ModulationCents(cents) => {
                self.parameters
                    .set(Rpn::ModulationRange, (f32::from(cents) * 1.28) as u16);
            }
            PartSetting::LowestKey(key) => self.part.keys[0] = key,
            PartSetting::HighestKey(key) => self.part.keys[1] = key,
            PartSetting::VelocityDepth(depth) => self.part.velocity_depth = depth,
            PartSetting::VelocityOffset(offset) => self.part.velocity_offset = offset,
        }
    }

    pub(super) fn tune_scale(&mut self, note: u8, cents: f32) {
        self.part.scale_cents[usize::from(note % 12)] = cents;
    }

    pub fn part(&self) -> &PartSettings {
        &self.part
    }

    pub fn sound_edits(&self) -> SoundEdits {
        let first = usize::from(SoundEdits::FIRST_CONTROLLER);
        SoundEdits(std::array::from_fn(|index| {
            self.controllers[first + index] as i8 - 64
        }))
    }

    /// The bank controllers count only now.
    pub(super) fn change_program(&mut self, program: u8, standard: Standard) {
        let banks = [cc::BANK, cc::BANK_FINE].map(|number| self.get(number));
        self.selection = Selection::of(program, banks, self.drum_setup.is_some(), standard);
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

    /// The controller sets a speed. At its middle, an octave takes a fifth of a second.
    pub fn portamento_seconds(&self, semitones: f32) -> f32 {
        let octave = 0.005 * ((f32::from(self.get(cc::PORTAMENTO_TIME)) / 12.0).exp2() - 1.0);
        octave * semitones.abs() / 12.0
    }

    pub fn controllers(&self) -> &[u8; 128] {
        &self.controllers
    }

    /// A bit for each controller that is no longer at its first value by default.
    pub fn sent(&self) -> u128 {
        self.sent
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
        let bend = f32::from(self.bend) / f32::from(CENTRE) - 1.0;
        if self.parameters.is_bend_reversed() {
            -bend
        } else {
            bend
        }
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

    pub fn is_mono(&self) -> bool {
        (self.mono || self.is_on(cc::LEGATO)) && !self.selection.drums
    }
}
