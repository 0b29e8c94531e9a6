//! A voice's speed, gain and cutoff from chunk to chunk, as its envelopes, LFOs and the knobs move them.

use super::envelope::{Envelope, Lfo, Steps};
use super::voicing::Voicing;
use crate::dsp::chunk::CHUNK_FRAMES;
use crate::dsp::lowpass::Tuning;
use crate::dsp::ramp::Ramp;
use crate::dsp::resampler::FULL_SCALE;
use crate::dsp::shaping::Shaping;
use crate::dsp::simd::LANES;
use crate::dsp::units::{cents_to_ratio, db_to_gain};
use crate::engine::mixer::FADE_SECONDS;
use crate::font::{BUTTERWORTH_DB, ENVELOPE_RANGE_DB, OPEN_CUTOFF_CENTS, ZERO_CENTS_HZ};

const LOWEST_CUTOFF_CENTS: f32 = 1_500.0;
/// How far tremolo may lift a voice above its unattenuated level.
const TREMOLO_HEADROOM_DB: f32 = 12.0;

/// A step is the time of one chunk.
#[derive(Clone, Copy)]
pub struct Clock {
    pub rate: f32,
    pub fade_steps: u32,
    pub step_seconds: f32,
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

/// What one chunk ends on.
pub struct Step {
    /// For what the resampler gives.
    pub gain: f32,
    /// Frames of the sample for each frame of output.
    pub speed: f32,
    pub cutoff_cents: f32,
    /// A voice on its way up counts for what it will be.
    pub loudness: f32,
    pub is_last: bool,
}

/// The next eight steps, unless something changes. Side by side they cost little more than one.
#[derive(Default)]
struct Forecast {
    gains: Steps,
    speeds: Steps,
    cutoffs_cents: Steps,
    loudnesses: Steps,
    /// The steps in which the voice sounds: after its delay, and up to the one in which it dies.
    first: usize,
    last: usize,
    taken: usize,
    length: usize,
    /// Whether the same steps follow for as long as nothing changes.
    repeats: bool,
    /// The envelopes after all eight.
    envelopes: (Envelope<true>, Envelope<false>),
}

/// The amplitudes below which a dying voice is over, and is not worth computing.
pub struct Floors {
    pub ending: f32,
    pub quiet: f32,
}

#[derive(Default)]
pub struct Modulation {
    forecast: Forecast,
    /// This, the envelopes and the LFOs are as they were at the start of the forecast.
    steps: u32,
    volume: Envelope<true>,
    envelope: Envelope<false>,
    lfos: [Lfo; 2],
    speed: f32,
    pitch_cents: Depths,
    tremolo_db: Depths,
    tremolo_ceiling_db: f32,
    cutoff_cents: f32,
    sweep_cents: Depths,
    /// What the player adds to the cutoff, and more at the top of the volume envelope.
    played_cents: [f32; 2],
    /// Of the pitch and the cutoff, in semitones, by frames since the first step.
    ramps: [Ramp; 2],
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
        self.drop_forecast();
        let own = &voicing.articulation();
        let knobs = &knobs.plus(&voicing.edits().shaping());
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
        self.speed = voicing.speed(clock.rate);
        self.pitch_cents = depths([
            first.to_pitch_cents,
            second.to_pitch_cents,
            own.envelope_to_pitch_cents,
        ]);
        self.tremolo_db = depths([first.to_gain_db, second.to_gain_db, 0.0]);
        self.tremolo_ceiling_db = TREMOLO_HEADROOM_DB - own.gain_db.min(0.0);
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
        let resonance_db = (own.resonance_db + knobs.resonance_db).clamp(0.0, 96.0);
        self.resonates = resonance_db > 0.0;
        self.damping = db_to_gain(BUTTERWORTH_DB - resonance_db);
        let costly_db = match voicing.extension() {
            Some(_) => (resonance_db - own.resonance_db).max(0.0),
            None => resonance_db,
        };
        self.resonance_gain = db_to_gain(-costly_db / 2.0);
    }

    pub fn start_from(&mut self, amplitude: f32) {
        self.volume.start_from(amplitude);
    }

    pub fn set_ramps(&mut self, ramps: [Ramp; 2]) {
        if self.ramps != ramps {
            self.drop_forecast();
            self.ramps = ramps;
        }
    }

    /// At the end of each of the next steps.
    #[inline(always)]
    fn ramp_values(&self, index: usize) -> Steps {
        let frame = (i64::from(self.steps) + 1) * CHUNK_FRAMES as i64;
        self.ramps[index].values(frame, CHUNK_FRAMES as i32)
    }

    #[inline(always)]
    fn drop_forecast(&mut self) {
        self.forecast.length = 0;
        self.forecast.repeats = false;
        self.catch_up();
    }

    #[inline(always)]
    fn catch_up(&mut self) {
        let steps = std::mem::take(&mut self.forecast.taken);
        if steps == LANES {
            (self.volume, self.envelope) = self.forecast.envelopes;
        } else {
            self.volume.run(steps);
            self.envelope.run(steps);
        }
        for lfo in &mut self.lfos {
            lfo.advance(self.steps, steps);
        }
        self.steps = self.steps.saturating_add(steps as u32);
    }

    /// If so, `look_ahead` must come before the next step.
    #[inline(always)]
    pub fn needs_forecast(&self) -> bool {
        self.forecast.taken == self.forecast.length
    }

    /// None during the delay.
    #[inline(always)]
    pub fn step(&mut self) -> Option<Step> {
        let forecast = &mut self.forecast;
        let index = Some(forecast.taken).filter(|&it| it < forecast.length)? % LANES;
        forecast.taken += 1;
        (index >= forecast.first).then_some(Step {
            gain: forecast.gains[index],
            speed: forecast.speeds[index],
            cutoff_cents: forecast.cutoffs_cents[index],
            loudness: forecast.loudnesses[index],
            is_last: index == forecast.last,
        })
    }

    #[inline(always)]
    pub fn look_ahead(&mut self, floors: Floors) {
        self.catch_up();
        if self.forecast.repeats {
            return;
        }
        let is_moved = self
            .pitch_cents
            .or(self.tremolo_db)
            .or(self.sweep_cents)
            .is_some()
            || !(self.ramps[0].is_zero() && self.ramps[1].is_zero());
        let mut envelopes = (self.volume, self.envelope);
        let volume = envelopes.0.run(LANES);
        let envelope = envelopes.1.run(LANES).values;
        let amplitudes = volume.amplitudes();
        let mut next = Forecast {
            gains: amplitudes,
            speeds: [self.speed; _],
            first: volume.delayed,
            last: LANES,
            length: LANES,
            envelopes,
            repeats: self.volume.sustains() && self.envelope.rests() && !is_moved,
            ..Forecast::default()
        };
        if let Some(depths) = self.pitch_cents {
            for (speed, cents) in next.speeds.iter_mut().zip(&self.sums(depths, &envelope)) {
                *speed *= cents_to_ratio(*cents);
            }
        }
        if !self.ramps[0].is_zero() {
            for (speed, semitones) in next.speeds.iter_mut().zip(&self.ramp_values(0)) {
                *speed *= cents_to_ratio(100.0 * semitones);
            }
        }
        let ramped = if self.ramps[1].is_zero() {
            [0.0; _]
        } else {
            self.ramp_values(1)
        };
        if let Some(depths) = self.tremolo_db {
            for (gain, db) in next.gains.iter_mut().zip(&self.sums(depths, &envelope)) {
                *gain *= db_to_gain(db.min(self.tremolo_ceiling_db));
            }
        }
        if let Some(depths) = self.sweep_cents {
            next.cutoffs_cents = self.sums(depths, &envelope);
        }
        for (index, &amplitude) in amplitudes.iter().enumerate() {
            next.cutoffs_cents[index] =
                self.cutoff_cents(next.cutoffs_cents[index], amplitude, ramped[index]);
            let is_rising = (index as u32) < volume.rising as u32;
            next.loudnesses[index] = self.resonance_gain * if is_rising { 1.0 } else { amplitude };
            // A gain 200 dB down is none, which keeps denormals out of the mix.
            let floor = if (index as u32) < volume.dying_from as u32 {
                0.0
            } else {
                floors.quiet
            };
            let gain = next.gains[index];
            let is_heard = (gain >= floor) & (gain > 1e-10);
            next.gains[index] = if is_heard {
                gain * (self.resonance_gain / FULL_SCALE)
            } else {
                0.0
            };
        }
        if amplitudes[LANES - 1] < floors.ending
            && let Some(last) =
                (volume.dying_from..LANES).find(|&it| amplitudes[it] < floors.ending)
        {
            next.gains[last] = 0.0;
            next.last = last;
        }
        self.forecast = next;
    }

    #[inline(always)]
    fn sums(&self, depths: [f32; 3], envelope: &Steps) -> Steps {
        let mut sums = *envelope;
        for sum in &mut sums {
            *sum *= depths[2];
        }
        for (lfo, &depth) in self.lfos.iter().zip(&depths) {
            if depth != 0.0 {
                lfo.add_to(&mut sums, self.steps, depth);
            }
        }
        sums
    }

    #[inline(always)]
    fn cutoff_cents(&self, sweep_cents: f32, amplitude: f32, semitones: f32) -> f32 {
        let own = (self.cutoff_cents + sweep_cents).clamp(LOWEST_CUTOFF_CENTS, OPEN_CUTOFF_CENTS);
        let played = self.played_cents[0] + self.played_cents[1] * amplitude + 100.0 * semitones;
        (own + played).clamp(LOWEST_CUTOFF_CENTS, OPEN_CUTOFF_CENTS)
    }

    /// For a voice with modulators of its own: the cutoff that they make of this step's.
    pub fn swept_cutoff_cents(&self, step: &Step, sweep_cents: f32) -> f32 {
        // The step's was limited too early to take a sweep from beyond the limits.
        let cut_off = self.cutoff_cents
            - self
                .cutoff_cents
                .clamp(LOWEST_CUTOFF_CENTS, OPEN_CUTOFF_CENTS);
        (step.cutoff_cents + cut_off + sweep_cents).clamp(LOWEST_CUTOFF_CENTS, OPEN_CUTOFF_CENTS)
    }

    pub fn release(&mut self, steps_ago: f32) {
        self.drop_forecast();
        if self.steps == 0 {
            self.volume.release_after_a_step();
            self.envelope.release_after_a_step();
        } else {
            self.volume.release(steps_ago);
            self.envelope.release(steps_ago);
        }
    }

    pub fn catch(&mut self) {
        self.drop_forecast();
        if self.volume.catch() {
            self.envelope.catch();
        }
    }

    pub fn dies_while_held(&self) -> bool {
        self.volume.dies_while_held()
    }

    #[inline(always)]
    pub fn needs_filter(&self, cutoff_cents: f32) -> bool {
        self.resonates || cutoff_cents < OPEN_CUTOFF_CENTS
    }

    pub fn resonance_gain(&self) -> f32 {
        self.resonance_gain
    }

    pub fn is_likely_filtered(&self) -> bool {
        self.sweep_cents.is_some() || self.needs_filter(self.cutoff_cents(0.0, 1.0, 0.0))
    }

    #[inline(always)]
    pub fn filter_tuning(&self, cutoff_cents: f32, clock: &Clock) -> Tuning {
        Tuning {
            cutoff_octaves: clock.zero_cents_octaves + cutoff_cents * (1.0 / 1200.0),
            damping: self.damping,
        }
    }
}
