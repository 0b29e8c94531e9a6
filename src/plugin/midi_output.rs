//! Sends the score's notes, curves and controllers to the MIDI output.
//!
//! A channel has one bend, so a note that moves apart from its part's others takes a spare channel.

use nice_plug::midi::{Channel, Key, VoiceID};
use nice_plug::prelude::NoteEvent;

use super::events::HostEvent;
use crate::dsp::ramp::Ramp;
use crate::limits::MAX_SEQUENCED_NOTES;
use crate::midi::{CHANNELS, ChannelSender, DRUM_CHANNEL, Message, PartControls};
use crate::music::Curve;
use crate::sequencer::{ClipNote, Cue, CueKind};

/// A curve is sent once in this many frames.
const GRID_FRAMES: i64 = 256;

struct OutputChannel {
    sender: ChannelSender,
    /// The channel of the part whose notes it has.
    home: u8,
    notes: usize,
    /// What its notes have in common: their group of curves, and their detuning.
    shape: (Option<u64>, f32),
    ramps: [Ramp; 4],
}

pub struct MidiOutput {
    channels: [OutputChannel; CHANNELS as usize],
    /// By the parts' own channels.
    controls: [PartControls; CHANNELS as usize],
    /// The notes that are not on their own channels, by id.
    moved: Vec<(u64, u8)>,
    /// Endings that the host had no room for.
    unsent: Vec<Cue>,
    /// The frame at which the next block starts, and the first that curves have not been sent for.
    clock: i64,
    curves_sent: i64,
}

/// False when the host has no room.
type Send<'a> = &'a mut dyn FnMut(HostEvent) -> bool;

impl OutputChannel {
    fn curves(&self, frame: i64) -> [f32; 4] {
        let mut values = self.ramps.map(|ramp| ramp.value_at(frame));
        values[Curve::Bend as usize] += self.shape.1;
        values
    }
}

impl MidiOutput {
    pub fn new() -> Self {
        Self {
            channels: std::array::from_fn(|number| OutputChannel {
                sender: ChannelSender::new(number as u8),
                home: number as u8,
                notes: 0,
                shape: (None, 0.0),
                ramps: Default::default(),
            }),
            controls: Default::default(),
            moved: Vec::with_capacity(MAX_SEQUENCED_NOTES),
            unsent: Vec::with_capacity(MAX_SEQUENCED_NOTES),
            clock: 0,
            curves_sent: 0,
        }
    }

    /// `taken` has a bit for the own channel of each part.
    pub fn send(&mut self, cues: &[Cue], frames: usize, taken: u16, send: Send) {
        let retried = self
            .unsent
            .iter()
            .take_while(|cue| send(note_event(cue, 0)))
            .count();
        self.unsent.drain(..retried);
        for (index, cue) in cues.iter().enumerate() {
            let now = self.clock + i64::from(cue.frame);
            self.send_curves_before(now, send);
            match cue.kind {
                CueKind::Start => self.start(cue, &cues[index + 1..], taken, send),
                CueKind::End => self.end(cue, send),
                CueKind::Takeover(_) => {}
                CueKind::Ramp { .. } => {
                    let channel = &mut self.channels[self.channel_of(cue)];
                    set_ramp(channel, cue, now);
                    let controls = &self.controls[usize::from(channel.home)];
                    channel.sender.send_curves(
                        controls,
                        channel.curves(now),
                        &mut at(cue.frame, send),
                    );
                }
                CueKind::Control(controller, value) => {
                    let home = cue.note.channel % CHANNELS;
                    let controls = &mut self.controls[usize::from(home)];
                    controls.set(controller, value);
                    for channel in self.channels.iter_mut().filter(|it| it.home == home) {
                        channel.sender.send(
                            controller,
                            controls,
                            channel.curves(now),
                            &mut at(cue.frame, send),
                        );
                    }
                }
            }
        }
        self.send_curves_before(self.clock + frames as i64, send);
        self.clock += frames as i64;
    }

    fn channel_of(&self, cue: &Cue) -> usize {
        let moved = self.moved.binary_search_by_key(&cue.id, |it| it.0);
        moved
            .map_or(cue.note.channel % CHANNELS, |index| self.moved[index].1)
            .into()
    }

    fn choose_channel(&self, note: &ClipNote, shape: (Option<u64>, f32), taken: u16) -> u8 {
        let home = note.channel % CHANNELS;
        let get = |number: &u8| &self.channels[usize::from(*number)];
        let is_spare =
            |number: &u8| taken >> number & 1 == 0 && *number != DRUM_CHANNEL && !note.percussion;
        let choices = || [home].into_iter().chain((0..CHANNELS).filter(is_spare));
        let alike = choices()
            .find(|it| get(it).notes > 0 && (get(it).home, get(it).shape) == (home, shape));
        alike
            .or_else(|| choices().find(|it| get(it).notes == 0))
            .unwrap_or(home)
    }

    fn start(&mut self, cue: &Cue, later: &[Cue], taken: u16, send: Send) {
        let now = self.clock + i64::from(cue.frame);
        let shape = (cue.note.curves.map(|it| it.group), cue.note.detune);
        let number = self.choose_channel(&cue.note, shape, taken);
        let home = cue.note.channel % CHANNELS;
        if number != home && self.moved.len() < MAX_SEQUENCED_NOTES {
            self.moved.push((cue.id, number));
        }
        let channel = &mut self.channels[usize::from(number)];
        channel.notes += 1;
        if channel.notes == 1 {
            channel.home = home;
            channel.shape = shape;
            channel.ramps = Default::default();
            // Its first values follow it among the cues, but must go out before it.
            later
                .iter()
                .take_while(|it| (it.frame, it.id) == (cue.frame, cue.id))
                .for_each(|it| set_ramp(channel, it, now));
            channel.sender.send_all(
                &self.controls[usize::from(home)],
                channel.curves(now),
                &mut at(cue.frame, send),
            );
        }
        send(note_event(&on_channel(cue, number), cue.frame));
    }

    fn end(&mut self, cue: &Cue, send: Send) {
        let number = self.channel_of(cue);
        self.moved.retain(|it| it.0 != cue.id);
        self.channels[number].notes = self.channels[number].notes.saturating_sub(1);
        let cue = on_channel(cue, number as u8);
        if !send(note_event(&cue, cue.frame)) && self.unsent.len() < MAX_SEQUENCED_NOTES {
            self.unsent.push(cue);
        }
    }

    fn send_curves_before(&mut self, end: i64, send: Send) {
        while self.curves_sent < end {
            let now = self.curves_sent;
            let is_moving = |it: &&mut OutputChannel| {
                it.notes > 0
                    && it
                        .ramps
                        .iter()
                        .any(|ramp| ramp.is_moving_at(now - GRID_FRAMES))
            };
            for channel in self.channels.iter_mut().filter(is_moving) {
                let controls = &self.controls[usize::from(channel.home)];
                channel.sender.send_curves(
                    controls,
                    channel.curves(now),
                    &mut at((now - self.clock) as u32, send),
                );
            }
            self.curves_sent += GRID_FRAMES;
        }
    }
}

fn set_ramp(channel: &mut OutputChannel, cue: &Cue, start: i64) {
    if let CueKind::Ramp {
        curve,
        ends: [from, to],
        frames,
    } = cue.kind
    {
        channel.ramps[curve as usize] = Ramp {
            from,
            to,
            start,
            frames,
        };
    }
}

fn on_channel(cue: &Cue, channel: u8) -> Cue {
    Cue {
        note: ClipNote {
            channel,
            ..cue.note
        },
        ..*cue
    }
}

fn at(timing: u32, send: Send) -> impl FnMut(Message) {
    move |message| {
        let bytes = match message {
            Message::Control {
                channel,
                number,
                value,
            } => [0xb0 | channel, number, value],
            Message::ChannelPressure { channel, pressure } => [0xd0 | channel, pressure, 0],
            Message::Bend { channel, value } => {
                [0xe0 | channel, value as u8 & 127, (value >> 7) as u8]
            }
            _ => return,
        };
        if let Ok(event) = NoteEvent::from_midi(timing, &bytes) {
            send(event);
        }
    }
}

fn note_event(cue: &Cue, timing: u32) -> HostEvent {
    let channel = Channel::Number(cue.note.channel);
    let key = Key::Number(cue.note.key);
    let voice_id = VoiceID::ID(cue.id as i32 & i32::MAX);
    if cue.starts() {
        let velocity = f32::from(cue.note.velocity) / 127.0;
        NoteEvent::NoteOn {
            timing,
            voice_id,
            channel,
            key,
            velocity,
        }
    } else {
        NoteEvent::NoteOff {
            timing,
            voice_id,
            channel,
            key,
            velocity: 0.0,
        }
    }
}

#[cfg(test)]
mod tests {
    use nice_plug::midi::MidiResult;

    use super::*;
    use crate::music::NoteCurves;

    #[test]
    fn a_note_that_bends_apart_takes_a_spare_channel_and_its_first_value_goes_before_it() {
        let plain = ClipNote {
            key: 60,
            velocity: 127,
            ..ClipNote::default()
        };
        let bent = ClipNote {
            key: 64,
            curves: Some(NoteCurves { id: 0, group: 9 }),
            ..plain
        };
        let ramp = CueKind::Ramp {
            curve: Curve::Bend,
            ends: [1.0, -1.0],
            frames: 256,
        };
        let cues = [
            (0, CueKind::Start, 0, plain),
            (0, CueKind::Start, 1, bent),
            (0, ramp, 1, bent),
            (600, CueKind::End, 1, bent),
        ];
        let cues = cues.map(|(frame, kind, id, note)| Cue {
            frame,
            kind,
            id,
            note,
        });
        let mut output = MidiOutput::new();
        let mut sent = Vec::with_capacity(16);
        assert_no_alloc::assert_no_alloc(|| {
            output.send(&cues, 1000, 0b11, &mut |event| {
                if let Some(MidiResult::Basic(bytes)) = event.as_midi() {
                    sent.push((event.timing(), bytes));
                }
                true
            });
        });
        let expected = [
            (0, [0x90, 60, 127]),
            (0, [0xe2, 0, 96]),
            (0, [0x92, 64, 127]),
            (256, [0xe2, 0, 32]),
            (600, [0x82, 64, 0]),
        ];
        assert_eq!(sent, expected);
    }
}
