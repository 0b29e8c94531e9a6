//! One layer of one note. A voice holds only control values; the stage makes the sound.

use crate::dsp::chunk::CHUNK_FRAMES;
use crate::dsp::lowpass::Tuning;
use crate::dsp::resampler::{Cursor, MAX_SPEED, Speed, Sweep};
use crate::dsp::units::{cents_to_ratio, db_to_gain};
use crate::engine::knobs::Knobs;
use crate::engine::mixer::bus::Route;
use crate::engine::note::{Hold, Note, NoteIndex};
use crate::engine::part::PartState;
use crate::engine::sampler::envelope::{Envelope, Lfo, Pace, Stage};
use crate::engine::shelf::Shelf;
use crate::engine::stage::{Filtering, Job};
use crate::engine::timbre::{
    Global, LOWEST_CUTOFF_CENTS, OPEN_CUTOFF_CENTS, Sends, Timbre, Voicing, ZERO_CENTS_HZ,
    delay_seconds, scale,
};
use crate::soundfont::{Generator, LayerId, Pcm};

/// How long a choked or stolen voice takes to go, and a change of level to arrive.
pub const FADE_SECONDS: f32 = 0.005;
/// A dying voice ends once it can never again come within 100 dB of a full-scale sample.
const INAUDIBLE: f32 = 1e-5;
/// Steps between looks at how loud the voice and the rest of its sample are.
const SURVEY_STEPS: u32 = 16;

/// What voices read as they step.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub clock: Clock,
    pub shelf: &'a Shelf,
    pub parts: &'a [PartState],
    pub global: &'a Global,
    pub knobs: &'a Knobs,
}

/// A step is the time of one chunk.
#[derive(Clone, Copy)]
pub struct Clock {
    pub rate: f32,
    pub step_seconds: f32,
    fade_steps: u32,
    /// Where zero absolute cents lies, in octaves from the rate.
    zero_cents_octaves: f32,
}

impl Clock {
    pub fn new(rate: f32) -> Self {
        let step_seconds = CHUNK_FRAMES as f32 / rate;
        let fade_steps = (FADE_SECONDS / step_seconds).ceil() as u32;
        Self {
            rate,
            step_seconds,
            fade_steps,
            zero_cents_octaves: (ZERO_CENTS_HZ / rate).log2(),
        }
    }
}

pub struct Voice {
    pub note: NoteIndex,
    pub exclusive_class: i16,
    /// Steps left, once the voice is choked or stolen.
    pub fade: Option<u32>,
    /// How much the voice would be missed.
    pub audibility: f32,
    /// From the note to the first step: what whole steps leave over of the delay, so that it is exact.
    pub lead_in_frames: u32,
    /// The next chunk. Each step brings up to date only those parts that move.
    job: Job,
    layer: LayerId,
    /// The part's, the note's and the knobs', when they were last read.
    revisions: [u32; 3],
    timbre: Timbre,
    volume_pace: Pace,
    /// Cents that the knobs add to the cutoff, and more at the top of the volume envelope.
    knob_cents: [f32; 2],
    steps: u32,
    leaves_loop_on_release: bool,
    volume: Envelope,
    amplitude: f32,
    modulation: Envelope,
    mod_lfo: Lfo,
    vibrato: Lfo,
    /// Follows the timbre's sends over `settling_steps`, so that a control makes no click.
    sends: Sends,
    settling_steps: u32,
    /// Where the last chunk left off.
    speed: Option<Speed>,
    is_audible: bool,
    moving: Moving,
    /// The most gain that controllers could give.
    greatest_gain: f32,
    /// The amplitude of the envelope below which nothing more could be heard.
    floor: f32,
}

/// Which parts of the job may differ in the next chunk.
#[derive(Clone, Copy)]
struct Moving {
    pitch: bool,
    gain: bool,
    cutoff: bool,
}

impl Moving {
    const ALL: Self = Self {
        pitch: true,
        gain: true,
        cutoff: true,
    };
}

impl Voice {
    pub fn new(
        note: NoteIndex,
        layer: LayerId,
        voicing: &Voicing,
        pcm: &Pcm,
        route: Route,
        context: &Context,
    ) -> Self {
        let (values, key) = voicing.values();
        let delay_frames = delay_seconds(values[Generator::DelayVolEnv]) * context.clock.rate;
        let lead_in_frames = (delay_frames + 0.5) as u32 % CHUNK_FRAMES as u32;
        let timbre = voicing.timbre(&values, key, lead_in_frames, context);
        let region = voicing.layer.region(&values, pcm.frames.len());
        let fixed_centibels = voicing.with_controllers(|it| voicing.layer.fixed_attenuation(it));
        let mut voice = Self {
            note,
            exclusive_class: voicing.layer.exclusive_class(),
            fade: None,
            audibility: timbre.sends[0].max(timbre.sends[1]) * pcm.peak_from(0),
            lead_in_frames,
            layer,
            job: Job {
                setup: voicing.note.setup,
                sample: voicing.layer.sample(),
                cursor: Cursor::new(region.frames, region.looped),
                sweep: Sweep::default(),
                filtering: Filtering::None,
                route,
                from: [0.0; 4],
                to: [0.0; 4],
            },
            revisions: [
                voicing.part.revision,
                voicing.note.revision,
                context.knobs.revision,
            ],
            timbre,
            volume_pace: Pace::default(),
            knob_cents: [0.0; 2],
            steps: 0,
            leaves_loop_on_release: region.leaves_loop_on_release,
            volume: Envelope::default(),
            amplitude: 0.0,
            modulation: Envelope::default(),
            mod_lfo: Lfo::default(),
            vibrato: Lfo::default(),
            sends: timbre.sends,
            settling_steps: 0,
            speed: None,
            is_audible: false,
            moving: Moving::ALL,
            greatest_gain: db_to_gain(-fixed_centibels.max(0.0) / 10.0),
            floor: INAUDIBLE,
        };
        voice.read_knobs(context);
        voice
    }

    pub fn is_source(&self) -> bool {
        self.job.route.is_source()
    }

    pub fn has_sounded(&self) -> bool {
        self.speed.is_some()
    }

    pub fn fade_out(&mut self, clock: &Clock) {
        self.fade = Some(if self.has_sounded() {
            clock.fade_steps
        } else {
            1
        });
        self.moving.gain = true;
    }

    /// Whether the last step was one of those that bring `audibility` up to date.
    pub fn has_just_surveyed(&self) -> bool {
        self.steps % SURVEY_STEPS == 1
    }

    /// Steps over the chunk that starts at `frame`, handing on its job if there is anything to
    /// hear. False if that chunk was the last.
    #[inline]
    pub fn step(
        &mut self,
        frame: u64,
        note: &Note,
        context: &Context,
        emit: impl FnOnce(&Job),
    ) -> bool {
        let part = &context.parts[note.part.index()];
        let [part_seen, note_seen, knobs_seen] = self.revisions;
        if (part_seen, note_seen, knobs_seen)
            != (part.revision, note.revision, context.knobs.revision)
        {
            self.listen(frame, part, note, context);
        }
        self.steps = self.steps.saturating_add(1);
        self.modulation.step(&self.timbre.modulation);
        self.mod_lfo.step(self.steps, self.timbre.mod_lfo);
        self.vibrato.step(self.steps, self.timbre.vibrato);
        if self.volume.step(&self.volume_pace) {
            if self.volume.stage == Stage::Delay {
                return self.fade.is_none();
            }
            self.amplitude = self.volume.amplitude();
            self.moving.gain = true;
        }
        if self.has_just_surveyed() {
            self.survey(context);
        }

        let was_audible = self.is_audible;
        if self.moving.pitch {
            self.move_pitch(frame, note);
        }
        let lives = !self.moving.gain || self.move_gain(&context.clock);
        if self.is_audible || was_audible {
            if self.moving.cutoff || !was_audible {
                self.move_cutoff(was_audible, &context.clock);
            }
            emit(&self.job);
        }
        self.job.cursor.advance(self.job.sweep);
        lives && !self.job.cursor.has_ended(self.job.sweep)
    }

    /// Catches up with whatever has happened to the part, the note and the knobs.
    #[cold]
    fn listen(&mut self, frame: u64, part: &PartState, note: &Note, context: &Context) {
        let revisions = [part.revision, note.revision, context.knobs.revision];
        if self.revisions[..2] != revisions[..2]
            && let Some(font) = context.shelf.font(note.setup)
        {
            let voicing = Voicing {
                layer: font.layer(self.layer),
                part,
                note,
                is_source: self.is_source(),
            };
            let (values, key) = voicing.values();
            self.timbre = voicing.timbre(&values, key, self.lead_in_frames, context);
            if !self.has_sounded() {
                self.sends = self.timbre.sends;
            } else if self.sends != self.timbre.sends {
                self.settling_steps = context.clock.fade_steps;
            }
        }
        (self.revisions, self.moving) = (revisions, Moving::ALL);
        self.job.setup = note.setup;
        self.read_knobs(context);
        match note.hold {
            // However short the note, it gets one step, and is heard.
            Hold::Released(_) if self.steps == 0 => {
                self.revisions[1] = note.revision.wrapping_sub(1)
            }
            Hold::Released(since) if self.volume.stage != Stage::Release => {
                self.release(frame - since)
            }
            _ => {}
        }
    }

    fn read_knobs(&mut self, context: &Context) {
        let shaping = &context.knobs.shaping;
        self.volume_pace = self
            .timbre
            .volume
            .shaped(shaping)
            .paced(context.clock.step_seconds);
        self.volume_pace.delay_steps = (self.volume_pace.delay_steps + 0.5) as u32 as f32;
        if !self.is_source() {
            self.knob_cents = [
                100.0 * shaping.cutoff_semitones,
                100.0 * shaping.filter_env_semitones,
            ];
        }
    }

    /// The release keeps to the time of the note-off, though the last chunk ran past it.
    fn release(&mut self, frames_late: u64) {
        let steps_late = (frames_late as f32 / CHUNK_FRAMES as f32).min(1.0);
        self.volume.release_amplitude();
        self.volume.advance(steps_late, &self.volume_pace);
        self.modulation.release_modulation();
        self.modulation.advance(steps_late, &self.timbre.modulation);
        if self.leaves_loop_on_release {
            self.job.cursor.leave_loop();
        }
    }

    fn survey(&mut self, context: &Context) {
        let pcm = context.shelf.sample(self.job.setup, self.job.sample);
        let peak = pcm.map_or(1.0, |pcm| pcm.peak_from(self.job.cursor.earliest_frame()));
        self.floor = INAUDIBLE / (self.greatest_gain * peak);
        self.moving.gain = true;
        // A voice on its way up counts for what it will be, and one let go for less than it is.
        let envelope = match self.volume.stage {
            Stage::Delay | Stage::Attack => 1.0,
            Stage::Hold | Stage::Decay => self.amplitude,
            Stage::Release => 0.5 * self.amplitude,
        };
        self.audibility = envelope * self.sends[0].max(self.sends[1]) * peak;
    }

    #[inline]
    fn move_pitch(&mut self, frame: u64, note: &Note) {
        const ONE: f32 = (1u64 << 32) as f32;
        let mut speed = self.timbre.speed;
        if let Some([by_lfo, by_vibrato, by_envelope]) = self.timbre.to_pitch {
            let lfos = by_lfo * self.mod_lfo.value() + by_vibrato * self.vibrato.value();
            speed *= cents_to_ratio(lfos + by_envelope * self.modulation.modulation());
        }
        let glides = frame < note.glide.ends;
        if glides {
            speed *= cents_to_ratio(100.0 * note.glide.semitones(frame));
        }
        let speed = ((speed * ONE) as i64 as Speed).min(2 * MAX_SPEED);
        let before = self.speed.replace(speed).unwrap_or(speed);
        self.job.sweep = Sweep::between(before, speed);
        self.moving.pitch = glides || self.timbre.to_pitch.is_some() || before != speed;
    }

    /// False once the voice has died away.
    #[inline]
    fn move_gain(&mut self, clock: &Clock) -> bool {
        let mut lives = !(self.amplitude < self.floor && self.volume.is_dying(&self.volume_pace));
        let mut gain = if lives { self.amplitude } else { 0.0 };
        if let Some(steps) = &mut self.fade {
            *steps -= 1;
            gain *= *steps as f32 / clock.fade_steps as f32;
            lives &= *steps > 0;
        }
        let trembles = self.timbre.tremolo_db != 0.0;
        if trembles {
            gain *= db_to_gain(
                (self.timbre.tremolo_db * self.mod_lfo.value()).min(self.timbre.tremolo_ceiling_db),
            );
        }
        if self.settling_steps > 0 {
            self.settle();
        }
        let to = self.sends.map(|send| scale(send, gain));
        self.job.from = std::mem::replace(&mut self.job.to, to);
        self.is_audible = to[0] + to[1] > 0.0;
        self.moving.gain =
            trembles || self.fade.is_some() || self.settling_steps > 0 || self.job.from != to;
        lives
    }

    fn settle(&mut self) {
        let left = 1.0 - (self.settling_steps as f32).recip();
        for (send, target) in self.sends.iter_mut().zip(self.timbre.sends) {
            *send = target + (*send - target) * left;
        }
        self.settling_steps -= 1;
    }

    /// A voice pays for a filter only from when it needs one, and then keeps it.
    #[inline]
    fn move_cutoff(&mut self, was_audible: bool, clock: &Clock) {
        let within = |cents: f32| cents.clamp(LOWEST_CUTOFF_CENTS, OPEN_CUTOFF_CENTS);
        let timbre = &self.timbre;
        let modulated = timbre.to_cutoff[0] * self.mod_lfo.value()
            + timbre.to_cutoff[1] * self.modulation.modulation();
        let played =
            timbre.brightness_cents + self.knob_cents[0] + self.knob_cents[1] * self.amplitude;
        let cents = within(within(timbre.cutoff_cents + modulated) + played);
        let tuning = Tuning {
            cutoff_octaves: clock.zero_cents_octaves + cents * (1.0 / 1200.0),
            damping: timbre.damping,
        };
        self.job.filtering = match self.job.filtering {
            Filtering::None if !timbre.resonates && cents == OPEN_CUTOFF_CENTS => Filtering::None,
            _ if !was_audible => Filtering::Start(tuning),
            Filtering::None => Filtering::TakeOver(tuning),
            _ => Filtering::Continue(tuning),
        };
        let has_just_begun = matches!(
            self.job.filtering,
            Filtering::Start(_) | Filtering::TakeOver(_)
        );
        self.moving.cutoff =
            has_just_begun || timbre.to_cutoff != [0.0; 2] || self.knob_cents[1] != 0.0;
    }
}
