//! Says a part's controllers and a note's curves in the messages of one channel.

use super::{Message, cc};
use crate::dsp::sound_edits::BRIGHTNESS_SPAN_SEMITONES;
use crate::music::{Controller, Curve};

const FIRST_BEND_SEMITONES: u8 = 2;
const CENTRE: u16 = 8192;
/// The controllers that carry a note's curves.
const CARRIERS: [u8; 3] = [cc::EXPRESSION, cc::PAN, cc::BRIGHTNESS];

/// The controllers of one part. `None` is the default.
#[derive(Clone)]
pub struct PartControls {
    values: [Option<f32>; 130],
    /// A bit for each number that has ever been set.
    used: u128,
}

impl Default for PartControls {
    fn default() -> Self {
        Self {
            values: [None; _],
            used: 0,
        }
    }
}

fn index(controller: Controller) -> usize {
    match controller {
        Controller::Number(number) => usize::from(number & 127),
        Controller::Pressure => 128,
        Controller::Wheel => 129,
    }
}

impl PartControls {
    pub fn set(&mut self, controller: Controller, value: Option<f32>) {
        self.values[index(controller)] = value;
        self.used |= 1_u128.unbounded_shl(index(controller) as u32);
    }

    fn get(&self, controller: Controller) -> f32 {
        let first = if let Controller::Number(number) = controller {
            cc::first_value(number)
        } else {
            0
        };
        self.values[index(controller)].unwrap_or(first.into())
    }
}

/// Remembers what the channel has been told, and sends only what differs.
#[derive(Clone)]
pub struct ChannelSender {
    channel: u8,
    controllers: [u8; 128],
    /// A bit for each of those that has ever been sent.
    sent: u128,
    pressure: u8,
    bend: u16,
    bend_semitones: u8,
    /// By `Curve`: whether it has gone further than MIDI can.
    pub clipped: [bool; 4],
}

impl ChannelSender {
    pub fn new(channel: u8) -> Self {
        Self {
            channel,
            controllers: std::array::from_fn(|number| cc::first_value(number as u8)),
            sent: 0,
            pressure: 0,
            bend: CENTRE,
            bend_semitones: FIRST_BEND_SEMITONES,
            clipped: [false; 4],
        }
    }

    pub fn bend_semitones(&self) -> u8 {
        self.bend_semitones
    }

    pub fn widen_bend(&mut self, semitones: u8, send: &mut impl FnMut(Message)) {
        if semitones > self.bend_semitones {
            self.bend_semitones = semitones;
            let entry = [
                (cc::RPN, 0),
                (cc::RPN_FINE, 0),
                (cc::DATA, semitones),
                (cc::DATA_FINE, 0),
                (cc::RPN, 127),
                (cc::RPN_FINE, 127),
            ];
            entry.into_iter().for_each(|(number, value)| {
                send(Message::Control {
                    channel: self.channel,
                    number,
                    value,
                })
            });
        }
    }

    /// `curves` are by `Curve`, with the note's detuning in the bend.
    pub fn send_all(
        &mut self,
        part: &PartControls,
        curves: [f32; 4],
        send: &mut impl FnMut(Message),
    ) {
        // The others are at their first values on both sides, and there is a call for each note.
        let used = CARRIERS
            .iter()
            .fold(part.used | self.sent | 1 << cc::VOLUME, |bits, number| {
                bits | 1 << number
            });
        let all = (1..cc::ALL_SOUND_OFF)
            .filter(|number| used >> number & 1 == 1)
            .map(Controller::Number)
            .chain([Controller::Pressure, Controller::Wheel]);
        all.for_each(|controller| self.send(controller, part, curves, send));
    }

    pub fn send_curves(
        &mut self,
        part: &PartControls,
        curves: [f32; 4],
        send: &mut impl FnMut(Message),
    ) {
        CARRIERS
            .into_iter()
            .map(Controller::Number)
            .chain([Controller::Wheel])
            .for_each(|controller| self.send(controller, part, curves, send));
    }

    pub fn send(
        &mut self,
        controller: Controller,
        part: &PartControls,
        [bend, gain, pan, cutoff]: [f32; 4],
        send: &mut impl FnMut(Message),
    ) {
        let channel = self.channel;
        let value = part.get(controller);
        match controller {
            Controller::Wheel => self.send_bend(value + bend, send),
            Controller::Pressure => {
                let pressure = value as u8;
                if std::mem::replace(&mut self.pressure, pressure) != pressure {
                    send(Message::ChannelPressure { channel, pressure });
                }
            }
            Controller::Number(cc::VOLUME | cc::EXPRESSION) => {
                // Expression takes the gain, and the volume what is too much for it.
                let expression =
                    part.get(Controller::Number(cc::EXPRESSION)) * 10_f32.powf(gain / 40.0);
                let volume =
                    part.get(Controller::Number(cc::VOLUME)) * (expression / 127.0).max(1.0);
                self.clipped[Curve::Gain as usize] |= volume > 127.5;
                self.send_number(cc::VOLUME, volume, send);
                self.send_number(cc::EXPRESSION, expression, send);
            }
            Controller::Number(cc::PAN) => {
                let side = if pan < 0.0 { 0.0 } else { 127.0 };
                self.send_number(cc::PAN, value + (side - value) * pan.abs().min(1.0), send);
            }
            Controller::Number(cc::BRIGHTNESS) => {
                let value = value + cutoff * (128.0 / BRIGHTNESS_SPAN_SEMITONES);
                self.clipped[Curve::Cutoff as usize] |= !(-0.5..128.5).contains(&value);
                self.send_number(cc::BRIGHTNESS, value, send);
            }
            Controller::Number(number) => self.send_number(number, value, send),
        }
    }

    fn send_number(&mut self, number: u8, value: f32, send: &mut impl FnMut(Message)) {
        let value = (value.round() as u8).min(127);
        if std::mem::replace(&mut self.controllers[usize::from(number & 127)], value) != value {
            self.sent |= 1 << (number & 127);
            send(Message::Control {
                channel: self.channel,
                number,
                value,
            });
        }
    }

    fn send_bend(&mut self, semitones: f32, send: &mut impl FnMut(Message)) {
        let size = semitones.abs() - 1e-3;
        let range = [FIRST_BEND_SEMITONES, 12, 24, 48]
            .into_iter()
            .find(|&range| size <= range.into());
        let before = self.bend_semitones;
        self.widen_bend(range.unwrap_or(127), send);
        self.clipped[Curve::Bend as usize] |= size > 127.0;
        let share = semitones / f32::from(self.bend_semitones);
        let value = (((1.0 + share) * f32::from(CENTRE)).round() as u16).min(2 * CENTRE - 1);
        if std::mem::replace(&mut self.bend, value) != value || before != self.bend_semitones {
            send(Message::Bend {
                channel: self.channel,
                value,
            });
        }
    }
}
