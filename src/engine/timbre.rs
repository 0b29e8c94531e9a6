//! Turns a layer's generators into what a voice needs at each step. Redone when a control moves.

use std::f32::consts::FRAC_PI_4;

use super::note::Note;
use super::part::PartState;
use super::sampler::envelope::{Contour, LfoPace, Pace, RANGE_DB};
use super::sampler::voice::Context;
use crate::channels::channel::cc;
use crate::dsp::units::{cents_to_ratio, db_to_gain};
use crate::soundfont::Generator::{self, *};
use crate::soundfont::{Controllers, Generators, Layer};

/// A filter set here, with no resonance, is no filter.
pub const OPEN_CUTOFF_CENTS: f32 = 13_500.0;
pub const LOWEST_CUTOFF_CENTS: f32 = 1_500.0;
/// Absolute cents count from here.
pub const ZERO_CENTS_HZ: f32 = 8.175_799;
/// The written resonance is measured from a Butterworth response, this far down at its cutoff.
const BUTTERWORTH_DB: f32 = 3.0103;
/// A quicker release would click.
const SHORTEST_RELEASE_TIMECENTS: f32 = -7200.0;
const SHORTEST_TIMECENTS: f32 = -12_000.0;
/// How far tremolo may lift a voice above its unattenuated level.
const TREMOLO_HEADROOM_DB: f32 = 12.0;

/// Brings a full General MIDI song close to full scale.
const FONT_GAIN: f32 = 0.5;
/// What a channel's first volume of 100 leaves.
const DEFAULT_VOLUME_GAIN: f32 = (100.0 / 127.0) * (100.0 / 127.0);

/// What holds for every part.
#[derive(Clone, Copy)]
pub struct Global {
    pub gain: f32,
    pub coarse_cents: f32,
    pub fine_cents: f32,
}

impl Default for Global {
    fn default() -> Self {
        Self {
            gain: 1.0,
            coarse_cents: 0.0,
            fine_cents: 0.0,
        }
    }
}

impl Global {
    /// Transposing a kit would only spoil its drums.
    pub fn tuning_cents(&self, part: &PartState) -> f32 {
        let coarse = if part.selection.drums {
            0.0
        } else {
            self.coarse_cents
        };
        coarse + self.fine_cents + part.controls.tuning_cents()
    }
}

/// Gains into the left, the right, the reverb and the chorus.
pub type Sends = [f32; 4];

/// The right side's gain, for a pan from -1 to 1.
fn pan_gain(pan: f32) -> f32 {
    (FRAC_PI_4 * (1.0 + pan)).sin()
}

/// Shares a voice out, at constant power. `pan` runs from -1 to 1, and the sends from 0 to 1.
pub fn place(
    part: &PartState,
    note: &Note,
    gain: f32,
    pan: f32,
    reverb: f32,
    chorus: f32,
) -> Sends {
    let strip = &part.strip;
    let gain = gain * strip.gain * note.gesture.gain;
    // The strip and the note turn the whole image, so that a stereo pair can reach one side.
    let turn = |pan: f32, by: f32| pan + by * (1.0 - pan * by.signum());
    let pan = turn(turn(pan.clamp(-1.0, 1.0), strip.pan), note.gesture.pan);
    let balance = (f32::from(part.controls.get(cc::BALANCE)) - 64.0) / 63.0;
    let side = |pan: f32, balance: f32| pan_gain(pan) * (1.0 + balance).clamp(0.0, 1.0);
    [
        side(-pan, -balance),
        side(pan, balance),
        strip.reverb.unwrap_or(reverb.clamp(0.0, 1.0)),
        strip.chorus.unwrap_or(chorus.clamp(0.0, 1.0)),
    ]
    .map(|share| scale(share, gain))
}

/// A product of gains. One 200 dB down is none, which keeps denormals out of the mix.
#[inline]
pub fn scale(gain: f32, by: f32) -> f32 {
    let product = gain * by;
    if product > 1e-10 { product } else { 0.0 }
}

#[derive(Clone, Copy, Default)]
pub struct Timbre {
    /// As the font has it, before the knobs.
    pub volume: Contour,
    pub modulation: Pace,
    pub mod_lfo: LfoPace,
    pub vibrato: LfoPace,
    /// Frames of the sample for each frame of output, before modulation.
    pub speed: f32,
    /// Cents from the modulation LFO, the vibrato and the modulation envelope.
    pub to_pitch: Option<[f32; 3]>,
    pub cutoff_cents: f32,
    /// Cents from the modulation LFO and envelope.
    pub to_cutoff: [f32; 2],
    pub brightness_cents: f32,
    pub resonates: bool,
    pub damping: f32,
    pub tremolo_db: f32,
    pub tremolo_ceiling_db: f32,
    pub sends: Sends,
}

/// A layer as one note of one part plays it.
pub struct Voicing<'a> {
    pub layer: Layer<'a>,
    pub part: &'a PartState,
    pub note: &'a Note,
    /// The voice feeds a patch, which sees to the part's volume and pan.
    pub is_source: bool,
}

impl Voicing<'_> {
    pub fn with_controllers<T>(&self, read: impl FnOnce(&Controllers) -> T) -> T {
        let (controls, gesture) = (&self.part.controls, &self.note.gesture);
        let mut values = controls.values;
        if self.is_source {
            for (number, neutral) in [(cc::VOLUME, 127), (cc::EXPRESSION, 127), (cc::PAN, 64)] {
                values[usize::from(number)] = neutral;
            }
        }
        read(&self.layer.hear(Controllers {
            controls: &values,
            key: self.note.strike.key.into(),
            velocity: self.note.strike.velocity,
            key_pressure: gesture.key_pressure,
            channel_pressure: gesture.pressure.max(controls.pressure.into()),
            bend: controls.bend,
            bend_range_semitones: controls.bend_range_semitones(),
        }))
    }

    /// The generators' values, and the key that the layer takes to be played.
    pub fn values(&self) -> (Generators, f32) {
        self.with_controllers(|it| (self.layer.values(it, &self.part.controls.nrpn), it.key))
    }

    /// Delays count from the note's start, and the voice's first step is `lead_in_frames` after it.
    pub fn timbre(
        &self,
        values: &Generators,
        key: f32,
        lead_in_frames: u32,
        context: &Context,
    ) -> Timbre {
        let lead_in = lead_in_frames as f32 / context.clock.rate;
        let (global, step_seconds) = (context.global, context.clock.step_seconds);
        // The filter knobs act on a patch, so they leave its source alone.
        let extra_resonance_db = if self.is_source {
            0.0
        } else {
            context.knobs.shaping.resonance_db
        };
        let depth = |generator: Generator| values[generator].clamp(-12_000.0, 12_000.0);
        let lfo = |delay, frequency: Generator| {
            let hz = ZERO_CENTS_HZ * cents_to_ratio(values[frequency].clamp(-16_000.0, 4500.0));
            LfoPace::new(delay_seconds(values[delay]) - lead_in, hz, step_seconds)
        };
        let cents = self.layer.transposition_cents(key, values)
            + global.tuning_cents(self.part)
            + 100.0 * self.note.gesture.semitones;
        let resonance_db = (values[InitialFilterQ].max(0.0) / 10.0 + extra_resonance_db).min(96.0);
        let attenuation_db = values[InitialAttenuation].clamp(0.0, 1440.0) / 10.0;
        let gain = FONT_GAIN * db_to_gain(-attenuation_db - resonance_db / 2.0);
        let vibrato_cents = depth(VibLfoToPitch) + self.part.controls.extra_vibrato_cents();
        Timbre {
            volume: contour(
                values,
                DelayVolEnv,
                key,
                10.0 * RANGE_DB,
                SHORTEST_RELEASE_TIMECENTS,
            )
            .after(lead_in),
            modulation: contour(values, DelayModEnv, key, 1000.0, SHORTEST_TIMECENTS)
                .after(lead_in)
                .paced(step_seconds),
            mod_lfo: lfo(DelayModLFO, FreqModLFO),
            vibrato: lfo(DelayVibLFO, FreqVibLFO),
            speed: self.layer.sample_rate() as f32 / context.clock.rate
                * cents_to_ratio(cents.clamp(-48_000.0, 48_000.0)),
            to_pitch: Some([depth(ModLfoToPitch), vibrato_cents, depth(ModEnvToPitch)])
                .filter(|&depths| depths != [0.0; 3]),
            cutoff_cents: values[InitialFilterFc],
            to_cutoff: [depth(ModLfoToFilterFc), depth(ModEnvToFilterFc)],
            brightness_cents: if self.is_source {
                0.0
            } else {
                100.0 * self.note.gesture.brightness_semitones
            },
            resonates: resonance_db > 0.0,
            damping: db_to_gain(BUTTERWORTH_DB - resonance_db),
            tremolo_db: values[ModLfoToVolume].clamp(-960.0, 960.0) / 10.0,
            tremolo_ceiling_db: attenuation_db + TREMOLO_HEADROOM_DB,
            sends: if self.is_source {
                // At the level that the preset has by itself, folded to mono.
                let pan = (values[Pan] / 500.0).clamp(-1.0, 1.0);
                [
                    gain * DEFAULT_VOLUME_GAIN * 0.5 * (pan_gain(-pan) + pan_gain(pan)),
                    0.0,
                    0.0,
                    0.0,
                ]
            } else {
                let [reverb, chorus] =
                    [ReverbEffectsSend, ChorusEffectsSend].map(|send| values[send] / 1000.0);
                place(
                    self.part,
                    self.note,
                    gain * global.gain,
                    values[Pan] / 500.0,
                    reverb,
                    chorus,
                )
            },
        }
    }
}

/// The default is a millisecond. Only a font that asks for less gets less.
pub fn delay_seconds(timecents: f32) -> f32 {
    cents_to_ratio(timecents.min(5000.0))
}

/// An envelope's eight generators stand in a row, from its delay on.
fn contour(
    values: &Generators,
    first: Generator,
    key: f32,
    full_drop: f32,
    shortest_release: f32,
) -> Contour {
    let [
        delay,
        attack,
        hold,
        decay,
        sustain,
        release,
        key_to_hold,
        key_to_decay,
    ] = std::array::from_fn(|index| values.0[first as usize + index]);
    let by_key = |amount: f32| amount.clamp(-1200.0, 1200.0) * (60.0 - key);
    let seconds = |timecents: f32| cents_to_ratio(timecents.clamp(SHORTEST_TIMECENTS, 8000.0));
    Contour {
        delay: delay_seconds(delay),
        attack: seconds(attack),
        hold: seconds((hold + by_key(key_to_hold)).min(5000.0)),
        decay: seconds(decay + by_key(key_to_decay)),
        sustain: (1.0 - sustain / full_drop).clamp(0.0, 1.0),
        release: seconds(release.max(shortest_release)),
    }
}
