//! A voice's speed, gain and cutoff from chunk to chunk, as its envelopes, LFOs and the knobs move them.

use super::envelope::{Envelope, Lfo};
use super::voicing::Voicing;
use crate::dsp::chunk::CHUNK_FRAMES;
use crate::dsp::lowpass::Tuning;
use crate::dsp::resampler::{MAX_SPEED, Speed};
use crate::dsp::shaping::Shaping;
use crate::dsp::units::{cents_to_ratio, db_to_gain};
use crate::engine::mixer::FADE_SECONDS;
use crate::font::{ENVELOPE_RANGE_DB, OPEN_CUTOFF_CENTS, ZERO_CENTS_HZ};

const LOWEST_CUTOFF_CENTS: f32 = 1_500.0;
/// A Butterworth response is this far down at its cutoff.
const BUTTERWORTH_DB: f32 = 3.0103;
/// How far tremolo may lift a voice above its unattenuated level.
const TREMOLO_HEADROOM_DB: f32 = 12.0;

/// A step is the time of one chunk.
#[derive(Clone, Copy)]
pub struct Clock {
    pub rate: f32,
    pub fade_steps: u32,
    step_seconds: f32,
    /// Where a cutoff of zero cents lies, in octaves from the rate.
    zero_cents_octaves: f32,
}

impl Clock {
    pub fn new(rate: f32) -> Self {
        let step_seconds = CHUNK_FRAMES as f32 / rate;
        Self {
            rate,
            fade_steps: (FADE_SECONDS / step_seconds).ceil() as u32,
            step_seconds,
            zero_cents_octaves: (ZERO_CENTS_HZ / rate).log2(),
        }
    }
}

/// How far the two LFOs and the modulation envelope move one value. None if they leave it alone.
type Depths = Option<[f32; 3]>;

#[derive(Default)]
pub struct Modulation {
    steps: u32,
    volume: Envelope,
    amplitude: f32,
    envelope: Envelope,
    lfos: [Lfo; 2],
    speed: f32,
    pitch_cents: Depths,
    tremolo_db: Depths,
    tremolo_ceiling_db: f32,
    cutoff_cents: f32,
    sweep_cents: Depths,
    /// What the player adds to the cutoff, and more at the top of the volume envelope.
    played_cents: [f32; 2],
    resonates: bool,
    damping: f32,
    resonance_gain: f32,
}

impl Modulation {
    /// Delays count from the note's start, and the first step is `lead_in_frames` after it.
    pub fn configure(
        &mut self,
        voicing: &Voicing,
        knobs: &Shaping,
        lead_in_frames: u32,
        clock: &Clock,
    ) {
        let own = voicing.articulation();
        let step_seconds = clock.step_seconds;
        let delay_steps = |seconds: f32| {
            (seconds * clock.rate - lead_in_frames as f32).max(0.0) / CHUNK_FRAMES as f32
        };
        let mut volume = own.volume_envelope;
        volume.attack_seconds = knobs.attack.apply(volume.attack_seconds);
        volume.decay_seconds = knobs.decay.apply(volume.decay_seconds);
        volume.sustain = (volume.sustain + knobs.sustain_db / ENVELOPE_RANGE_DB).clamp(0.0, 1.0);
        volume.release_seconds = knobs.release.apply(volume.release_seconds);
        let whole_steps = (delay_steps(volume.delay_seconds) + 0.5) as u32;
        self.volume
            .configure(&volume, whole_steps as f32, step_seconds);
        let envelope = &own.modulation_envelope;
        self.envelope
            .configure(envelope, delay_steps(envelope.delay_seconds), step_seconds);
        for (lfo, settings) in self.lfos.iter_mut().zip(&own.lfos) {
            lfo.configure(settings, delay_steps(settings.delay_seconds), step_seconds);
        }

        let depths = |depths: [f32; 3]| (depths != [0.0; 3]).then_some(depths);
        let [first, second] = &own.lfos;
        self.speed = voicing.sample_rate() / clock.rate;
        self.pitch_cents = depths([
            first.to_pitch_cents,
            second.to_pitch_cents,
            own.envelope_to_pitch_cents,
        ]);
        self.tremolo_db = depths([first.to_gain_db, second.to_gain_db, 0.0]);
        self.tremolo_ceiling_db = TREMOLO_HEADROOM_DB - own.gain_db;
        self.cutoff_cents = own.cutoff_cents;
        self.sweep_cents = depths([
            first.to_cutoff_cents,
            second.to_cutoff_cents,
            own.envelope_to_cutoff_cents,
        ]);

        let knobs = if voicing.feeds_patch() {
            &Shaping::default()
        } else {
            knobs
        };
        self.played_cents = [
            voicing.brightness_cents() + 100.0 * knobs.cutoff_semitones,
            100.0 * knobs.filter_env_semitones,
        ];
        let resonance_db = (own.resonance_db + knobs.resonance_db).min(96.0);
        self.resonates = resonance_db > 0.0;
        self.damping = db_to_gain(BUTTERWORTH_DB - resonance_db);
        self.resonance_gain = db_to_gain(-resonance_db / 2.0);
    }

    #[inline(always)]
    pub fn step(&mut self) {
        self.steps = self.steps.saturating_add(1);
        self.envelope.step();
        self.lfos[0].step(self.steps);
        self.lfos[1].step(self.steps);
        if self.volume.step() {
            self.amplitude = self.volume.amplitude();
        }
    }

    pub fn release(&mut self, steps_ago: f32) {
        self.volume.release_amplitude(steps_ago);
        self.envelope.release_modulation(steps_ago);
    }

    #[inline(always)]
    pub fn steps(&self) -> u32 {
        self.steps
    }

    #[inline(always)]
    pub fn volume(&self) -> &Envelope {
        &self.volume
    }

    #[inline(always)]
    pub fn amplitude(&self) -> f32 {
        self.amplitude
    }

    #[inline(always)]
    pub fn resonance_gain(&self) -> f32 {
        self.resonance_gain
    }

    #[inline(always)]
    fn sum(&self, [first, second, envelope]: [f32; 3]) -> f32 {
        let lfos = first * self.lfos[0].value() + second * self.lfos[1].value();
        if envelope == 0.0 {
            lfos
        } else {
            lfos + envelope * self.envelope.modulation()
        }
    }

    #[inline(always)]
    pub fn speed(&self) -> Speed {
        const ONE: f32 = (1u64 << 32) as f32;
        let speed = match self.pitch_cents {
            Some(depths) => self.speed * cents_to_ratio(self.sum(depths)),
            None => self.speed,
        };
        ((speed * ONE) as i64 as Speed).min(2 * MAX_SPEED)
    }

    /// Of the volume envelope and the tremolo.
    #[inline(always)]
    pub fn gain(&self) -> f32 {
        match self.tremolo_db {
            Some(depths) => {
                self.amplitude * db_to_gain(self.sum(depths).min(self.tremolo_ceiling_db))
            }
            None => self.amplitude,
        }
    }

    #[inline(always)]
    fn cutoff_cents(&self) -> f32 {
        let within = |cents: f32| cents.clamp(LOWEST_CUTOFF_CENTS, OPEN_CUTOFF_CENTS);
        let own = self.cutoff_cents + self.sweep_cents.map_or(0.0, |depths| self.sum(depths));
        within(within(own) + self.played_cents[0] + self.played_cents[1] * self.amplitude)
    }

    #[inline(always)]
    pub fn needs_filter(&self) -> bool {
        self.resonates || self.cutoff_cents() < OPEN_CUTOFF_CENTS
    }

    #[inline(always)]
    pub fn filter_tuning(&self, clock: &Clock) -> Tuning {
        Tuning {
            cutoff_octaves: clock.zero_cents_octaves + self.cutoff_cents() * (1.0 / 1200.0),
            damping: self.damping,
        }
    }
}
