//! What each MIDI message does.

use super::event::Expression;
use super::note::{Gesture, Hold, Strike};
use super::part::{CHANNELS, Part, PartState};
use super::state::Engine;
use super::timbre::Global;
use crate::channels::channel::{Rpn, cc};
use crate::channels::mpe::Zones;
use crate::midi::{Message, Standard};

const GM2_DRUM_BANK: u8 = 120;
const GM2_MELODIC_BANK: u8 = 121;

impl Engine {
    pub(super) fn receive(&mut self, message: Message) {
        match message {
            Message::NoteOn {
                channel,
                key,
                velocity,
            } => {
                self.midi_notes = self.midi_notes.wrapping_add(1);
                self.key_down(Strike {
                    origin: Part::channel(channel),
                    key: key.min(127),
                    velocity: velocity.min(127).into(),
                    id: None,
                    params: Default::default(),
                    seed: self.midi_notes.wrapping_mul(0x9e37_79b9),
                });
            }
            Message::NoteOff { channel, key, .. } => self.key_up(Part::channel(channel), key, None),
            Message::KeyPressure {
                channel,
                key,
                pressure,
            } => {
                self.change_gestures(Part::channel(channel), key, None, |gesture| {
                    gesture.key_pressure = pressure.min(127).into()
                });
            }
            Message::Control {
                channel,
                number,
                value,
            } => self.control(Part::channel(channel), number, value.min(127)),
            Message::Program { channel, program } => {
                self.change_program(Part::channel(channel), program)
            }
            Message::ChannelPressure { channel, pressure } => {
                self.parts[Part::channel(channel).index()].controls.pressure = pressure.min(127);
                self.controls_moved(Part::channel(channel));
            }
            Message::Bend { channel, value } => {
                self.parts[Part::channel(channel).index()].controls.bend = value.min(0x3fff);
                self.controls_moved(Part::channel(channel));
            }
            Message::Reset(standard) => self.reset_channels(standard),
            Message::DrumPart { channel, drums } => {
                let state = &mut self.parts[Part::channel(channel).index()];
                (state.is_drum_part, state.selection.drums) = (drums, drums);
                self.prefetch(Part::channel(channel));
            }
            Message::MasterVolume(volume) => {
                self.global.gain = (f32::from(volume) / 16_383.0).min(1.0).powi(2);
                self.touch_all_parts();
            }
            Message::MasterFineTuning { cents } => {
                self.global.fine_cents = if cents.is_finite() { cents } else { 0.0 };
                self.touch_all_parts();
            }
            Message::MasterCoarseTuning { semitones } => {
                self.global.coarse_cents = 100.0 * f32::from(semitones);
                self.touch_all_parts();
            }
        }
    }

    fn control(&mut self, part: Part, number: u8, value: u8) {
        let controls = &mut self.parts[part.index()].controls;
        let sostenuto_was_down = controls.is_on(cc::SOSTENUTO);
        let rpn = controls.set(number, value);
        let (members, bend_semitones) = (
            controls.halves(Rpn::MpeMembers).0,
            controls.bend_range_semitones(),
        );
        match (number, rpn) {
            (_, Some(Rpn::MpeMembers)) => self.zones.configure(part.index() as u8, members),
            (_, Some(Rpn::BendRange)) => self.zones.set_bend_semitones(part, bend_semitones),
            (cc::SOSTENUTO, _) if value >= 64 && !sostenuto_was_down => {
                let sounding = self
                    .notes
                    .iter_mut()
                    .filter(|note| note.part == part && !note.is_released());
                sounding.for_each(|note| note.caught_by_sostenuto = true);
            }
            (cc::SUSTAIN | cc::SOSTENUTO, _) => self.follow_pedals(part),
            (cc::ALL_SOUND_OFF, _) => {
                self.mono_keys.retain(|strike| strike.origin != part);
                self.choke_where(|note| note.part == part || note.strike.origin == part);
            }
            (cc::RESET_CONTROLLERS, _) => {
                controls.reset();
                let notes = self.notes.iter_mut().filter(|note| note.part == part);
                notes.for_each(|note| note.gesture.key_pressure = 0.0);
                self.follow_pedals(part);
            }
            (cc::ALL_NOTES_OFF.., _) => {
                if let cc::MONO | cc::POLY = number {
                    controls.mono = number == cc::MONO;
                }
                self.mono_keys.retain(|strike| strike.origin != part);
                self.lift_keys_where(|note| note.part == part || note.strike.origin == part);
            }
            _ => {}
        }
        self.controls_moved(part);
    }

    fn controls_moved(&mut self, part: Part) {
        self.parts[part.index()].touch();
        if self.zones.manager_of(part).is_some() {
            // A note that has been let go keeps its pitch when its channel is used again.
            let held = self
                .notes
                .iter_mut()
                .filter(|note| note.strike.origin == part && note.hold == Hold::Key);
            for note in held {
                follow_member(
                    &mut note.gesture,
                    &self.parts[part.index()],
                    self.zones.bend_semitones(part),
                );
                note.touch();
            }
        }
    }

    pub(super) fn touch_all_parts(&mut self) {
        self.parts.iter_mut().for_each(PartState::touch);
    }

    /// The bank controls count only when a program change follows them.
    pub(super) fn change_program(&mut self, part: Part, program: u8) {
        let PartState {
            controls,
            selection,
            is_drum_part,
            ..
        } = &mut self.parts[part.index()];
        let (coarse, fine) = (controls.get(cc::BANK), controls.get(cc::BANK_FINE));
        let (drums, bank) = match (self.standard, coarse) {
            (_, GM2_DRUM_BANK) | (Standard::Xg, 126 | 127) => (true, 0),
            (_, GM2_MELODIC_BANK) => (false, fine),
            (Standard::Xg, 0) => (*is_drum_part, fine),
            _ => (*is_drum_part, coarse),
        };
        (selection.drums, selection.bank) = (drums, bank.into());
        selection.program = program.min(127);
        self.prefetch(part);
    }

    /// The score's parts are no business of a song's reset.
    fn reset_channels(&mut self, standard: Standard) {
        self.choke_where(|note| note.part.as_channel().is_some());
        self.mono_keys.clear();
        for part in Part::all().take(CHANNELS) {
            let state = &mut self.parts[part.index()];
            *state = PartState {
                revision: state.revision,
                ..PartState::new(part, self.shelf.current())
            };
        }
        (self.standard, self.global) = (standard, Global::default());
        self.zones = Zones::new(self.shelf.current().mpe);
        self.touch_all_parts();
    }
}

/// Under MPE, a member channel's bend, pressure and brightness belong to its note.
pub fn follow_member(gesture: &mut Gesture, member: &PartState, bend_semitones: f32) {
    let controls = &member.controls;
    gesture.set(
        Expression::Tuning,
        controls.bend_position() * bend_semitones,
    );
    gesture.set(Expression::Pressure, f32::from(controls.pressure) / 127.0);
    gesture.set(
        Expression::Brightness,
        f32::from(controls.get(cc::BRIGHTNESS)) / 128.0,
    );
}
