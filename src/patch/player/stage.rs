//! Where a squad's sound leaves it: guarded, faded, watched for its end, and mixed.
//!
//! All of it is decided frame by frame, so a note ends on the same frame at any block size.

use std::f32::consts::LOG2_10;

use super::mix::Mix;
use super::squad::Outcome;
use super::{Notes, VoiceControls, World};
use crate::dsp::shaping::TimeShift;
use crate::dsp::units::exp2;
use crate::patch::controls::SENDS;
use crate::patch::kernel::{Input, state};
use crate::patch::modules::glide;
use crate::patch::vector::{LANES, LaneSet, Lanes, Vector, Work};
use crate::patch::{MAX_BLOCK, Program};

/// A note that passes this has blown up. A usual one peaks about twenty times lower.
const CEILING: f32 = 2.0;
/// -94 dB.
const SILENCE: f32 = 2e-5;
/// A fade is over when its gain falls below this.
const FADED: f32 = 1e-3;

state! {
    pub struct Stage {
        /// Left, right and the sends.
        gains: [Lanes; 2 + SENDS],
        /// The gain of stealing and of rewiring, what it tends to, and how fast.
        presence: Lanes,
        presence_target: Lanes,
        presence_speed: Lanes,
        /// The frames since the key and the envelopes let go, and the fade that follows.
        overdue: Lanes,
        tail: Lanes,
        quiet_frames: Lanes,
        peak: Lanes,
        started: Lanes,
    }
}

/// How a note that nothing holds any more is brought to its end.
#[derive(Clone, Copy)]
pub struct Tail {
    grace_frames: f32,
    fade_per_frame: f32,
    /// How long a silence must last to be the end.
    silence_frames: f32,
    ends_while_held: bool,
    /// Whether the fade starts at the release, without waiting for the envelopes.
    damps: bool,
}

impl Tail {
    pub fn new(program: &Program, world: &World) -> Self {
        let (ending, echo_seconds) = (program.ending, program.memory.seconds());
        let release = world.globals.shaping.release;
        let damps = release.0 < 0.0 && !ending.shaped;
        let (grace_seconds, fade_seconds) = match release {
            _ if !ending.dies => (0.0, release.apply(0.03)),
            // From no damping at all at zero, to the shortest at -1.
            TimeShift(shift) if damps => (0.0, (release.apply(1.0) / -shift).min(30.0)),
            // This is for what should die away and does not, such as a loop without loss.
            TimeShift(shift) => (4.0 + (8.0 * echo_seconds).min(20.0) + shift.max(0.0), 4.0),
        };
        let rate = world.timing.rate;
        Self {
            grace_frames: grace_seconds * rate,
            fade_per_frame: exp2(-3.0 * LOG2_10 / (fade_seconds * rate)),
            silence_frames: (0.03 + echo_seconds) * rate,
            ends_while_held: ending.dies && !ending.has_source,
            damps: damps && ending.dies,
        }
    }
}

fn gains(controls: &VoiceControls) -> [f32; 2 + SENDS] {
    let [first, second, third] = controls.sends.map(|send| 0.5 * send);
    [controls.left, controls.right, first, second, third]
}

impl Stage {
    pub fn start(&mut self, lane: usize, velocity: f32) {
        self.vectors()
            .iter_mut()
            .for_each(|vector| vector[lane] = 0.0);
        (
            self.presence[lane],
            self.presence_target[lane],
            self.tail[lane],
        ) = (1.0, 1.0, 1.0);
        // A note that has not yet been heard should not look like the one to steal.
        self.peak[lane] = 0.1 * velocity;
    }

    pub fn vectors(&mut self) -> &mut [Lanes] {
        bytemuck::cast_slice_mut(std::slice::from_mut(self))
    }

    pub fn fade_out(&mut self, lane: usize, speed: f32) {
        (self.presence_target[lane], self.presence_speed[lane]) = (0.0, speed);
    }

    /// Rises at the pace that [`Self::fade_out`] falls, so that the two add up to one.
    pub fn fade_in(&mut self, lane: usize, speed: f32) {
        (self.presence[lane], self.presence_speed[lane]) = (0.0, speed);
    }

    pub fn is_fading_out(&self, lane: usize) -> bool {
        self.presence_target[lane] == 0.0
    }

    pub fn peak(&self, lane: usize) -> f32 {
        self.peak[lane]
    }

    pub fn mix(
        &mut self,
        world: &World,
        notes: &Notes,
        sound: ([Input; 2], usize),
        held_until: Lanes,
        tail: Tail,
        mix: &mut Mix,
    ) -> Outcome {
        let (sides, frames) = sound;
        world.instructions.run::<_, Self>(
            self,
            Job {
                world,
                notes,
                sides,
                frames,
                held_until,
                tail,
                mix,
            },
        )
    }

    /// Writes what is heard of each note into `out`.
    #[inline(always)]
    fn guard<V: Vector>(&mut self, job: &Job, out: &mut [[Lanes; 2]]) -> Outcome {
        let Job {
            notes, tail: rule, ..
        } = *job;
        let released = V::load(notes.released.mask());
        let may_end = if rule.ends_while_held {
            V::load(notes.live.mask())
        } else {
            released
        };
        let [target, speed, held_until] =
            [self.presence_target, self.presence_speed, job.held_until].map(V::load);
        let [mut presence, mut overdue, mut tail, mut quiet, mut peak] = [
            self.presence,
            self.overdue,
            self.tail,
            self.quiet_frames,
            self.peak,
        ]
        .map(V::load);
        let peak_decay = 1.0 - job.world.timing.frame_seconds / 0.05;
        let (mut alive, mut blown_up) = (V::load(notes.live.mask()), LaneSet::default());
        let mut frames_done = V::zero();
        for (frame, out) in out.iter_mut().enumerate() {
            let (left, right) = (job.sides[0].at::<V>(frame), job.sides[1].at::<V>(frame));
            let is_sane = left.abs().less(V::splat(CEILING)) & right.abs().less(V::splat(CEILING));
            blown_up = blown_up | alive.lanes().without(is_sane.lanes());

            frames_done = frames_done + 1.0;
            let is_free = held_until.less(frames_done);
            overdue = (overdue + 1.0) & released & if rule.damps { released } else { is_free };
            tail = tail
                * V::splat(rule.grace_frames)
                    .less(overdue)
                    .select(V::splat(rule.fade_per_frame), V::one());
            presence = (target - presence).mul_add(speed, presence);
            let gain = tail * presence;
            let size = left.abs().max(right.abs()) * tail;
            peak = size.max(peak * peak_decay);
            quiet = (quiet + 1.0) & size.less(V::splat(SILENCE)) & is_free & may_end;

            let is_present = V::splat(FADED).less(tail * presence.max(target));
            alive = alive & is_sane & is_present & quiet.less(V::splat(rule.silence_frames));
            *out = [
                ((left * gain) & alive).store(),
                ((right * gain) & alive).store(),
            ];
        }
        [
            self.presence,
            self.overdue,
            self.tail,
            self.quiet_frames,
            self.peak,
        ] = [presence, overdue, tail, quiet, peak].map(V::store);
        Outcome {
            ended: notes.live.without(alive.lanes()),
            blown_up: !blown_up.is_empty(),
        }
    }

    /// The sum of some of the notes, each with a gain that glides to its target.
    #[inline(always)]
    fn send<V: Vector>(
        gain: &mut Lanes,
        target: Lanes,
        lanes: LaneSet,
        speed: f32,
        frames: usize,
        sound: impl Fn(usize) -> V,
    ) -> [f32; MAX_BLOCK] {
        let mask = V::load(lanes.mask());
        let (mut now, target) = (V::load(*gain), V::load(target));
        let glides = !(now.differs(target).lanes() & lanes).is_empty();
        let mut sums = [Lanes::ZERO; MAX_BLOCK / LANES];
        for (first, sum) in (0..frames).step_by(LANES).zip(&mut sums) {
            let mut group = [V::zero(); LANES];
            for (frame, notes) in (first..).zip(&mut group) {
                if glides && frame < frames {
                    now = glide::step(now, target, speed);
                }
                *notes = sound(frame) * (now & mask);
            }
            *sum = V::totals(group).store();
        }
        *gain = mask.select(now, V::load(*gain)).store();
        bytemuck::cast(sums)
    }
}

pub struct Job<'a, 'b> {
    world: &'a World<'a>,
    notes: &'a Notes,
    sides: [Input<'a>; 2],
    frames: usize,
    held_until: Lanes,
    tail: Tail,
    mix: &'a mut Mix<'b>,
}

impl Work<Stage> for Stage {
    type Arguments<'a, 'b: 'a> = Job<'a, 'b>;
    type Output = Outcome;

    #[inline(always)]
    fn run<V: Vector>(stage: &mut Stage, job: Job) -> Outcome {
        let Job { notes, frames, .. } = job;
        let mut heard = [[Lanes::ZERO; 2]; MAX_BLOCK];
        let outcome = stage.guard::<V>(&job, &mut heard[..frames]);

        let mut targets = [Lanes::ZERO; 2 + SENDS];
        for lane in notes.live {
            for (index, gain) in gains(&notes.starts[lane].controls).into_iter().enumerate() {
                targets[index][lane] = gain;
                if stage.started[lane] == 0.0 {
                    stage.gains[index][lane] = gain;
                }
            }
            stage.started[lane] = 1.0;
        }
        let speed = job.world.timing.glide;
        let mut left = notes.live;
        while let Some(first) = left.first() {
            let bus = notes.starts[first].controls.bus;
            let mut lanes = LaneSet::default();
            for lane in left {
                if notes.starts[lane].controls.bus == bus {
                    lanes.insert(lane);
                }
            }
            left = left.without(lanes);
            for (channel, (gain, target)) in stage.gains.iter_mut().zip(targets).enumerate() {
                if lanes
                    .into_iter()
                    .all(|lane| gain[lane] == 0.0 && target[lane] == 0.0)
                {
                    continue;
                }
                let sum = Stage::send(
                    gain,
                    target,
                    lanes,
                    speed,
                    frames,
                    #[inline(always)]
                    |frame| match heard[frame].get(channel) {
                        Some(&side) => V::load(side),
                        None => V::load(heard[frame][0]) + V::load(heard[frame][1]),
                    },
                );
                job.mix
                    .buses
                    .add(bus.into(), channel, job.mix.start, &sum[..frames]);
            }
        }
        outcome
    }
}
