//! Gives a score's instruments their parts in the engine and their channels on the MIDI output.

use std::collections::BTreeMap;

use crate::document::PartName;
use crate::engine::{CUSTOM_PARTS, Part};
use crate::midi::{CHANNELS, DRUM_CHANNEL, Selection};
use crate::music::{Instrument, Variant};

/// An instrument of the score, and where its notes go.
#[derive(Clone, Debug, PartialEq)]
pub struct ScorePart {
    pub instrument: Instrument,
    pub variant: Variant,
    pub part: Part,
    /// Its channel on the MIDI output, from 0.
    pub channel: u8,
}

impl ScorePart {
    pub fn plays(&self, instrument: &Instrument, variant: Variant) -> bool {
        self.variant == variant && self.instrument == *instrument
    }

    pub fn selection(&self) -> Option<Selection> {
        let Variant { bank, .. } = self.variant;
        match self.instrument {
            Instrument::Program(program) => Some(Selection {
                bank: bank.into(),
                program,
                ..Selection::default()
            }),
            Instrument::Percussion => Some(Selection {
                drums: true,
                program: bank,
                ..Selection::default()
            }),
            Instrument::Custom(_) => None,
        }
    }
}

/// The first that the score has of that name. `None` for a custom instrument that it does not play.
pub fn engine_part(name: &PartName, parts: &[ScorePart]) -> Option<Part> {
    let played = parts
        .iter()
        .find(|it| matches!(name, PartName::Score(instrument) if it.instrument == *instrument));
    played.map(|it| it.part).or_else(|| fixed_part(name))
}

pub fn fixed_part(name: &PartName) -> Option<Part> {
    match name {
        PartName::Channel(channel) => Some(Part::channel(*channel)),
        PartName::Score(Instrument::Program(program)) => Some(Part::program(*program)),
        PartName::Score(Instrument::Percussion) => Some(Part::PERCUSSION),
        PartName::Score(Instrument::Custom(_)) => None,
    }
}

/// An instrument that needs a part.
#[derive(Clone, Copy)]
pub struct PartRequest<'a> {
    pub instrument: &'a Instrument,
    pub variant: Variant,
    /// Those that its score has so far.
    pub parts: &'a [ScorePart],
}

/// The channels that the user has fixed.
pub type Pins = BTreeMap<Instrument, u8>;

/// The instruments of this score and of earlier ones, the most recently assigned last.
#[derive(Default)]
pub struct KnownParts(Vec<ScorePart>);

impl KnownParts {
    pub fn iter(&self) -> impl Iterator<Item = &ScorePart> {
        self.0.iter()
    }

    /// Returns whether it is new.
    pub fn remember(&mut self, assigned: &ScorePart) -> bool {
        let is_new = !self.0.contains(assigned);
        self.0.retain(|known| known.part != assigned.part);
        self.0.push(assigned.clone());
        is_new
    }

    /// Channels go out in order of first note.
    pub fn choose(&self, request: PartRequest, pins: &Pins) -> Result<ScorePart, String> {
        let PartRequest {
            instrument,
            variant,
            parts,
        } = request;
        let users = |channel: &u8| {
            let unpinned = parts
                .iter()
                .filter(|assigned| !pins.contains_key(&assigned.instrument));
            let channels = unpinned
                .map(|assigned| &assigned.channel)
                .chain(pins.values());
            channels.filter(|used| *used == channel).count()
        };
        let least_used = (0..16)
            .filter(|channel| *channel != DRUM_CHANNEL)
            .min_by_key(users);
        let unpinned = least_used.filter(|_| *instrument != Instrument::Percussion);
        let known = self.iter().find(|it| it.plays(instrument, variant));
        let part = fixed_part(&PartName::Score(instrument.clone()))
            .filter(|_| variant == Variant::default())
            .or(known.map(|it| it.part))
            .or_else(|| self.free_custom_part(parts))
            .ok_or(format!(
                "a score can play at most {CUSTOM_PARTS} custom instruments, and instruments with a bank, kit or channel"
            ))?;
        Ok(ScorePart {
            instrument: instrument.clone(),
            variant,
            part,
            channel: pins
                .get(instrument)
                .copied()
                .or(variant.channel.map(|channel| channel % CHANNELS))
                .or(unpinned)
                .unwrap_or(DRUM_CHANNEL),
        })
    }

    /// One never used, or else the one that was assigned longest ago.
    fn free_custom_part(&self, parts: &[ScorePart]) -> Option<Part> {
        let custom = (0..CUSTOM_PARTS).map(Part::custom);
        custom
            .filter(|part| parts.iter().all(|assigned| assigned.part != *part))
            .min_by_key(|part| self.iter().position(|known| known.part == *part))
    }
}
