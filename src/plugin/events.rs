//! Translates the framework's note events into the engine's.

use nice_plug::midi::{Channel, Key, MidiResult};
use nice_plug::prelude::{NoteEvent, SysExMessage};

use crate::engine::{Action, Event, Expression, Part};
use crate::limits::MAX_BLOCK_EVENTS;
use crate::midi::{MAX_SYSEX_BYTES, Message, parse_sysex};

pub type HostEvent = NoteEvent<SysEx>;

/// The bytes of a System Exclusive message.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SysEx {
    bytes: [u8; MAX_SYSEX_BYTES],
    length: usize,
}

impl SysExMessage for SysEx {
    type Buffer = [u8; 0];

    fn from_buffer(buffer: &[u8]) -> Option<Self> {
        let mut bytes = [0; MAX_SYSEX_BYTES];
        bytes.get_mut(..buffer.len())?.copy_from_slice(buffer);
        Some(Self {
            bytes,
            length: buffer.len(),
        })
    }

    /// None is ever sent.
    fn as_buffer(&self) -> (Self::Buffer, usize) {
        ([], 0)
    }
}

pub struct HostEvents {
    incoming: Vec<Event>,
    /// The keys played since the last reset, a bit for each, for events that name no key.
    played: [u128; 16],
    notes_started: u32,
}

impl HostEvents {
    pub fn new() -> Self {
        Self {
            incoming: Vec::with_capacity(MAX_BLOCK_EVENTS),
            played: [0; 16],
            notes_started: 0,
        }
    }

    pub fn reset(&mut self) {
        self.played = [0; 16];
        self.notes_started = 0;
    }

    pub fn read(&mut self, mut next: impl FnMut() -> Option<HostEvent>) -> &[Event] {
        self.incoming.clear();
        while let Some(event) = next() {
            self.translate(&event);
        }
        &self.incoming
    }

    fn translate(&mut self, event: &HostEvent) {
        let frame = event.timing();
        let id = event
            .voice_id()
            .and_then(|voice| voice.id())
            .map(|id| u64::from(id as u32));
        let express = |kind: Expression, value: f32| {
            move |part, key| Action::Expression {
                part,
                key,
                id,
                kind,
                value,
            }
        };
        match *event {
            NoteEvent::NoteOn {
                channel,
                key: Key::Number(key @ 0..128),
                velocity,
                ..
            } if velocity > 0.0 => {
                let channel = channel.number().unwrap_or(0) & 15;
                self.played[usize::from(channel)] |= 1 << key;
                self.notes_started = self.notes_started.wrapping_add(1);
                let action = Action::NoteOn {
                    part: Part::channel(channel),
                    key,
                    velocity: velocity.min(1.0),
                    id,
                    params: Default::default(),
                    seed: self.notes_started,
                };
                self.push(frame, action);
            }
            NoteEvent::NoteOn {
                key: Key::Wildcard, ..
            } => {}
            NoteEvent::NoteOn { channel, key, .. } | NoteEvent::NoteOff { channel, key, .. } => {
                let means_all = id.is_none() && (channel.is_wildcard() || key.is_wildcard());
                self.for_keys(frame, channel, key, |part, key| match means_all {
                    true => Action::KeyOff { part, key },
                    false => Action::NoteOff { part, key, id },
                });
            }
            NoteEvent::Choke { channel, key, .. } => {
                self.for_keys(frame, channel, key, |part, key| Action::Choke {
                    part,
                    key,
                    id,
                });
            }
            NoteEvent::PolyPressure {
                channel,
                key,
                pressure,
                ..
            } if pressure.is_finite() => {
                self.for_keys(frame, channel, key, express(Expression::Pressure, pressure));
            }
            NoteEvent::PolyTuning {
                channel,
                key,
                tuning,
                ..
            } if tuning.is_finite() => {
                self.for_keys(frame, channel, key, express(Expression::Tuning, tuning));
            }
            NoteEvent::PolyVolume {
                channel, key, gain, ..
            } if gain.is_finite() => {
                self.for_keys(frame, channel, key, express(Expression::Volume, gain));
            }
            NoteEvent::PolyPan {
                channel, key, pan, ..
            } if pan.is_finite() => {
                self.for_keys(frame, channel, key, express(Expression::Pan, pan));
            }
            NoteEvent::PolyBrightness {
                channel,
                key,
                brightness,
                ..
            } if brightness.is_finite() => {
                self.for_keys(
                    frame,
                    channel,
                    key,
                    express(Expression::Brightness, brightness),
                );
            }
            NoteEvent::MidiSysEx { ref message, .. } => {
                // There is nobody to tell of one that is not understood.
                let _ = parse_sysex(&message.bytes[..message.length], |message| {
                    self.push(frame, Action::Midi(0, message))
                });
            }
            NoteEvent::MidiCC { .. }
            | NoteEvent::MidiPitchBend { .. }
            | NoteEvent::MidiChannelPressure { .. }
            | NoteEvent::MidiProgramChange { .. } => {
                if let Some(MidiResult::Basic(bytes)) = event.as_midi()
                    && let Some(message) = Message::parse(&bytes)
                {
                    self.push(frame, Action::Midi(0, message));
                }
            }
            _ => {}
        }
    }

    /// CLAP may leave the channel or the key open. That then means each one played since a reset.
    fn for_keys(
        &mut self,
        frame: u32,
        channel: Channel,
        key: Key,
        action: impl Fn(Part, u8) -> Action,
    ) {
        let channels = channel
            .number()
            .map_or(0..16, |number| number & 15..(number & 15) + 1);
        let is_exact = !channel.is_wildcard() && !key.is_wildcard();
        for channel in channels {
            let played = self.played[usize::from(channel)];
            let keys = key
                .number()
                .map_or(0..128, |number| number..number.saturating_add(1).min(128));
            for key in keys.filter(|key| is_exact || played >> key & 1 == 1) {
                self.push(frame, action(Part::channel(channel), key));
            }
        }
    }

    fn push(&mut self, frame: u32, action: Action) {
        let ends = matches!(
            action,
            Action::NoteOff { .. } | Action::KeyOff { .. } | Action::Choke { .. }
        );
        if self.incoming.len()
            < if ends {
                MAX_BLOCK_EVENTS
            } else {
                MAX_BLOCK_EVENTS / 2
            }
        {
            self.incoming.push(Event { frame, action });
        }
    }
}
