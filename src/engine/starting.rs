//! Starts sound: for a key that goes down, a note that ends, or a controller that moves.

use arrayvec::ArrayVec;

use super::allocator::Start;
use super::note::{Identity, KeyPress, Note, NoteIndex};
use super::{Action, Engine, Part};
use crate::channels::KeySettings;
use crate::font::Cause;
use crate::limits::MAX_NOTE_LAYERS;
use crate::midi::{Message, cc};
use crate::music::Controller;

/// A drum whose samples come later than this after a short hit is better left out.
const LATEST_DRUM_SECONDS: f32 = 0.1;

/// A part, a controller's number, and its value before it moved.
type Move = (Part, u8, u8);

fn controller_of(action: Action) -> Option<(Part, u8)> {
    match action {
        Action::Midi(
            port,
            Message::Control {
                channel, number, ..
            },
        ) => Some((Part::on_port(port, channel), number)),
        Action::Control(part, Controller::Number(number), _) => Some((part, number)),
        _ => None,
    }
}

impl Engine {
    pub(super) fn start_note(&mut self, index: NoteIndex) {
        if let Some(note) = self.keyboard.notes().get(index) {
            let press = note.press();
            self.triggers
                .history(note.part())
                .press(press.settings.key, press.whole_velocity());
        }
        self.start(index, Cause::KeyDown);
    }

    /// Keys count as down even if they start no sound, as a key switch does not.
    pub(super) fn follow_keys(&mut self, action: Action) {
        let (origin, key) = match action {
            Action::NoteOff { part, key, .. }
            | Action::KeyOff { part, key }
            | Action::Choke { part, key, .. } => (part, key),
            Action::Midi(port, Message::NoteOff { channel, key, .. }) => {
                (Part::on_port(port, channel), key)
            }
            Action::Panic | Action::Midi(_, Message::Reset(_)) => {
                return self.triggers.lift_all_keys();
            }
            _ => {
                if let Some((part, cc::ALL_SOUND_OFF | cc::ALL_NOTES_OFF..)) = controller_of(action)
                {
                    self.triggers.history(part).lift_all();
                }
                return;
            }
        };
        let part = self.keyboard.player_of(origin);
        let settings = self
            .keyboard
            .channels()
            .key_settings(part.index(), key.min(127), 0);
        self.triggers
            .history(part)
            .lift(settings.map_or(key, |it| it.key));
    }

    pub(super) fn start_releases(&mut self) {
        while let Some((index, cause)) = self.triggers.next_due(self.keyboard.split().0) {
            self.start(index, cause);
            if let Cause::Release(_) = cause {
                self.keyboard.split().0.lose_voice(index);
            }
        }
    }

    /// Before the action: the controller that it moves, if that can start regions.
    pub(super) fn trigger_controller(&self, action: Action) -> Option<Move> {
        let (part, number) = controller_of(action)?;
        let is_heard = self
            .setup
            .fonts
            .iter()
            .any(|font| font.is_triggered_by(number));
        is_heard.then(|| {
            (
                part,
                number,
                self.keyboard.channels().get(part.index()).get(number),
            )
        })
    }

    /// The regions play for a note of their own, whose key is already up.
    pub(super) fn start_by_controller(&mut self, (part, number, before): Move) {
        if self.keyboard.channels().get(part.index()).get(number) == before {
            return;
        }
        let press = KeyPress {
            identity: Identity {
                origin: part,
                key: 60,
                id: Some(u64::MAX),
            },
            velocity: 127.0,
            params: Default::default(),
            seed: self.triggers.history(part).move_controller(),
            settings: KeySettings::plain(60),
        };
        let mut note = Note::new(press, part, self.now);
        note.lift_key(false);
        let notes = self.keyboard.split().0;
        if let Some(index) = notes.insert(note) {
            self.start(index, Cause::Controller(number));
            self.keyboard.split().0.stop_waiting(index, false);
        }
    }

    /// A key whose samples are not ready goes on waiting. Anything else plays those that are.
    fn start(&mut self, index: NoteIndex, cause: Cause) {
        let (notes, channels) = self.keyboard.split();
        let Some(note) = notes.get(index) else {
            return;
        };
        let setup = self.setup.clone();
        let selection = channels.get(note.part().index()).selection();
        let sound = setup.sound_of(note.part(), selection, note.press());
        let is_key_down = cause == Cause::KeyDown;
        if sound.patch.is_some() && !is_key_down {
            return;
        }
        let mut regions = ArrayVec::<_, MAX_NOTE_LAYERS>::new();
        let mut alternates = false;
        if let Some((font, preset)) = sound.preset {
            let occasion = self
                .triggers
                .occasion(cause, note, channels, self.tempo.bpm());
            regions.extend(font.triggered(preset, &occasion));
            alternates = occasion.inputs.alternates;
            if !self.loader.gather(font, preset, &regions) && is_key_down {
                return;
            }
            if is_key_down && font.has_releases() {
                self.triggers.hold(index, notes);
            }
        }
        let start = Start {
            sound,
            regions: &regions,
            cause,
            alternates,
        };
        self.with_context(|allocator, context| allocator.start(index, &start, context));
    }

    /// Tries again the notes whose samples were missing, and drops those whose time has gone.
    pub(super) fn start_waiting_notes(&mut self) {
        self.collect_after(1);
        for index in 0..self.keyboard.notes().bound() {
            let (notes, channels) = self.keyboard.split();
            let Some(note) = notes.get(index).filter(|note| note.is_waiting()) else {
                continue;
            };
            let is_drum = channels.get(note.part().index()).selection().drums;
            let is_recent =
                ((self.now - note.start()) as f32) < LATEST_DRUM_SECONDS * self.config.rate;
            if !note.is_choked() && (!note.is_released() || (is_drum && is_recent)) {
                self.start(index, Cause::KeyDown);
            } else {
                notes.stop_waiting(index, false);
            }
        }
    }
}
