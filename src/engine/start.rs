//! Gives a note its voices, once its samples are there, and steals to make room.

use super::mixer::bus::Route;
use super::note::NoteIndex;
use super::part::Part;
use super::sampler::voice::{Context, Voice};
use super::setup::Casting;
use super::state::Engine;
use super::timbre::Voicing;
use crate::soundfont::{Font, LayerId};

/// A drum whose samples come later than this after a short hit is better left out.
const LATEST_DRUM_SECONDS: f32 = 0.1;

/// Room for as many voices again as sound, to fade out in.
pub const fn slots_for(voices: usize) -> usize {
    2 * voices + 64
}

impl Engine {
    pub(super) fn start(&mut self, index: NoteIndex) {
        let setup = self.shelf.current().clone();
        let Some(note) = self.notes.get_mut(index) else {
            return;
        };
        note.setup = self.shelf.current_place;
        let (part, key) = (note.part, note.strike.key);
        let velocity = note.strike.velocity.round().max(1.0) as u8;
        let Casting {
            preset,
            patch,
            choke_group,
        } = setup.cast(part, self.parts[part.index()].selection, key);
        let sampled = setup.font.as_deref().zip(preset);
        if sampled.is_some_and(|(font, preset)| !self.gather_samples(font, preset, key, velocity)) {
            return;
        }

        let mut route = Some(Route::Output(self.parts[part.index()].strip.output));
        if let Some(program) = patch {
            if choke_group.is_some() {
                self.choke_where(|other| {
                    other.part == part
                        && other.patch.is_some_and(|it| it.choke_group == choke_group)
                });
            }
            self.make_room();
            if let Some(note) = self.notes.get_mut(index) {
                self.patches.start(
                    program,
                    choke_group,
                    note,
                    &self.parts[part.index()],
                    &self.global,
                    self.now,
                );
                if let Some(voice) = note.patch.filter(|_| note.is_released()) {
                    self.patches.player.release(voice.id);
                }
                route = note.patch.map(|_| Route::Source(index as u16));
                self.voices.source_bus().clear_row(index);
            }
        }
        if let Some(((font, preset), route)) = sampled.zip(route) {
            self.start_layers(index, font, font.layers(preset, key, velocity), route);
        }
        self.stop_waiting(index);
    }

    /// Whether all of a note's samples are in memory. Offline, it sees that they are.
    fn gather_samples(&mut self, font: &Font, preset: usize, key: u8, velocity: u8) -> bool {
        let mut complete = true;
        for sample in font
            .layers(preset, key, velocity)
            .map(|id| font.layer(id).sample())
        {
            if self.offline {
                font.load_sample(sample);
            } else if font.sample(sample).is_none() {
                font.request_sample(sample);
                complete = false;
            }
        }
        if !complete {
            font.request_preset(preset);
            (self.wants_samples, self.has_waiting_notes) = (true, true);
        }
        complete
    }

    fn start_layers(
        &mut self,
        index: NoteIndex,
        font: &Font,
        layers: impl Iterator<Item = LayerId>,
        route: Route,
    ) {
        for id in layers {
            let layer = font.layer(id);
            let Some(pcm) = font
                .sample(layer.sample())
                .filter(|pcm| !pcm.frames.is_empty())
            else {
                continue;
            };
            let Some(part) = self.notes.get(index).map(|note| note.part) else {
                return;
            };
            let class = layer.exclusive_class();
            if class != 0 {
                let same_part = |other| self.notes.get(other).is_some_and(|note| note.part == part);
                self.voices.fade_where(|it| {
                    it.exclusive_class == class && it.note != index && same_part(it.note)
                });
            }
            self.make_room();
            let Some(note) = self.notes.get(index) else {
                return;
            };
            let voicing = Voicing {
                layer,
                part: &self.parts[part.index()],
                note,
                is_source: route.is_source(),
            };
            let context = Context {
                clock: self.clock,
                shelf: &self.shelf,
                parts: &self.parts,
                global: &self.global,
                knobs: &self.knobs,
            };
            let voice = Voice::new(index, id, &voicing, pcm, route, &context);
            self.voices.insert(
                voice,
                self.now,
                slots_for(self.voice_limit()),
                &mut self.notes,
            );
        }
    }

    fn voice_limit(&self) -> usize {
        self.shelf.current().voices.clamp(1, self.config.voices)
    }

    fn make_room(&mut self) {
        while self.active_voices() >= self.voice_limit() {
            let patch = if self.patches.is_empty() {
                None
            } else {
                self.patches.least_audible(&self.notes, self.now)
            };
            match (self.voices.least_audible(), patch) {
                (Some((seat, worth)), patch) if patch.is_none_or(|(_, other)| worth <= other) => {
                    self.voices.steal(seat, &mut self.notes);
                }
                (_, Some((index, _))) => self
                    .notes
                    .get_mut(index)
                    .into_iter()
                    .for_each(|note| self.patches.fade(note)),
                (_, None) => return,
            }
        }
    }

    fn stop_waiting(&mut self, index: NoteIndex) {
        if let Some(note) = self.notes.get_mut(index) {
            note.waiting = false;
            if note.is_released() {
                // Its voices have yet to hear of that.
                note.touch();
            }
        }
        self.notes.retire_if_done(index);
    }

    /// Tries again the notes whose samples were missing, and drops those whose time has gone.
    pub(super) fn start_waiting_notes(&mut self) {
        self.has_waiting_notes = false;
        for index in 0..self.notes.bound() {
            let Some(note) = self.notes.get(index).filter(|note| note.waiting) else {
                continue;
            };
            let is_recent =
                ((self.now - note.struck_at) as f32) < LATEST_DRUM_SECONDS * self.clock.rate;
            let is_wanted =
                !note.is_released() || (is_recent && self.parts[note.part.index()].selection.drums);
            if is_wanted && !note.choked {
                self.start(index)
            } else {
                self.stop_waiting(index)
            }
        }
    }

    /// Has the loader start on a preset that was just chosen, ahead of its first note.
    pub(super) fn prefetch(&mut self, part: Part) {
        let setup = self.shelf.current();
        if !self.offline
            && let Some((font, preset)) = setup
                .font
                .as_ref()
                .zip(setup.preset(part, self.parts[part.index()].selection))
        {
            font.request_preset(preset);
            self.wants_samples = true;
        }
    }
}
