//! What parameters, incoming notes and the sequencer's cues mean to the engine and the sequencer.

use crate::document::{Parameter, Values};
use crate::engine::{Action, Event, Expression, Part};
use crate::limits::MAX_BLOCK_EVENTS;
use crate::midi::{CHANNELS, DRUM_CHANNEL, Message, cc};
use crate::music::PlayerInput;
use crate::sequencer::{Choice, Cue, CueKind, KeyEvent, Launch, MAX_CUES, Mode, Settings};

pub const MAX_EDITOR_ACTIONS: usize = 256;

/// Keeps the score's note IDs apart from the host's.
const SCORE_NOTE: u64 = 1 << 63;

pub fn choice(values: &Values) -> Choice {
    Choice {
        clip: values[Parameter::Clip] as u32,
        seed: values[Parameter::Seed] as i32,
    }
}

/// The General MIDI program that the Program parameter asks for, if any.
pub fn program(values: &Values) -> Option<u8> {
    (values[Parameter::Program] as u8).checked_sub(1)
}

/// With no keys down.
pub fn player_input(values: &Values) -> PlayerInput {
    PlayerInput {
        macros: std::array::from_fn(|number| values[Parameter::Macro(number as _)]),
        held: 0,
    }
}

/// The keys that are down, a bit for each on each channel.
#[derive(Clone, Copy, Default)]
pub struct HeldKeys([u128; CHANNELS as usize]);

impl HeldKeys {
    pub fn follow(&mut self, event: KeyEvent) {
        let (KeyEvent::Down { channel, .. } | KeyEvent::Up { channel, .. }) = event;
        let keys = &mut self.0[usize::from(channel % CHANNELS)];
        match event {
            KeyEvent::Down { key, .. } => *keys |= 1 << (key & 127),
            KeyEvent::Up { key, .. } => *keys &= key.map_or(0, |key| !(1 << (key & 127))),
        }
    }

    pub fn all(&self) -> u128 {
        self.0.iter().fold(0, |all, keys| all | keys)
    }
}

pub fn sequencer_settings(values: &Values) -> Settings {
    let mode = values[Parameter::Mode];
    let launch = values[Parameter::Launch];
    Settings {
        mode: [Mode::Timeline, Mode::Keys, Mode::Off][mode as usize],
        launch: [Launch::AtOnce, Launch::NextBeat, Launch::NextBar][launch as usize],
        looping: values[Parameter::Loop] > 0.0,
        transpose: values[Parameter::Transpose] as i32,
        choice: choice(values),
        last_position: None,
    }
}

/// Gathers one block's events. Its buffers are sized once and never grow.
pub struct Controls {
    /// What the engine was last told; `None` when it must be told everything.
    told: Option<Values>,
    program: Option<u8>,
    played: Vec<Event>,
    pub keys: Vec<(u32, KeyEvent)>,
    merged: Vec<Event>,
    /// Whether the block holds a panic, which the sequencer obeys too.
    pub panicked: bool,
}

impl Controls {
    /// Room for the host's events, the editor's, and those that parameters give rise to.
    const CAPACITY: usize = MAX_BLOCK_EVENTS + MAX_EDITOR_ACTIONS + 64;

    pub fn new() -> Self {
        Self {
            told: None,
            program: None,
            played: Vec::with_capacity(Self::CAPACITY),
            keys: Vec::with_capacity(Self::CAPACITY),
            merged: Vec::with_capacity(Self::CAPACITY + 2 * MAX_CUES),
            panicked: false,
        }
    }

    /// For an engine that is new or has been reset.
    pub fn forget(&mut self) {
        self.told = None;
        self.program = None;
    }

    pub fn begin_block(&mut self, values: &Values) {
        self.played.clear();
        self.keys.clear();
        self.panicked = false;
        let told = self.told.replace(*values);
        if told == Some(*values) {
            return;
        }
        for (knob, value) in values.iter().take(Parameter::KNOBS) {
            if told.is_none_or(|told| told[knob] != value) {
                self.push(0, Action::Knob(knob, value));
            }
        }
        if told.is_some_and(|told| told[Parameter::Panic] < values[Parameter::Panic]) {
            self.play(0, Action::Panic, true);
        }
        let program = program(values);
        if std::mem::replace(&mut self.program, program) != program {
            self.send_program(0, program.unwrap_or(0));
        }
    }

    /// A key does not sound if it launches the clip, or the score reads it. Endings go both ways, so
    /// that a change under a held key hangs nothing.
    pub fn play(&mut self, frame: u32, action: Action, keys_sound: bool) {
        let key_event = key_event(&action);
        if let Some(event) = key_event.filter(|_| self.keys.len() < Self::CAPACITY) {
            self.keys.push((frame, event));
        }
        if !keys_sound && matches!(key_event, Some(KeyEvent::Down { .. })) {
            return;
        }
        self.push(frame, action);
        match (action, self.program) {
            (Action::Panic, _) => self.panicked = true,
            (Action::Midi(_, Message::Reset(_)), Some(program)) => {
                self.send_program(frame, program)
            }
            _ => {}
        }
    }

    fn send_program(&mut self, frame: u32, program: u8) {
        let channels = (0..CHANNELS)
            .filter(|channel| *channel != DRUM_CHANNEL)
            .map(Part::channel);
        for part in channels.chain([Part::program(0)]) {
            self.push(frame, Action::Program(part, program));
        }
    }

    fn push(&mut self, frame: u32, action: Action) {
        if self.played.len() < Self::CAPACITY {
            self.played.push(Event { frame, action });
        }
    }

    /// Everything for the engine, in order of frame.
    pub fn merge(&mut self, cues: &[Cue]) -> &[Event] {
        self.merged.clear();
        let mut played = self.played.iter().peekable();
        for cue in cues {
            // A key on the bar line plays the new clip's sounds.
            let until = cue.frame + u32::from(!matches!(cue.kind, CueKind::Takeover(_)));
            self.merged
                .extend(std::iter::from_fn(|| played.next_if(|e| e.frame < until)));
            self.merged.extend(cue_events(cue).into_iter().flatten());
        }
        self.merged.extend(played);
        &self.merged
    }
}

pub fn key_event(action: &Action) -> Option<KeyEvent> {
    let channel_of = |part: Part| (0..CHANNELS).find(|channel| Part::channel(*channel) == part);
    let up = |channel: u8, key: Option<u8>| KeyEvent::Up { channel, key };
    Some(match *action {
        Action::NoteOn {
            part,
            key,
            velocity,
            ..
        } => KeyEvent::Down {
            channel: channel_of(part)?,
            key,
            velocity,
        },
        Action::Midi(
            _,
            Message::NoteOn {
                channel,
                key,
                velocity,
            },
        ) => KeyEvent::Down {
            channel,
            key,
            velocity: f32::from(velocity) / 127.0,
        },
        Action::NoteOff { part, key, .. }
        | Action::KeyOff { part, key }
        | Action::Choke { part, key, .. } => up(channel_of(part)?, Some(key)),
        Action::Midi(_, Message::NoteOff { channel, key, .. }) => up(channel, Some(key)),
        Action::Midi(
            _,
            Message::Control {
                channel,
                number: cc::ALL_SOUND_OFF | cc::ALL_NOTES_OFF,
                ..
            },
        ) => up(channel, None),
        _ => return None,
    })
}

fn cue_events(cue: &Cue) -> [Option<Event>; 2] {
    let note = &cue.note;
    let Some(part) = Part::from_index(note.part.into()) else {
        return [None; 2];
    };
    let key = note.key;
    let id = SCORE_NOTE | cue.id;
    let action = match cue.kind {
        CueKind::Takeover(score) => Action::Score(score),
        CueKind::Start => {
            // Drawn from the note's place in the clip, so that it sounds the same on every playing.
            let place = note.start.to_bits().to_le_bytes();
            let seed = xxhash_rust::xxh3::xxh3_64_with_seed(&place, key.into()) as u32;
            Action::NoteOn {
                part,
                key,
                velocity: f32::from(note.velocity) / 127.0,
                id: Some(id),
                params: note.params,
                seed,
            }
        }
        CueKind::End => Action::NoteOff {
            part,
            key,
            id: Some(id),
        },
        CueKind::Control(controller, value) => Action::Control(part, controller, value),
        CueKind::Ramp {
            curve,
            ends,
            frames,
        } => Action::Ramp {
            part,
            id,
            curve,
            ends,
            frames,
        },
    };
    let tuning = Action::Expression {
        part,
        key,
        id: Some(id),
        kind: Expression::Tuning,
        value: note.detune,
    };
    let actions = [
        Some(action),
        (cue.starts() && note.detune != 0.0).then_some(tuning),
    ];
    actions.map(|action| {
        Some(Event {
            frame: cue.frame,
            action: action?,
        })
    })
}
