//! Zones, with their owner's global zone and the defaults folded in, and what they become.

use std::ops::Range;

use super::generator::Generator::{self, *};
use super::generator::{self, Generators};
use super::modulator::Modulator;
use super::sample::Header;
use super::tables::{RawZone, u16_at};
use crate::font::{Conditions, Layer, LoopMode, Region, Repairs, Routes, SampleId};

#[derive(Clone)]
pub struct Zone {
    conditions: Conditions,
    target: usize,
    generators: Generators,
    routes: Routes,
}

impl Zone {
    /// An instrument for a preset's zone, a sample for an instrument's.
    pub fn target(&self) -> usize {
        self.target
    }

    pub fn into_layer(self, regions: Range<usize>) -> Layer {
        Layer {
            conditions: self.conditions,
            regions,
            shifts: self.generators.shifts().collect(),
            routes: self.routes,
        }
    }

    pub fn into_region(self, sample: &Header) -> Region {
        let values = &self.generators;
        let mut articulation = values.articulation();
        articulation.tuning_cents += f32::from(sample.correction_cents);
        Region {
            conditions: self.conditions,
            sample: SampleId(self.target),
            sample_rate: sample.rate,
            root_key: values.key(OverridingRootKey).unwrap_or(sample.root_key),
            fixed_key: values.key(Keynum),
            fixed_velocity: values.key(Velocity),
            start: values.frames(StartAddrsOffset, StartAddrsCoarseOffset),
            end: values.frames(EndAddrsOffset, EndAddrsCoarseOffset),
            loop_points: [
                sample.loop_points[0]
                    + values.frames(StartloopAddrsOffset, StartloopAddrsCoarseOffset),
                sample.loop_points[1] + values.frames(EndloopAddrsOffset, EndloopAddrsCoarseOffset),
            ],
            loop_mode: match values.get(SampleModes) & 3 {
                1 => LoopMode::Continuous,
                3 => LoopMode::UntilRelease,
                _ => LoopMode::Off,
            },
            choke_group: Some(values.get(ExclusiveClass) as u16).filter(|&class| class != 0),
            articulation,
            routes: self.routes,
            extension: None,
        }
    }
}

/// How to read the zones of one level.
pub struct ZoneReader {
    generators: Generators,
    modulators: Vec<Modulator>,
    /// The generator that ends a zone by naming its target.
    terminal: Generator,
    target_noun: &'static str,
    targets: usize,
}

impl ZoneReader {
    pub fn for_instruments(samples: usize) -> Self {
        Self {
            generators: Generators::defaults(),
            modulators: Modulator::defaults(),
            terminal: SampleID,
            target_noun: "sample",
            targets: samples,
        }
    }

    /// A preset's values are offsets, so they start from nothing.
    pub fn for_presets(instruments: usize) -> Self {
        Self {
            generators: Generators::ZERO,
            modulators: Vec::new(),
            terminal: Instrument,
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
        let mut repair = |what: &str| repairs.note(format!("{owner}: {what}"));
        let mut inherited = self.modulators.clone();
        let mut global = Zone {
            conditions: Conditions::ANY,
            target: 0,
            generators: self.generators,
            routes: shared_routes(&inherited),
        };
        let mut zones = Vec::new();
        for (index, raw) in raw.enumerate() {
            let mut zone = global.clone();
            let (own, ignored) = Modulator::parse_zone(raw.modulators);
            if ignored > 0 {
                repair("modulators that are not valid were ignored");
            }
            let is_replaced = |modulator: &Modulator| own.iter().any(|it| it.replaces(modulator));
            match self.apply_generators(&mut zone, raw.generators) {
                Some(target) if target < self.targets => {
                    for (index, modulator) in inherited.iter().enumerate() {
                        zone.routes.overridden |= u128::from(is_replaced(modulator)) << index;
                    }
                    zone.routes.own = own.into_iter().map(|it| it.route).collect();
                    zones.push(Zone { target, ..zone });
                }
                Some(target) => repair(&format!(
                    "a zone names {noun} {target}, which does not exist, and was switched off"
                )),
                None if index == 0 => {
                    inherited.retain(|modulator| !is_replaced(modulator));
                    inherited.extend(own);
                    zone.routes = shared_routes(&inherited);
                    global = zone;
                }
                None => repair(&format!("a zone names no {noun}, and was switched off")),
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
                Some(KeyRange) => zone.conditions.keys = record[2]..=record[3],
                Some(VelRange) => zone.conditions.velocities = record[2]..=record[3],
                Some(generator) => zone.generators.set(generator, amount as i16),
                None => {}
            }
        }
        None
    }
}

fn shared_routes(modulators: &[Modulator]) -> Routes {
    Routes {
        shared: modulators.iter().map(|it| it.route.clone()).collect(),
        ..Routes::default()
    }
}
