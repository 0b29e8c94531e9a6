//! A region as one note plays it: modulated by the note and its channel, and kept within bounds.

use std::sync::Arc;

use bytemuck::bytes_of;

use crate::dsp::sound_edits::{SoundEdits, VibratoEdits};
use crate::dsp::units::{cents_to_ratio, db_to_gain, exp2};
use crate::engine::mixer::{Gains, pan_gains};
use crate::engine::source::Controls;
use crate::font::{Articulation, EnvelopeSettings, Font, Inputs, Pcm, Region, RegionId, SampleId};
use crate::midi::cc;

/// Brings a full General MIDI song close to full scale.
pub const FONT_GAIN: f32 = 0.5;
/// What a channel's first volume of 100 leaves.
const DEFAULT_VOLUME_GAIN: f32 = (100.0 / 127.0) * (100.0 / 127.0);
/// The vibrato that fonts give the mod wheel, which a channel's modulation range replaces.
const MOD_WHEEL_CENTS: f32 = 50.0;

const SHORTEST_SECONDS: f32 = 1.0 / 1024.0;
/// A quicker release would click.
const SHORTEST_RELEASE_SECONDS: f32 = 1.0 / 64.0;
const LONGEST_WAIT_SECONDS: f32 = 17.959_393;
const LONGEST_SLOPE_SECONDS: f32 = 101.593_67;
const LEAST_GAIN_DB: f32 = -144.0;
const DEEPEST_CENTS: f32 = 12_000.0;

#[derive(Clone, Copy)]
pub struct RegionSound<'a> {
    pub font: &'a Arc<Font>,
    pub id: RegionId,
    /// The bus into a patch, which then sees to the part's volume and pan and to the filter knobs.
    pub patch_input: Option<usize>,
}

pub struct Voicing {
    font: Arc<Font>,
    id: RegionId,
    sample: SampleId,
    feeds_patch: bool,
    greatest_gain: f32,
    /// With what was settled when the note started.
    fixed: Articulation,
    /// With the rest too, and not yet limited.
    current: Articulation,
    key: f32,
    brightness_cents: f32,
    edits: SoundEdits,
}

fn inputs<'a>(region: &Region, controls: &Controls, controllers: &'a [u8; 128]) -> Inputs<'a> {
    let Controls { note, channel, .. } = controls;
    Inputs {
        controllers,
        key: region.fixed_key.unwrap_or(note.press().settings.key).into(),
        velocity: region
            .fixed_velocity
            .map_or(note.press().velocity, f32::from),
        key_pressure: note.expressions().key_pressure,
        channel_pressure: note.expressions().pressure.max(channel.pressure()),
        bend: channel.bend(),
        bend_range_semitones: channel.parameters().bend_range_semitones(),
    }
}

impl Voicing {
    pub fn new(sound: RegionSound, controls: &Controls) -> Self {
        let region = sound.font.region(sound.id);
        let inputs = inputs(region, controls, controls.channel.controllers());
        let mut fixed = sound.font.articulation(sound.id, &inputs);
        // The halves of a stereo sample stay apart, and move together.
        if controls.note.press().settings.pan.is_some() && fixed.pan.abs() < 0.99 {
            fixed.pan = 0.0;
        }
        let mut voicing = Self {
            font: sound.font.clone(),
            id: sound.id,
            sample: region.sample,
            feeds_patch: sound.patch_input.is_some(),
            greatest_gain: FONT_GAIN * db_to_gain(fixed.gain_db.min(0.0)),
            fixed,
            current: fixed,
            key: inputs.key,
            brightness_cents: 0.0,
            edits: SoundEdits::default(),
        };
        voicing.update(controls);
        voicing
    }

    /// Returns whether more has changed than the gains onto the bus.
    pub fn update(&mut self, controls: &Controls) -> bool {
        let Controls { note, channel, .. } = controls;
        let mut inputs = inputs(self.region(), controls, channel.controllers());
        let mut brightness_cents = 100.0 * note.expressions().brightness_semitones;
        let mut neutral;
        if self.feeds_patch {
            neutral = *channel.controllers();
            for (number, value) in [(cc::VOLUME, 127), (cc::EXPRESSION, 127), (cc::PAN, 64)] {
                neutral[usize::from(number)] = value;
            }
            inputs.controllers = &neutral;
            brightness_cents = 0.0;
        }
        let mut next = self.fixed;
        self.font.modulate(
            self.id,
            &inputs,
            channel.parameters().sound_offsets(),
            &mut next,
        );
        let edits = controls
            .sound_edits()
            .without(|number| self.font.listens_to(self.id, number));
        if let Some(vibrato) = edits.vibrato() {
            edit_vibrato(&mut next, &self.fixed, &vibrato);
        }
        let extra_range_cents = channel.parameters().modulation_range_cents() - MOD_WHEEL_CENTS;
        next.lfos[1].to_pitch_cents +=
            extra_range_cents * f32::from(channel.get(cc::MOD_WHEEL)) / 128.0;
        next.tuning_cents += 100.0 * (controls.pitch - f32::from(note.press().settings.key));

        self.current.pan = next.pan;
        self.current.sends = next.sends;
        // Tremolo has a ceiling, which depends on the gain.
        if next.lfos.iter().all(|lfo| lfo.to_gain_db == 0.0) {
            self.current.gain_db = next.gain_db;
        }
        let has_changed = bytes_of(&self.current) != bytes_of(&next)
            || self.brightness_cents != brightness_cents
            || self.edits != edits;
        self.edits = edits;
        self.current = next;
        self.brightness_cents = brightness_cents;
        has_changed
    }

    pub fn bus_gains(&self, controls: &Controls) -> Gains {
        let Articulation { pan, sends, .. } = self.current;
        let gain = FONT_GAIN * db_to_gain(self.current.gain_db.clamp(LEAST_GAIN_DB, 0.0));
        if !self.feeds_patch {
            return controls.place(gain, pan, sends);
        }
        // At the level that the preset has by itself, folded to mono.
        let [left, right] = pan_gains(pan.clamp(-1.0, 1.0));
        [
            gain * DEFAULT_VOLUME_GAIN * 0.5 * (left + right),
            0.0,
            0.0,
            0.0,
            0.0,
        ]
    }

    /// Within what can be played.
    pub fn articulation(&self) -> Articulation {
        let mut articulation = self.current;
        limit(&mut articulation, self.key);
        articulation
    }

    pub fn font(&self) -> &Arc<Font> {
        &self.font
    }

    #[inline]
    pub fn region(&self) -> &Region {
        self.font.region(self.id)
    }

    #[inline]
    pub fn pcm(&self) -> Option<&Pcm> {
        self.font.samples().get(self.sample)
    }

    #[inline]
    pub fn feeds_patch(&self) -> bool {
        self.feeds_patch
    }

    /// Frames of the sample for each frame of output, before envelopes and LFOs.
    pub fn speed(&self, rate: f32) -> f32 {
        let region = self.region();
        let keys = self.key - f32::from(region.root_key);
        let cents = self.current.cents_per_key * keys + self.current.tuning_cents;
        region.sample_rate as f32 / rate * cents_to_ratio(cents.clamp(-48_000.0, 48_000.0))
    }

    pub fn edits(&self) -> SoundEdits {
        self.edits
    }

    pub fn brightness_cents(&self) -> f32 {
        self.brightness_cents
    }

    /// The most that controllers could make of the voice.
    #[inline]
    pub fn greatest_gain(&self) -> f32 {
        self.greatest_gain
    }
}

/// `own` has the depths that the sound has without the wheel, which the edits leave alone.
fn edit_vibrato(next: &mut Articulation, own: &Articulation, edits: &VibratoEdits) {
    // The second LFO is meant for vibrato, but some fonts use the first.
    let deepest = usize::from(own.lfos[1].to_pitch_cents.abs() >= own.lfos[0].to_pitch_cents.abs());
    for (index, (lfo, own)) in next.lfos.iter_mut().zip(&own.lfos).enumerate() {
        if index == 1 || own.to_pitch_cents != 0.0 {
            lfo.hertz *= edits.rate;
            lfo.delay_seconds = edits.delay.apply(lfo.delay_seconds);
            lfo.to_pitch_cents += own.to_pitch_cents * (edits.share - 1.0);
        }
        if index == deepest {
            lfo.to_pitch_cents += edits.added_cents.copysign(own.to_pitch_cents);
        }
    }
}

fn limit(articulation: &mut Articulation, key: f32) {
    let limit_depth = |cents: &mut f32| *cents = cents.clamp(-DEEPEST_CENTS, DEEPEST_CENTS);
    articulation.gain_db = articulation.gain_db.clamp(LEAST_GAIN_DB, 0.0);
    articulation.resonance_db = articulation.resonance_db.max(0.0);
    limit_envelope(
        &mut articulation.volume_envelope,
        key,
        SHORTEST_RELEASE_SECONDS,
    );
    limit_envelope(&mut articulation.modulation_envelope, key, SHORTEST_SECONDS);
    limit_depth(&mut articulation.envelope_to_pitch_cents);
    limit_depth(&mut articulation.envelope_to_cutoff_cents);
    for lfo in &mut articulation.lfos {
        lfo.delay_seconds = lfo.delay_seconds.min(LONGEST_WAIT_SECONDS);
        lfo.hertz = lfo.hertz.clamp(0.000_792, 110.0);
        lfo.to_gain_db = lfo.to_gain_db.clamp(-96.0, 96.0);
        limit_depth(&mut lfo.to_pitch_cents);
        limit_depth(&mut lfo.to_cutoff_cents);
    }
}

fn limit_envelope(envelope: &mut EnvelopeSettings, key: f32, shortest_release: f32) {
    let by_key = |octaves: f32| match octaves {
        0.0 => 1.0,
        _ => exp2(octaves.clamp(-1.0, 1.0) * (60.0 - key)),
    };
    let hold = envelope.hold_seconds * by_key(envelope.hold_octaves_per_key);
    let decay = envelope.decay_seconds * by_key(envelope.decay_octaves_per_key);
    envelope.delay_seconds = envelope.delay_seconds.min(LONGEST_WAIT_SECONDS);
    envelope.attack_seconds = envelope
        .attack_seconds
        .clamp(SHORTEST_SECONDS, LONGEST_SLOPE_SECONDS);
    envelope.hold_seconds = hold.clamp(SHORTEST_SECONDS, LONGEST_WAIT_SECONDS);
    envelope.decay_seconds = decay.clamp(SHORTEST_SECONDS, LONGEST_SLOPE_SECONDS);
    envelope.sustain = envelope.sustain.clamp(0.0, 1.0);
    envelope.release_seconds = envelope
        .release_seconds
        .clamp(shortest_release, LONGEST_SLOPE_SECONDS);
}
