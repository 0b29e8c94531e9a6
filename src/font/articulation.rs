//! How a region is played: its tuning, level, filter, envelopes and LFOs, in physical units.

use bytemuck::{Pod, Zeroable};

use crate::dsp::units::exp2;

/// A cutoff counts its cents from key 0, which has this frequency.
pub const ZERO_CENTS_HZ: f32 = 8.175_799;
/// A filter set here, with no resonance, is no filter.
pub const OPEN_CUTOFF_CENTS: f32 = 13_500.0;
/// A Butterworth response is this far down at its cutoff.
pub const BUTTERWORTH_DB: f32 = 3.0103;
/// The volume envelope's level spans this much, from its top to silence.
pub const ENVELOPE_RANGE_DB: f32 = 96.0;

/// Values may lie beyond what can be played. The sampler limits them once modulation is added.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Articulation {
    pub tuning_cents: f32,
    /// For each key between the root and the note.
    pub cents_per_key: f32,
    pub gain_db: f32,
    /// From -1 on the left to 1 on the right.
    pub pan: f32,
    /// The shares that go to the reverb and the chorus.
    pub sends: [f32; 2],
    /// Of a two-pole low-pass.
    pub cutoff_cents: f32,
    /// Above a Butterworth response. Half of it is taken off the level.
    pub resonance_db: f32,
    /// Its attack is linear in amplitude, and the rest in decibels.
    pub volume_envelope: EnvelopeSettings,
    /// Its attack is convex, and the rest linear.
    pub modulation_envelope: EnvelopeSettings,
    pub envelope_to_pitch_cents: f32,
    pub envelope_to_cutoff_cents: f32,
    pub lfos: [LfoSettings; 2],
    /// Added to the region's start, end, loop start and loop end.
    pub offset_frames: [f32; 4],
}

/// Decay and release are the times to fall all the way from the top.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct EnvelopeSettings {
    pub delay_seconds: f32,
    pub attack_seconds: f32,
    pub hold_seconds: f32,
    pub decay_seconds: f32,
    /// 0 to 1.
    pub sustain: f32,
    pub release_seconds: f32,
    /// How often the time doubles for each key below middle C.
    pub hold_octaves_per_key: f32,
    pub decay_octaves_per_key: f32,
}

/// A triangle that starts from zero, rising.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct LfoSettings {
    pub delay_seconds: f32,
    pub hertz: f32,
    pub to_pitch_cents: f32,
    pub to_cutoff_cents: f32,
    pub to_gain_db: f32,
}

/// A value that modulation can move. Times and rates move in octaves, the rest in their own units.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Target {
    Tuning,
    KeyTracking,
    Gain,
    Pan,
    Send(u8),
    Cutoff,
    Resonance,
    VolumeEnvelope(EnvelopeTarget),
    ModulationEnvelope(EnvelopeTarget),
    EnvelopeToPitch,
    EnvelopeToCutoff,
    Lfo(u8, LfoTarget),
    Offset(u8),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum EnvelopeTarget {
    Delay,
    Attack,
    Hold,
    Decay,
    Sustain,
    Release,
    HoldByKey,
    DecayByKey,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LfoTarget {
    Delay,
    Rate,
    ToPitch,
    ToCutoff,
    ToGain,
}

impl Articulation {
    /// With the times and rates that formats count their cents from.
    pub fn at_zero_cents() -> Self {
        let envelope = EnvelopeSettings {
            delay_seconds: 1.0,
            attack_seconds: 1.0,
            hold_seconds: 1.0,
            decay_seconds: 1.0,
            release_seconds: 1.0,
            ..EnvelopeSettings::default()
        };
        let lfo = LfoSettings {
            delay_seconds: 1.0,
            hertz: ZERO_CENTS_HZ,
            ..LfoSettings::default()
        };
        Self {
            volume_envelope: envelope,
            modulation_envelope: envelope,
            lfos: [lfo; 2],
            ..Self::default()
        }
    }

    #[inline]
    pub fn shift(&mut self, target: Target, by: f32) {
        match target {
            Target::Tuning => self.tuning_cents += by,
            Target::KeyTracking => self.cents_per_key += by,
            Target::Gain => self.gain_db += by,
            Target::Pan => self.pan += by,
            Target::Send(index) => self.sends[usize::from(index)] += by,
            Target::Cutoff => self.cutoff_cents += by,
            Target::Resonance => self.resonance_db += by,
            Target::VolumeEnvelope(target) => self.volume_envelope.shift(target, by),
            Target::ModulationEnvelope(target) => self.modulation_envelope.shift(target, by),
            Target::EnvelopeToPitch => self.envelope_to_pitch_cents += by,
            Target::EnvelopeToCutoff => self.envelope_to_cutoff_cents += by,
            Target::Lfo(index, target) => self.lfos[usize::from(index)].shift(target, by),
            Target::Offset(index) => self.offset_frames[usize::from(index)] += by,
        }
    }
}

impl EnvelopeSettings {
    fn shift(&mut self, target: EnvelopeTarget, by: f32) {
        match target {
            EnvelopeTarget::Delay => self.delay_seconds *= exp2(by),
            EnvelopeTarget::Attack => self.attack_seconds *= exp2(by),
            EnvelopeTarget::Hold => self.hold_seconds *= exp2(by),
            EnvelopeTarget::Decay => self.decay_seconds *= exp2(by),
            EnvelopeTarget::Sustain => self.sustain += by,
            EnvelopeTarget::Release => self.release_seconds *= exp2(by),
            EnvelopeTarget::HoldByKey => self.hold_octaves_per_key += by,
            EnvelopeTarget::DecayByKey => self.decay_octaves_per_key += by,
        }
    }
}

impl LfoSettings {
    fn shift(&mut self, target: LfoTarget, by: f32) {
        match target {
            LfoTarget::Delay => self.delay_seconds *= exp2(by),
            LfoTarget::Rate => self.hertz *= exp2(by),
            LfoTarget::ToPitch => self.to_pitch_cents += by,
            LfoTarget::ToCutoff => self.to_cutoff_cents += by,
            LfoTarget::ToGain => self.to_gain_db += by,
        }
    }
}
