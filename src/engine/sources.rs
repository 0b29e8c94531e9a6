//! Both sources, and the way by which the sampler feeds a patch's SoundFont module.

use super::config::Config;
use super::part::Part;
use super::sampler::{self, Sampler};
use super::source::{Controls, Globals, Source};
use super::synth::Synth;
use crate::dsp::buses::Buses;
use crate::patch::{self, MAX_BLOCK, Player};

#[derive(Clone, Copy)]
pub enum AnyVoice {
    Sampled(sampler::VoiceHandle),
    Modular(patch::VoiceId),
}

macro_rules! call_source {
    ($sources:ident, $voice:ident.$method:ident($($argument:expr)?)) => {
        match $voice {
            AnyVoice::Sampled(voice) => $sources.sampler.$method(voice $(, $argument)?),
            AnyVoice::Modular(voice) => $sources.synth.$method(voice $(, $argument)?),
        }
    };
}

pub struct Sources {
    sampler: Sampler,
    synth: Synth,
    /// The patch voices that the sampler feeds, by the buses that follow the parts'.
    fed: Vec<patch::VoiceId>,
}

impl Sources {
    pub fn new(config: &Config) -> Self {
        Self {
            sampler: Sampler::new(config),
            synth: Synth::new(config.rate, config.synth_slots(), config.threads),
            fed: Vec::with_capacity(config.synth_slots()),
        }
    }

    pub fn sampler(&mut self) -> &mut Sampler {
        &mut self.sampler
    }

    pub fn synth(&mut self) -> &mut Synth {
        &mut self.synth
    }

    /// The bus that leads to a patch voice's SoundFont module.
    pub fn bus_into(&mut self, voice: patch::VoiceId) -> usize {
        self.close_feeds();
        let unused = self
            .fed
            .iter()
            .position(|&it| self.synth.loudness(it).is_none());
        match unused {
            Some(index) => self.fed[index] = voice,
            None => self.fed.push(voice),
        }
        Part::COUNT + unused.unwrap_or(self.fed.len() - 1)
    }

    /// Ends the sampled voices whose patch voice has ended.
    fn close_feeds(&mut self) {
        if !self.fed.is_empty() {
            let has_ended = |voice: &patch::VoiceId| self.synth.loudness(*voice).is_none();
            let is_closed =
                |bus: usize| bus >= Part::COUNT && has_ended(&self.fed[bus - Part::COUNT]);
            self.sampler.cut_buses(is_closed);
            while self.fed.pop_if(|voice| has_ended(voice)).is_some() {}
        }
    }

    pub fn change(&mut self, voice: AnyVoice, controls: &Controls) {
        call_source!(self, voice.change(controls));
    }

    pub fn release(&mut self, voice: AnyVoice) {
        call_source!(self, voice.release());
    }

    pub fn catch(&mut self, voice: AnyVoice) {
        call_source!(self, voice.catch());
    }

    pub fn ends_by_itself(&self, voice: AnyVoice) -> bool {
        call_source!(self, voice.ends_by_itself())
    }

    pub fn fade_out(&mut self, voice: AnyVoice) {
        call_source!(self, voice.fade_out());
    }

    pub fn loudness(&self, voice: AnyVoice) -> Option<f32> {
        call_source!(self, voice.loudness())
    }

    /// The most frames that `render` can take now, if there is a limit.
    pub fn longest_render(&self) -> Option<usize> {
        (!self.fed.is_empty()).then_some(MAX_BLOCK)
    }

    pub fn render(&mut self, frames: usize, globals: &Globals, buses: &mut impl Buses) {
        let mut with_feeds = WithFeeds {
            buses,
            fed: &self.fed,
            player: self.synth.player(),
        };
        self.sampler.render(frames, globals, &mut with_feeds);
        self.synth.render(frames, globals, buses);
        self.close_feeds();
    }

    pub fn clear(&mut self) {
        self.sampler.clear();
        self.synth.clear();
        self.fed.clear();
    }
}

struct WithFeeds<'a, B> {
    buses: &'a mut B,
    fed: &'a [patch::VoiceId],
    player: &'a mut Player,
}

impl<B: Buses> Buses for WithFeeds<'_, B> {
    #[inline(always)]
    fn add(&mut self, bus: usize, channel: usize, offset: usize, frames: &[f32]) {
        let Some(feed) = bus.checked_sub(Part::COUNT) else {
            return self.buses.add(bus, channel, offset, frames);
        };
        if let Some(input) = self.player.source_buffer(self.fed[feed]) {
            super::mixer::add(&mut input[offset..], frames);
        }
    }
}
