//! Reads a block's changes of parameters and its events into one list, in order of frame.
//!
//! Retired once the framework no longer swaps brightness with expression, drops a note-on's tuning,
//! or forgets all but the last 32 notes' IDs.

use std::collections::VecDeque;

use nice_plug::midi::{Channel, Key, VoiceID};
use nice_plug::prelude::NoteEvent;
use nice_plug::wrapper::vst3::vst3::ComRef;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::kResultOk;

use super::handler::ParameterIds;
use crate::limits::{MAX_BLOCK_EVENTS, MAX_EXPRESSIVE_NOTES};
use crate::plugin::events::HostEvent;

/// A share each for points of automation, last values, events and note endings.
pub const MAX_INPUTS: usize = 4 * MAX_BLOCK_EVENTS;

#[derive(Clone, Copy)]
#[allow(
    clippy::large_enum_variant,
    reason = "a box would allocate on the audio thread"
)]
pub enum BlockInput {
    /// Its place, and its value from 0 to 1.
    Parameter(usize, f32),
    Event(HostEvent),
}

/// An expression names its note by ID alone.
#[derive(Clone, Copy)]
struct StartedNote {
    id: i32,
    channel: Channel,
    key: Key,
    semitones: f32,
}

pub struct BlockInputs {
    ids: ParameterIds,
    list: Vec<BlockInput>,
    /// For each its frame, whether it is an event, and its place in the list.
    order: Vec<(u32, bool, usize)>,
    /// The latest first.
    started: VecDeque<StartedNote>,
    last_frame: u32,
}

impl BlockInputs {
    pub fn new(ids: ParameterIds) -> Self {
        Self {
            ids,
            list: Vec::with_capacity(MAX_INPUTS),
            order: Vec::with_capacity(MAX_INPUTS),
            started: VecDeque::with_capacity(MAX_EXPRESSIVE_NOTES),
            last_frame: 0,
        }
    }

    /// On one frame, parameters come before events.
    ///
    /// # Safety
    ///
    /// The pointers in `data` must be null or valid.
    pub unsafe fn read(&mut self, data: &ProcessData) -> impl Iterator<Item = (u32, BlockInput)> {
        self.list.clear();
        self.order.clear();
        self.last_frame = data.numSamples.max(1) as u32 - 1;
        // SAFETY: the caller vouches for the lists, and zeros are a valid event.
        unsafe {
            if let Some(changes) = ComRef::from_raw(data.inputParameterChanges) {
                for index in 0..changes.getParameterCount() {
                    if let Some(queue) = ComRef::from_raw(changes.getParameterData(index)) {
                        self.read_queue(queue);
                    }
                }
            }
            if let Some(events) = ComRef::from_raw(data.inputEvents) {
                for index in 0..events.getEventCount() {
                    let mut event: Event = std::mem::zeroed();
                    if events.getEvent(index, &mut event) == kResultOk {
                        self.read_event(&event);
                    }
                }
            }
        }
        self.order.sort_unstable();
        self.order
            .iter()
            .map(|&(frame, _, place)| (frame, self.list[place]))
    }

    fn frame(&self, offset: i32) -> u32 {
        (offset.max(0) as u32).min(self.last_frame)
    }

    /// Takes it while fewer than so many shares are full, so that a flood of one kind loses none of the next.
    fn push(&mut self, frame: u32, input: BlockInput, shares: usize) {
        if self.list.len() < shares * MAX_BLOCK_EVENTS {
            self.order.push((
                frame,
                matches!(input, BlockInput::Event(_)),
                self.list.len(),
            ));
            self.list.push(input);
        }
    }

    unsafe fn read_queue(&mut self, queue: ComRef<IParamValueQueue>) {
        let id = unsafe { queue.getParameterId() };
        let count = unsafe { queue.getPointCount() };
        for index in 0..count {
            let mut offset = 0;
            let mut value = 0.0;
            if unsafe { queue.getPoint(index, &mut offset, &mut value) } != kResultOk {
                continue;
            }
            let timing = self.frame(offset);
            let value = value as f32;
            let input = match (self.ids.place(id), self.ids.midi_control(id)) {
                (Some(place), _) => BlockInput::Parameter(place, value),
                (None, Some((channel, number))) => {
                    BlockInput::Event(midi_control(timing, channel, number, value))
                }
                (None, None) => return,
            };
            self.push(timing, input, if index + 1 < count { 1 } else { 2 });
        }
    }

    /// The event's type must say which of its fields it holds.
    unsafe fn read_event(&mut self, event: &Event) {
        use Event_::EventTypes_::*;
        let timing = self.frame(event.sampleOffset);
        let body = &event.__field0;
        #[allow(non_upper_case_globals, reason = "these are the SDK's names")]
        let translated = match event.r#type.into() {
            kNoteOnEvent => return self.start_note(timing, unsafe { body.noteOn }),
            kNoteOffEvent => {
                let off = unsafe { body.noteOff };
                Some(NoteEvent::NoteOff {
                    timing,
                    voice_id: voice(off.noteId),
                    channel: channel(off.channel),
                    key: key(off.pitch),
                    velocity: off.velocity,
                })
            }
            kPolyPressureEvent => {
                let press = unsafe { body.polyPressure };
                Some(NoteEvent::PolyPressure {
                    timing,
                    voice_id: voice(press.noteId),
                    channel: channel(press.channel),
                    key: key(press.pitch),
                    pressure: press.pressure,
                })
            }
            kNoteExpressionValueEvent => {
                let NoteExpressionValueEvent {
                    typeId: kind,
                    noteId: id,
                    value,
                } = unsafe { body.noteExpressionValue };
                let note = self.started.iter().find(|note| note.id == id);
                note.and_then(|note| note.express(timing, kind, value as f32))
            }
            kDataEvent => {
                let data = unsafe { body.data };
                let is_sysex = data.r#type == 0 && !data.bytes.is_null();
                is_sysex
                    .then(|| unsafe { std::slice::from_raw_parts(data.bytes, data.size as usize) })
                    .and_then(|bytes| NoteEvent::from_midi(timing, bytes).ok())
            }
            _ => None,
        };
        if let Some(event) = translated {
            let ends = matches!(event, NoteEvent::NoteOff { .. });
            self.push(timing, BlockInput::Event(event), 3 + usize::from(ends));
        }
    }

    fn start_note(&mut self, timing: u32, on: NoteOnEvent) {
        let note = StartedNote {
            id: on.noteId,
            channel: channel(on.channel),
            key: key(on.pitch),
            semitones: if on.tuning.is_finite() {
                on.tuning / 100.0
            } else {
                0.0
            },
        };
        self.started.truncate(MAX_EXPRESSIVE_NOTES - 1);
        self.started.push_front(note);
        let start = NoteEvent::NoteOn {
            timing,
            voice_id: voice(note.id),
            channel: note.channel,
            key: note.key,
            velocity: on.velocity,
        };
        let tuning = note.express(timing, TUNING, 0.5);
        let tuning = tuning.filter(|_| note.semitones != 0.0);
        for event in [start].into_iter().chain(tuning) {
            self.push(
                timing,
                BlockInput::Event(event),
                3 + usize::from(on.velocity <= 0.0),
            );
        }
    }
}

const VOLUME: NoteExpressionTypeID = 0;
const PAN: NoteExpressionTypeID = 1;
const TUNING: NoteExpressionTypeID = 2;
const BRIGHTNESS: NoteExpressionTypeID = 5;

impl StartedNote {
    /// `value` is from 0 to 1. A tuning adds to the one that the note began with.
    #[rustfmt::skip]
    fn express(&self, timing: u32, kind: NoteExpressionTypeID, value: f32) -> Option<HostEvent> {
        let Self { channel, key, .. } = *self;
        let voice_id = voice(self.id);
        Some(match kind {
            VOLUME => NoteEvent::PolyVolume { timing, voice_id, channel, key, gain: 4.0 * value },
            PAN => NoteEvent::PolyPan { timing, voice_id, channel, key, pan: 2.0 * value - 1.0 },
            TUNING => {
                let tuning = self.semitones + 240.0 * (value - 0.5);
                NoteEvent::PolyTuning { timing, voice_id, channel, key, tuning }
            }
            BRIGHTNESS => NoteEvent::PolyBrightness { timing, voice_id, channel, key, brightness: value },
            _ => return None,
        })
    }
}

#[rustfmt::skip]
fn midi_control(timing: u32, channel: u8, number: u8, value: f32) -> HostEvent {
    match number {
        128 => NoteEvent::MidiChannelPressure { timing, channel, pressure: value },
        129 => NoteEvent::MidiPitchBend { timing, channel, value },
        cc => NoteEvent::MidiCC { timing, channel, cc, value },
    }
}

fn voice(id: i32) -> VoiceID {
    match id {
        -1 => VoiceID::Wildcard,
        id => VoiceID::ID(id),
    }
}

fn channel(number: i16) -> Channel {
    match number {
        0..16 => Channel::Number(number as u8),
        _ => Channel::Wildcard,
    }
}

fn key(number: i16) -> Key {
    match number {
        0..128 => Key::Number(number as u8),
        _ => Key::Wildcard,
    }
}
