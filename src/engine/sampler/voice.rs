//! One region of one note, made a chunk at a time on a grid counted from its own start.

use super::modulation::{Clock, Modulation};
use super::voicing::{RegionSound, Voicing};
use crate::dsp::chunk::{CHUNK_FRAMES, Chunk};
use crate::dsp::lowpass::{Onset, Unfiltered};
use crate::dsp::resampler::{Cursor, FULL_SCALE, Quality, Resampler, Speed, Sweep};
use crate::dsp::shaping::Shaping;
use crate::dsp::simd::Simd;
use crate::dsp::smoother::Smoother;
use crate::engine::mixer::BUS_CHANNELS;
use crate::engine::source::Controls;
use crate::font::{Font, LoopMode, Pcm};

/// A dying voice ends once it can never again come within 100 dB of a full-scale sample.
const ENDING_LEVEL: f32 = 1e-5;
/// At standard quality, a dying voice is not computed while its peak is 90 dB below full scale.
const INAUDIBLE_LEVEL: f32 = 3.2e-5;

/// What all voices share.
#[derive(Clone, Copy)]
pub struct Environment {
    pub clock: Clock,
    pub knobs: Shaping,
    pub quality: Quality,
}

pub struct Voice {
    playback: Playback,
    /// Onto the bus, frame by frame.
    gains: [Smoother; BUS_CHANNELS],
    bus: usize,
    /// The newest chunk, of which the last `frames_ahead` have yet to be mixed.
    newest: Chunk,
    frames_ahead: usize,
    /// From the note to the first step: what whole steps leave over of the delay, so that it is exact.
    lead_in_frames: u32,
    voicing: Voicing,
}

/// What moves from chunk to chunk.
#[derive(Default)]
struct Playback {
    modulation: Modulation,
    cursor: Cursor,
    leaves_loop_on_release: bool,
    /// The note was let go before the first step. However short it is, it gets that one.
    owes_release: bool,
    /// Where the last chunk left off. None until there has been one.
    speed: Option<Speed>,
    gain: f32,
    /// A voice pays for a filter only from when it needs one, and then keeps it.
    has_filter: bool,
    newest_is_heard: bool,
    /// Steps left, once the voice is choked or stolen.
    fade: Option<u32>,
    has_ended: bool,
    /// Of the rest of the sample.
    peak: f32,
    greatest_gain: f32,
    /// The largest of its gains onto the bus, or more while they move.
    bus_gain: f32,
}

impl Voice {
    pub fn new(sound: RegionSound, controls: &Controls, environment: &Environment) -> Option<Self> {
        let mut voicing = Voicing::new(sound, controls);
        let gains = voicing.update(controls);
        let pcm = voicing.pcm()?;
        let articulation = voicing.articulation();
        let (frames, looped) = voicing
            .region()
            .frames(articulation, pcm.planes().high.len());
        let delay_frames = articulation.volume_envelope.delay_seconds * environment.clock.rate;
        let lead_in_frames = (delay_frames + 0.5) as u32 % CHUNK_FRAMES as u32;
        let mut voice = Self {
            playback: Playback {
                cursor: Cursor::new(frames, looped),
                leaves_loop_on_release: voicing.region().loop_mode == LoopMode::UntilRelease,
                peak: pcm.peak_from(0),
                greatest_gain: voicing.greatest_gain(),
                ..Playback::default()
            },
            gains: gains.map(Smoother::at),
            bus: sound.patch_input.unwrap_or(controls.note.part().index()),
            newest: Chunk::default(),
            frames_ahead: lead_in_frames as usize,
            lead_in_frames,
            voicing,
        };
        voice.follow_knobs(environment);
        Some(voice)
    }

    pub fn change(&mut self, controls: &Controls, environment: &Environment) {
        let steps = if self.has_sounded() {
            environment.clock.fade_steps
        } else {
            0
        };
        for (gain, target) in self.gains.iter_mut().zip(self.voicing.update(controls)) {
            gain.set_target(target, steps * CHUNK_FRAMES as u32);
        }
        self.follow_knobs(environment);
    }

    pub fn follow_knobs(&mut self, Environment { clock, knobs, .. }: &Environment) {
        self.playback
            .modulation
            .configure(&self.voicing, knobs, self.lead_in_frames, clock);
    }

    /// The release keeps to the time of the note-off, though the newest chunk runs past it.
    pub fn release(&mut self) {
        match self.playback.modulation.steps() {
            0 => self.playback.owes_release = true,
            _ => self
                .playback
                .release(self.frames_ahead as f32 / CHUNK_FRAMES as f32),
        }
    }

    pub fn fade_out(&mut self, clock: &Clock) {
        self.playback.fade.get_or_insert(clock.fade_steps);
    }

    pub fn fade_steps_left(&self) -> Option<u32> {
        self.playback.fade
    }

    pub fn has_sounded(&self) -> bool {
        self.playback.speed.is_some()
    }

    pub fn needs_filter(&self) -> bool {
        self.playback.modulation.needs_filter()
    }

    pub fn plays(&self, font: &Font) -> bool {
        std::ptr::eq(&**self.voicing.font(), font)
    }

    /// A voice on its way up counts for what it will be.
    pub fn loudness(&self) -> f32 {
        let modulation = &self.playback.modulation;
        let envelope = if modulation.volume().is_rising() {
            1.0
        } else {
            modulation.amplitude()
        };
        let side = self.gains[0].target().max(self.gains[1].target());
        envelope * modulation.resonance_gain() * side * self.playback.peak
    }

    #[inline(always)]
    pub fn bus(&self) -> usize {
        self.bus
    }

    #[inline(always)]
    pub fn gains(&self) -> &[Smoother; BUS_CHANNELS] {
        &self.gains
    }

    /// Puts the newest chunk at the start of `row`, and after it as many more as `frames` need.
    /// Those that need the filter are handed to `defer`, with their place in the row.
    ///
    /// Returns the frame of the row at which to start mixing, unless all of it is silent.
    #[inline(always)]
    pub fn render<S: Simd>(
        &mut self,
        simd: S,
        frames: usize,
        row: &mut [Chunk],
        resampler: &mut Resampler,
        environment: &Environment,
        mut defer: impl FnMut(usize, Unfiltered),
    ) -> Option<usize> {
        let pcm = self.voicing.pcm()?;
        let playback = &mut self.playback;
        let mut is_heard = playback.newest_is_heard;
        // A patch may well bring up what is too quiet to hear.
        let skips_quiet = environment.quality == Quality::Standard && !self.voicing.feeds_patch();
        let mut bus_gain = 0.0f32;
        let mut frames_to_rest = 0;
        for gain in &self.gains {
            bus_gain = if gain.target() > bus_gain {
                gain.target()
            } else {
                bus_gain
            };
            frames_to_rest = frames_to_rest.max(gain.steps_left());
        }
        row[0] = self.newest;
        let mut frame = self.frames_ahead;
        let mut place = 0;
        while frame < frames {
            place += 1;
            let chunk = &mut row[place];
            playback.bus_gain = if skips_quiet && frame >= frames_to_rest {
                bus_gain
            } else {
                f32::MAX
            };
            frame += CHUNK_FRAMES;
            let step = playback.step(pcm, &environment.clock);
            playback.newest_is_heard = step.is_some();
            let Some((cursor, sweep, gains)) = step else {
                *chunk = Chunk::default();
                continue;
            };
            is_heard = true;
            resampler.play(
                simd,
                environment.quality,
                pcm.planes(),
                &cursor,
                sweep,
                chunk,
            );
            if playback.has_filter || playback.modulation.needs_filter() {
                let onset = match std::mem::replace(&mut playback.has_filter, true) {
                    _ if gains[0] == 0.0 => Onset::FromSilence,
                    false => Onset::MidSound,
                    true => Onset::Continued,
                };
                let tuning = playback.modulation.filter_tuning(&environment.clock);
                defer(
                    place,
                    Unfiltered {
                        tuning,
                        onset,
                        gains,
                    },
                );
            } else {
                chunk.scale(simd, gains);
            }
        }
        is_heard.then_some(CHUNK_FRAMES - self.frames_ahead)
    }

    /// Follows `render`, once the row has been filtered and mixed. False if the voice is over.
    #[inline(always)]
    pub fn advance(&mut self, frames: usize, row: &[Chunk]) -> bool {
        let chunks = frames
            .saturating_sub(self.frames_ahead)
            .div_ceil(CHUNK_FRAMES);
        self.newest = row[chunks];
        self.frames_ahead = self.frames_ahead + chunks * CHUNK_FRAMES - frames;
        self.gains.iter_mut().for_each(|gain| gain.advance(frames));
        !self.playback.has_ended || (self.playback.newest_is_heard && self.frames_ahead > 0)
    }
}

impl Playback {
    fn release(&mut self, steps_ago: f32) {
        self.owes_release = false;
        self.modulation.release(steps_ago);
        if self.leaves_loop_on_release {
            self.cursor.leave_loop();
        }
    }

    /// Moves on by a chunk. If there is anything to hear in it, says where to read, how fast, and
    /// the gains at its two ends.
    #[inline(always)]
    fn step(&mut self, pcm: &Pcm, clock: &Clock) -> Option<(Cursor, Sweep, [f32; 2])> {
        if self.has_ended {
            return None;
        }
        if self.owes_release && self.modulation.steps() > 0 {
            self.release(1.0);
        }
        self.modulation.step();
        if self.modulation.volume().is_delayed() {
            return None;
        }
        let speed = self.modulation.speed();
        let sweep = Sweep::between(self.speed.replace(speed).unwrap_or(speed), speed);
        let cursor = self.cursor;
        self.cursor.advance(sweep);
        self.peak = pcm.peak_from(cursor.earliest_frame());

        let mut gain = self.modulation.gain();
        if self.modulation.volume().is_dying() {
            self.has_ended =
                self.modulation.amplitude() * self.greatest_gain * self.peak < ENDING_LEVEL;
            if self.has_ended || gain * self.peak * self.bus_gain < INAUDIBLE_LEVEL {
                gain = 0.0;
            }
        }
        if let Some(steps) = &mut self.fade {
            *steps -= 1;
            gain *= *steps as f32 / clock.fade_steps as f32;
            self.has_ended |= *steps == 0;
        }
        self.has_ended |= self.cursor.has_ended(sweep);
        // A gain 200 dB down is none, which keeps denormals out of the mix.
        let gain = if gain > 1e-10 {
            gain * self.modulation.resonance_gain() / FULL_SCALE
        } else {
            0.0
        };
        let before = std::mem::replace(&mut self.gain, gain);
        (before + gain > 0.0).then_some((cursor, sweep, [before, gain]))
    }
}
