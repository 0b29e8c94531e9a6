//! Notes: what is played, apart from the voices that sound it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::event::{Expression, NoteId};
use super::part::Part;
use super::shelf::Place;
use super::synth::PatchVoice;
use crate::music::NOTE_PARAMS;

/// A key going down.
#[derive(Clone, Copy)]
pub struct Strike {
    /// The part addressed. Under MPE, another one plays the note.
    pub origin: Part,
    pub key: u8,
    /// 0 to 127.
    pub velocity: f32,
    pub id: Option<NoteId>,
    pub params: [f32; NOTE_PARAMS],
    pub seed: u32,
}

impl Strike {
    pub fn answers_to(&self, origin: Part, key: u8, id: Option<NoteId>) -> bool {
        self.origin == origin
            && if id.is_some() {
                self.id == id
            } else {
                self.key == key
            }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Hold {
    Key,
    Pedal,
    /// Since this frame.
    Released(u64),
}

#[derive(Clone, Copy)]
pub struct Gesture {
    pub semitones: f32,
    /// 0 to 127.
    pub key_pressure: f32,
    /// Stands in for channel pressure too, which is what most sounds listen to.
    pub pressure: f32,
    pub gain: f32,
    pub pan: f32,
    pub brightness_semitones: f32,
}

impl Default for Gesture {
    fn default() -> Self {
        Self {
            semitones: 0.0,
            key_pressure: 0.0,
            pressure: 0.0,
            gain: 1.0,
            pan: 0.0,
            brightness_semitones: 0.0,
        }
    }
}

impl Gesture {
    const BRIGHTNESS_SPAN_SEMITONES: f32 = 72.0;

    pub fn set(&mut self, kind: Expression, value: f32) {
        match kind {
            _ if value.is_nan() => {}
            Expression::Tuning => self.semitones = value.clamp(-128.0, 128.0),
            Expression::Pressure => {
                self.pressure = 127.0 * value.clamp(0.0, 1.0);
                self.key_pressure = self.pressure;
            }
            Expression::Volume => self.gain = value.clamp(0.0, 4.0),
            Expression::Pan => self.pan = value.clamp(-1.0, 1.0),
            Expression::Brightness => {
                self.brightness_semitones =
                    Self::BRIGHTNESS_SPAN_SEMITONES * (value.clamp(0.0, 1.0) - 0.5);
            }
        }
    }
}

/// Portamento: an offset from the key that shrinks in a straight line.
#[derive(Clone, Copy, Default)]
pub struct Glide {
    pub ends: u64,
    semitones_a_frame: f32,
}

impl Glide {
    pub fn new(semitones: f32, now: u64, frames: f32) -> Self {
        Self {
            ends: now + frames as u64,
            semitones_a_frame: semitones / frames.max(1.0),
        }
    }

    #[inline]
    pub fn semitones(&self, frame: u64) -> f32 {
        if frame < self.ends {
            (self.ends - frame) as f32 * self.semitones_a_frame
        } else {
            0.0
        }
    }
}

pub struct Note {
    pub strike: Strike,
    pub part: Part,
    pub hold: Hold,
    pub caught_by_sostenuto: bool,
    pub choked: bool,
    pub gesture: Gesture,
    pub glide: Glide,
    /// Counts changes, so that each voice can tell when to listen again.
    pub revision: u32,
    pub struck_at: u64,
    /// The setup whose font and patch the note plays.
    pub setup: Place,
    /// Its samples are not in memory yet.
    pub waiting: bool,
    pub sampled_voices: u32,
    pub patch: Option<PatchVoice>,
}

impl Note {
    pub fn touch(&mut self) {
        self.revision = self.revision.wrapping_add(1);
    }

    pub fn is_released(&self) -> bool {
        matches!(self.hold, Hold::Released(_))
    }
}

pub type NoteIndex = usize;

/// Notes at indices that never change. Memory beyond the most that have sounded is not touched.
pub struct Notes {
    slots: Vec<Option<Note>>,
    /// The lowest is used first, so the order in which notes ended does not matter.
    free: BinaryHeap<Reverse<NoteIndex>>,
}

impl Notes {
    pub fn new(capacity: usize) -> Self {
        Self {
            slots: Vec::with_capacity(capacity),
            free: BinaryHeap::with_capacity(capacity),
        }
    }

    pub fn count(&self) -> usize {
        self.slots.len() - self.free.len()
    }

    /// Every note's index is below this.
    pub fn bound(&self) -> NoteIndex {
        self.slots.len()
    }

    pub fn insert(&mut self, note: Note) -> Option<NoteIndex> {
        let index = self.free.pop().map(|index| index.0).or_else(|| {
            (self.slots.len() < self.slots.capacity()).then(|| {
                self.slots.push(None);
                self.slots.len() - 1
            })
        })?;
        self.slots[index] = Some(note);
        Some(index)
    }

    #[inline]
    pub fn get(&self, index: NoteIndex) -> Option<&Note> {
        self.slots.get(index)?.as_ref()
    }

    pub fn get_mut(&mut self, index: NoteIndex) -> Option<&mut Note> {
        self.slots.get_mut(index)?.as_mut()
    }

    pub fn iter(&self) -> impl Iterator<Item = &Note> {
        self.slots.iter().flatten()
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut Note> {
        self.slots.iter_mut().flatten()
    }

    pub fn lose_voice(&mut self, index: NoteIndex) {
        if let Some(note) = self.get_mut(index) {
            note.sampled_voices -= 1;
        }
        self.retire_if_done(index);
    }

    /// Forgets a note if nothing of it is left to sound.
    pub fn retire_if_done(&mut self, index: NoteIndex) {
        if self
            .get(index)
            .is_some_and(|note| !note.waiting && note.sampled_voices == 0 && note.patch.is_none())
        {
            self.slots[index] = None;
            self.free.push(Reverse(index));
            if self.count() == 0 {
                self.clear();
            }
        }
    }

    pub fn clear(&mut self) {
        self.slots.clear();
        self.free.clear();
    }
}
