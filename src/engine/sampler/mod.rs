//! Plays the regions of fonts.
//!
//! A voice stays in one group. Groups are added to the buses in their order, whichever thread
//! renders them.

mod envelope;
mod group;
mod modulation;
mod voice;
mod voicing;

use group::{GROUP_VOICES, Render, VoiceGroup, Workspace};
use modulation::Clock;
use parking_lot::Mutex;
use voice::{Environment, Voice};
pub use voicing::RegionSound;

use super::config::{Config, sampler_slots};
use super::source::{Controls, Globals, Source};
use crate::dsp::buses::{Buses, Recording};
use crate::dsp::resampler::Quality;
use crate::dsp::simd::InstructionSet;
use crate::font::Font;
use crate::limits::SAMPLED_VOICE_THREADS;
use crate::thread_pool;

/// Frames times voices. With less to do, handing it out takes longer than doing it.
const WORTH_SHARING: usize = 8192;

#[derive(Clone, Copy)]
pub struct VoiceHandle {
    group: u32,
    lane: u32,
    serial: u64,
}

pub struct Sampler {
    /// They grow within their capacity, so that unused memory stays untouched.
    groups: Vec<VoiceGroup>,
    serial: u64,
    /// The most voices at once, fading ones included.
    slots: usize,
    environment: Environment,
    instructions: InstructionSet,
    /// One for each thread. A thread alone never locks it.
    workspaces: Vec<Mutex<Workspace>>,
}

impl Sampler {
    pub fn new(config: &Config) -> Self {
        let slots = sampler_slots(config.voices);
        Self {
            // Either kind of group, filtered or not, may have to hold every voice.
            groups: Vec::with_capacity(2 * slots.div_ceil(GROUP_VOICES)),
            serial: 0,
            slots,
            environment: Environment {
                clock: Clock::new(config.rate),
                knobs: Default::default(),
                quality: Quality::default(),
            },
            instructions: InstructionSet::fastest(),
            workspaces: (0..config.threads)
                .map(|_| Mutex::new(Workspace::new()))
                .collect(),
        }
    }

    /// No more than it was made for.
    pub fn set_limit(&mut self, voices: usize) {
        self.slots = sampler_slots(voices);
    }

    pub fn set_quality(&mut self, quality: Quality) {
        self.environment.quality = quality;
    }

    #[cfg(any(test, feature = "internals"))]
    pub fn use_portable_instructions(&mut self) {
        self.instructions = InstructionSet::Portable;
    }

    pub fn uses(&self, font: &Font) -> bool {
        let mut voices = self.groups.iter().flat_map(VoiceGroup::voices);
        voices.any(|(_, voice)| voice.plays(font))
    }

    /// Ends the voices on these buses, with no fade.
    pub fn cut_buses(&mut self, test: impl Fn(usize) -> bool) {
        for group in &mut self.groups {
            loop {
                let Some((lane, _)) = group.voices().find(|(_, voice)| test(voice.bus())) else {
                    break;
                };
                group.remove(lane);
            }
        }
    }

    fn count(&self) -> usize {
        self.groups.iter().map(VoiceGroup::count).sum()
    }

    fn cut_most_faded(&mut self) -> Option<()> {
        let fading = self.groups.iter().enumerate().flat_map(|(index, group)| {
            group
                .voices()
                .filter_map(move |(lane, voice)| Some((voice.fade_steps_left()?, index, lane)))
        });
        let (_, group, lane) = fading.min()?;
        self.groups[group].remove(lane);
        Some(())
    }

    fn group_for(&mut self, is_filtered: bool) -> Option<usize> {
        let suited = self.groups.iter().position(|it| it.suits(is_filtered));
        let found = suited.or_else(|| self.groups.iter().position(|it| it.count() == 0));
        found.or_else(|| {
            (self.groups.len() < self.groups.capacity()).then(|| {
                self.groups.push(VoiceGroup::default());
                self.groups.len() - 1
            })
        })
    }

    fn voice(&mut self, handle: VoiceHandle) -> Option<(&mut Voice, &Environment)> {
        let group = self.groups.get_mut(handle.group as usize)?;
        Some((
            group.get_mut(handle.lane as usize, handle.serial)?,
            &self.environment,
        ))
    }

    /// Allocates, and waits.
    fn render_on_threads(&mut self, frames: usize, buses: &mut impl Buses) {
        let groups = self.groups.iter_mut().filter(|it| it.count() > 0);
        let mut groups: Vec<_> = groups.collect();
        let share = groups
            .len()
            .div_ceil(self.workspaces.len().min(SAMPLED_VOICE_THREADS));
        let shares = groups
            .chunks_mut(share)
            .map(|groups| (groups, Recording::default()));
        let mut shares: Vec<_> = shares.collect();
        thread_pool::for_each(&mut shares, &|(groups, recording)| {
            let workspace =
                &mut self.workspaces[thread_pool::thread_index() % self.workspaces.len()].lock();
            for group in groups.iter_mut() {
                self.instructions.run(Render {
                    group,
                    frames,
                    environment: &self.environment,
                    workspace,
                    buses: recording,
                });
            }
        });
        shares
            .iter()
            .for_each(|(_, recording)| recording.replay(buses));
    }
}

impl Source for Sampler {
    type Sound<'a> = RegionSound<'a>;
    type Voice = VoiceHandle;

    fn start(&mut self, sound: RegionSound, controls: &Controls) -> Option<VoiceHandle> {
        let voice = Voice::new(sound, controls, &self.environment)?;
        if self.count() >= self.slots {
            self.cut_most_faded()?;
        }
        let group = self.group_for(voice.is_likely_filtered())?;
        self.serial += 1;
        let lane = self.groups[group].insert(self.serial, voice)?;
        Some(VoiceHandle {
            group: group as u32,
            lane: lane as u32,
            serial: self.serial,
        })
    }

    fn change(&mut self, handle: VoiceHandle, controls: &Controls) {
        if let Some((voice, environment)) = self.voice(handle) {
            voice.change(controls, environment);
        }
    }

    fn release(&mut self, handle: VoiceHandle) {
        if let Some((voice, _)) = self.voice(handle) {
            voice.release();
        }
    }

    fn catch(&mut self, handle: VoiceHandle) {
        if let Some((voice, _)) = self.voice(handle) {
            voice.catch();
        }
    }

    fn ends_by_itself(&self, handle: VoiceHandle) -> bool {
        let group = self.groups.get(handle.group as usize);
        let voice = group.and_then(|it| it.get(handle.lane as usize, handle.serial));
        voice.is_none_or(Voice::ends_by_itself)
    }

    fn fade_out(&mut self, handle: VoiceHandle) {
        match self.voice(handle) {
            Some((voice, environment)) if voice.has_sounded() => voice.fade_out(&environment.clock),
            Some(_) => self.groups[handle.group as usize].remove(handle.lane as usize),
            None => {}
        }
    }

    fn loudness(&self, handle: VoiceHandle) -> Option<f32> {
        let group = self.groups.get(handle.group as usize)?;
        group
            .get(handle.lane as usize, handle.serial)
            .map(Voice::loudness)
    }

    fn render(&mut self, frames: usize, globals: &Globals, buses: &mut impl Buses) {
        if std::mem::replace(&mut self.environment.knobs, globals.shaping) != globals.shaping {
            let voices = self.groups.iter_mut().flat_map(VoiceGroup::voices_mut);
            voices.for_each(|voice| voice.follow_knobs(&self.environment));
        }
        if self.workspaces.len() > 1
            && self.count() > GROUP_VOICES
            && self.count() * frames >= WORTH_SHARING
        {
            return self.render_on_threads(frames, buses);
        }
        let workspace = self.workspaces[0].get_mut();
        for group in self.groups.iter_mut().filter(|it| it.count() > 0) {
            self.instructions.run(Render {
                group,
                frames,
                environment: &self.environment,
                workspace,
                buses,
            });
        }
    }

    fn clear(&mut self) {
        self.groups.clear();
        // Which group a voice joins depends on these, so they must not outlast a reset.
        self.environment.knobs = Default::default();
    }
}
