//! Runs programs as effects. Nothing after [`EffectPlayer::new`] allocates, frees or waits.

use std::sync::Arc;

use super::pool::Pool;
use super::runner::Runner;
use super::voice::{Voice, VoiceRun};
use crate::dsp::simd::{InstructionSet, Lanes};
use crate::limits::MAX_EFFECT_MEMORY_BYTES;
use crate::patch::context::Block;
use crate::patch::controls::Globals;
use crate::patch::modules;
use crate::patch::probe::Probe;
use crate::patch::program::Program;
use crate::patch::timing::{Timing, Transport};

/// More than the memory holds of any effect with a delay line.
const MOST_RUNNING: usize = 2048;

/// Good until the effect is stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct EffectId(usize);

/// The caller keeps a clone of each program for as long as [`EffectPlayer::uses`] says so.
pub struct EffectPlayer {
    instructions: InstructionSet,
    timing: Timing,
    transport: Transport,
    globals: Globals,
    controllers: [[f32; 128]; 1],
    running: Pool<Voice>,
    runner: Runner,
    is_best: bool,
    probe: Option<Arc<Probe>>,
}

impl EffectPlayer {
    pub fn new(rate: f32) -> Self {
        modules::prepare();
        Self {
            instructions: InstructionSet::fastest(),
            timing: Timing::new(rate),
            transport: Transport::default(),
            globals: Globals::default(),
            controllers: [[0.0; 128]],
            running: Pool::new(MAX_EFFECT_MEMORY_BYTES / size_of::<Lanes>(), MOST_RUNNING),
            runner: Runner::alone(),
            is_best: false,
            probe: None,
        }
    }

    /// For the effects that start from now on.
    pub fn set_best_quality(&mut self, is_best: bool) {
        self.is_best = is_best;
    }

    /// Not for the audio thread.
    pub fn set_probe(&mut self, probe: Arc<Probe>) {
        self.probe = Some(probe);
    }

    /// The place in the pool of the first effect that runs what the probe wants.
    fn watched_effect(&self) -> Option<usize> {
        let wanted = self.probe.as_ref()?.wanted()?;
        let mut running = self.running.iter();
        running.position(|voice| voice.program().id == wanted)
    }

    /// They hold from the frame `clock` on. The plugin's filter and envelope knobs are for notes.
    pub fn set_globals(&mut self, globals: &Globals, clock: u64) {
        self.transport.follow(clock, globals, self.timing.rate);
        if self.globals.macros != globals.macros {
            self.running
                .iter_mut()
                .for_each(|(voice, _)| voice.mark_changed());
        }
        self.globals = Globals {
            shaping: Default::default(),
            ..*globals
        };
    }

    /// Gives nothing if there is no memory for it.
    pub fn start(&mut self, program: &Arc<Program>) -> Option<EffectId> {
        Voice::effect(program)
            .move_into(&mut self.running, &self.timing, self.is_best)
            .map(EffectId)
    }

    pub fn stop(&mut self, id: EffectId) {
        self.running.remove(id.0);
    }

    /// Stops every effect, and lets the clock start again.
    pub fn clear(&mut self) {
        self.running.retain(|_| false);
        self.transport = Transport::default();
    }

    pub fn uses(&self, program: &Arc<Program>) -> bool {
        self.running
            .iter()
            .any(|voice| Arc::ptr_eq(voice.program(), program))
    }

    /// Knobs glide to the program's values. Other wiring starts a copy to fade into, whose modules
    /// go on from where they were. If there is no room for one, the effect plays on as it was.
    pub fn edit(&mut self, id: EffectId, program: &Arc<Program>, clock: u64) -> Option<EffectId> {
        let (voice, memory) = self.running.get_mut(id.0)?;
        if Arc::ptr_eq(voice.program(), program) {
            return None;
        }
        if voice.program().code.wiring == program.code.wiring {
            voice.set_knobs(program, memory, self.timing.glide_frames);
            return None;
        }
        let copy = voice.rewired(program, &self.timing);
        let copy = copy.move_into(&mut self.running, &self.timing, self.is_best)?;
        let [(old, old_memory), (new, memory)] = self.running.pair_mut(id.0, copy)?;
        new.inherit(memory, (old, old_memory), &self.timing, clock);
        Some(EffectId(copy))
    }

    /// The longest that sound can be on its way through an effect unheard.
    pub fn held_frames(&mut self, id: EffectId) -> usize {
        let running = self.running.get_mut(id.0);
        running.map_or(0, |(voice, memory)| voice.held_frames(memory) as usize)
    }

    /// Replaces the two sides, which start at the frame `clock`, with what the effect makes of them.
    pub fn run(
        &mut self,
        id: EffectId,
        mut sides: [&mut [f32]; 2],
        clock: u64,
        controllers: &[u8; 128],
    ) {
        let is_watched = self
            .watched_effect()
            .is_some_and(|it| Some(it) == self.running.index(id.0));
        let probe = self.probe.as_deref().filter(|_| is_watched);
        let Some((voice, memory)) = self.running.get_mut(id.0) else {
            return;
        };
        if voice.program().controllers != 0 {
            self.controllers[0] = controllers.map(|value| f32::from(value) / 127.0);
            voice.mark_changed();
        }
        let longest = voice.longest_block();
        for start in (0..sides[0].len()).step_by(longest) {
            let frames = longest.min(sides[0].len() - start);
            let blocks = Block {
                instructions: self.instructions,
                factor: 1,
                timing: self.timing,
                clock: clock + start as u64,
                frames,
                globals: self.globals,
                transport: self.transport,
                controllers: &self.controllers,
            }
            .at_every_rate();
            for (buffer, side) in Voice::sides(memory).iter_mut().zip(&sides) {
                buffer[..frames].copy_from_slice(&side[start..][..frames]);
            }
            let mut run = VoiceRun::new(voice, memory, &blocks).watched_by(probe);
            self.runner.run_alone(&mut run, &blocks[0]);
            for (buffer, side) in Voice::sides(memory).iter().zip(&mut sides) {
                side[start..][..frames].copy_from_slice(&buffer[..frames]);
            }
        }
    }
}
