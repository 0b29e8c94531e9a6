//! Generators: the numbered settings of a zone, and what each means in physical units.

pub use ::soundfont::raw::GeneratorType as Generator;
use Generator::*;

use crate::font::{Articulation, ENVELOPE_RANGE_DB, EnvelopeTarget, LfoTarget, Target};

const COUNT: usize = EndOper as usize;
/// Sound Blaster cards attenuate by this much for each written decibel, and fonts rely on it.
const ATTENUATION_SCALE: f64 = 0.4;
const COARSE_OFFSET_FRAMES: i64 = 32_768;
/// Of timecents and cents.
const OCTAVES: f64 = 1.0 / 1200.0;
const MOD_LFO: u8 = 0;
const VIBRATO: u8 = 1;

/// A value for every generator.
#[derive(Clone, Copy)]
pub struct Generators([i16; COUNT]);

impl Generators {
    pub const ZERO: Self = Self([0; COUNT]);

    /// What an instrument's zone has unless it says otherwise.
    pub fn defaults() -> Self {
        let mut values = Self::ZERO;
        all()
            .filter(|&it| is_time(it))
            .for_each(|time| values.set(time, -12_000));
        for key in [Keynum, Velocity, OverridingRootKey] {
            values.set(key, -1);
        }
        values.set(InitialFilterFc, 13_500);
        values.set(ScaleTuning, 100);
        values
    }

    pub fn get(&self, generator: Generator) -> i16 {
        self.0[generator as usize]
    }

    pub fn set(&mut self, generator: Generator, amount: i16) {
        self.0[generator as usize] = amount;
    }

    pub fn key(&self, generator: Generator) -> Option<u8> {
        u8::try_from(self.get(generator)).ok().filter(u8::is_ascii)
    }

    pub fn frames(&self, fine: Generator, coarse: Generator) -> i64 {
        i64::from(self.get(fine)) + COARSE_OFFSET_FRAMES * i64::from(self.get(coarse))
    }

    /// How far each value is from zero. Sample offsets are left out: `frames` keeps them exact.
    pub fn shifts(&self) -> impl Iterator<Item = (Target, f32)> {
        let written = (0..).zip(self.0).filter(|&(_, amount)| amount != 0);
        written.filter_map(|(number, amount)| {
            let (target, scale) = target(known(number).filter(|&it| !is_address(it))?)?;
            let weight = if target == Target::Gain {
                ATTENUATION_SCALE
            } else {
                1.0
            };
            Some((target, (f64::from(amount) * scale * weight) as f32))
        })
    }

    pub fn articulation(&self) -> Articulation {
        let mut articulation = Articulation::at_zero_cents();
        // Its generators say how far the sustain is below the top.
        articulation.volume_envelope.sustain = 1.0;
        articulation.modulation_envelope.sustain = 1.0;
        self.shifts()
            .for_each(|(target, by)| articulation.shift(target, by));
        articulation
    }
}

/// What a generator moves, and how far for each of its own units.
pub fn target(generator: Generator) -> Option<(Target, f64)> {
    use EnvelopeTarget::{Attack, Decay, DecayByKey, Delay, Hold, HoldByKey, Release, Sustain};
    use Target::{Lfo, ModulationEnvelope, Offset, VolumeEnvelope};
    let coarse = COARSE_OFFSET_FRAMES as f64;
    Some(match generator {
        StartAddrsOffset => (Offset(0), 1.0),
        EndAddrsOffset => (Offset(1), 1.0),
        StartloopAddrsOffset => (Offset(2), 1.0),
        EndloopAddrsOffset => (Offset(3), 1.0),
        StartAddrsCoarseOffset => (Offset(0), coarse),
        EndAddrsCoarseOffset => (Offset(1), coarse),
        StartloopAddrsCoarseOffset => (Offset(2), coarse),
        EndloopAddrsCoarseOffset => (Offset(3), coarse),
        CoarseTune => (Target::Tuning, 100.0),
        FineTune => (Target::Tuning, 1.0),
        ScaleTuning => (Target::KeyTracking, 1.0),
        InitialAttenuation => (Target::Gain, -0.1),
        Pan => (Target::Pan, 0.002),
        ReverbEffectsSend => (Target::Send(0), 0.001),
        ChorusEffectsSend => (Target::Send(1), 0.001),
        InitialFilterFc => (Target::Cutoff, 1.0),
        InitialFilterQ => (Target::Resonance, 0.1),
        DelayModLFO => (Lfo(MOD_LFO, LfoTarget::Delay), OCTAVES),
        FreqModLFO => (Lfo(MOD_LFO, LfoTarget::Rate), OCTAVES),
        ModLfoToPitch => (Lfo(MOD_LFO, LfoTarget::ToPitch), 1.0),
        ModLfoToFilterFc => (Lfo(MOD_LFO, LfoTarget::ToCutoff), 1.0),
        ModLfoToVolume => (Lfo(MOD_LFO, LfoTarget::ToGain), 0.1),
        DelayVibLFO => (Lfo(VIBRATO, LfoTarget::Delay), OCTAVES),
        FreqVibLFO => (Lfo(VIBRATO, LfoTarget::Rate), OCTAVES),
        VibLfoToPitch => (Lfo(VIBRATO, LfoTarget::ToPitch), 1.0),
        ModEnvToPitch => (Target::EnvelopeToPitch, 1.0),
        ModEnvToFilterFc => (Target::EnvelopeToCutoff, 1.0),
        DelayModEnv => (ModulationEnvelope(Delay), OCTAVES),
        AttackModEnv => (ModulationEnvelope(Attack), OCTAVES),
        HoldModEnv => (ModulationEnvelope(Hold), OCTAVES),
        DecayModEnv => (ModulationEnvelope(Decay), OCTAVES),
        SustainModEnv => (ModulationEnvelope(Sustain), -0.001),
        ReleaseModEnv => (ModulationEnvelope(Release), OCTAVES),
        KeynumToModEnvHold => (ModulationEnvelope(HoldByKey), OCTAVES),
        KeynumToModEnvDecay => (ModulationEnvelope(DecayByKey), OCTAVES),
        DelayVolEnv => (VolumeEnvelope(Delay), OCTAVES),
        AttackVolEnv => (VolumeEnvelope(Attack), OCTAVES),
        HoldVolEnv => (VolumeEnvelope(Hold), OCTAVES),
        DecayVolEnv => (VolumeEnvelope(Decay), OCTAVES),
        SustainVolEnv => (VolumeEnvelope(Sustain), -0.1 / f64::from(ENVELOPE_RANGE_DB)),
        ReleaseVolEnv => (VolumeEnvelope(Release), OCTAVES),
        KeynumToVolEnvHold => (VolumeEnvelope(HoldByKey), OCTAVES),
        KeynumToVolEnvDecay => (VolumeEnvelope(DecayByKey), OCTAVES),
        _ => return None,
    })
}

/// An NRPN's 14 bits are scaled up where the generator's range is wider.
pub fn nrpn_targets() -> Vec<Option<(Target, f64)>> {
    let width = |generator| match generator {
        FreqModLFO | FreqVibLFO => 4.0,
        ModLfoToPitch | VibLfoToPitch | ModEnvToPitch => 2.0,
        InitialFilterFc | ModLfoToFilterFc | ModEnvToFilterFc => 2.0,
        _ if is_time(generator) => 2.0,
        _ => 1.0,
    };
    let scaled = |generator| target(generator).map(|(it, scale)| (it, scale * width(generator)));
    all().map(scaled).collect()
}

fn all() -> impl Iterator<Item = Generator> {
    (0..).map_while(known)
}

fn is_time(generator: Generator) -> bool {
    use EnvelopeTarget::{Attack, Decay, Delay, Hold, Release};
    match target(generator) {
        Some((Target::VolumeEnvelope(it) | Target::ModulationEnvelope(it), _)) => {
            matches!(it, Delay | Attack | Hold | Decay | Release)
        }
        other => matches!(other, Some((Target::Lfo(_, LfoTarget::Delay), _))),
    }
}

pub fn is_address(generator: Generator) -> bool {
    matches!(target(generator), Some((Target::Offset(_), _)))
}

pub fn known(number: u16) -> Option<Generator> {
    Generator::try_from(number)
        .ok()
        .filter(|&generator| generator != EndOper)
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
