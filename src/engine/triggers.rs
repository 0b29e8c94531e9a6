//! Remembers what an instrument's regions may be chosen by, and which notes owe a release sound.

use super::note::{Hold, Note, NoteIndex, Notes};
use super::part::Part;
use super::sampler::inputs_of;
use crate::channels::Channels;
use crate::font::{Cause, KeyHistory, Occasion};

pub struct Triggers {
    /// By part.
    histories: Vec<KeyHistory>,
    /// Each with whether its key has come up. They are kept from ending until they are released.
    held: Vec<(NoteIndex, bool)>,
}

impl Triggers {
    pub fn new(notes: usize) -> Self {
        Self {
            histories: vec![KeyHistory::default(); Part::COUNT],
            held: Vec::with_capacity(notes),
        }
    }

    pub fn history(&mut self, part: Part) -> &mut KeyHistory {
        &mut self.histories[part.index()]
    }

    pub fn lift_all_keys(&mut self) {
        self.histories.iter_mut().for_each(KeyHistory::lift_all);
    }

    pub fn drop_notes(&mut self) {
        self.held.clear();
        self.lift_all_keys();
    }

    pub fn reset(&mut self) {
        self.histories.fill(KeyHistory::default());
    }

    pub fn occasion<'a>(
        &'a self,
        cause: Cause,
        note: &Note,
        channels: &'a Channels,
        bpm: f64,
    ) -> Occasion<'a> {
        let part = note.part();
        let channel = channels.get(part.index());
        let history = &self.histories[part.index()];
        Occasion {
            cause,
            key: note.press().settings.key,
            velocity: note.press().whole_velocity(),
            inputs: inputs_of(note, channel, history.alternates()),
            history,
            channel: part
                .port()
                .map_or(1, |_| part.on_first_port().index() as u8 + 1),
            program: channel.selection().program,
            bpm: bpm as f32,
        }
    }

    /// Keeps a note until `next_due` has given its release.
    pub fn hold(&mut self, index: NoteIndex, notes: &mut Notes) {
        if self.held.len() < self.held.capacity() {
            notes.gain_voice(index);
            self.held.push((index, false));
        }
    }

    /// A note whose key has come up, or which has been released. After a release, the caller lets
    /// the note go with `lose_voice`.
    pub fn next_due(&mut self, notes: &mut Notes) -> Option<(NoteIndex, Cause)> {
        let mut place = 0;
        while let Some((index, is_up)) = self.held.get_mut(place) {
            let index = *index;
            match notes.get(index).filter(|note| !note.is_choked()) {
                None => {
                    self.held.remove(place);
                    notes.lose_voice(index);
                }
                Some(note) if !*is_up && note.hold() != Hold::Key => {
                    *is_up = true;
                    return Some((index, Cause::KeyUp));
                }
                Some(note) if note.is_released() => {
                    self.held.remove(place);
                    return Some((index, Cause::Release(note.voices() > 1)));
                }
                Some(_) => place += 1,
            }
        }
        None
    }
}
