//! The engine itself, and what can be done to it between blocks.

use std::sync::Arc;

use arrayvec::ArrayVec;

use super::keyboard::MONO_KEYS;
use super::knobs::Knobs;
use super::mixer::master::Master;
use super::note::{Notes, Strike};
use super::part::{Part, PartState, Strip};
use super::sampler::voice::Clock;
use super::setup::Setup;
use super::shelf::Shelf;
use super::start::slots_for;
use super::synth::Patches;
use super::timbre::Global;
use super::voices::Voices;
use crate::channels::mpe::Zones;
use crate::dsp::resampler::Quality;
use crate::limits::MAX_VOICES;
use crate::midi::Standard;

/// Frames mixed at a time: few, to stay in the cache, or many, to be worth sharing out.
const SPAN_ALONE: usize = 512;
const SPAN_SHARED: usize = 2048;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Config {
    pub rate: f32,
    /// The most that a setup can ask for.
    pub voices: usize,
    /// Without them there is no limiter either.
    pub effects: bool,
    /// With more than one, `render` shares its work with the current crew, and may wait for it.
    pub threads: usize,
}

/// Where the music is, for LFOs that follow the tempo.
#[derive(Clone, Copy)]
pub(super) struct Tempo {
    pub bpm: f64,
    beat: f64,
    at_frame: u64,
}

impl Tempo {
    const FIRST: Self = Self {
        bpm: 120.0,
        beat: 0.0,
        at_frame: 0,
    };

    pub fn beat(&self, frame: u64, rate: f32) -> f64 {
        self.beat + (frame - self.at_frame) as f64 * self.bpm / (60.0 * f64::from(rate))
    }
}

/// All but `new` suit the audio thread, unless the engine is offline or has several threads.
pub struct Engine {
    pub(super) config: Config,
    pub(super) clock: Clock,
    pub(super) span: usize,
    /// Frames rendered since the last reset.
    pub(super) now: u64,
    pub(super) tempo: Tempo,
    pub(super) offline: bool,
    pub(super) wants_samples: bool,
    pub(super) has_waiting_notes: bool,

    pub(super) shelf: Shelf,
    pub(super) parts: Vec<PartState>,
    pub(super) global: Global,
    pub(super) standard: Standard,
    pub(super) zones: Zones,
    pub(super) knobs: Knobs,

    pub(super) notes: Notes,
    pub(super) mono_keys: ArrayVec<Strike, MONO_KEYS>,
    /// Gives each MIDI note a seed of its own.
    pub(super) midi_notes: u32,
    pub(super) voices: Voices,
    pub(super) patches: Patches,

    /// A bounce whose Gain and effects stay as they are may swap in its stand-in for a while.
    pub master: Master,
}

impl Engine {
    pub fn new(config: Config, setup: Arc<Setup>) -> Self {
        let config = Config {
            rate: if config.rate > 0.0 {
                config.rate.clamp(1000.0, 1_000_000.0)
            } else {
                48_000.0
            },
            voices: config.voices.clamp(1, MAX_VOICES),
            threads: config.threads.max(1),
            ..config
        };
        let span = if config.threads > 1 {
            SPAN_SHARED
        } else {
            SPAN_ALONE
        };
        let slots = slots_for(config.voices);
        let notes = 2 * slots;
        let mut master = Master::new(config.rate, span, config.effects);
        master.configure(&setup);
        master.clear();
        Self {
            config,
            clock: Clock::new(config.rate),
            span,
            now: 0,
            tempo: Tempo::FIRST,
            offline: false,
            wants_samples: false,
            has_waiting_notes: false,
            parts: Part::all()
                .map(|part| PartState::new(part, &setup))
                .collect(),
            global: Global::default(),
            standard: Standard::Gs,
            zones: Zones::new(setup.mpe),
            knobs: Knobs::new(config.rate),
            shelf: Shelf::new(setup),
            notes: Notes::new(notes),
            mono_keys: ArrayVec::new(),
            midi_notes: 0,
            voices: Voices::new(&config, slots, notes, span),
            patches: Patches::new(&config),
            master,
        }
    }

    /// Sounding notes finish on the font that they began with, and follow an edit to their patch.
    /// The caller must keep a clone of `setup` for as long as the engine holds one.
    pub fn set_setup(&mut self, setup: Arc<Setup>) {
        let old = self.shelf.current().clone();
        if Arc::ptr_eq(&old, &setup) {
            return;
        }
        self.tidy_shelf();
        if self.shelf.is_full() {
            self.drop_all_sound();
        }
        self.shelf.put(setup.clone());
        let font = setup.font.as_deref();
        for note in self.notes.iter_mut() {
            let same_font = self
                .shelf
                .font(note.setup)
                .zip(font)
                .is_some_and(|(a, b)| std::ptr::eq(a, b));
            if same_font || note.sampled_voices == 0 {
                note.setup = self.shelf.current_place;
                note.touch();
            }
        }
        for (part, state) in Part::all().zip(&mut self.parts) {
            let strip = Strip::new(setup.part(part));
            if std::mem::replace(&mut state.strip, strip) != strip {
                state.touch();
            }
            // A patch that another part still plays has been swapped here, not edited.
            if let Some((before, after)) = old
                .part(part)
                .sound
                .patch()
                .zip(setup.part(part).sound.patch())
                && !Arc::ptr_eq(before, after)
                && !setup.has_patch(before)
            {
                self.patches.player.replace(before, after);
            }
        }
        if setup.mpe != old.mpe {
            self.zones = Zones::new(setup.mpe);
        }
        self.master.configure(&setup);
        if self.now == 0 {
            self.master.clear();
        }
        self.tidy_shelf();
    }

    pub(super) fn tidy_shelf(&mut self) {
        if self.shelf.holds_old {
            self.shelf.tidy(|place, old, current| {
                self.notes.iter().any(|note| note.setup == place)
                    || old.patches().any(|program| {
                        !current.has_patch(program) && self.patches.player.uses(program)
                    })
            });
        }
    }

    /// Offline, a note loads its own samples. In real time it asks for them, and starts late.
    pub fn set_offline(&mut self, offline: bool) {
        self.offline = offline;
    }

    /// Whether the last block asked the font for samples, so that its loader should be woken.
    pub fn wants_samples(&self) -> bool {
        self.wants_samples
    }

    pub fn set_best_quality(&mut self, best: bool) {
        let quality = if best {
            Quality::Best
        } else {
            Quality::Standard
        };
        self.voices.stages().for_each(|it| it.quality = quality);
    }

    /// Takes the path of processors without wider instructions, for comparison.
    #[cfg(any(test, feature = "internals"))]
    pub fn use_portable_instructions(&mut self) {
        let portable = crate::dsp::simd::InstructionSet::Portable;
        self.voices
            .stages()
            .for_each(|it| it.instructions = portable);
    }

    /// For the next block. `beat` counts quarter notes, and runs on by itself unless `playing`.
    pub fn set_tempo(&mut self, bpm: f64, beat: f64, playing: bool) {
        // Below this, a difference is only the rounding of two ways to count.
        const SAME_BEAT: f64 = 1e-7;
        let own_beat = self.tempo.beat(self.now, self.clock.rate);
        let beat = if playing && beat.is_finite() {
            beat
        } else {
            own_beat
        };
        let bpm = if bpm.is_finite() && bpm > 0.0 {
            bpm
        } else {
            self.tempo.bpm
        };
        if bpm != self.tempo.bpm || (beat - own_beat).abs() > SAME_BEAT {
            self.tempo = Tempo {
                bpm,
                beat,
                at_frame: self.now,
            };
        }
    }

    /// Makes the engine as new, but for its setup and the knobs, which jump to their targets.
    pub fn reset(&mut self) {
        self.drop_all_sound();
        self.master.clear();
        self.knobs.snap();
        let setup = self.shelf.current();
        Part::all()
            .zip(&mut self.parts)
            .for_each(|(part, state)| *state = PartState::new(part, setup));
        (self.global, self.standard, self.zones) =
            (Global::default(), Standard::Gs, Zones::new(setup.mpe));
        (self.now, self.tempo, self.midi_notes) = (0, Tempo::FIRST, 0);
    }

    fn drop_all_sound(&mut self) {
        self.notes.clear();
        self.mono_keys.clear();
        self.voices.clear();
        self.patches.clear();
        self.tidy_shelf();
    }

    /// Sampled and patch voices, apart from those fading out after being stolen or choked.
    pub fn active_voices(&self) -> usize {
        self.voices.count() + self.patches.count()
    }

    /// Whether nothing more will be heard until the next note.
    pub fn is_silent(&self) -> bool {
        self.notes.count() == 0 && self.voices.buses_are_empty() && self.master.is_silent()
    }

    /// Roughly the peak amplitude of the part's loudest voice, from 0 to 1.
    pub fn part_activity(&self, part: Part) -> f32 {
        let patches = self.patches.meters.level(part, self.now);
        patches.max(self.voices.level(part, self.now))
    }

    /// Whether a patch has blown up, and been silenced, since this was last asked.
    pub fn take_blown_up(&mut self) -> bool {
        self.patches.player.take_blown_up()
    }
}
