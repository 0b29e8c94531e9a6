//! Zones, with their owner's global zone and the defaults already folded in.

use std::sync::Arc;

use super::generator::{self, Generator, Generators};
use super::modulator::Modulator;
use super::tables::{RawZone, u16_at};
use crate::font::Repairs;

#[derive(Clone)]
pub struct Zone {
    keys: [u8; 2],
    velocities: [u8; 2],
    /// An instrument for a preset's zone, a sample for an instrument's.
    pub target: usize,
    pub generators: Generators<i16>,
    own: Box<[Modulator]>,
    inherited: Arc<[Modulator]>,
    /// A bit for each inherited modulator that one of the zone's own replaces.
    replaced: u128,
}

impl Zone {
    pub fn covers(&self, key: u8, velocity: u8) -> bool {
        let within = |[low, high]: [u8; 2], value| low <= value && value <= high;
        within(self.keys, key) && within(self.velocities, velocity)
    }

    pub fn modulators(&self) -> impl Iterator<Item = &Modulator> {
        let inherited = self.inherited.iter().enumerate();
        let kept = inherited.filter(|(index, _)| self.replaced >> index & 1 == 0);
        kept.map(|(_, modulator)| modulator).chain(&self.own)
    }
}

/// How to read the zones of one level.
pub struct ZoneReader {
    blank: Zone,
    /// The generator that ends a zone by naming its target.
    terminal: Generator,
    target_noun: &'static str,
    targets: usize,
}

impl ZoneReader {
    pub fn for_instruments(samples: usize) -> Self {
        let blank = blank_zone(Generators::defaults(), Modulator::defaults());
        Self {
            blank,
            terminal: Generator::SampleID,
            target_noun: "sample",
            targets: samples,
        }
    }

    /// A preset's values are offsets, so they start from nothing.
    pub fn for_presets(instruments: usize) -> Self {
        let blank = blank_zone(Generators::ZERO, Vec::new());
        Self {
            blank,
            terminal: Generator::Instrument,
            target_noun: "instrument",
            targets: instruments,
        }
    }

    pub fn read<'a>(
        &self,
        owner: &str,
        raw: impl Iterator<Item = RawZone<'a>>,
        repairs: &mut Repairs,
    ) -> Vec<Zone> {
        let noun = self.target_noun;
        let mut global = self.blank.clone();
        let mut zones = Vec::new();
        for (index, raw) in raw.enumerate() {
            let mut zone = global.clone();
            let target = self.apply_generators(&mut zone, raw.generators);
            if apply_modulators(&mut zone, raw.modulators) > 0 {
                repairs.note(format!(
                    "{owner}: modulators that are not valid were ignored"
                ));
            }
            match target {
                Some(target) if target < self.targets => zones.push(Zone { target, ..zone }),
                Some(target) => repairs.note(format!(
                    "{owner}: a zone names {noun} {target}, which does not exist, and was switched off"
                )),
                None if index == 0 => {
                    let inherited = zone.modulators().cloned().collect();
                    global = Zone { inherited, own: Box::default(), replaced: 0, ..zone };
                }
                None => repairs.note(format!("{owner}: a zone names no {noun}, and was switched off")),
            }
        }
        zones
    }

    /// Returns the zone's target. What follows that generator does not count.
    fn apply_generators(&self, zone: &mut Zone, records: &[[u8; 4]]) -> Option<usize> {
        for record in records {
            let amount = u16_at(record, 2);
            match generator::known(u16_at(record, 0)) {
                Some(generator) if generator == self.terminal => return Some(amount.into()),
                Some(Generator::KeyRange) => zone.keys = amount.to_le_bytes(),
                Some(Generator::VelRange) => zone.velocities = amount.to_le_bytes(),
                Some(generator)
                    if self.terminal == Generator::SampleID
                        || generator::is_allowed_in_presets(generator) =>
                {
                    zone.generators[generator] = amount as i16;
                }
                _ => {}
            }
        }
        None
    }
}

fn blank_zone(generators: Generators<i16>, inherited: Vec<Modulator>) -> Zone {
    Zone {
        keys: [0, 127],
        velocities: [0, 127],
        target: 0,
        generators,
        own: Box::default(),
        inherited: inherited.into(),
        replaced: 0,
    }
}

/// Returns how many records were ignored.
fn apply_modulators(zone: &mut Zone, records: &[[u8; 10]]) -> usize {
    let (own, ignored) = Modulator::parse_zone(records);
    for (index, inherited) in zone.inherited.iter().enumerate() {
        zone.replaced |= u128::from(own.iter().any(|own| own.replaces(inherited))) << index;
    }
    zone.own = own.into();
    ignored
}
