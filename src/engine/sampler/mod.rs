//! Plays the regions of fonts.
//!
//! A voice stays in one group. Groups are added to the buses in their order, whichever thread
//! renders them.

mod envelope;
mod extras;
mod filter;
mod group;
mod modulation;
mod modulator;
mod voice;
mod voicing;

use group::{GROUP_VOICES, Render, VoiceGroup, Workspace};
use modulation::Clock;
use parking_lot::Mutex;
use voice::{Environment, Voice};
pub use voicing::{RegionSound, inputs_of};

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
    /// A group and a lane for each side. A mono sample has only the first.
    places: [Option<(u16, u8)>; 2],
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
            // Either kind of group, filtered or not, may have to hold both sides of every voice.
            groups: Vec::with_capacity(2 * (2 * slots).div_ceil(GROUP_VOICES)),
            serial: 0,
            slots,
            environment: Environment {
                clock: Clock::new(config.rate),
                knobs: Default::default(),
                quality: Quality::default(),
                waits: false,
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

    /// Offline, a voice waits for the disk. In real time it fades out.
    pub fn set_offline(&mut self, offline: bool) {
        self.environment.waits = offline;
    }

    /// Ends a voice in the way that its region asks for. False if it is to be faded out instead.
    pub fn turn_off(&mut self, handle: VoiceHandle) -> bool {
        let mut is_done = false;
        self.each_side(handle, |voice, environment| {
            is_done = voice.turn_off(environment)
        });
        is_done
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
        let serial = self.groups[group].serial(lane);
        self.remove(serial);
        Some(())
    }

    fn remove(&mut self, serial: u64) {
        self.groups.iter_mut().for_each(|it| it.remove_all(serial));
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

    #[inline]
    fn sides(&self, handle: VoiceHandle) -> impl Iterator<Item = &Voice> {
        let places = handle.places.into_iter().flatten();
        places.filter_map(move |(group, lane)| {
            self.groups
                .get(usize::from(group))?
                .get(lane.into(), handle.serial)
        })
    }

    fn each_side(&mut self, handle: VoiceHandle, mut work: impl FnMut(&mut Voice, &Environment)) {
        for (group, lane) in handle.places.into_iter().flatten() {
            let group = self.groups.get_mut(usize::from(group));
            if let Some(voice) = group.and_then(|it| it.get_mut(lane.into(), handle.serial)) {
                work(voice, &self.environment);
            }
        }
    }

    fn insert(&mut self, voice: &mut Option<Voice>) -> Option<(u16, u8)> {
        let group = self.group_for(voice.as_ref()?.is_likely_filtered())?;
        let lane = self.groups[group].insert(self.serial, voice)?;
        Some((group as u16, lane as u8))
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
        let has_sides = sound.has_sides();
        let voice = &mut Voice::new(sound, has_sides.then_some(0), controls, &self.environment);
        voice.as_ref()?;
        if self.groups.iter().map(VoiceGroup::sounds).sum::<usize>() >= self.slots {
            self.cut_most_faded()?;
        }
        self.serial += 1;
        let mut places = [Some(self.insert(voice)?), None];
        if has_sides {
            places[1] = self.insert(&mut Voice::new(sound, Some(1), controls, &self.environment));
        }
        Some(VoiceHandle {
            places,
            serial: self.serial,
        })
    }

    fn change(&mut self, handle: VoiceHandle, controls: &Controls) {
        self.each_side(handle, |voice, environment| {
            voice.change(controls, environment)
        });
    }

    fn release(&mut self, handle: VoiceHandle) {
        self.each_side(handle, |voice, _| voice.release());
    }

    fn catch(&mut self, handle: VoiceHandle) {
        self.each_side(handle, |voice, _| voice.catch());
    }

    fn ends_by_itself(&self, handle: VoiceHandle) -> bool {
        self.sides(handle).all(Voice::ends_by_itself)
    }

    fn fade_out(&mut self, handle: VoiceHandle) {
        if self.sides(handle).any(Voice::has_sounded) {
            return self.each_side(handle, |voice, environment| {
                voice.fade_out(&environment.clock)
            });
        }
        for (group, _) in handle.places.into_iter().flatten() {
            if let Some(group) = self.groups.get_mut(usize::from(group)) {
                group.remove_all(handle.serial);
            }
        }
    }

    #[inline]
    fn loudness(&self, handle: VoiceHandle) -> Option<f32> {
        self.sides(handle).map(Voice::loudness).reduce(f32::max)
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
