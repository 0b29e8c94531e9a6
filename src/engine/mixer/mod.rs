//! From the parts' buses, through their effects, their strips and the master, to the outputs.

mod bus;
mod chain;
mod master;
mod slot;
mod strip;

use std::ops::Range;

use arrayvec::ArrayVec;
use bus::PartBuses;
pub use bus::{BUS_CHANNELS, Gains, add};
pub use chain::{Chains, Span};
pub use master::{FADE_SECONDS, KeptSends, Master, Stereo};
pub use slot::EffectFault;
pub use strip::{Strip, pan_gains};

use super::config::Config;
use super::part::Part;
use super::setup::{MAX_OUTPUTS, PartSetup, Setup};
use crate::dsp::simd::{InstructionSet, Kernel, Simd};

pub struct Mixer {
    buses: PartBuses,
    chains: Chains,
    strips: Vec<Strip>,
    master: Master,
    has_effects: bool,
    fade_frames: u32,
    /// Frames until every strip is at rest.
    frames_to_rest: usize,
}

impl Mixer {
    pub fn new(config: &Config) -> Self {
        Self {
            buses: PartBuses::new(),
            chains: Chains::new(config.rate),
            strips: vec![Strip::default(); Part::COUNT],
            master: Master::new(config.rate, config.effects),
            has_effects: config.effects,
            fade_frames: (FADE_SECONDS * config.rate) as u32,
            frames_to_rest: 0,
        }
    }

    /// The strips of parts that are playing move smoothly, and the others at once.
    pub fn configure(&mut self, setup: &Setup, playing: impl Iterator<Item = Part>) {
        let mut is_playing = [false; Part::COUNT];
        playing.for_each(|part| is_playing[part.index()] = true);
        self.chains
            .configure(setup, &is_playing, !self.master.is_silent());
        let plain = PartSetup::default();
        for (part, strip) in Part::all().zip(&mut self.strips) {
            let is_heard = is_playing[part.index()] || self.chains.is_ringing(part);
            strip.configure(
                setup
                    .parts
                    .get(part.on_first_port().index())
                    .unwrap_or(&plain),
                self.has_effects,
                if is_heard { self.fade_frames } else { 0 },
            );
        }
        self.frames_to_rest = self.fade_frames as usize;
        self.master.configure(setup);
    }

    pub fn strip(&self, part: Part) -> &Strip {
        &self.strips[part.index()]
    }

    pub fn buses(&mut self) -> &mut PartBuses {
        &mut self.buses
    }

    pub fn master(&mut self) -> &mut Master {
        &mut self.master
    }

    pub fn chains(&mut self) -> &mut Chains {
        &mut self.chains
    }

    pub fn is_silent(&self) -> bool {
        self.master.is_silent() && self.chains.is_silent()
    }

    pub fn clear(&mut self) {
        self.advance_strips(self.frames_to_rest);
        self.chains.clear();
        self.master.clear();
    }

    /// Empties the buses into these frames of the outputs. The first output must have them.
    pub fn mix(&mut self, outputs: &mut [Stereo], frames: Range<usize>, span: &Span) {
        let pairs = outputs.iter_mut().take(MAX_OUTPUTS).map(|[left, right]| {
            let sides = left
                .get_mut(frames.clone())
                .zip(right.get_mut(frames.clone()));
            sides.map_or_else(Stereo::default, Stereo::from)
        });
        let mut outputs: ArrayVec<Stereo, MAX_OUTPUTS> = pairs.collect();
        self.chains
            .process_parts(&mut self.buses, &self.strips, frames.len(), span);
        if !self.buses.is_empty() {
            InstructionSet::fastest().run(MixStrips(self, &mut outputs));
        }
        self.buses.rewind();
        self.advance_strips(frames.len());
        self.master
            .process(&mut outputs, |main| self.chains.process_mix(main, span));
    }

    fn advance_strips(&mut self, frames: usize) {
        if self.frames_to_rest > 0 {
            self.frames_to_rest = self.frames_to_rest.saturating_sub(frames);
            self.strips
                .iter_mut()
                .for_each(|strip| strip.advance(frames));
        }
    }
}

struct MixStrips<'a, 'b>(&'a mut Mixer, &'a mut [Stereo<'b>]);

impl Kernel for MixStrips<'_, '_> {
    #[inline(always)]
    fn run<S: Simd>(self, _: S) {
        let Self(mixer, outputs) = self;
        for (part, strip) in mixer.strips.iter().enumerate() {
            if let Some(bus) = mixer.buses.channels(part) {
                let own = outputs.get(strip.output());
                let is_present = own.is_some_and(|[left, _]| !left.is_empty());
                let [left, right] = &mut outputs[if is_present { strip.output() } else { 0 }];
                strip.mix(bus, [left, right], mixer.master.sends());
            }
        }
    }
}
