//! Keys going down and up: pedals, mono, portamento and choking.

use super::event::NoteId;
use super::messages::follow_member;
use super::note::{Gesture, Glide, Hold, Note, Strike};
use super::part::Part;
use super::state::Engine;
use crate::channels::channel::cc;

/// Keys remembered in mono parts, to return to as later ones are lifted.
pub const MONO_KEYS: usize = 128;
/// The soft pedal lightens the touch, which suits any sound: 5 dB quieter, and on a softer layer.
const SOFT_PEDAL_VELOCITY: f32 = 0.75;

impl Engine {
    fn is_mono(&self, origin: Part) -> bool {
        let controls = &self.parts[origin.index()].controls;
        let in_zone = self.zones.manager_of(origin).is_some() || self.zones.is_manager(origin);
        (controls.mono || controls.is_on(cc::LEGATO))
            && !in_zone
            && !self.parts[origin.index()].selection.drums
    }

    pub(super) fn key_down(&mut self, mut strike: Strike) {
        let part = self
            .zones
            .manager_of(strike.origin)
            .unwrap_or(strike.origin);
        if self.parts[part.index()].controls.is_on(cc::SOFT) {
            strike.velocity *= SOFT_PEDAL_VELOCITY;
        }
        if self.is_mono(strike.origin) {
            self.mono_keys
                .retain(|held| !held.answers_to(strike.origin, strike.key, None));
            if self.mono_keys.is_full() {
                self.mono_keys.remove(0);
            }
            self.mono_keys.push(strike);
            return self.play_alone(strike);
        }
        if strike.id.is_none() {
            // No later note-off could tell the two apart.
            self.lift_keys_where(|note| {
                note.strike.id.is_none() && note.strike.answers_to(strike.origin, strike.key, None)
            });
        }
        self.play(strike, part, 0.0);
    }

    pub(super) fn key_up(&mut self, origin: Part, key: u8, id: Option<NoteId>) {
        let newest = |keys: &[Strike]| keys.iter().rfind(|held| held.origin == origin).copied();
        let was_newest =
            newest(&self.mono_keys).is_some_and(|held| held.answers_to(origin, key, id));
        self.mono_keys
            .retain(|held| !held.answers_to(origin, key, id));
        match newest(&self.mono_keys) {
            Some(earlier) if was_newest && self.is_mono(origin) => self.play_alone(earlier),
            _ => self.lift_keys_where(|note| note.strike.answers_to(origin, key, id)),
        }
    }

    /// A patch whose key is still down moves to the new one. A sample has to start again.
    fn play_alone(&mut self, strike: Strike) {
        let (part, now) = (strike.origin, self.now);
        let sounding = |note: &Note| note.part == part && !note.choked;
        let is_tied = |note: &Note| {
            sounding(note)
                && note.hold == Hold::Key
                && note.sampled_voices == 0
                && note.patch.is_some_and(|it| !it.is_fading)
        };
        let last = self
            .notes
            .iter()
            .filter(|note| sounding(note))
            .max_by_key(|note| note.struck_at);
        let unfinished_glide = last.map_or(0.0, |note| note.glide.semitones(now));
        if !last.is_some_and(is_tied) {
            self.choke_where(sounding);
            return self.play(strike, part, unfinished_glide);
        }
        let glide = self.glide_to(part, strike.key, unfinished_glide);
        if let Some(note) = self
            .notes
            .iter_mut()
            .filter(|note| sounding(note))
            .max_by_key(|note| note.struck_at)
        {
            (note.strike, note.glide) = (strike, glide);
            note.touch();
        }
    }

    fn glide_to(&mut self, part: Part, key: u8, unfinished_semitones: f32) -> Glide {
        let state = &mut self.parts[part.index()];
        let controls = &mut state.controls;
        let last = controls
            .last_key
            .replace(key)
            .filter(|_| controls.is_on(cc::PORTAMENTO));
        let from = controls
            .portamento_from
            .take()
            .map(f32::from)
            .or(last.map(|last| f32::from(last) + unfinished_semitones));
        match from.filter(|_| !state.selection.drums) {
            Some(from) => Glide::new(
                from - f32::from(key),
                self.now,
                controls.portamento_seconds() * self.clock.rate,
            ),
            None => Glide::default(),
        }
    }

    fn play(&mut self, strike: Strike, part: Part, unfinished_glide: f32) {
        let mut gesture = Gesture::default();
        if part != strike.origin {
            follow_member(
                &mut gesture,
                &self.parts[strike.origin.index()],
                self.zones.bend_semitones(strike.origin),
            );
        }
        let note = Note {
            strike,
            part,
            hold: Hold::Key,
            caught_by_sostenuto: false,
            choked: false,
            gesture,
            glide: self.glide_to(part, strike.key, unfinished_glide),
            revision: 0,
            struck_at: self.now,
            setup: self.shelf.current_place,
            waiting: true,
            sampled_voices: 0,
            patch: None,
        };
        if let Some(index) = self.notes.insert(note) {
            self.start(index);
        }
    }

    pub(super) fn lift_keys_where(&mut self, test: impl Fn(&Note) -> bool) {
        self.release_where(|note| {
            let lifted = note.hold == Hold::Key && test(note);
            if lifted {
                note.hold = Hold::Pedal;
            }
            lifted
        });
    }

    pub(super) fn follow_pedals(&mut self, part: Part) {
        let sostenuto = self.parts[part.index()].controls.is_on(cc::SOSTENUTO);
        self.release_where(|note| {
            note.caught_by_sostenuto &= sostenuto || note.part != part;
            note.part == part && note.hold == Hold::Pedal
        });
    }

    /// Releases the notes that `is_free_of_its_key` picks, unless a pedal holds them.
    fn release_where(&mut self, is_free_of_its_key: impl Fn(&mut Note) -> bool) {
        for note in self.notes.iter_mut() {
            if is_free_of_its_key(note)
                && !note.caught_by_sostenuto
                && !self.parts[note.part.index()].controls.is_on(cc::SUSTAIN)
            {
                note.hold = Hold::Released(self.now);
                note.touch();
                if let Some(voice) = note.patch {
                    self.patches.player.release(voice.id);
                }
            }
        }
    }

    pub(super) fn choke_where(&mut self, test: impl Fn(&Note) -> bool) {
        for note in self.notes.iter_mut().filter(|note| test(note)) {
            note.choked = true;
            self.patches.fade(note);
        }
        self.voices
            .fade_where(|voice| self.notes.get(voice.note).is_some_and(|note| note.choked));
    }

    pub(super) fn change_gestures(
        &mut self,
        origin: Part,
        key: u8,
        id: Option<NoteId>,
        change: impl Fn(&mut Gesture),
    ) {
        for note in self
            .notes
            .iter_mut()
            .filter(|note| note.strike.answers_to(origin, key, id))
        {
            change(&mut note.gesture);
            note.touch();
        }
    }

    pub(super) fn panic(&mut self) {
        self.choke_where(|_| true);
        self.mono_keys.clear();
        for part in &mut self.parts {
            part.controls.set(cc::SUSTAIN, 0);
            part.controls.set(cc::SOSTENUTO, 0);
            part.touch();
        }
        self.master.silence_effects();
    }
}
