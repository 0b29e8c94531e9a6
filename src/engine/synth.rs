//! Drives the player of modular voices.

use std::f32::consts::SQRT_2;
use std::sync::Arc;

use super::mixer::bus::Bus;
use super::note::{Note, NoteIndex, Notes};
use super::part::{Meters, Part, PartState};
use super::state::Config;
use super::timbre::{Global, place};
use super::voices::Voices;
use crate::channels::channel::cc;
use crate::patch::{self, NoteStart, Player, Program, VoiceId, VoiceInputs};

/// Glides move on a grid of this many frames, whatever the host's blocks.
const GRID_FRAMES: u64 = patch::MAX_BLOCK as u64;
/// The sends at full CC 91 and 93. Presets add sends of their own to the default modulators'
/// fifth, and patches have none, so theirs reach further.
const FULL_SEND: f32 = 0.35;
/// A voice this young may not have reached its level, and is taken to be loud.
const YOUNG_SECONDS: f32 = 0.05;

#[derive(Clone, Copy)]
pub struct PatchVoice {
    pub id: VoiceId,
    pub choke_group: Option<u8>,
    pub is_fading: bool,
    has_source: bool,
    output: u8,
    /// The part's and the note's, when the inputs were set.
    revisions: (u32, u32),
}

pub struct Patches {
    pub player: Player,
    pub meters: Meters,
    /// Voices about, and those of them that are fading out.
    all: usize,
    fading: usize,
    /// Each part's revision when the player was last given its controllers.
    told: [Option<u32>; Part::COUNT],
    young_frames: u64,
}

fn inputs(note: &Note, output: u8, part: &PartState, global: &Global, now: u64) -> VoiceInputs {
    let controls = &part.controls;
    let share = |number| f32::from(controls.get(number)) / 127.0;
    // The bank is levelled for the default volume of 100, in the centre.
    let gain = SQRT_2 * global.gain * (1.27 * share(cc::VOLUME) * share(cc::EXPRESSION)).powi(2);
    let pan = (f32::from(controls.get(cc::PAN)) - 64.0) / 63.0;
    let [left, right, reverb, chorus] = place(
        part,
        note,
        gain,
        pan,
        FULL_SEND * share(cc::REVERB),
        FULL_SEND * share(cc::CHORUS),
    );
    let bend = controls.bend_position();
    let tuning = bend * controls.bend_range_semitones() + global.tuning_cents(part) / 100.0;
    VoiceInputs {
        pitch: f32::from(note.strike.key)
            + tuning
            + note.gesture.semitones
            + note.glide.semitones(now),
        pressure: note.gesture.key_pressure.max(controls.pressure.into()) / 127.0,
        mod_wheel: share(cc::MOD_WHEEL),
        bend,
        brightness_semitones: note.gesture.brightness_semitones,
        left,
        right,
        reverb,
        chorus,
        output,
        controllers: note.part.index() as u16,
    }
}

impl Patches {
    pub fn new(config: &Config) -> Self {
        let Config {
            rate,
            voices,
            threads,
            ..
        } = *config;
        // The bank compiles on first use, which must not be on the audio thread.
        patch::bank();
        let room_to_fade = voices / 4 + 64;
        Self {
            player: Player::new(rate, voices + room_to_fade).on_threads(threads),
            meters: Meters::new(rate),
            all: 0,
            fading: 0,
            told: [None; Part::COUNT],
            young_frames: (YOUNG_SECONDS * rate) as u64,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.all == 0
    }

    /// Those that count towards the limit: all but the ones fading out.
    pub fn count(&self) -> usize {
        self.all - self.fading
    }

    fn tell_controllers(&mut self, part: Part, state: &PartState) {
        if self.told[part.index()].replace(state.revision) != Some(state.revision) {
            for (number, &value) in (0..).zip(&state.controls.values) {
                self.player
                    .set_controller(part.index(), number, f32::from(value) / 127.0);
            }
        }
    }

    pub fn start(
        &mut self,
        program: &Arc<Program>,
        choke_group: Option<u8>,
        note: &mut Note,
        part: &PartState,
        global: &Global,
        now: u64,
    ) {
        self.tell_controllers(note.part, part);
        let output = part.strip.output;
        let start = NoteStart {
            key: note.strike.key,
            velocity: note.strike.velocity / 127.0,
            params: note.strike.params,
            seed: note.strike.seed,
            inputs: inputs(note, output, part, global, now),
        };
        note.patch = self.player.start(program, start).map(|id| {
            self.all += 1;
            PatchVoice {
                id,
                choke_group,
                is_fading: false,
                has_source: program.has_source(),
                output,
                revisions: (part.revision, note.revision),
            }
        });
    }

    pub fn fade(&mut self, note: &mut Note) {
        if let Some(voice) = note.patch.as_mut().filter(|voice| !voice.is_fading) {
            self.player.fade_out(voice.id);
            voice.is_fading = true;
            self.fading += 1;
        }
    }

    /// The note whose patch voice would be missed least, and by how much.
    pub fn least_audible(&self, notes: &Notes, now: u64) -> Option<(NoteIndex, f32)> {
        let worth = |index| {
            let note = notes.get(index)?;
            let loudness = self
                .player
                .loudness(note.patch.filter(|voice| !voice.is_fading)?.id);
            let worth = match note.is_released() {
                true => 0.5 * loudness,
                false if now < note.struck_at + self.young_frames => {
                    loudness.max(note.strike.velocity / 127.0)
                }
                false => loudness,
            };
            Some((index, worth))
        };
        (0..notes.bound())
            .filter_map(worth)
            .min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// Hands the player whatever has changed. If a glide or a source needs it, gives the frames
    /// until it must be done again.
    pub fn update(
        &mut self,
        notes: &mut Notes,
        parts: &[PartState],
        global: &Global,
        now: u64,
    ) -> Option<usize> {
        let mut keeps_to_grid = false;
        let on_grid = now.is_multiple_of(GRID_FRAMES);
        for note in notes.iter_mut() {
            let Some(voice) = note.patch else { continue };
            let part = &parts[note.part.index()];
            let revisions = (part.revision, note.revision);
            let glides = now < note.glide.ends + GRID_FRAMES;
            keeps_to_grid |= glides || voice.has_source;
            if revisions != voice.revisions || (on_grid && glides) {
                self.tell_controllers(note.part, part);
                self.player
                    .set_inputs(voice.id, &inputs(note, voice.output, part, global, now));
                note.patch = Some(PatchVoice { revisions, ..voice });
            }
        }
        keeps_to_grid.then_some((GRID_FRAMES - now % GRID_FRAMES) as usize)
    }

    /// Forgets the voices that have ended, with the sampled voices that fed them.
    pub fn collect(&mut self, notes: &mut Notes, voices: &mut Voices, now: u64) {
        for index in 0..notes.bound() {
            let Some(note) = notes.get_mut(index) else {
                continue;
            };
            let Some(voice) = note.patch else { continue };
            if self.player.is_active(voice.id) {
                self.meters
                    .report(note.part, self.player.loudness(voice.id), now);
                continue;
            }
            note.patch = None;
            self.all -= 1;
            self.fading -= usize::from(voice.is_fading);
            if note.sampled_voices > 0 {
                voices.cut_sources(index, notes);
            }
            notes.retire_if_done(index);
        }
    }

    /// Moves the next frames of each source to its patch voice. A note's row is its index.
    pub fn feed(&mut self, notes: &Notes, sources: &mut Bus, frames: usize) {
        for index in 0..notes.bound() {
            if let Some(voice) = notes.get(index).and_then(|note| note.patch) {
                sources.drain(index, frames, |source| {
                    if let Some(buffer) = self.player.source_buffer(voice.id) {
                        buffer[..source.len()].copy_from_slice(source);
                    }
                });
            }
        }
    }

    pub fn clear(&mut self) {
        self.player.silence();
        self.meters.clear();
        (self.all, self.fading, self.told) = (0, 0, [None; Part::COUNT]);
    }
}
