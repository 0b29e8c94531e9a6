//! The sampled voices, in the order in which their chunks fall due.

use std::collections::VecDeque;

use super::note::Notes;
use super::part::Meters;
use super::stage::Job;
use super::voice::{Clock, Context, Voice};
use crate::dsp::chunk::CHUNK_FRAMES;

pub type Slot = usize;

pub struct Voices {
    slots: Vec<Voice>,
    /// Each slot's audibility, close together for searching. Infinite if it cannot be stolen.
    worth: Vec<f32>,
    free: Vec<Slot>,
    /// Every voice, with the frame of its next chunk. All wait equally long, so a queue stays sorted.
    due: VecDeque<(u64, Slot)>,
    fading: usize,
    clock: Clock,
}

impl Voices {
    pub fn new(capacity: usize, clock: Clock) -> Self {
        Self {
            slots: Vec::with_capacity(capacity),
            worth: Vec::with_capacity(capacity),
            free: Vec::with_capacity(capacity),
            due: VecDeque::with_capacity(capacity),
            fading: 0,
            clock,
        }
    }

    /// Those that count towards the limit: all but the ones fading out.
    pub fn count(&self) -> usize {
        self.due.len() - self.fading
    }

    /// Starts a voice at `now`. With `room` voices about, fading ones included, one of those is cut.
    pub fn insert(&mut self, voice: Voice, now: u64, room: usize, notes: &mut Notes) {
        if let Some(note) = notes.get_mut(voice.note) {
            note.sampled_voices += 1;
        }
        if self.due.len() >= room.min(self.slots.capacity()) {
            let left = |&&(_, slot): &&(u64, Slot)| self.slots[slot].fade.unwrap_or(u32::MAX);
            if let Some(&(_, slot)) = self.due.iter().min_by_key(left) {
                self.cut(slot, notes);
            }
        }
        let first_step = now + u64::from(voice.lead_in_frames);
        let (slot, worth) = (
            self.free.pop().unwrap_or(self.slots.len()),
            voice.audibility,
        );
        if slot == self.slots.len() {
            self.slots.push(voice);
            self.worth.push(worth);
        } else {
            (self.slots[slot], self.worth[slot]) = (voice, worth);
        }
        let place = self.due.partition_point(|&(frame, _)| frame < first_step);
        self.due.insert(place, (first_step, slot));
    }

    /// The voice that would be missed least, and by how much.
    pub fn least_audible(&self) -> Option<(Slot, f32)> {
        // The order of floats that are not negative is that of their bits, which compare faster.
        let least = self.worth.iter().map(|worth| worth.to_bits()).min()?;
        let slot = self
            .worth
            .iter()
            .position(|worth| worth.to_bits() == least)?;
        Some((slot, self.worth[slot])).filter(|(_, worth)| worth.is_finite())
    }

    pub fn steal(&mut self, slot: Slot, notes: &mut Notes) {
        if self.slots[slot].has_sounded() {
            self.fade(slot)
        } else {
            self.cut(slot, notes)
        }
    }

    pub fn fade_where(&mut self, test: impl Fn(&Voice) -> bool) {
        for index in 0..self.due.len() {
            let slot = self.due[index].1;
            if self.slots[slot].fade.is_none() && test(&self.slots[slot]) {
                self.fade(slot);
            }
        }
    }

    /// Ends voices with no fade, for when what they read or write is going away.
    pub fn cut_where(&mut self, notes: &mut Notes, test: impl Fn(&Voice, &Notes) -> bool) {
        for _ in 0..self.due.len() {
            match self.due.pop_front() {
                Some((_, slot)) if test(&self.slots[slot], notes) => self.vacate(slot, notes),
                kept => self.due.extend(kept),
            }
        }
    }

    fn fade(&mut self, slot: Slot) {
        self.slots[slot].fade_out(&self.clock);
        self.worth[slot] = f32::INFINITY;
        self.fading += 1;
    }

    fn cut(&mut self, slot: Slot, notes: &mut Notes) {
        if let Some(index) = self.due.iter().position(|&(_, other)| other == slot) {
            self.due.remove(index);
            self.vacate(slot, notes);
        }
    }

    fn vacate(&mut self, slot: Slot, notes: &mut Notes) {
        let voice = &self.slots[slot];
        self.fading -= usize::from(voice.fade.is_some());
        self.worth[slot] = f32::INFINITY;
        self.free.push(slot);
        if let Some(note) = notes.get_mut(voice.note) {
            note.sampled_voices -= 1;
        }
        notes.retire_if_done(voice.note);
    }

    /// Steps each voice over every chunk that starts before `until`, earliest first.
    #[inline]
    pub fn advance(
        &mut self,
        until: u64,
        notes: &mut Notes,
        meters: &mut Meters,
        context: &Context,
        mut emit: impl FnMut(u64, Slot, &Job),
    ) {
        while let Some((frame, slot)) = self.due.pop_front_if(|(frame, _)| *frame < until) {
            let voice = &mut self.slots[slot];
            let Some(note) = notes.get(voice.note) else {
                self.vacate(slot, notes);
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
                self.vacate(slot, notes);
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
