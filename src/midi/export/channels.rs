//! Gives each instrument a channel, sharing one between instruments only when they run out.

use std::ops::Range;

use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::notes::{Part, TickNote};
use super::options::ExportError;
use crate::midi::DRUM_CHANNEL;
use crate::music::Instrument;

/// Sharing channels is graph colouring, which can take for ever. This many moves end the search.
const SEARCH_STEPS: u64 = 5000;

pub fn melodic_channels() -> impl Iterator<Item = u8> + Clone {
    (0..16).filter(|&channel| channel != DRUM_CHANNEL)
}

/// The stretches of ticks in which something sounds: in order, and apart.
pub struct Busy(Vec<Range<u64>>);

impl Busy {
    /// The notes must be in order.
    pub fn of(notes: &[TickNote]) -> Self {
        let mut spans: Vec<Range<u64>> = Vec::new();
        for note in notes {
            match spans.last_mut() {
                Some(last) if note.start <= last.end => last.end = last.end.max(note.end),
                _ => spans.push(note.start..note.end),
            }
        }
        Self(spans)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether something sounds during these ticks, or right up against them.
    pub fn touches(&self, ticks: Range<u64>) -> bool {
        self.overlaps_span(ticks.start.saturating_sub(1)..ticks.end + 1)
    }

    fn overlaps_span(&self, ticks: Range<u64>) -> bool {
        let next = self.0.partition_point(|span| span.end <= ticks.start);
        self.0.get(next).is_some_and(|span| span.start < ticks.end)
    }

    /// Whether they sound together, or the other ends less than `gap` ticks before this one starts.
    fn clashes(&self, other: &Self, gap: u64) -> bool {
        if self.0.len() <= other.0.len() {
            self.0
                .iter()
                .any(|span| other.overlaps_span(span.start.saturating_sub(gap)..span.end))
        } else {
            other
                .0
                .iter()
                .any(|span| self.overlaps_span(span.start..span.end + gap))
        }
    }
}

/// The channel of each part.
pub fn assign(parts: &[Part], warnings: &mut Vec<String>) -> Result<Vec<u8>, ExportError> {
    let is_drums = |part: &Part| *part.instrument == Instrument::Percussion;
    let fixed = |part: &Part| part.pin.or(is_drums(part).then_some(DRUM_CHANNEL));
    let fixed: Vec<Option<u8>> = parts.iter().map(fixed).collect();
    let busy: Vec<Busy> = parts.iter().map(|part| Busy::of(&part.notes)).collect();
    for (index, part) in parts.iter().enumerate() {
        let Some(channel) = fixed[index] else {
            continue;
        };
        let instrument = part.instrument;
        let number = u16::from(channel) + 1;
        // A score that names a channel gets the bank that makes it right.
        if part.variant.channel != part.pin && is_drums(part) != (channel == DRUM_CHANNEL) {
            warnings.push(format!("{instrument} is pinned to channel {number}, but General MIDI plays drums on channel 10 and only there"));
        }
        if let Some(other) = (0..index).find(|&other| {
            fixed[other] == fixed[index]
                && (part.variant.channel.is_none() || parts[other].variant.channel.is_none())
                && busy[other].clashes(&busy[index], 0)
        }) {
            warnings.push(format!(
                "{} and {instrument} sound together on channel {number}",
                parts[other].instrument
            ));
        }
    }

    // At one tick, players take the tracks in order, so an earlier track's note-on would precede a
    // later track's note-off. Sharing that avoids such handovers is tried first.
    let search = |gap| Search::new(&busy, &fixed, gap).run();
    search(1)
        .or_else(|_| search(0))
        .map_err(|stuck| ExportError::OutOfChannels {
            instrument: parts[stuck].instrument.clone(),
            melodic: parts.iter().filter(|part| !is_drums(part)).count(),
        })
}

/// Seats the parts greedily, then moves those that clash until none does: a tabu search.
struct Search {
    /// For each part, those it cannot share with.
    rivals: Vec<Vec<usize>>,
    /// For each part and channel, how many of its rivals are there.
    blockers: Vec<[i16; 256]>,
    channels: Vec<Option<u8>>,
}

impl Search {
    fn new(busy: &[Busy], fixed: &[Option<u8>], gap: u64) -> Self {
        let mut rivals = vec![Vec::new(); busy.len()];
        for later in 0..busy.len() {
            for earlier in (0..later).filter(|&earlier| busy[earlier].clashes(&busy[later], gap)) {
                rivals[earlier].push(later);
                rivals[later].push(earlier);
            }
        }
        let mut search = Self {
            rivals,
            blockers: vec![[0; 256]; busy.len()],
            channels: vec![None; busy.len()],
        };
        for (part, channel) in fixed.iter().enumerate() {
            if let Some(channel) = *channel {
                search.seat(part, channel);
            }
        }
        search
    }

    /// On failure, the first part for which no channel was left.
    fn run(mut self) -> Result<Vec<u8>, usize> {
        let movable: Vec<usize> = (0..self.channels.len())
            .filter(|&part| self.channels[part].is_none())
            .collect();
        let mut stuck = None;
        for &part in &movable {
            let cost = |&channel: &u8| {
                (
                    self.blockers[part][usize::from(channel)],
                    self.channels.contains(&Some(channel)),
                )
            };
            self.seat(part, melodic_channels().min_by_key(cost).unwrap_or(0));
            stuck = stuck.or((self.clashes(part) > 0).then_some(part));
        }
        match stuck {
            Some(part) if !self.untangle(&movable) => Err(part),
            _ => Ok(self.channels.into_iter().flatten().collect()),
        }
    }

    fn untangle(&mut self, movable: &[usize]) -> bool {
        let mut barred_until = vec![[0; 16]; self.channels.len()];
        for step in 0..SEARCH_STEPS {
            let clashing: Vec<usize> = movable
                .iter()
                .copied()
                .filter(|&part| self.clashes(part) > 0)
                .collect();
            if clashing.is_empty() {
                return true;
            }
            // Chance breaks ties and cycles. It is seeded, so a piece always gets the same channels.
            let chance = |salt: usize| xxh3_64_with_seed(&(salt as u64).to_le_bytes(), step);
            let best = clashing
                .iter()
                .flat_map(|&part| melodic_channels().map(move |channel| (part, channel)))
                .filter(|&(part, channel)| {
                    self.channels[part] != Some(channel)
                        && barred_until[part][usize::from(channel)] <= step
                })
                .min_by_key(|&(part, channel)| {
                    let change = self.blockers[part][usize::from(channel)] - self.clashes(part);
                    (change, chance(part * 16 + usize::from(channel)))
                });
            if let Some((part, channel)) = best
                && let Some(left) = self.seat(part, channel)
            {
                barred_until[part][usize::from(left)] =
                    step + clashing.len() as u64 + chance(part) % 16;
            }
        }
        false
    }

    /// How many of a part's rivals share its channel.
    fn clashes(&self, part: usize) -> i16 {
        self.channels[part].map_or(0, |channel| self.blockers[part][usize::from(channel)])
    }

    /// Returns the channel that the part left.
    fn seat(&mut self, part: usize, channel: u8) -> Option<u8> {
        let left = self.channels[part].replace(channel);
        for &rival in &self.rivals[part] {
            self.blockers[rival][usize::from(channel)] += 1;
            if let Some(left) = left {
                self.blockers[rival][usize::from(left)] -= 1;
            }
        }
        left
    }
}
