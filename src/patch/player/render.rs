//! Runs the squads, in turn or on several threads. Either way they are added up in one order.

use parking_lot::Mutex;

use super::mix::{Buses, Mix, Recording};
use super::pool::Pool;
use super::squad::{Scratch, Squad, Workspace};
use super::{Globals, Player, World};
use crate::crew;
use crate::patch::MAX_BLOCK;
use crate::patch::vector::{FlushDenormals, LANES};

/// Frames times squads. With less to do, handing it out takes longer than doing it.
const WORTH_SHARING: usize = 256;

impl Player {
    /// With more than one, `render` shares its work with the current crew, and may wait for it.
    pub fn on_threads(mut self, threads: usize) -> Self {
        let scratch = || Mutex::new(Scratch::new());
        self.scratches.resize_with(threads.max(1), scratch);
        self
    }

    /// A source buffer lasts for only [`MAX_BLOCK`] frames.
    pub fn render_into(&mut self, frames: usize, globals: &Globals, buses: &mut impl Buses) {
        self.transport.follow(self.clock, globals, self.timing.rate);
        if frames > 0 && !self.squads.is_empty() {
            let mut mix = Mix { buses, start: 0 };
            self.render_squads(frames, globals, &mut mix);
            self.clear_up();
        }
        self.clock += frames as u64;
    }

    fn render_squads(&mut self, frames: usize, globals: &Globals, mix: &mut Mix) {
        let world = World {
            instructions: self.instructions,
            timing: self.timing,
            clock: self.clock,
            globals: *globals,
            shaping_changed: std::mem::replace(&mut self.shaping, globals.shaping)
                != globals.shaping,
            transport: self.transport,
            controllers: self.controllers.as_chunks().0,
            sources: self.sources.as_chunks().0,
        };
        let job = Job {
            frames,
            world: &world,
            states: &mut self.states,
            memory: &mut self.memory,
            mix,
        };
        let count = self.squads.iter().filter(|it| it.is_live()).count();
        let squads = self.squads.iter_mut().filter(|it| it.is_live());
        if self.scratches.len() > 1 && count > 1 && count * frames >= WORTH_SHARING {
            job.share(squads, &self.scratches);
        } else {
            job.take_turns(squads, self.scratches[0].get_mut());
        }
    }

    /// Frees what the notes that have ended held.
    fn clear_up(&mut self) {
        for squad in &mut self.squads {
            let outcome = std::mem::take(&mut squad.outcome);
            self.blown_up |= outcome.blown_up;
            for lane in outcome.ended {
                if !squad.ghosts.contains(lane) {
                    self.voices[squad.notes.slots[lane]].seat = None;
                    self.free_slots.push(squad.notes.slots[lane]);
                }
                squad.notes.programs[lane] = None;
                self.memory.give_back(squad.notes.memory[lane]);
            }
            if !outcome.ended.is_empty() && !squad.is_live() {
                self.states.give_back(squad.state);
            }
        }
        while self.squads.pop_if(|squad| !squad.is_live()).is_some() {}
        if std::mem::take(&mut self.sources_lent) {
            self.sources[..self.voices.len() * MAX_BLOCK].fill(0.0);
        }
    }
}

struct Job<'a, 'b> {
    frames: usize,
    world: &'a World<'a>,
    states: &'a mut Pool,
    memory: &'a mut Pool,
    mix: &'a mut Mix<'b>,
}

impl Job<'_, '_> {
    fn take_turns<'s>(self, squads: impl Iterator<Item = &'s mut Squad>, scratch: &mut Scratch) {
        let _flushing = FlushDenormals::new();
        for squad in squads {
            let ranges = squad.memory_ranges(&self.world.timing);
            if let Ok(memories) = self.memory.vectors().get_disjoint_mut(ranges) {
                let state = &mut self.states.vectors()[squad.state..];
                let space = &mut Workspace { state, memories };
                squad.render(self.frames, self.world, space, scratch, self.mix);
            }
        }
    }

    fn share<'s>(self, squads: impl Iterator<Item = &'s mut Squad>, scratches: &[Mutex<Scratch>]) {
        let Self { frames, world, .. } = self;
        let (mut states, mut memory) = (self.states.lend(), self.memory.lend());
        let lend = |squad: &'s mut Squad| {
            let mut memories: [&mut [_]; LANES] = Default::default();
            for lane in squad.notes.live {
                memories[lane] = memory.take(squad.notes.memory[lane]);
            }
            let state = states.take(squad.state);
            (squad, Workspace { state, memories }, Recording::default())
        };
        let mut tasks: Vec<_> = squads.map(lend).collect();
        crew::for_each(&mut tasks, &|(squad, space, sound)| {
            // Only here: a thread that waits for others may run work that has to keep its denormals.
            let _flushing = FlushDenormals::new();
            let scratch = &mut scratches[crew::member() % scratches.len()].lock();
            let mut mix = Mix {
                buses: sound,
                start: 0,
            };
            squad.render(frames, world, space, scratch, &mut mix);
        });
        let _flushing = FlushDenormals::new();
        for (.., sound) in tasks {
            sound.replay(self.mix.buses);
        }
    }
}
