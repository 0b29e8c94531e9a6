//! Sampled voices that are summed together, in the order in which their chunks fall due.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use super::note::{NoteIndex, Notes};
use super::part::Meters;
use super::sampler::voice::{Clock, Context, Voice};
use super::stage::Job;
use crate::dsp::chunk::CHUNK_FRAMES;

pub type Slot = usize;

pub struct Submix {
    /// Its place among all submixes, which settles ties between them.
    pub number: usize,
    slots: Vec<Voice>,
    /// Each slot's audibility, close together for searching. Infinite if it cannot be stolen.
    worth: Vec<f32>,
    /// The lowest is used first, so the order in which they were freed does not matter.
    free: BinaryHeap<Reverse<Slot>>,
    /// Every voice, with the frame of its next chunk. All wait equally long, so a queue stays sorted.
    due: VecDeque<(u64, Slot)>,
    fading: usize,
}

impl Submix {
    pub fn new(number: usize, capacity: usize) -> Self {
        Self {
            number,
            slots: Vec::with_capacity(capacity),
            worth: Vec::with_capacity(capacity),
            free: BinaryHeap::with_capacity(capacity),
            due: VecDeque::with_capacity(capacity),
            fading: 0,
        }
    }

    /// All its voices, fading ones included.
    pub fn size(&self) -> usize {
        self.due.len()
    }

    pub fn fading(&self) -> usize {
        self.fading
    }

    /// Starts a voice at `now`. There must be room for it.
    pub fn insert(&mut self, voice: Voice, now: u64) {
        let (first_step, worth) = (now + u64::from(voice.lead_in_frames), voice.audibility);
        let slot = self.free.pop().map_or(self.slots.len(), |slot| slot.0);
        if slot == self.slots.len() {
            self.slots.push(voice);
            self.worth.push(worth);
        } else {
            (self.slots[slot], self.worth[slot]) = (voice, worth);
        }
        let place = self.due.partition_point(|&(frame, _)| frame < first_step);
        self.due.insert(place, (first_step, slot));
    }

    /// How much its least audible voice would be missed. The bits of floats that are not negative
    /// have the same order, and compare faster.
    pub fn least_worth_bits(&self) -> u32 {
        let bits = self.worth.iter().map(|worth| worth.to_bits());
        bits.fold(f32::INFINITY.to_bits(), u32::min)
    }

    pub fn slot_worth(&self, bits: u32) -> Option<Slot> {
        self.worth.iter().position(|worth| worth.to_bits() == bits)
    }

    /// The steps left to the voice whose fade is nearest its end, and its slot.
    pub fn most_faded(&self) -> Option<(u32, Slot)> {
        let steps_left = |slot: Slot| self.slots[slot].fade.unwrap_or(u32::MAX);
        let voices = self.due.iter().map(|&(_, slot)| (steps_left(slot), slot));
        voices.min()
    }

    pub fn steal(&mut self, slot: Slot, clock: &Clock, notes: &mut Notes) {
        if self.slots[slot].has_sounded() {
            self.fade(slot, clock)
        } else {
            self.cut(slot, notes)
        }
    }

    pub fn fade_where(&mut self, clock: &Clock, test: impl Fn(&Voice) -> bool) {
        for index in 0..self.due.len() {
            let slot = self.due[index].1;
            if self.slots[slot].fade.is_none() && test(&self.slots[slot]) {
                self.fade(slot, clock);
            }
        }
    }

    /// Ends a note's voices with no fade.
    pub fn cut_note(&mut self, note: NoteIndex, notes: &mut Notes) {
        for _ in 0..self.due.len() {
            match self.due.pop_front() {
                Some((_, slot)) if self.slots[slot].note == note => {
                    notes.lose_voice(self.vacate(slot))
                }
                kept => self.due.extend(kept),
            }
        }
    }

    fn fade(&mut self, slot: Slot, clock: &Clock) {
        self.slots[slot].fade_out(clock);
        self.worth[slot] = f32::INFINITY;
        self.fading += 1;
    }

    pub fn cut(&mut self, slot: Slot, notes: &mut Notes) {
        if let Some(index) = self.due.iter().position(|&(_, other)| other == slot) {
            self.due.remove(index);
            notes.lose_voice(self.vacate(slot));
        }
    }

    /// Gives the note that has lost a voice.
    fn vacate(&mut self, slot: Slot) -> NoteIndex {
        let voice = &self.slots[slot];
        self.fading -= usize::from(voice.fade.is_some());
        self.worth[slot] = f32::INFINITY;
        self.free.push(Reverse(slot));
        voice.note
    }

    /// Steps each voice over every chunk that starts before `until`, earliest first. The note of
    /// each voice that ends is added to `bereft`.
    #[inline]
    pub fn advance(
        &mut self,
        until: u64,
        (notes, context): (&Notes, &Context),
        meters: &mut Meters,
        bereft: &mut Vec<NoteIndex>,
        mut emit: impl FnMut(u64, Slot, &Job),
    ) {
        while let Some((frame, slot)) = self.due.pop_front_if(|(frame, _)| *frame < until) {
            let voice = &mut self.slots[slot];
            let Some(note) = notes.get(voice.note) else {
                self.vacate(slot);
                continue;
            };
            let lives = voice.step(frame, note, context, |job| emit(frame, slot, job));
            if voice.has_just_surveyed() && voice.fade.is_none() {
                self.worth[slot] = voice.audibility;
                meters.report(note.part, voice.audibility, frame);
            }
            if lives {
                self.due.push_back((frame + CHUNK_FRAMES as u64, slot));
            } else {
                bereft.push(self.vacate(slot));
            }
        }
    }

    pub fn clear(&mut self) {
        self.slots.clear();
        self.worth.clear();
        self.free.clear();
        self.due.clear();
        self.fading = 0;
    }
}
