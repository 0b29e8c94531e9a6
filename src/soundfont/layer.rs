//! A layer is one sample zone reached through one preset zone: what a single voice plays.

use std::ops::Range;

use super::generator::Generator::*;
use super::generator::{Generator, Generators};
use super::modulator::{Controllers, Modulator};
use super::sample::{Header, SampleId};
use super::zone::Zone;

/// Sound Blaster cards attenuate by this much for each written decibel, and fonts rely on it.
const ATTENUATION_SCALE: f32 = 0.4;
const COARSE_OFFSET_FRAMES: i64 = 32_768;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct LayerId {
    pub(super) preset_zone: u32,
    pub(super) sample_zone: u32,
}

#[derive(Clone, Copy)]
pub struct Layer<'a> {
    pub(super) preset_zone: &'a Zone,
    pub(super) sample_zone: &'a Zone,
    pub(super) header: &'a Header,
}

/// The frames of a sample that a voice plays. All lie within it.
#[derive(Clone, Debug, PartialEq)]
pub struct Region {
    pub frames: Range<u32>,
    pub looped: Option<Range<u32>>,
    pub leaves_loop_on_release: bool,
}

impl<'a> Layer<'a> {
    pub fn sample(&self) -> SampleId {
        SampleId(self.sample_zone.target as u32)
    }

    pub fn sample_rate(&self) -> u32 {
        self.header.rate
    }

    /// Zero is no class.
    pub fn exclusive_class(&self) -> i16 {
        self.sample_zone.generators[ExclusiveClass]
    }

    fn key_generator(&self, generator: Generator) -> Option<f32> {
        let value = self.sample_zone.generators[generator];
        (0..128).contains(&value).then_some(value.into())
    }

    /// Puts the zone's fixed key and velocity, if it has them, in place of the played ones.
    pub fn hear<'c>(&self, played: Controllers<'c>) -> Controllers<'c> {
        Controllers {
            key: self.key_generator(Keynum).unwrap_or(played.key),
            velocity: self.key_generator(Velocity).unwrap_or(played.velocity),
            ..played
        }
    }

    fn modulators(&self) -> impl Iterator<Item = &'a Modulator> {
        self.sample_zone
            .modulators()
            .chain(self.preset_zone.modulators())
    }

    fn written(&self, generator: Generator) -> f32 {
        f32::from(self.sample_zone.generators[generator])
            + f32::from(self.preset_zone.generators[generator])
    }

    /// Every generator's value: the instrument's, the preset's, the NRPNs' and the modulators'.
    pub fn values(&self, controllers: &Controllers, nrpn: &Generators<i16>) -> Generators {
        let own = &self.sample_zone.generators.0;
        let offsets = &self.preset_zone.generators.0;
        let mut values = Generators(std::array::from_fn(|index| {
            f32::from(own[index]) + f32::from(offsets[index]) + f32::from(nrpn.0[index])
        }));
        values[InitialAttenuation] -= (1.0 - ATTENUATION_SCALE) * self.written(InitialAttenuation);
        for modulator in self.modulators() {
            values[modulator.destination] += modulator.output(controllers);
        }
        values
    }

    /// The centibels of attenuation that no controller can take away again.
    pub fn fixed_attenuation(&self, controllers: &Controllers) -> f32 {
        let fixed = self
            .modulators()
            .filter(|it| it.destination == InitialAttenuation && it.is_fixed());
        ATTENUATION_SCALE * self.written(InitialAttenuation)
            + fixed.map(|it| it.output(controllers)).sum::<f32>()
    }

    /// How far from its recorded pitch the sample is played.
    pub fn transposition_cents(&self, key: f32, values: &Generators) -> f32 {
        let root = self
            .key_generator(OverridingRootKey)
            .unwrap_or(self.header.root_key.into());
        values[ScaleTuning] * (key - root)
            + 100.0 * values[CoarseTune]
            + values[FineTune]
            + f32::from(self.header.correction_cents)
    }

    /// `length` is the sample's, in frames.
    pub fn region(&self, values: &Generators, length: usize) -> Region {
        let within = |point: i64| point.clamp(0, length as i64) as u32;
        let start = within(offset(values, StartAddrsOffset, StartAddrsCoarseOffset));
        let end = within(length as i64 + offset(values, EndAddrsOffset, EndAddrsCoarseOffset));
        let mode = self.sample_zone.generators[SampleModes] & 3;
        let looped = written_loop(self.header, values).map(within);
        let looped = looped[0].min(looped[1])..looped[0].max(looped[1]);
        Region {
            frames: start..end.max(start),
            looped: (mode & 1 == 1 && looped.len() >= 2).then_some(looped),
            leaves_loop_on_release: mode == 3,
        }
    }
}

fn offset<T: Copy + Into<f32>>(values: &Generators<T>, fine: Generator, coarse: Generator) -> i64 {
    values[fine].into() as i64 + COARSE_OFFSET_FRAMES * values[coarse].into() as i64
}

fn written_loop<T: Copy + Into<f32>>(header: &Header, values: &Generators<T>) -> [i64; 2] {
    [
        header.loop_points[0] + offset(values, StartloopAddrsOffset, StartloopAddrsCoarseOffset),
        header.loop_points[1] + offset(values, EndloopAddrsOffset, EndloopAddrsCoarseOffset),
    ]
}

/// What `Layer::region` will have to do to this zone's loop.
pub(super) fn loop_repair(zone: &Zone, header: &Header) -> Option<&'static str> {
    let [start, end] = written_loop(header, &zone.generators);
    let length = header.frames().map_or(i64::MAX, |frames| frames as i64);
    if zone.generators[SampleModes] & 1 == 0 {
        None
    } else if (end.clamp(0, length) - start.clamp(0, length)).abs() < 2 {
        Some("is empty, so the sample plays once")
    } else if start > end {
        Some("ends before it starts, and was turned round")
    } else {
        (start < 0 || end > length).then_some("reaches outside the sample, and was shortened")
    }
}
