//! Notes: what is played, from a score or from MIDI, apart from the voices that sound it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::event::{Expression, NoteId};
use super::part::Part;
use crate::channels::{Ending, KeySettings};
use crate::dsp::ramp::Ramp;
use crate::dsp::smoother::Smoother;
use crate::dsp::sound_edits::BRIGHTNESS_SPAN_SEMITONES;
use crate::music::{Curve, NoteParams};

/// Portamento moves once in this many frames, whatever the host's blocks.
pub const GLIDE_GRID_FRAMES: u64 = 64;

/// How events name a note.
#[derive(Clone, Copy, PartialEq)]
pub struct Identity {
    /// The part addressed. Under MPE, another one plays the note.
    pub origin: Part,
    pub key: u8,
    pub id: Option<NoteId>,
}

impl Identity {
    /// Without an id, it names every note on its key.
    pub fn names(self, note: Self) -> bool {
        self.origin == note.origin
            && self
                .id
                .map_or(self.key == note.key, |id| note.id == Some(id))
    }
}

/// What is settled when a key goes down.
#[derive(Clone, Copy)]
pub struct KeyPress {
    pub identity: Identity,
    /// 0 to 127, and not always whole.
    pub velocity: f32,
    pub params: NoteParams,
    pub seed: u32,
    pub settings: KeySettings,
}

impl KeyPress {
    /// The velocity by which regions are chosen.
    pub fn whole_velocity(&self) -> u8 {
        self.velocity.round().max(1.0) as u8
    }
}

/// A note's own, on top of its channel's.
#[derive(Clone, Copy, Default)]
pub struct Expressions {
    /// 0 to 127.
    pub key_pressure: f32,
    /// Stands in for channel pressure too, which is what most sounds listen to.
    pub pressure: f32,
    pub gain: f32,
    pub pan: f32,
    pub brightness_semitones: f32,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Hold {
    Key,
    /// A drum's key is up, but it has yet to be heard.
    Hit,
    Pedal,
    /// It was released, and the pedal has come down again while it dies away.
    Caught,
    Released,
}

pub struct Note {
    press: KeyPress,
    part: Part,
    /// From the pitch of its key.
    tuning_semitones: f32,
    expressions: Expressions,
    /// By `Curve`.
    ramps: [Ramp; 4],
    /// Semitones from the pitch, by the frames since `glide_start`.
    glide: Smoother,
    glide_start: u64,
    start: u64,
    hold: Hold,
    caught_by_sostenuto: bool,
    is_choked: bool,
    /// It has not been given its voices yet.
    is_waiting: bool,
    /// Its sound can move to another key without starting again.
    can_tie: bool,
    /// It has no patch.
    is_sampled: bool,
    /// Its voices have yet to hear of something.
    has_changed: bool,
    voices: u32,
}

impl Note {
    pub fn new(press: KeyPress, part: Part, now: u64) -> Self {
        Self {
            press,
            part,
            tuning_semitones: 0.0,
            expressions: Expressions {
                gain: 1.0,
                ..Expressions::default()
            },
            ramps: Default::default(),
            glide: Smoother::default(),
            glide_start: now,
            start: now,
            hold: Hold::Key,
            caught_by_sostenuto: false,
            is_choked: false,
            is_waiting: true,
            can_tie: false,
            is_sampled: false,
            has_changed: false,
            voices: 0,
        }
    }

    pub fn press(&self) -> &KeyPress {
        &self.press
    }

    pub fn identity(&self) -> Identity {
        self.press.identity
    }

    pub fn part(&self) -> Part {
        self.part
    }

    pub fn expressions(&self) -> &Expressions {
        &self.expressions
    }

    pub fn ramp(&self, curve: Curve) -> &Ramp {
        &self.ramps[curve as usize]
    }

    pub fn set_ramp(&mut self, curve: Curve, ramp: Ramp) {
        self.ramps[curve as usize] = ramp;
    }

    /// Until when its voices must be told of its ramps. They all follow a bend by themselves, and
    /// samples follow the cutoff.
    pub fn stepped_ramps_end(&self) -> i64 {
        let stepped = &self.ramps[1..if self.is_sampled { 3 } else { 4 }];
        stepped
            .iter()
            .filter(|it| it.from != it.to)
            .map(Ramp::end)
            .fold(i64::MIN, i64::max)
    }

    pub fn start(&self) -> u64 {
        self.start
    }

    pub fn voices(&self) -> u32 {
        self.voices
    }

    pub fn hold(&self) -> Hold {
        self.hold
    }

    /// Even if the pedal has since caught it.
    pub fn is_released(&self) -> bool {
        matches!(self.hold, Hold::Released | Hold::Caught)
    }

    pub fn is_choked(&self) -> bool {
        self.is_choked
    }

    pub fn is_waiting(&self) -> bool {
        self.is_waiting
    }

    pub fn has_changed(&self) -> bool {
        self.has_changed
    }

    /// With portamento as it will be at the next line of its grid.
    pub fn pitch(&self, now: u64) -> f32 {
        self.press.settings.pitch
            + self.tuning_semitones
            + self.glide_semitones((now + 1).next_multiple_of(GLIDE_GRID_FRAMES))
    }

    pub fn glide_semitones(&self, frame: u64) -> f32 {
        let frames = frame.min(self.glide_end()) - self.glide_start;
        self.glide.value_after(frames as usize)
    }

    pub fn glide_end(&self) -> u64 {
        self.glide_start + self.glide.steps_left() as u64
    }

    pub fn glide_from(&mut self, semitones: f32, frames: u32, now: u64) {
        self.glide = Smoother::at(semitones);
        self.glide.set_target(0.0, frames);
        self.glide_start = now;
    }

    /// Moves to another key, if that needs no new voices.
    pub fn tie(&mut self, press: KeyPress) -> bool {
        let ties = self.can_tie && self.hold == Hold::Key;
        if ties {
            self.press = press;
        }
        ties
    }

    pub fn express(&mut self, kind: Expression, value: f32) {
        let own = &mut self.expressions;
        match kind {
            _ if value.is_nan() => {}
            Expression::Tuning => self.tuning_semitones = value.clamp(-128.0, 128.0),
            Expression::Pressure => {
                own.pressure = 127.0 * value.clamp(0.0, 1.0);
                own.key_pressure = own.pressure;
            }
            Expression::Volume => own.gain = value.clamp(0.0, 4.0),
            Expression::Pan => own.pan = value.clamp(-1.0, 1.0),
            Expression::Brightness => {
                own.brightness_semitones = BRIGHTNESS_SPAN_SEMITONES * (value.clamp(0.0, 1.0) - 0.5)
            }
        }
    }

    pub fn set_key_pressure(&mut self, pressure: u8) {
        self.expressions.key_pressure = pressure.min(127).into();
    }

    pub fn retune(&mut self, pitch: f32) {
        self.press.settings.pitch = pitch;
    }

    pub fn is_drum_hit(&self) -> bool {
        self.press.settings.ending != Ending::Release
    }

    pub fn lift_key(&mut self, sustain: bool) {
        self.hold = Hold::Pedal;
        self.follow_pedals(sustain, true);
    }

    pub fn lift_key_early(&mut self) {
        self.hold = Hold::Hit;
    }

    pub fn catch_by_sustain(&mut self) {
        if self.hold == Hold::Released {
            self.hold = Hold::Caught;
        }
    }

    pub fn catch_by_sostenuto(&mut self) {
        self.caught_by_sostenuto = true;
    }

    pub fn follow_pedals(&mut self, sustain: bool, sostenuto: bool) {
        self.caught_by_sostenuto &= sostenuto;
        let is_free =
            self.hold == Hold::Caught || (self.hold == Hold::Pedal && !self.caught_by_sostenuto);
        if is_free && !sustain {
            self.hold = Hold::Released;
        }
    }

    pub fn choke(&mut self) {
        self.is_choked = true;
    }
}

pub type NoteIndex = usize;

/// Notes at indices that never change. Memory beyond the most that have sounded is not touched.
pub struct Notes {
    slots: Vec<Option<Note>>,
    /// The lowest is used first, so the order in which notes ended does not matter.
    free: BinaryHeap<Reverse<NoteIndex>>,
    some_have_changed: bool,
}

impl Notes {
    pub fn new(capacity: usize) -> Self {
        Self {
            slots: Vec::with_capacity(capacity),
            free: BinaryHeap::with_capacity(capacity),
            some_have_changed: false,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.slots.is_empty()
    }

    fn is_full(&self) -> bool {
        self.free.is_empty() && self.slots.len() == self.slots.capacity()
    }

    /// Every note's index is below this.
    pub fn bound(&self) -> NoteIndex {
        self.slots.len()
    }

    pub fn insert(&mut self, note: Note) -> Option<NoteIndex> {
        if self.is_full() {
            return None;
        }
        let index = self.free.pop().map_or(self.slots.len(), |index| index.0);
        match self.slots.get_mut(index) {
            Some(slot) => *slot = Some(note),
            None => self.slots.push(Some(note)),
        }
        Some(index)
    }

    #[inline]
    pub fn get(&self, index: NoteIndex) -> Option<&Note> {
        self.slots.get(index)?.as_ref()
    }

    /// The one that started last.
    pub fn newest_where(&mut self, test: impl Fn(&Note) -> bool) -> Option<&mut Note> {
        self.changing(test).max_by_key(|note| note.start)
    }

    /// Those that pass the test. Their voices will be told of whatever is done to them.
    pub fn changing(&mut self, test: impl Fn(&Note) -> bool) -> impl Iterator<Item = &mut Note> {
        let chosen = self
            .slots
            .iter_mut()
            .flatten()
            .filter(move |note| test(note));
        #[allow(clippy::manual_inspect, reason = "`inspect` cannot change the note")]
        chosen.map(|note| {
            note.has_changed = true;
            self.some_have_changed = true;
            note
        })
    }

    /// For a change around the notes, such as to their channel.
    pub fn mark_changed(&mut self, test: impl Fn(&Note) -> bool) {
        self.changing(test).for_each(drop);
    }

    pub fn some_have_changed(&self) -> bool {
        self.some_have_changed
    }

    pub fn forget_changes(&mut self) {
        self.some_have_changed = false;
        for note in self.slots.iter_mut().flatten() {
            note.has_changed = false;
        }
    }

    pub fn stop_waiting(&mut self, index: NoteIndex, can_tie: bool) {
        self.update(index, |note| {
            note.is_waiting = false;
            note.can_tie = can_tie;
        });
    }

    pub fn mark_sampled(&mut self, index: NoteIndex) {
        self.update(index, |note| note.is_sampled = true);
    }

    pub fn forbid_tie(&mut self, index: NoteIndex) {
        self.update(index, |note| note.can_tie = false);
    }

    pub fn gain_voice(&mut self, index: NoteIndex) {
        self.update(index, |note| note.voices += 1);
    }

    pub fn lose_voice(&mut self, index: NoteIndex) {
        self.update(index, |note| note.voices -= 1);
    }

    /// Then forgets the note, if nothing of it is left to sound.
    fn update(&mut self, index: NoteIndex, change: impl FnOnce(&mut Note)) {
        let Some(Some(note)) = self.slots.get_mut(index) else {
            return;
        };
        change(note);
        if !note.is_waiting && note.voices == 0 {
            self.slots[index] = None;
            self.free.push(Reverse(index));
            if self.free.len() == self.slots.len() {
                self.clear();
            }
        }
    }

    pub fn clear(&mut self) {
        self.slots.clear();
        self.free.clear();
    }
}
