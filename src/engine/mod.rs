//! Events in, audio out.
//!
//! The keyboard turns events into notes. The allocator gives each its voices from the two sources,
//! which add them to their part's bus. The mixer takes the buses to the outputs.
//!
//! Every sum has a fixed order, so the output is the same to the bit at any block size and with any
//! number of threads.

mod allocator;
mod config;
mod event;
mod keyboard;
mod knobs;
mod loader;
mod mixer;
mod note;
mod overlaps;
mod part;
mod sampler;
mod setup;
mod source;
mod sources;
mod starting;
mod style;
mod synth;
mod tempo;
#[cfg(test)]
mod tests;
mod triggers;

use std::ops::Range;
use std::sync::Arc;

use allocator::{Allocator, Context};
use arrayvec::ArrayVec;
pub use config::Config;
pub use event::{Action, Event, Expression};
use keyboard::{Keyboard, Request};
use knobs::Knobs;
use loader::Loader;
pub use mixer::{EffectFault, KeptSends, Master};
use mixer::{Mixer, Span, Stereo};
pub use part::{CUSTOM_PARTS, Part};
pub use setup::{Effect, MAX_OUTPUTS, PartSetup, Setup, Sound};
use source::Globals;
use sources::Sources;
use tempo::Tempo;
use triggers::Triggers;

use crate::dsp::resampler::{self, Quality};
use crate::midi::Message;
use crate::parameters::Parameter;
use crate::patch::{self, Probe};

/// Earlier setups that can be in use at once.
const OLD_SETUPS: usize = 31;
/// Between events, voices are counted and metered no more often than this.
const COLLECT_FRAMES: u64 = 256;

/// All but `new` suit the audio thread, unless the engine is offline or has several threads.
pub struct Engine {
    config: Config,
    /// Frames rendered since the last reset.
    now: u64,
    collected_at: u64,
    tempo: Tempo,
    knobs: Knobs,
    keyboard: Keyboard,
    triggers: Triggers,
    loader: Loader,
    allocator: Allocator,
    sources: Sources,
    mixer: Mixer,
    /// As it was last given, and the one in it that goes with the clip that plays.
    offered: Arc<Setup>,
    setup: Arc<Setup>,
    /// Held while a voice plays their font or a patch of theirs, so that no voice frees one.
    old_setups: ArrayVec<Arc<Setup>, OLD_SETUPS>,
}

impl Engine {
    pub fn new(config: Config, setup: Arc<Setup>) -> Self {
        // These are made on first use, which must not be on the audio thread.
        patch::bank().prepare();
        resampler::prepare();
        Self::for_file(config, setup)
    }

    /// For one that stays offline. It starts sooner, since it makes no table that it does not use.
    pub fn for_file(config: Config, setup: Arc<Setup>) -> Self {
        let config = config.constrained();
        let mut engine = Self {
            config,
            now: 0,
            collected_at: 0,
            tempo: Tempo::new(config.rate),
            knobs: Knobs::new(config.rate),
            keyboard: Keyboard::new(config.rate, 2 * config.slots()),
            triggers: Triggers::new(2 * config.slots()),
            loader: Loader::default(),
            allocator: Allocator::new(&config),
            sources: Sources::new(&config),
            mixer: Mixer::new(&config),
            offered: setup.clone(),
            setup,
            old_setups: ArrayVec::new(),
        };
        engine.apply_setup();
        engine
    }

    /// Sounding notes finish on the font that they began with, and follow an edit to their patch.
    /// The caller must keep a clone of `setup` for as long as the engine holds one.
    pub fn set_setup(&mut self, setup: Arc<Setup>) {
        self.offered = setup;
        self.follow_score(self.setup.score);
    }

    fn follow_score(&mut self, score: u64) {
        let setup = self.offered.for_score(score).clone();
        if Arc::ptr_eq(&self.setup, &setup) {
            return;
        }
        if self.old_setups.is_full() {
            self.drop_all_sound();
        }
        for (before, after) in self.setup.edited_patches(&setup) {
            self.sources.synth().player().replace(before, after);
        }
        self.old_setups
            .push(std::mem::replace(&mut self.setup, setup));
        self.apply_setup();
        self.release_old_setups();
    }

    fn apply_setup(&mut self) {
        let voices = self.setup.voices.clamp(1, self.config.voices);
        self.allocator.set_limit(voices);
        self.sources.sampler().set_limit(voices);
        self.keyboard.set_mpe(self.setup.mpe);
        self.keyboard.set_playing(|part| self.setup.playing(part));
        for part in (0..CUSTOM_PARTS).map(Part::custom) {
            self.keyboard.select(part, self.setup.first_selection(part));
        }
        self.keyboard.split().0.mark_changed(|_| true);
        self.mixer
            .configure(&self.setup, self.allocator.playing_parts());
        if self.now == 0 {
            self.mixer.clear();
        }
    }

    fn release_old_setups(&mut self) {
        // Newest first, so that each font or patch keeps only one setup.
        for index in (0..self.old_setups.len()).rev() {
            let old = &self.old_setups[index];
            let newer = || self.old_setups[index + 1..].iter().chain([&self.setup]);
            let keeps_font = old.fonts.iter().any(|font| {
                !newer().any(|it| it.has_font(font)) && self.sources.sampler().uses(font)
            });
            let keeps_patch = old.patches().any(|patch| {
                !newer().any(|it| it.has_patch(patch))
                    && (self.sources.synth().player().uses(patch)
                        || self.mixer.chains().uses(patch))
            });
            let keeps_circuit = old.circuits.iter().any(|(id, program)| {
                let is_same = |it: &Arc<Setup>| {
                    it.circuits
                        .get(id)
                        .is_some_and(|it| Arc::ptr_eq(it, program))
                };
                !newer().rev().any(is_same) && self.sources.synth().player().uses(program)
            });
            if !keeps_font && !keeps_patch && !keeps_circuit {
                self.old_setups.remove(index);
            }
        }
    }

    /// Offline, a note loads its own samples. In real time it asks for them, and starts late.
    pub fn set_offline(&mut self, offline: bool) {
        self.loader.set_offline(offline);
        self.sources.sampler().set_offline(offline);
    }

    /// Whether the last block asked the font for samples, so that its loader should be woken.
    pub fn wants_samples(&self) -> bool {
        self.loader.has_asked()
    }

    pub fn set_best_quality(&mut self, best: bool) {
        let quality = if best {
            Quality::Best
        } else {
            Quality::Standard
        };
        self.sources.sampler().set_quality(quality);
        self.sources.synth().player().set_best_quality(best);
        self.mixer.chains().set_best_quality(best);
    }

    /// Lets the editor see inside a patch. The caller must keep a clone.
    pub fn set_probe(&mut self, probe: &Arc<Probe>) {
        self.sources.synth().player().set_probe(Arc::clone(probe));
        self.mixer.chains().set_probe(Arc::clone(probe));
    }

    /// Takes the path of processors without wider instructions, for comparison.
    #[cfg(any(test, feature = "internals"))]
    pub fn use_portable_instructions(&mut self) {
        self.sources.sampler().use_portable_instructions();
    }

    /// For the next block. `beat` counts quarter notes, and runs on by itself unless `playing`.
    pub fn set_tempo(&mut self, bpm: f64, beat: f64, playing: bool) {
        self.tempo.follow(bpm, playing.then_some(beat), self.now);
    }

    /// Makes the engine as new, but for its setup and the knobs, which jump to their targets.
    pub fn reset(&mut self) {
        self.drop_all_sound();
        self.keyboard.reset();
        self.triggers.reset();
        self.mixer.master().edit_effects(Default::default());
        self.mixer.clear();
        self.knobs.snap();
        self.tempo = Tempo::new(self.config.rate);
        self.now = 0;
        self.collected_at = 0;
    }

    fn drop_all_sound(&mut self) {
        self.keyboard.drop_notes();
        self.triggers.drop_notes();
        self.allocator.clear();
        self.sources.clear();
        self.mixer.chains().clear();
        self.old_setups.clear();
    }

    /// Sampled and patch voices, apart from those fading out after being stolen or choked.
    pub fn active_voices(&self) -> usize {
        self.allocator.sounding()
    }

    /// Whether nothing more will be heard until the next note.
    pub fn is_silent(&self) -> bool {
        self.keyboard.notes().is_empty() && self.mixer.is_silent()
    }

    /// Roughly the peak amplitude of the part's loudest voice, from 0 to 1.
    pub fn part_activity(&self, part: Part) -> f32 {
        self.allocator.activity(part).min(1.0)
    }

    /// Whether a patch has blown up, and been silenced, since this was last asked.
    pub fn take_blown_up(&mut self) -> bool {
        self.sources.synth().player().take_blown_up()
    }

    /// An effect that has been taken out of its chain since this was last asked.
    pub fn take_effect_fault(&mut self) -> Option<EffectFault> {
        self.mixer.chains().take_fault()
    }

    /// For a bounce, which may run it on another thread.
    pub fn master(&mut self) -> &mut Master {
        self.mixer.master()
    }

    /// Overwrites `outputs`, as far as the shortest goes. The first takes the effects, and the
    /// parts of any other that is missing or empty.
    /// `events` are in order of frame; any beyond the block take effect at its end.
    pub fn render(&mut self, mut events: &[Event], outputs: &mut [Stereo]) {
        outputs.iter_mut().flatten().for_each(|side| side.fill(0.0));
        let lengths = outputs
            .iter()
            .map(|[left, right]| left.len().min(right.len()));
        let frames = lengths.reduce(|least, it| if it == 0 { least } else { least.min(it) });
        let frames = frames.unwrap_or(0);
        let has_waiting_notes = self.loader.has_asked();
        self.loader.begin_block();
        if has_waiting_notes {
            self.start_waiting_notes();
        }
        let mut done = 0;
        while done < frames {
            let clock = self.now;
            let (end, globals) =
                self.play(&mut events, done..frames.min(done + config::SPAN_FRAMES));
            let channels = self.keyboard.channels();
            self.mixer.mix(
                outputs,
                done..end,
                &Span {
                    clock,
                    globals,
                    channels,
                },
            );
            done = end;
        }
        events.iter().for_each(|event| self.act(event.action));
        self.with_context(Allocator::follow_notes);
        self.collect_after(COLLECT_FRAMES);
        self.release_old_setups();
    }

    /// Fills the buses with these frames of the block, from event to event. It may stop short, and
    /// returns where it did, and the globals at its start.
    fn play(&mut self, events: &mut &[Event], span: Range<usize>) -> (usize, Globals) {
        let mut globals = self.globals();
        let mut done = span.start;
        let mut end = span.end;
        while done < end {
            while let Some(event) = events.first().filter(|it| it.frame as usize <= done) {
                // The master works on whole spans, so what it must hear starts a new one.
                if done > span.start
                    && (self.has_chains()
                        || matches!(
                            event.action,
                            Action::Knob(Parameter::Gain, _)
                                | Action::Panic
                                | Action::Score(_)
                                | Action::Midi(_, Message::Effect(_) | Message::Reset(_))
                        ))
                {
                    return (done, globals);
                }
                if self.loader.is_offline() && self.config.threads > 1 {
                    loader::load_ahead(events, &self.setup, &self.keyboard, self.config.threads);
                }
                self.act(event.action);
                *events = &events[1..];
            }
            if let Some(frames) = self.mixer.master().frames_until_clearing() {
                end = end.min(span.start + frames);
            }
            let limits = [
                events.first().map(|event| event.frame as usize - done),
                self.knobs.step(self.now),
                self.keyboard.glide(self.now),
                self.keyboard.follow_ramps(self.now),
                self.keyboard.end_hits(self.now),
                self.sources.longest_render(),
            ];
            if done == span.start {
                globals = self.globals();
            } else if self.has_chains() && globals.macros != self.knobs.macros() {
                break;
            }
            let frames = limits.into_iter().flatten().fold(end - done, usize::min);
            self.render_voices(frames);
            done += frames;
        }
        (done, globals)
    }

    /// They read the macros and the controllers once in a span.
    fn has_chains(&mut self) -> bool {
        !self.mixer.chains().is_empty()
    }

    fn globals(&self) -> Globals {
        Globals {
            shaping: self.knobs.shaping(),
            macros: self.knobs.macros(),
            bpm: self.tempo.bpm(),
            beat: self.tempo.beat(self.now),
        }
    }

    fn render_voices(&mut self, frames: usize) {
        self.start_releases();
        self.with_context(Allocator::follow_notes);
        let globals = self.globals();
        self.sources.render(frames, &globals, self.mixer.buses());
        self.mixer.buses().advance(frames);
        self.now += frames as u64;
    }

    fn with_context(&mut self, work: impl FnOnce(&mut Allocator, &mut Context)) {
        let (notes, channels) = self.keyboard.split();
        let mut context = Context {
            notes,
            channels,
            sources: &mut self.sources,
            mixer: &self.mixer,
            now: self.now,
        };
        work(&mut self.allocator, &mut context);
    }

    /// Forgets the voices that have ended, unless that was done fewer frames ago than this.
    fn collect_after(&mut self, frames: u64) {
        if self.now >= self.collected_at + frames {
            self.collected_at = self.now;
            self.with_context(Allocator::collect);
        }
    }

    fn act(&mut self, action: Action) {
        self.collect_after(1);
        match action {
            Action::Knob(knob, value) if !value.is_nan() => self.turn_knob(knob, value),
            Action::Score(score) => self.follow_score(score),
            Action::Panic => {
                self.mixer.master().silence_effects();
                self.mixer.chains().silence();
            }
            _ => {}
        }
        self.follow_keys(action);
        let controller = self.trigger_controller(action);
        match self.keyboard.act(action, self.now) {
            Some(Request::Start(note)) => self.start_note(note),
            Some(Request::Prefetch(part)) => {
                let selection = self.keyboard.channels().get(part.index()).selection();
                if let Some((font, preset)) = self.setup.preset(part, selection) {
                    self.loader.prefetch(font, preset);
                }
            }
            Some(Request::Effects) => self
                .mixer
                .master()
                .edit_effects(self.keyboard.channels().effects()),
            None => {}
        }
        if let Some(controller) = controller {
            self.start_by_controller(controller);
        }
    }

    fn turn_knob(&mut self, knob: Parameter, value: f32) {
        let value = knob.spec().constrain(value);
        match knob {
            Parameter::Gain => self.mixer.master().set_gain(value),
            _ => self.knobs.turn(knob, value, self.now),
        }
        if self.now == 0 {
            self.mixer.master().snap_gain();
            self.knobs.snap();
        }
    }
}
