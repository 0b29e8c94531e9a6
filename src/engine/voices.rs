//! All the sampled voices, shared out so that any number of threads adds them up alike.
//!
//! A voice stays in one of sixteen submixes, and those are summed in pairs, then pairs of pairs.
//! A thread's section is one branch of that tree, so all that leaves a core is the branch's sum.

use super::mixer::bus::{self, Bus, left_row};
use super::note::{NoteIndex, Notes};
use super::part::Part;
use super::sampler::voice::{Clock, Voice};
use super::section::{Section, Stretch};
use super::setup::MAX_OUTPUTS;
use super::shelf::Shelf;
use super::stage::Stage;
use super::state::Config;
use super::submix::{Slot, Submix};
use crate::limits::SAMPLED_VOICE_THREADS;
use crate::{patch, thread_pool};

const SUBMIXES: usize = SAMPLED_VOICE_THREADS;
/// Each submix in use costs a little, so more are opened only when all have this many voices.
const FULL_SUBMIX: usize = 16;

/// A submix by its number, and a slot there.
#[derive(Clone, Copy)]
pub struct Seat(usize, Slot);

pub struct Voices {
    /// Submixes are dealt to them in turn. Their number is a power of two.
    sections: Vec<Section>,
    /// For the voices that feed patches: one more submix, whose bus has a row for each note.
    sources: Section,
    clock: Clock,
}

impl Voices {
    pub fn new(config: &Config, slots: usize, notes: usize, span: usize) -> Self {
        let count = config.threads.next_power_of_two().min(SUBMIXES);
        let section = |submixes: Vec<Submix>, capacity, bus: &dyn Fn() -> Bus, effects| {
            let buses = submixes.iter().map(|_| bus()).collect();
            let stage = Stage::new(buses, capacity, effects);
            Section::new(submixes, stage, slots, config.rate)
        };
        let capacity = slots.div_ceil(SUBMIXES).max(FULL_SUBMIX);
        let sections = (0..count).map(|first| {
            let numbers = (first..SUBMIXES).step_by(count);
            section(
                numbers.map(|it| Submix::new(it, capacity)).collect(),
                capacity,
                &|| Bus::new(left_row(MAX_OUTPUTS), span),
                config.effects,
            )
        });
        Self {
            sections: sections.collect(),
            sources: section(
                vec![Submix::new(SUBMIXES, slots)],
                slots,
                &|| Bus::new(notes, patch::MAX_BLOCK),
                false,
            ),
            clock: Clock::new(config.rate),
        }
    }

    fn all_sections(&mut self) -> impl Iterator<Item = &mut Section> {
        self.sections.iter_mut().chain([&mut self.sources])
    }

    /// In an order that depends on the number of threads.
    fn submixes(&self) -> impl Iterator<Item = &Submix> {
        let sections = self.sections.iter().chain([&self.sources]);
        sections.flat_map(|section| &section.submixes)
    }

    fn submix(&mut self, number: usize) -> &mut Submix {
        let count = self.sections.len();
        match number {
            SUBMIXES => &mut self.sources.submixes[0],
            _ => &mut self.sections[number % count].submixes[number / count],
        }
    }

    pub fn stages(&mut self) -> impl Iterator<Item = &mut Stage> {
        self.all_sections().map(|section| &mut section.stage)
    }

    /// Those that count towards the limit: all but the ones fading out.
    pub fn count(&self) -> usize {
        self.submixes().map(|it| it.size() - it.fading()).sum()
    }

    /// Starts a voice at `now`. With `room` voices about, fading ones included, one of those is cut.
    pub fn insert(&mut self, voice: Voice, now: u64, room: usize, notes: &mut Notes) {
        if let Some(note) = notes.get_mut(voice.note) {
            note.sampled_voices += 1;
        }
        let size: usize = self.submixes().map(Submix::size).sum();
        if size >= room {
            let faded = |it: &Submix| it.most_faded().map(|(left, slot)| (left, it.number, slot));
            if let Some((_, number, slot)) = self.submixes().filter_map(faded).min() {
                self.submix(number).cut(slot, notes);
            }
        }
        let number = if voice.is_source() {
            SUBMIXES
        } else {
            self.emptiest_submix(size)
        };
        self.submix(number).insert(voice, now);
    }

    fn emptiest_submix(&self, voices: usize) -> usize {
        let wanted = (voices / FULL_SUBMIX + 1).next_power_of_two();
        let is_open = |it: &&Submix| it.number < wanted.clamp(2, SUBMIXES);
        let open = self.submixes().filter(is_open);
        let emptiest = open.map(|it| (it.size(), it.number)).min();
        emptiest.map_or(0, |(_, number)| number)
    }

    /// The voice that would be missed least, and by how much.
    pub fn least_audible(&self) -> Option<(Seat, f32)> {
        let worths = self.submixes().map(|it| (it.least_worth_bits(), it));
        let (bits, submix) = worths.min_by_key(|(bits, it)| (*bits, it.number))?;
        let seat = Seat(submix.number, submix.slot_worth(bits)?);
        Some((seat, f32::from_bits(bits))).filter(|(_, worth)| worth.is_finite())
    }

    pub fn steal(&mut self, Seat(number, slot): Seat, notes: &mut Notes) {
        let clock = self.clock;
        self.submix(number).steal(slot, &clock, notes);
    }

    pub fn fade_where(&mut self, test: impl Fn(&Voice) -> bool) {
        let clock = self.clock;
        self.all_sections()
            .flat_map(|section| &mut section.submixes)
            .for_each(|submix| submix.fade_where(&clock, &test));
    }

    /// For when the patch voice that they feed has ended.
    pub fn cut_sources(&mut self, note: NoteIndex, notes: &mut Notes) {
        self.submix(SUBMIXES).cut_note(note, notes);
    }

    pub fn source_bus(&mut self) -> &mut Bus {
        &mut self.sources.stage.buses[0]
    }

    /// Leaves the sources' sound at the start of their bus. The rest is ready only after `mix`.
    pub fn advance(&mut self, stretch: Stretch) {
        self.in_each_section(|section| section.advance(&stretch));
        let stretch = Stretch {
            origin: stretch.frames.start,
            ..stretch
        };
        self.sources.advance(&stretch);
        self.sources.stage.flush(stretch.context.shelf);
    }

    /// Must follow each `advance`.
    pub fn tell_bereft(&mut self, notes: &mut Notes) {
        self.all_sections().for_each(|it| it.tell_bereft(notes));
    }

    /// Gives a bus with the sum of the next `frames`, which the caller must drain.
    pub fn mix(&mut self, frames: usize, shelf: &Shelf) -> &mut Bus {
        self.in_each_section(|section| {
            section.stage.flush(shelf);
            bus::sum_in_pairs(&mut section.stage.buses, |bus| bus, frames);
        });
        let sections = &mut self.sections;
        bus::sum_in_pairs(sections, |section| &mut section.stage.buses[0], frames);
        &mut sections[0].stage.buses[0]
    }

    /// With one section, nothing locks or allocates.
    fn in_each_section(&mut self, work: impl Fn(&mut Section) + Sync) {
        if self.sections.iter().skip(1).all(Section::is_empty) {
            self.sections.iter_mut().for_each(work);
        } else {
            thread_pool::for_each(&mut self.sections, &work);
        }
    }

    /// Whether nothing has been mixed ahead.
    pub fn buses_are_empty(&self) -> bool {
        let mut buses = self.sections.iter().flat_map(|it| &it.stage.buses);
        buses.all(Bus::is_empty)
    }

    pub fn level(&self, part: Part, now: u64) -> f32 {
        let sections = self.sections.iter().chain([&self.sources]);
        let levels = sections.map(|section| section.meters.level(part, now));
        levels.fold(0.0, f32::max)
    }

    pub fn clear(&mut self) {
        self.all_sections().for_each(Section::clear);
    }
}
