//! Generators: the numbered settings of a zone, in the specification's units.

use std::ops::{Index, IndexMut};

pub use ::soundfont::raw::GeneratorType as Generator;
use Generator::*;

pub const COUNT: usize = EndOper as usize;

/// A value for every generator.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Generators<T = f32>(pub [T; COUNT]);

impl<T> Index<Generator> for Generators<T> {
    type Output = T;

    fn index(&self, generator: Generator) -> &T {
        &self.0[generator as usize]
    }
}

impl<T> IndexMut<Generator> for Generators<T> {
    fn index_mut(&mut self, generator: Generator) -> &mut T {
        &mut self.0[generator as usize]
    }
}

impl Generators<i16> {
    pub const ZERO: Self = Self([0; COUNT]);

    /// What an instrument's zone has unless it says otherwise.
    pub fn defaults() -> Self {
        let mut values = Self::ZERO;
        let instant = [
            DelayModLFO,
            DelayVibLFO,
            DelayModEnv,
            AttackModEnv,
            HoldModEnv,
            DecayModEnv,
            ReleaseModEnv,
            DelayVolEnv,
            AttackVolEnv,
            HoldVolEnv,
            DecayVolEnv,
            ReleaseVolEnv,
        ];
        instant.into_iter().for_each(|time| values[time] = -12_000);
        [Keynum, Velocity, OverridingRootKey]
            .into_iter()
            .for_each(|key| values[key] = -1);
        values[InitialFilterFc] = 13_500;
        values[ScaleTuning] = 100;
        values
    }

    /// Applies a SoundFont NRPN, whose 14 bits are scaled up where the generator's range is wider.
    pub fn set_by_nrpn(&mut self, number: u16, data: u16) {
        let Some(generator) = known(number).filter(|&generator| is_modulable(generator)) else {
            return;
        };
        let scale = match generator {
            FreqModLFO | FreqVibLFO => 4,
            ModLfoToPitch | VibLfoToPitch | ModEnvToPitch | InitialFilterFc | ModLfoToFilterFc
            | ModEnvToFilterFc | DelayModLFO | DelayVibLFO | DelayModEnv | AttackModEnv
            | HoldModEnv | DecayModEnv | ReleaseModEnv | DelayVolEnv | AttackVolEnv
            | HoldVolEnv | DecayVolEnv | ReleaseVolEnv => 2,
            _ => 1,
        };
        self[generator] = ((data & 0x3fff) as i16 - 0x2000) * scale;
    }
}

pub fn known(number: u16) -> Option<Generator> {
    Generator::try_from(number)
        .ok()
        .filter(|&generator| generator != EndOper)
}

fn is_address(generator: Generator) -> bool {
    matches!(
        generator,
        StartAddrsOffset
            | EndAddrsOffset
            | StartloopAddrsOffset
            | EndloopAddrsOffset
            | StartAddrsCoarseOffset
            | EndAddrsCoarseOffset
            | StartloopAddrsCoarseOffset
            | EndloopAddrsCoarseOffset
    )
}

/// Whether a generator is a quantity, which offsets can add to, and not a choice.
pub fn is_modulable(generator: Generator) -> bool {
    !matches!(
        generator,
        Instrument
            | KeyRange
            | VelRange
            | Keynum
            | Velocity
            | SampleID
            | SampleModes
            | ExclusiveClass
            | OverridingRootKey
    )
}

pub fn is_allowed_in_presets(generator: Generator) -> bool {
    is_modulable(generator) && !is_address(generator)
}
