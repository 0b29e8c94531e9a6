//! One region of one note, made a chunk at a time on a grid counted from its own start.

use std::ops::Range;

use super::extras::Extras;
use super::modulation::{Clock, Floors, Modulation};
use super::voicing::{FONT_GAIN, RegionSound, Voicing};
use crate::dsp::chunk::{CHUNK_FRAMES, Chunk};
use crate::dsp::lowpass::{Onset, Unfiltered};
use crate::dsp::ramp::Ramp;
use crate::dsp::resampler::{Cursor, MAX_SPEED, Planes, Quality, Resampler, Rest, Speed, Sweep};
use crate::dsp::shaping::Shaping;
use crate::dsp::simd::{LANES, Simd};
use crate::dsp::smoother::Smoother;
use crate::engine::mixer::BUS_CHANNELS;
use crate::engine::source::Controls;
use crate::font::{Font, LoopMode, OffMode, PAGE_FRAMES, Pcm};
use crate::music::Curve;

/// A voice makes up to this many chunks in a row, while its state is at hand.
pub const CHUNKS_AT_ONCE: usize = 8;
/// A dying voice ends once no controller could bring it back to within 106 dB of full scale.
const BEST_ENDING_LEVEL: f32 = 1e-5 * FONT_GAIN;
/// At standard quality that is 90 dB, and it is not computed while it is that far down anyway.
const STANDARD_ENDING_LEVEL: f32 = 3.2e-5;

/// What all voices share.
pub struct Environment {
    pub clock: Clock,
    pub knobs: Shaping,
    pub quality: Quality,
    /// Whether a voice waits for the disk, as in a bounce.
    pub waits: bool,
}

/// What each chunk needs comes first, to share the fewest cache lines.
#[repr(C)]
pub struct Voice {
    loudness: f32,
    cursor: Cursor,
    /// Where the last chunk left off. None until there has been one.
    speed: Option<Speed>,
    gain: f32,
    /// A voice pays for a filter only from when it needs one, and then keeps it.
    has_filter: bool,
    /// Steps left, once the voice is choked or stolen.
    fade: Option<u32>,
    has_ended: bool,
    starts_at_once: bool,
    /// Of the sample.
    channel: usize,
    /// Of the rest of the sample.
    peak: f32,
    bus: usize,
    /// Onto the bus, frame by frame.
    bus_gains: [Smoother; BUS_CHANNELS],
    /// The newest chunk, of which the last `frames_ahead` have yet to be mixed.
    newest: Chunk,
    newest_is_heard: bool,
    frames_ahead: usize,
    /// From the note to the first step: what whole steps leave over of the delay, so that it is exact.
    lead_in_frames: u32,
    /// The engine's frame at the first step.
    first_frame: i64,
    modulation: Modulation,
    voicing: Voicing,
    extras: Option<Extras>,
}

impl Voice {
    pub fn new(
        sound: RegionSound,
        side: Option<usize>,
        controls: &Controls,
        environment: &Environment,
    ) -> Option<Self> {
        let voicing = Voicing::new(sound, side, controls, environment.clock.rate);
        let bus_gains = voicing.bus_gains(controls).map(Smoother::at);
        let pcm = voicing.pcm()?;
        let articulation = &voicing.articulation();
        let (frames, looped) = voicing.region().frames(articulation, pcm);
        let delay_frames = articulation.volume_envelope.delay_seconds * environment.clock.rate;
        let lead_in_frames = (delay_frames + 0.5) as u32 % CHUNK_FRAMES as u32;
        let mut voice = Self {
            modulation: Modulation::default(),
            loudness: 0.0,
            cursor: Cursor::new(frames, looped),
            speed: None,
            gain: 0.0,
            has_filter: false,
            fade: None,
            has_ended: false,
            starts_at_once: voicing.starts_at_once(),
            channel: side.filter(|_| pcm.format.is_stereo).unwrap_or(0),
            extras: None,
            peak: pcm.peak_from(0),
            bus: sound.patch_input.unwrap_or(controls.note.part().index()),
            bus_gains,
            newest: Chunk::default(),
            newest_is_heard: false,
            frames_ahead: lead_in_frames as usize,
            lead_in_frames,
            first_frame: controls.now + i64::from(lead_in_frames),
            voicing,
        };
        if let Some(extension) = voice.voicing.extension() {
            let inputs = voice.voicing.inputs(controls);
            let start = extension.amplifier.envelope.start.value(&inputs);
            voice.modulation.start_from(start.clamp(0.0, 1.0));
            if let Some(repeats) = extension.playback.repeats {
                voice.cursor.limit_repeats(repeats);
            }
            voice.extras = Extras::new(extension, &inputs);
            voice.follow_controls(controls);
        }
        voice.follow_knobs(environment);
        voice.follow_ramps(controls);
        voice.loudness = voice.modulation.resonance_gain();
        Some(voice)
    }

    pub fn change(&mut self, controls: &Controls, environment: &Environment) {
        if self.voicing.update(controls) {
            self.follow_knobs(environment);
        }
        self.follow_ramps(controls);
        self.follow_controls(controls);
        let steps = u32::from(self.has_sounded()) * environment.clock.fade_steps;
        for (gain, target) in self
            .bus_gains
            .iter_mut()
            .zip(self.voicing.bus_gains(controls))
        {
            gain.set_target(target, steps * CHUNK_FRAMES as u32);
        }
    }

    fn follow_controls(&mut self, controls: &Controls) {
        if let Some(extras) = &mut self.extras
            && let Some(extension) = self.voicing.extension()
        {
            extras.follow_controls(extension, &self.voicing.inputs(controls));
            extras.panned = self.voicing.moving_pan();
        }
    }

    fn follow_ramps(&mut self, controls: &Controls) {
        let own = |curve: Curve| match *controls.note.ramp(curve) {
            // A patch has the filter for its source.
            ramp if ramp.is_zero() || (curve == Curve::Cutoff && self.voicing.feeds_patch()) => {
                Ramp::default()
            }
            ramp => Ramp {
                start: ramp.start - self.first_frame,
                ..ramp
            },
        };
        self.modulation
            .set_ramps([Curve::Bend, Curve::Cutoff].map(own));
    }

    pub fn follow_knobs(&mut self, Environment { clock, knobs, .. }: &Environment) {
        self.modulation
            .configure(&self.voicing, knobs, self.lead_in_frames, clock);
    }

    pub fn release(&mut self) {
        let is_one_shot = self
            .voicing
            .extension()
            .is_some_and(|it| it.playback.is_one_shot);
        if !is_one_shot || self.cursor.is_endless() {
            self.begin_release();
        }
    }

    /// As its region asks, when another note chokes it. False if that is a quick fade.
    pub fn turn_off(&mut self, environment: &Environment) -> bool {
        match self.voicing.extension().map(|it| it.choking.off_mode) {
            None | Some(OffMode::Fast) => return false,
            Some(OffMode::Release) => {}
            Some(OffMode::Seconds(seconds)) => {
                self.voicing.release_in(seconds);
                self.follow_knobs(environment);
            }
        }
        self.begin_release();
        true
    }

    /// The release keeps to the time of the note-off, though the newest chunk runs past it.
    fn begin_release(&mut self) {
        if let Some(extras) = &mut self.extras
            && let Some(extension) = self.voicing.extension()
        {
            extras.release(extension);
        }
        self.modulation
            .release(self.frames_ahead as f32 / CHUNK_FRAMES as f32);
        if self.voicing.region().loop_mode == LoopMode::UntilRelease {
            self.cursor.leave_loop();
        }
    }

    pub fn catch(&mut self) {
        self.modulation.catch();
    }

    pub fn ends_by_itself(&self) -> bool {
        !self.cursor.is_endless() || self.modulation.dies_while_held()
    }

    pub fn fade_out(&mut self, clock: &Clock) {
        self.fade.get_or_insert(clock.fade_steps);
    }

    pub fn fade_steps_left(&self) -> Option<u32> {
        self.fade
    }

    /// The right side of a pair is not counted as a voice of its own.
    pub fn is_second(&self) -> bool {
        self.voicing.side() == Some(1)
    }

    pub fn has_sounded(&self) -> bool {
        self.speed.is_some()
    }

    pub fn is_likely_filtered(&self) -> bool {
        self.modulation.is_likely_filtered()
    }

    pub fn plays(&self, font: &Font) -> bool {
        std::ptr::eq(&**self.voicing.font(), font)
    }

    #[inline]
    pub fn loudness(&self) -> f32 {
        let side = self.bus_gains[0].target().max(self.bus_gains[1].target());
        self.loudness * side * self.peak
    }

    #[inline(always)]
    pub fn bus(&self) -> usize {
        self.bus
    }

    #[inline(always)]
    pub fn bus_gains(&self) -> &[Smoother; BUS_CHANNELS] {
        &self.bus_gains
    }

    #[inline(always)]
    fn chunks_for(&self, frames: usize) -> usize {
        frames
            .saturating_sub(self.frames_ahead)
            .div_ceil(CHUNK_FRAMES)
    }

    /// As they stand at this frame of the render.
    #[inline(always)]
    fn floors(&self, quality: Quality, frame: usize) -> Floors {
        let greatest_peak = self.peak * self.voicing.greatest_gain();
        // A patch may well bring up what is too quiet to hear.
        if quality == Quality::Best || self.voicing.feeds_patch() {
            return Floors {
                ending: BEST_ENDING_LEVEL / greatest_peak,
                quiet: 0.0,
            };
        }
        let gains = || self.bus_gains.iter();
        let is_at_rest = gains().all(|gain| gain.steps_left() <= frame);
        let peak = self.peak * gains().map(Smoother::target).fold(0.0, f32::max);
        Floors {
            ending: STANDARD_ENDING_LEVEL / greatest_peak,
            quiet: if is_at_rest {
                STANDARD_ENDING_LEVEL / peak
            } else {
                0.0
            },
        }
    }

    /// Puts the newest chunk at the start of `row`, and after it as many more as `frames` need.
    /// Those that need the filter are handed to `defer`, with their place among the new ones.
    ///
    /// Returns the frame of the row at which to start mixing, unless all of it is silent.
    #[inline(always)]
    pub fn render<S: Simd>(
        &mut self,
        simd: S,
        frames: usize,
        row: &mut [Chunk; 1 + CHUNKS_AT_ONCE],
        resampler: &mut Resampler,
        environment: &Environment,
        mut defer: impl FnMut(usize, Unfiltered),
    ) -> Option<usize> {
        let Environment {
            clock,
            quality,
            waits,
            ..
        } = environment;
        let start = CHUNK_FRAMES - self.frames_ahead;
        let count = self.chunks_for(frames).min(CHUNKS_AT_ONCE);
        let mut is_heard = self.newest_is_heard;
        row[0] = self.newest;
        if count == 0 {
            return is_heard.then_some(start);
        }
        let mut pcm = self.voicing.pcm()?;
        if *waits && pcm.is_opening() {
            pcm = self.voicing.load();
        }
        let channel = self.channel;
        let from_disk = pcm.stream().map(|stream| {
            move |is_low, at, out: &mut [i16]| stream.copy(channel, is_low, at, out, *waits)
        });
        let sample = Planes {
            rest: from_disk.as_ref().map(|it| it as Rest),
            ..pcm.planes(channel, *quality == Quality::Best)
        };
        for (index, chunk) in row[1..=count].iter_mut().enumerate() {
            if self.modulation.needs_forecast() && !self.has_ended {
                self.peak = pcm.peak_from(self.cursor.earliest_frame());
                let frame = self.frames_ahead + index * CHUNK_FRAMES;
                self.modulation.look_ahead(self.floors(*quality, frame));
                if pcm.frames_in_memory() < pcm.length()
                    && !read_ahead(pcm, &self.cursor, self.speed, clock)
                    && !waits
                    && self.fade.is_none()
                {
                    self.fade = Some(clock.fade_steps);
                    if !self.is_second() {
                        self.voicing.font().samples().report_late_read();
                    }
                }
            }
            self.newest_is_heard = false;
            let Some(mut step) = self.modulation.step().filter(|_| !self.has_ended) else {
                *chunk = Chunk::default();
                continue;
            };
            if let Some(extras) = &mut self.extras
                && let Some(extension) = self.voicing.extension()
            {
                let sweep_cents;
                (step, sweep_cents) = extras.step(extension, clock, step);
                step.cutoff_cents = self.modulation.swept_cutoff_cents(&step, sweep_cents);
            }
            self.has_ended = step.is_last;
            self.loudness = step.loudness;
            let mut gain = step.gain;
            if let Some(steps) = &mut self.fade {
                *steps -= 1;
                gain *= *steps as f32 / clock.fade_steps as f32;
                self.has_ended |= *steps == 0;
            }
            let before = std::mem::replace(&mut self.gain, gain);
            let is_sudden = std::mem::take(&mut self.starts_at_once);
            let gains = [if is_sudden { gain } else { before }, gain];
            let speed = to_fixed_point(step.speed);
            let sweep = Sweep::between(self.speed.replace(speed).unwrap_or(speed), speed);

            if gains[0].to_bits() | gains[1].to_bits() == 0 {
                *chunk = Chunk::default();
            } else {
                self.newest_is_heard = true;
                is_heard = true;
                resampler.play(simd, *quality, &sample, &self.cursor, sweep, chunk);
                if let Some(extras) = &mut self.extras
                    && let Some(extension) = self.voicing.extension()
                {
                    extras.filter(extension, clock, chunk);
                }
                if self.has_filter || self.modulation.needs_filter(step.cutoff_cents) {
                    let onset = match std::mem::replace(&mut self.has_filter, true) {
                        _ if before.to_bits() == 0 => Onset::FromSilence,
                        false => Onset::MidSound,
                        true => Onset::Continued,
                    };
                    let tuning = self.modulation.filter_tuning(step.cutoff_cents, clock);
                    defer(
                        index,
                        Unfiltered {
                            tuning,
                            onset,
                            gains,
                        },
                    );
                } else {
                    chunk.scale::<S::Floats>(gains);
                }
            }
            self.cursor.advance(sweep);
            self.has_ended |= self.cursor.has_ended(sweep);
        }
        is_heard.then_some(start)
    }

    /// Follows `render`, once the row has been filtered and mixed. False if the voice is over.
    #[inline(always)]
    pub fn advance(&mut self, frames: usize, row: &[Chunk]) -> bool {
        let chunks = self.chunks_for(frames);
        self.newest = row[chunks];
        self.frames_ahead = self.frames_ahead + chunks * CHUNK_FRAMES - frames;
        for gain in &mut self.bus_gains {
            gain.advance(frames);
        }
        !self.has_ended || (self.newest_is_heard && self.frames_ahead > 0)
    }
}

/// Asks for what a voice will play next. False if it could not both play on and fade out in time.
#[inline(never)]
fn read_ahead(pcm: &Pcm, cursor: &Cursor, speed: Option<Speed>, clock: &Clock) -> bool {
    const AHEAD_SECONDS: f32 = 0.4;
    let speed = speed.map_or(1.0, |it| it as f32 / (1u64 << 32) as f32);
    let far = ((AHEAD_SECONDS * clock.rate * speed) as usize).clamp(PAGE_FRAMES, 16 * PAGE_FRAMES);
    let steps = LANES + 1 + clock.fade_steps as usize;
    let near = ((steps * CHUNK_FRAMES) as f32 * speed) as usize;
    let needed = cursor.ahead(near.min(far));
    let Some(stream) = pcm.stream() else {
        let is_there = |it: &Range<usize>| it.is_empty() || it.end <= pcm.frames_in_memory();
        return needed.iter().all(is_there);
    };
    cursor.ahead(far).iter().for_each(|it| stream.prefetch(it));
    needed.iter().all(|it| stream.has(it))
}

#[inline(always)]
fn to_fixed_point(speed: f32) -> Speed {
    const FASTEST: f32 = 2.0 * (MAX_SPEED >> 32) as f32;
    // Beside this, an `f64` has 32 bits of fraction. A cast would take twice the instructions.
    const OFFSET: f64 = (1 << 20) as f64;
    let speed = if speed < FASTEST { speed } else { FASTEST };
    (f64::from(speed.abs()) + OFFSET).to_bits() - OFFSET.to_bits()
}
