//! Sampled instruments, whatever format they came in.
//!
//! A reader describes a file as [`Contents`] and a [`SampleReader`], and keeps its format's habits
//! to itself. Samples load later, one at a time.

mod articulation;
mod error;
mod extension;
mod file;
mod labels;
mod mapping;
mod pcm;
mod reader;
mod region;
mod repairs;
mod route;
mod selector;
mod stack;
mod store;
mod stream;

use std::fmt;

pub use articulation::{
    Articulation, BUTTERWORTH_DB, ENVELOPE_RANGE_DB, EnvelopeSettings, EnvelopeTarget, LfoSettings,
    LfoTarget, OPEN_CUTOFF_CENTS, Target, ZERO_CENTS_HZ,
};
pub use error::{Fault, FontError};
pub use extension::*;
pub use file::{FontFile, Stamp, name_text};
pub use labels::Labels;
pub use mapping::{Amount, Input, Inputs, Mapping, Response, chance, decibels};
pub use pcm::{Frames, Pcm, SampleFormat, SampleId};
pub use reader::SampleReader;
pub use region::{Conditions, Layer, LoopMode, Preset, Region};
pub use repairs::Repairs;
pub use route::{Control, Curve, Factor, Route, Routes, Term, convex};
pub use selector::{Cause, Condition, KeyHistory, Occasion, Selector, Switches, Trigger};
pub use stack::FontStack;
use store::Requests;
pub use store::SampleStore;
pub use stream::PAGE_FRAMES;

use crate::limits::MAX_NOTE_LAYERS;

/// The bank that holds a font's drum kits.
pub const DRUM_BANK: u16 = 128;

#[derive(Default)]
pub struct Contents {
    pub name: String,
    /// A quick hash of the file, for finding it again after a move.
    pub fingerprint: u64,
    /// In order of bank and program. Never empty.
    pub presets: Vec<Preset>,
    pub layers: Vec<Layer>,
    pub regions: Vec<Region>,
    /// By the number of a channel's sound offset: what it moves, and how far for each step.
    pub offset_targets: Vec<Option<(Target, f64)>>,
    /// It holds only what one song needs, so its presets stand in for no others.
    pub is_partial: bool,
    /// It has no banks and programs, and so stands in for drums too.
    pub is_one_instrument: bool,
    /// Its presets are named after files, which the user chose.
    pub is_library: bool,
    /// With the one that is in force until another is pressed.
    pub switches: Switches,
    /// A bit for each controller that the instrument has its own use for.
    pub controllers: u128,
    pub labels: Labels,
    /// What the file asks for and Hocket does not do.
    pub ignored: Vec<String>,
}

impl Contents {
    /// Of those with one bank and program, only the first is kept.
    pub fn sort_presets(&mut self, repairs: &mut Repairs) {
        self.presets
            .sort_by_key(|preset| (preset.bank, preset.program));
        self.presets.dedup_by(|later, first| {
            let hidden = (later.bank, later.program) == (first.bank, first.program);
            if hidden {
                repairs.note(format!(
                    "preset \"{}\": it has the bank and program of \"{}\", and was left out",
                    later.name, first.name
                ));
            }
            hidden
        });
    }

    /// Makes it a song's own bank, with its melodic presets this many banks higher.
    pub fn embed(&mut self, bank_offset: u16) {
        for preset in self.presets.iter_mut().filter(|it| it.bank < DRUM_BANK) {
            preset.bank = Some(preset.bank + bank_offset)
                .filter(|&it| it < DRUM_BANK)
                .unwrap_or(0);
        }
        self.presets.sort_by_key(|it| (it.bank, it.program));
        self.is_partial = true;
    }
}

/// A region as one layer reaches it.
#[derive(Clone, Copy, Debug)]
pub struct RegionId {
    layer: usize,
    region: usize,
}

/// Methods suit the audio thread unless they say that they block.
pub struct Font {
    contents: Contents,
    samples: SampleStore,
    preset_requests: Requests,
    has_releases: bool,
    /// A bit for each controller that starts regions.
    trigger_controllers: u128,
}

impl Font {
    pub fn new(contents: Contents, mut samples: SampleStore) -> Self {
        samples.set_starts(contents.regions.iter().filter_map(late_start));
        let selectors = || {
            contents
                .regions
                .iter()
                .filter_map(|it| Some(&it.extension.as_ref()?.selector))
        };
        let controllers = selectors().flat_map(|it| &it.controllers);
        Self {
            has_releases: selectors()
                .any(|it| matches!(it.trigger, Trigger::Release | Trigger::KeyUp)),
            trigger_controllers: controllers.fold(0, |bits, it| bits | 1 << (it.0 & 127)),
            preset_requests: Requests::new(contents.presets.len()),
            contents,
            samples,
        }
    }

    pub fn name(&self) -> &str {
        &self.contents.name
    }

    pub fn fingerprint(&self) -> u64 {
        self.contents.fingerprint
    }

    /// What was wrong with the file, samples loaded so far included. Blocks.
    pub fn repairs(&self) -> Vec<String> {
        self.samples.repairs()
    }

    pub fn is_library(&self) -> bool {
        self.contents.is_library
    }

    pub fn labels(&self) -> &Labels {
        &self.contents.labels
    }

    pub fn ignored(&self) -> &[String] {
        &self.contents.ignored
    }

    /// Whether some regions start when a note ends.
    pub fn has_releases(&self) -> bool {
        self.has_releases
    }

    pub fn is_triggered_by(&self, controller: u8) -> bool {
        self.trigger_controllers >> (controller & 127) & 1 == 1
    }

    pub fn presets(&self) -> &[Preset] {
        &self.contents.presets
    }

    pub fn find(&self, bank: u16, program: u8) -> Option<usize> {
        self.presets()
            .binary_search_by_key(&(bank, program), |it| (it.bank, it.program))
            .ok()
    }

    /// Ignores letter case and spaces.
    pub fn find_by_name(&self, name: &str) -> Option<usize> {
        fn letters(name: &str) -> impl Iterator<Item = char> {
            name.chars()
                .filter(|it| !it.is_whitespace())
                .flat_map(char::to_lowercase)
        }
        self.presets()
            .iter()
            .position(|preset| letters(&preset.name).eq(letters(name)))
    }

    /// What starts on this occasion.
    pub fn triggered(&self, preset: usize, occasion: &Occasion) -> impl Iterator<Item = RegionId> {
        let mut switches = self.contents.switches;
        if switches.keys != 0 {
            switches.current = occasion.history.last_of(switches.keys).or(switches.current);
        }
        let has_no_key = matches!(occasion.cause, Cause::Controller(_));
        self.regions_where(preset, move |it| {
            has_no_key || it.admit(occasion.key, occasion.velocity)
        })
        .filter(move |&id| {
            let region = self.region(id);
            match &region.extension {
                Some(it) => it
                    .selector
                    .admits(&region.conditions.keys, occasion, switches),
                None => occasion.cause == Cause::KeyDown,
            }
        })
        .take(MAX_NOTE_LAYERS)
    }

    /// What a note may start, whatever else stands.
    pub fn regions(&self, preset: usize, key: u8, velocity: u8) -> impl Iterator<Item = RegionId> {
        self.regions_where(preset, move |conditions| conditions.admit(key, velocity))
            .take(MAX_NOTE_LAYERS)
    }

    fn regions_where(
        &self,
        preset: usize,
        test: impl Fn(&Conditions) -> bool + Copy,
    ) -> impl Iterator<Item = RegionId> {
        let Contents {
            layers, regions, ..
        } = &self.contents;
        let own = self
            .presets()
            .get(preset)
            .map_or(0..0, |it| it.layers.clone());
        own.filter(move |&layer| test(&layers[layer].conditions))
            .flat_map(move |layer| {
                let reached = layers[layer].regions.clone();
                reached
                    .filter(move |&region| test(&regions[region].conditions))
                    .map(move |region| RegionId { layer, region })
            })
    }

    /// `id` must have come from this font.
    #[inline]
    pub fn region(&self, id: RegionId) -> &Region {
        &self.contents.regions[id.region]
    }

    /// The region's articulation, with all that is settled when the note starts.
    pub fn articulation(&self, id: RegionId, inputs: &Inputs) -> Articulation {
        let mut articulation = self.region(id).articulation;
        for &(target, by) in &self.contents.layers[id.layer].shifts {
            articulation.shift(target, by);
        }
        self.apply_routes(id, true, &mut articulation, inputs);
        articulation
    }

    /// Adds the rest: what controllers and a channel's sound offsets do.
    #[inline]
    pub fn modulate(
        &self,
        id: RegionId,
        inputs: &Inputs,
        offsets: &[(u8, i16)],
        articulation: &mut Articulation,
    ) {
        self.apply_routes(id, false, articulation, inputs);
        for &(number, steps) in offsets {
            if let Some(&Some((target, scale))) =
                self.contents.offset_targets.get(usize::from(number))
            {
                articulation.shift(target, (f64::from(steps) * scale) as f32);
            }
        }
    }

    /// Whether the region has a route from this controller.
    pub fn listens_to(&self, id: RegionId, controller: u8) -> bool {
        self.contents.controllers >> (controller & 127) & 1 == 1
            || self.region(id).routes.listens_to(controller)
            || self.contents.layers[id.layer].routes.listens_to(controller)
    }

    #[inline]
    fn apply_routes(&self, id: RegionId, fixed: bool, to: &mut Articulation, inputs: &Inputs) {
        self.region(id).routes.apply(fixed, to, inputs);
        self.contents.layers[id.layer]
            .routes
            .apply(fixed, to, inputs);
    }

    #[inline]
    pub fn samples(&self) -> &SampleStore {
        &self.samples
    }

    fn samples_of(&self, preset: usize) -> impl Iterator<Item = SampleId> {
        self.regions_where(preset, |_| true)
            .map(|id| self.region(id).sample)
    }

    /// Asks `load_next` for a preset that is likely to be played soon.
    pub fn request_preset(&self, preset: usize) {
        self.preset_requests.raise(preset);
    }

    /// Loads enough for any note of a preset to start, on every core, and asks `load_next` for the
    /// rest. Blocks.
    pub fn load_preset(&self, preset: usize) {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        self.samples.load_openings(self.samples_of(preset), cores);
        self.request_preset(preset);
    }

    /// Loads one sample: first those requested, then the rest up to the memory cap. False when
    /// nothing is left to do. Blocks.
    pub fn load_next(&self) -> bool {
        let next = self.samples.next_requested();
        let next = next.or_else(|| self.next_of_requested_preset());
        let next = next.or_else(|| self.samples.next_in_background());
        next.map(|id| self.samples.load(id)).is_some()
    }

    fn next_of_requested_preset(&self) -> Option<SampleId> {
        std::iter::from_fn(|| self.preset_requests.take()).find_map(|preset| {
            let missing = self
                .samples_of(preset)
                .find(|&id| !self.samples.is_loaded(id))?;
            self.request_preset(preset);
            Some(missing)
        })
    }

    /// How much of the background loading is done, from 0 to 1.
    pub fn progress(&self) -> f32 {
        self.samples.progress()
    }
}

/// The frames that must be ready for a region that does not begin at its sample's first.
fn late_start(region: &Region) -> Option<(SampleId, std::ops::Range<usize>)> {
    /// The resampler looks this far back.
    const MARGIN_FRAMES: usize = 512;
    const MOST_OFFSET_FRAMES: usize = 16 * PAGE_FRAMES;
    let start = usize::try_from(region.start).unwrap_or(0);
    let offset = region
        .extension
        .as_ref()
        .map_or(0, |it| it.playback.greatest_offset as usize);
    let latest = start + offset.min(MOST_OFFSET_FRAMES);
    let frames = start.saturating_sub(MARGIN_FRAMES)..latest + PAGE_FRAMES * 3 / 4;
    (frames.end > PAGE_FRAMES).then_some((region.sample, frames))
}

impl fmt::Debug for Font {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_tuple("Font").field(&self.name()).finish()
    }
}
