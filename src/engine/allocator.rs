//! Gives notes their voices, from either source, and steals to stay within the limit.

use super::config::Config;
use super::mixer::Mixer;
use super::note::{Hold, Note, NoteIndex, Notes};
use super::part::Part;
use super::sampler::RegionSound;
use super::setup::NoteSound;
use super::source::{Controls, Source};
use super::sources::{AnyVoice, Sources};
use crate::channels::{Channels, Ending};
use crate::font::{Cause, Choking, RegionId};

/// A patch's loudness is measured, so a voice this young may not have shown it yet.
const YOUNG_SECONDS: f32 = 0.05;

/// The rest of the engine, at one frame.
pub struct Context<'a> {
    pub notes: &'a mut Notes,
    pub sources: &'a mut Sources,
    pub channels: &'a Channels,
    pub mixer: &'a Mixer,
    pub now: u64,
}

struct Allocation {
    voice: AnyVoice,
    note: NoteIndex,
    part: Part,
    choke_group: Option<ChokeGroup>,
    /// Of a region with an extension, until it is turned off.
    claim: Option<Claim>,
    is_released: bool,
    is_caught: bool,
    is_fading: bool,
    /// How loud it is taken to be at least, and until which frame.
    promise: (f32, u64),
}

/// What a voice may turn others off by, and be turned off by.
#[derive(Clone, Copy)]
struct Claim {
    choking: Choking,
    key: u8,
    velocity: u8,
    is_release: bool,
}

/// What starts for a note at one time.
pub struct Start<'a> {
    pub sound: NoteSound<'a>,
    /// Of the sound's preset.
    pub regions: &'a [RegionId],
    pub cause: Cause,
    /// True for every second note of a part.
    pub alternates: bool,
}

/// Fonts and the built-in kit each number their own.
#[derive(Clone, Copy, PartialEq)]
enum ChokeGroup {
    Font(u16),
    Kit(u8),
}

pub struct Allocator {
    /// In the order in which they started.
    allocations: Vec<Allocation>,
    /// How much each would be missed, close together for searching. Infinite once it is fading.
    worths: Vec<f32>,
    /// Those that count towards the limit: all but the ones fading out.
    sounding: usize,
    limit: usize,
    /// Each part's loudest voice.
    activity: [f32; Part::COUNT],
    young_frames: u64,
}

impl Context<'_> {
    /// Does nothing for a note that has ended.
    fn with_controls<T>(
        &mut self,
        note: NoteIndex,
        work: impl FnOnce(&mut Sources, &Controls) -> Option<T>,
    ) -> Option<T> {
        let note = self.notes.get(note)?;
        let strip = self.mixer.strip(note.part());
        work(
            self.sources,
            &Controls::new(note, self.channels, strip, self.now),
        )
    }

    /// How loud the voice is in the mix. None once it has ended.
    fn loudness(&self, allocation: &Allocation) -> Option<f32> {
        Some(self.sources.loudness(allocation.voice)? * self.mixer.strip(allocation.part).level())
    }
}

impl Allocation {
    fn worth(&self, loudness: f32, now: u64) -> f32 {
        match self.promise {
            _ if self.is_fading => f32::INFINITY,
            _ if self.is_released && !self.is_caught => 0.5 * loudness,
            (least, until) if now < until => loudness.max(least),
            _ => loudness,
        }
    }
}

impl Allocator {
    pub fn new(config: &Config) -> Self {
        Self {
            allocations: Vec::with_capacity(config.slots() + 1),
            worths: Vec::with_capacity(config.slots() + 1),
            sounding: 0,
            limit: config.voices,
            activity: [0.0; Part::COUNT],
            young_frames: (YOUNG_SECONDS * config.rate) as u64,
        }
    }

    pub fn set_limit(&mut self, voices: usize) {
        self.limit = voices;
    }

    pub fn sounding(&self) -> usize {
        self.sounding
    }

    pub fn activity(&self, part: Part) -> f32 {
        self.activity[part.index()]
    }

    pub fn playing_parts(&self) -> impl Iterator<Item = Part> {
        self.allocations.iter().map(|it| it.part)
    }

    pub fn clear(&mut self) {
        self.allocations.clear();
        self.worths.clear();
        self.sounding = 0;
        self.activity.fill(0.0);
    }

    /// The sound's samples must be in memory.
    pub fn start(&mut self, note: NoteIndex, start: &Start, context: &mut Context) {
        let sound = &start.sound;
        // Notes that were released or choked on this frame are the first to make room.
        self.follow_notes(context);
        let Some(&press) = context.notes.get(note).map(Note::press) else {
            return;
        };
        if sound.patch.is_none() {
            context.notes.mark_sampled(note);
        }
        let mut patch_input = None;
        if let Some(program) = sound.patch {
            let group = sound.choke_group.map(ChokeGroup::Kit);
            let started = self.allocate(note, group, None, context, |sources, controls| {
                sources
                    .synth()
                    .start(program, controls)
                    .map(AnyVoice::Modular)
            });
            let Some(AnyVoice::Modular(voice)) = started else {
                return context.notes.stop_waiting(note, false);
            };
            patch_input = sound.preset.map(|_| context.sources.bus_into(voice));
        }
        if let Some((font, _)) = sound.preset {
            for &id in start.regions {
                let region = font.region(id);
                if font
                    .samples()
                    .get(region.sample)
                    .is_some_and(|pcm| !pcm.is_empty())
                {
                    let sound = RegionSound {
                        font,
                        id,
                        patch_input,
                        alternates: start.alternates,
                    };
                    let group = region.choke_group.map(ChokeGroup::Font);
                    let claim = region.extension.as_ref().map(|it| Claim {
                        choking: it.choking,
                        key: press.settings.key,
                        velocity: press.whole_velocity(),
                        is_release: matches!(start.cause, Cause::KeyUp | Cause::Release(_)),
                    });
                    self.allocate(note, group, claim, context, |sources, controls| {
                        sources
                            .sampler()
                            .start(sound, controls)
                            .map(AnyVoice::Sampled)
                    });
                }
            }
        }
        context.notes.stop_waiting(note, sound.preset.is_none());
    }

    fn allocate(
        &mut self,
        note: NoteIndex,
        choke_group: Option<ChokeGroup>,
        claim: Option<Claim>,
        context: &mut Context,
        start: impl FnOnce(&mut Sources, &Controls) -> Option<AnyVoice>,
    ) -> Option<AnyVoice> {
        let played = context.notes.get(note)?;
        let mut promise = (
            played.press().velocity / 127.0,
            played.start() + self.young_frames,
        );
        let is_released = played.is_released();
        let part = played.part();
        if choke_group.is_some() {
            for index in 0..self.allocations.len() {
                let other = &self.allocations[index];
                if other.choke_group == choke_group && other.part == part && other.note != note {
                    self.fade_out(index, context);
                }
            }
        }
        if let Some(claim) = claim {
            self.turn_off_rivals(note, part, claim, context);
        }
        self.make_room(context);
        if self.allocations.len() == self.allocations.capacity() {
            return None;
        }
        let voice = context.with_controls(note, start)?;
        if let AnyVoice::Sampled(_) = voice {
            promise = (0.0, 0);
        }
        if is_released {
            context.sources.release(voice);
        }
        let allocation = Allocation {
            voice,
            note,
            part,
            choke_group,
            claim,
            is_released,
            is_caught: false,
            is_fading: false,
            promise,
        };
        let loudness = context.loudness(&allocation).unwrap_or(0.0);
        self.worths.push(allocation.worth(loudness, context.now));
        self.allocations.push(allocation);
        self.sounding += 1;
        context.notes.gain_voice(note);
        Some(voice)
    }

    /// Those that the new voice's group chokes, and the oldest of those past its polyphony.
    fn turn_off_rivals(&mut self, note: NoteIndex, part: Part, new: Claim, context: &mut Context) {
        let Choking {
            group,
            polyphony,
            key_polyphony,
            spares_louder,
            ..
        } = new.choking;
        // The layers of one note leave each other alone.
        let rival = |it: &Allocation| {
            let is_layer = |old: &Claim| it.note == note && old.is_release == new.is_release;
            it.claim
                .filter(|old| it.part == part && !it.is_fading && !is_layer(old))
        };
        let is_choked = |it: &Allocation| {
            rival(it).is_some_and(|old| old.choking.off_by == Some(group) && !old.is_release)
        };
        while group != 0
            && let Some(index) = self.allocations.iter().position(is_choked)
        {
            self.turn_off(index, context);
        }
        for (most, is_by_key) in [(key_polyphony, true), (polyphony, false)] {
            let Some(most) = most else { continue };
            let counted = |it: &Allocation| {
                let shares_key =
                    |old: &Claim| old.key == new.key && old.is_release == new.is_release;
                rival(it)
                    .filter(|old| old.choking.group == group && (!is_by_key || shares_key(old)))
            };
            let yields = |old: Claim| !(is_by_key && spares_louder && old.velocity > new.velocity);
            while self.allocations.iter().filter_map(counted).count() >= most.into()
                && let Some(index) = self
                    .allocations
                    .iter()
                    .position(|it| counted(it).is_some_and(yields))
            {
                self.turn_off(index, context);
            }
        }
    }

    fn turn_off(&mut self, index: usize, context: &mut Context) {
        let allocation = &mut self.allocations[index];
        allocation.claim = None;
        if !matches!(allocation.voice, AnyVoice::Sampled(voice) if context.sources.sampler().turn_off(voice))
        {
            self.fade_out(index, context);
        }
    }

    fn make_room(&mut self, context: &mut Context) {
        // There is room for one more than the sources can hold, so this always frees a place.
        if self.allocations.len() == self.allocations.capacity() {
            self.collect(context);
        }
        while self.sounding >= self.limit {
            match place_of_least(&self.worths) {
                Some(index) => self.fade_out(index, context),
                None => return,
            }
        }
    }

    fn fade_out(&mut self, index: usize, context: &mut Context) {
        let allocation = &mut self.allocations[index];
        if !std::mem::replace(&mut allocation.is_fading, true) {
            context.sources.fade_out(allocation.voice);
            context.notes.forbid_tie(allocation.note);
            self.worths[index] = f32::INFINITY;
            self.sounding -= 1;
        }
    }

    /// Tells the voices what has happened to their notes.
    pub fn follow_notes(&mut self, context: &mut Context) {
        if !context.notes.some_have_changed() {
            return;
        }
        for index in 0..self.allocations.len() {
            let allocation = &mut self.allocations[index];
            let Some(note) = context
                .notes
                .get(allocation.note)
                .filter(|it| it.has_changed())
            else {
                continue;
            };
            let is_choked = note.is_choked();
            let is_released = note.is_released();
            let is_caught = note.hold() == Hold::Caught;
            let is_one_shot = note.press().settings.ending == Ending::OneShot;
            context.with_controls(allocation.note, |sources, controls| {
                sources.change(allocation.voice, controls);
                Some(())
            });
            if is_released && !allocation.is_released {
                allocation.is_released = true;
                if !(is_one_shot && context.sources.ends_by_itself(allocation.voice)) {
                    context.sources.release(allocation.voice);
                }
            }
            if is_caught && !std::mem::replace(&mut allocation.is_caught, true) {
                context.sources.catch(allocation.voice);
            } else if !is_caught && std::mem::take(&mut allocation.is_caught) {
                context.sources.release(allocation.voice);
            }
            self.worths[index] =
                allocation.worth(context.loudness(allocation).unwrap_or(0.0), context.now);
            if is_choked {
                self.fade_out(index, context);
            }
        }
        context.notes.forget_changes();
    }

    /// Forgets the voices that have ended, and sees how loud the others are.
    pub fn collect(&mut self, context: &mut Context) {
        if self.allocations.is_empty() {
            return;
        }
        self.worths.clear();
        self.activity.fill(0.0);
        self.allocations.retain(|allocation| {
            let Some(loudness) = context.loudness(allocation) else {
                self.sounding -= usize::from(!allocation.is_fading);
                context.notes.lose_voice(allocation.note);
                return false;
            };
            self.worths.push(allocation.worth(loudness, context.now));
            let activity = &mut self.activity[allocation.part.index()];
            *activity = activity.max(loudness);
            true
        });
    }
}

/// The first of the least, unless all are infinite.
fn place_of_least(values: &[f32]) -> Option<usize> {
    // In rows, and without `min`'s care for what is not a number, the compiler can use vectors.
    let lesser = |a: f32, b: f32| if b < a { b } else { a };
    let (rows, rest) = values.as_chunks::<16>();
    let columns = rows.iter().fold([f32::MAX; 16], |least, row| {
        std::array::from_fn(|column| lesser(least[column], row[column]))
    });
    let least = columns.iter().chain(rest).copied().fold(f32::MAX, lesser);
    let has_it = |row: &[f32; 16]| row.iter().fold(false, |has, &it| has | (it == least));
    let first = 16 * rows.iter().position(has_it).unwrap_or(rows.len());
    Some(first + values[first..].iter().position(|&it| it == least)?)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(200))]

        #[test]
        fn the_first_of_the_least_is_found(steps in prop::collection::vec(0..12_u8, 0..70)) {
            let worth = |&step: &u8| if step < 9 { f32::from(step) } else { f32::INFINITY };
            let least = steps.iter().min().filter(|&&least| least < 9);
            let expected = steps.iter().position(|it| Some(it) == least);
            let worths: Vec<_> = steps.iter().map(worth).collect();
            prop_assert_eq!(super::place_of_least(&worths), expected);
        }
    }
}
