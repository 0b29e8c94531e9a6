//! A region as one note plays it: modulated by the note and its channel, and kept within bounds.

use std::sync::Arc;

use bytemuck::bytes_of;

use crate::channels::Channel;
use crate::dsp::sound_edits::{SoundEdits, VibratoEdits};
use crate::dsp::units::{cents_to_ratio, db_to_gain, exp2};
use crate::engine::mixer::{Gains, pan_gains};
use crate::engine::note::Note;
use crate::engine::source::Controls;
use crate::font::{
    Amplifier, Articulation, Destination, ENVELOPE_RANGE_DB, EnvelopeSettings, Extension,
    FALL_NEPERS, Font, Inputs, Pcm, Region, RegionId, SampleId, decibels,
};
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
const MOST_EXTENDED_GAIN_DB: f32 = 48.0;
/// From the time of an exponential fall to the time that it takes through the whole range.
const FALL_STRETCH: f32 = ENVELOPE_RANGE_DB / (FALL_NEPERS * 20.0 * std::f32::consts::LOG10_E);
const DEEPEST_CENTS: f32 = 12_000.0;

#[derive(Clone, Copy)]
pub struct RegionSound<'a> {
    pub font: &'a Arc<Font>,
    pub id: RegionId,
    /// The bus into a patch, which then sees to the part's volume and pan and to the filter knobs.
    pub patch_input: Option<usize>,
    /// True for every second note of a part.
    pub alternates: bool,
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
    most_gain_db: f32,
    /// Which side it plays, if the region has a voice for each.
    side: Option<usize>,
    width: f32,
    position: f32,
    alternates: bool,
    /// Replaces the release, once another note has turned it off.
    off_seconds: Option<f32>,
}

/// What a note and its channel give a region to listen to.
pub fn inputs_of<'a>(note: &Note, channel: &'a Channel, alternates: bool) -> Inputs<'a> {
    Inputs {
        controllers: channel.controllers(),
        sent: channel.sent(),
        key: note.press().settings.key.into(),
        velocity: note.press().velocity,
        key_pressure: note.expressions().key_pressure,
        channel_pressure: note.expressions().pressure.max(channel.pressure()),
        bend: channel.bend(),
        bend_range_semitones: channel.parameters().bend_range_semitones(),
        seed: note.press().seed,
        alternates,
    }
}

fn inputs<'a>(region: &Region, controls: &Controls<'a>, alternates: bool) -> Inputs<'a> {
    let played = inputs_of(controls.note, controls.channel, alternates);
    Inputs {
        key: region.fixed_key.map_or(played.key, f32::from),
        velocity: region.fixed_velocity.map_or(played.velocity, f32::from),
        ..played
    }
}

impl RegionSound<'_> {
    /// Whether it takes a voice for each side.
    pub fn has_sides(&self) -> bool {
        let region = self.font.region(self.id);
        let sample = self.font.samples().get(region.sample);
        region.extension.as_ref().is_some_and(|extension| {
            sample.is_some_and(|it| it.format.is_stereo) || extension.moves(Destination::Pan)
        })
    }
}

impl Voicing {
    pub fn new(sound: RegionSound, side: Option<usize>, controls: &Controls, rate: f32) -> Self {
        let region = sound.font.region(sound.id);
        let inputs = inputs(region, controls, sound.alternates);
        let mut fixed = sound.font.articulation(sound.id, &inputs);
        if let Some(extension) = &region.extension {
            let held_seconds = (controls.now - controls.note.start() as i64) as f32 / rate;
            amplify(&mut fixed, &extension.amplifier, &inputs, held_seconds);
        }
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
            most_gain_db: if region.extension.is_some() {
                MOST_EXTENDED_GAIN_DB
            } else {
                0.0
            },
            side,
            width: 1.0,
            position: 0.0,
            alternates: sound.alternates,
            off_seconds: None,
        };
        voicing.update(controls);
        voicing
    }

    pub fn inputs<'a>(&self, controls: &Controls<'a>) -> Inputs<'a> {
        inputs(self.region(), controls, self.alternates)
    }

    /// Returns whether more has changed than the gains onto the bus.
    pub fn update(&mut self, controls: &Controls) -> bool {
        let Controls { note, channel, .. } = controls;
        let mut inputs = self.inputs(controls);
        let mut brightness_cents = 100.0 * note.expressions().brightness_semitones;
        let mut neutral;
        if self.feeds_patch {
            neutral = *channel.controllers();
            for (number, value) in [(cc::VOLUME, 127), (cc::EXPRESSION, 127), (cc::PAN, 64)] {
                neutral[usize::from(number)] = value;
                inputs.sent |= 1 << number;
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

        if let Some(extension) = self.extension() {
            let Amplifier {
                width, position, ..
            } = &extension.amplifier;
            [self.width, self.position] =
                [width, position].map(|it| it.value(&inputs).clamp(-1.0, 1.0));
            let gain = FONT_GAIN * db_to_gain(next.gain_db.min(self.most_gain_db));
            self.greatest_gain = self.greatest_gain.max(gain);
        }
        self.current.pan = next.pan;
        self.current.sends = next.sends;
        // Tremolo has a ceiling, which depends on the gain.
        if next.lfos.iter().all(|lfo| lfo.to_gain_db == 0.0) {
            self.current.gain_db = next.gain_db;
        }
        let has_changed = bytes_of(&self.current) != bytes_of(&next)
            || self.brightness_cents != brightness_cents
            || self.edits != edits;
        if has_changed {
            self.edits = edits;
            self.current = next;
            self.brightness_cents = brightness_cents;
        }
        has_changed
    }

    pub fn bus_gains(&self, controls: &Controls) -> Gains {
        let Articulation { mut pan, sends, .. } = self.current;
        let mut gain =
            FONT_GAIN * db_to_gain(self.current.gain_db.clamp(LEAST_GAIN_DB, self.most_gain_db));
        if let Some(side) = self.side {
            if self.moving_pan().is_none() {
                gain *= pan_gains(pan.clamp(-1.0, 1.0))[side];
            }
            pan = [-self.width, self.width][side];
        }
        if !self.feeds_patch {
            let mut gains = controls.place(gain, pan, sends);
            if self.side.is_some() && self.position != 0.0 {
                for (gain, share) in gains.iter_mut().zip(pan_gains(self.position)) {
                    *gain *= std::f32::consts::SQRT_2 * share;
                }
            }
            return gains;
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

    /// Whether the first frame is at full level, as a recorded attack needs.
    pub fn starts_at_once(&self) -> bool {
        self.extension().is_some() && self.fixed.volume_envelope.attack_seconds <= 0.0
    }

    /// Within what can be played.
    pub fn articulation(&self) -> Articulation {
        let mut articulation = self.current;
        if let Some(seconds) = self.off_seconds {
            articulation.volume_envelope.release_seconds = seconds * FALL_STRETCH;
        }
        limit(&mut articulation, self.key);
        articulation
    }

    /// The side and the pan of a voice whose modulators move it, and so apply it.
    pub fn moving_pan(&self) -> Option<(usize, f32)> {
        let side = self.side.filter(|_| {
            self.extension()
                .is_some_and(|it| it.moves(Destination::Pan))
        })?;
        Some((side, self.current.pan))
    }

    pub fn side(&self) -> Option<usize> {
        self.side
    }

    pub fn release_in(&mut self, seconds: f32) {
        self.off_seconds = Some(seconds);
    }

    #[inline]
    pub fn extension(&self) -> Option<&Extension> {
        self.region().extension.as_deref()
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

    /// Blocks until there is more of the sample than its opening.
    pub fn load(&self) -> &Pcm {
        self.font.samples().load(self.sample)
    }

    #[inline]
    pub fn feeds_patch(&self) -> bool {
        self.feeds_patch
    }

    /// Frames of the sample for each frame of output, before envelopes and LFOs.
    pub fn speed(&self, rate: f32) -> f32 {
        let region = self.region();
        let mut root_key = region.root_key;
        let mut sample_rate = region.sample_rate;
        if let Some((extension, pcm)) = self.extension().zip(self.pcm()) {
            let own_root = pcm
                .format
                .root_key
                .filter(|_| extension.playback.takes_root_from_sample);
            root_key = own_root.unwrap_or(root_key);
            sample_rate = pcm.format.rate;
        }
        let keys = self.key - f32::from(root_key);
        let cents = self.current.cents_per_key * keys + self.current.tuning_cents;
        sample_rate as f32 / rate * cents_to_ratio(cents.clamp(-48_000.0, 48_000.0))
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

/// Adds what an extension settles when the note starts.
fn amplify(to: &mut Articulation, amplifier: &Amplifier, inputs: &Inputs, held_seconds: f32) {
    let tracking = amplifier.velocity_tracking.value(inputs).clamp(-1.0, 1.0);
    let loss = tracking.abs() * (1.0 - amplifier.velocity_curve.at(inputs.velocity / 127.0));
    to.gain_db += decibels(if tracking < 0.0 { loss } else { 1.0 - loss });
    to.gain_db += amplifier.held_db * held_seconds;
    let envelope = &amplifier.envelope;
    to.volume_envelope = EnvelopeSettings {
        delay_seconds: envelope.delay_seconds.value(inputs).max(0.0),
        attack_seconds: envelope.attack_seconds.value(inputs),
        hold_seconds: envelope.hold_seconds.value(inputs),
        decay_seconds: envelope.decay_seconds.value(inputs) * FALL_STRETCH,
        sustain: 1.0 + decibels(envelope.sustain.value(inputs).max(0.0)) / ENVELOPE_RANGE_DB,
        release_seconds: envelope.release_seconds.value(inputs) * FALL_STRETCH,
        ..EnvelopeSettings::default()
    };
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
