//! Names the notes that come without ids, so that each note-off can end the oldest on its key.

use super::event::NoteId;
use super::part::{CHANNELS, Part};

/// Keeps these apart from the ids of hosts and scores.
const UNNAMED: NoteId = 1 << 62;

/// The note-ons and note-offs so far, for each key of each MIDI channel. They are counted apart from
/// the notes, since one that has died away or been stolen still has its note-off to come.
pub struct Overlaps(Vec<[[u8; 2]; 128]>);

fn id(key: u8, count: u8) -> NoteId {
    UNNAMED | NoteId::from(key) << 8 | NoteId::from(count)
}

impl Overlaps {
    pub fn new() -> Self {
        Self(vec![[[0; 2]; 128]; CHANNELS])
    }

    fn counts(&mut self, part: Part, key: u8) -> Option<&mut [u8; 2]> {
        self.0.get_mut(part.index())?.get_mut(usize::from(key))
    }

    pub fn press(&mut self, part: Part, key: u8) -> Option<NoteId> {
        let [ons, offs] = self.counts(part, key)?;
        *ons = ons.wrapping_add(1);
        if ons == offs {
            *offs = offs.wrapping_add(1);
        }
        Some(id(key, *ons))
    }

    /// None if no such note is down.
    pub fn lift(&mut self, part: Part, key: u8) -> Option<NoteId> {
        let [_, offs] = self.counts(part, key).filter(|[ons, offs]| ons != offs)?;
        *offs = offs.wrapping_add(1);
        Some(id(key, *offs))
    }

    pub fn lift_all(&mut self, part: Part, keys: impl Iterator<Item = u8>) {
        for key in keys {
            if let Some([ons, offs]) = self.counts(part, key) {
                *offs = *ons;
            }
        }
    }

    pub fn clear(&mut self) {
        self.0.fill([[0; 2]; 128]);
    }
}
