//! What the oscillators share: their inputs, their phase, hard sync and band-limiting.

use super::bandlimit::{CORRECTIONS, Corrections, TAPS};
use super::prelude::*;

pub const PITCH: Port = Port::knob(
    "pitch",
    Unit::Octaves,
    [-8.0, 0.0, 8.0],
    "Each unit doubles the frequency.",
);
pub const FREQUENCY: Port = Port::knob(
    "frequency",
    Unit::Hertz,
    [0.0, MIDDLE_C_HERTZ, 20_000.0],
    "At a pitch of 0.",
);
pub const RATIO: Port = Port::knob(
    "ratio",
    Unit::Times,
    [0.0, 1.0, 64.0],
    "Multiplies the frequency. A cable here is linear FM, and may take it through zero.",
);
pub const START: Port = Port::knob(
    "start",
    Unit::Cycles,
    [0.0, 0.0, 1.0],
    "Where in the wave a note or a sync begins.",
);
pub const SYNC: Port = Port::signal(
    "sync",
    "Starts the wave again each time this rises through zero.",
);
pub const PHASE: Port = Port::knob(
    "phase",
    Unit::Cycles,
    [-1.0, 0.0, 1.0],
    "Shifts the wave. A cable here is FM that keeps its tuning.",
);

/// The cycles in one frame, from the first three inputs of an oscillator.
#[inline(always)]
pub fn increment<V: Vector>(tuning: &[Input; 3], frame: usize, cx: &Context) -> V {
    let [pitch, frequency, ratio] = tuning;
    (exp2(pitch.at::<V>(frame))
        * frequency.at::<V>(frame)
        * ratio.at::<V>(frame)
        * cx.world.timing.frame_seconds)
        .clamp(-0.5, 0.5)
}

/// Falls to zero as a frequency nears half the sample rate.
#[inline(always)]
pub fn below_nyquist<V: Vector>(increment: V) -> V {
    ((V::splat(0.49) - increment.abs()) * 25.0).clamp(0.0, 1.0)
}

/// A wave that is smooth except at phase 0 and at one more place, its `turn`.
pub trait Wave {
    /// The phase at which it rises through zero.
    const ORIGIN: f32;
    /// The jump, and the change of slope per cycle, on passing phase 0 and on passing the turn.
    const AT_WRAP: [f32; 2];
    const AT_TURN: Option<[f32; 2]>;
    /// Whether it has a sixth input, which the next two functions are given.
    const HAS_SHAPE: bool = false;
    /// Whether it is band-limited.
    const IS_HEARD: bool = true;

    #[inline(always)]
    fn turn<V: Vector>(_shape: V) -> V {
        V::splat(0.5)
    }

    /// The value, and the slope per cycle.
    fn at<V: Vector>(phase: V, shape: V) -> [V; 2];

    /// The value once the band-limiting filter has delayed it by `lag` cycles, edges aside.
    #[inline(always)]
    fn delayed<V: Vector>(phase: V, shape: V, lag: V) -> V {
        let [value, slope] = Self::at(phase, shape);
        value - slope * lag
    }
}

state! {
    pub struct Oscillator {
        /// As of the last frame.
        phase: Lanes,
        turn: Lanes,
        sync: Lanes,
        started: Started,
        /// The corrections still to come, by the frame's number.
        pending: [Lanes; TAPS],
    }
}

/// A stretch of one frame over which the phase runs evenly.
#[derive(Clone, Copy)]
struct Stretch<V> {
    phase: [V; 2],
    turn: [V; 2],
    /// How far back its ends lie, in frames.
    age: [V; 2],
}

impl Oscillator {
    #[inline(always)]
    pub fn run<V: Vector, W: Wave>(&mut self, cx: &Context, out: &mut [Lanes]) -> Flow {
        let [pitch, frequency, ratio, start, sync] = cx.inputs();
        let (tuning, shape) = (
            [pitch, frequency, ratio],
            if W::HAS_SHAPE { cx.input(5) } else { start },
        );
        let (corrections, live) = (&*CORRECTIONS, cx.notes.live);
        let mut step: V = increment(&tuning, 0, cx);
        let mut gain = below_nyquist(step);

        let newcomers = V::load(self.started.newcomers::<V>(cx).mask());
        let mut phase = newcomers.select(
            wrap(start.at::<V>(0) + W::ORIGIN - step),
            V::load(self.phase),
        );
        let mut turn = newcomers.select(W::turn(shape.at::<V>(0)), V::load(self.turn));
        let mut last_sync = newcomers.select(sync.at(0), V::load(self.sync));
        let (glides, clock) = (any_moves(tuning), cx.clock() as usize);
        let syncs = cx.is_cabled(4);
        let has_edges = syncs || W::AT_TURN.is_some() || W::AT_WRAP != [0.0; 2];
        for (frame, out) in out.iter_mut().enumerate() {
            if glides {
                step = increment(&tuning, frame, cx);
                gain = below_nyquist(step);
            }
            let (shape, sync) = (shape.at::<V>(frame), sync.at::<V>(frame));
            let stretch = Stretch {
                phase: [phase, phase + step],
                turn: [turn, W::turn(shape)],
                age: [V::one(), V::zero()],
            };
            let mut edges = Edges {
                pending: &mut self.pending,
                corrections,
                now: clock.wrapping_add(frame),
                step,
                live,
            };
            let mut synced = LaneSet::default();
            if syncs {
                synced = V::zero()
                    .less(sync)
                    .lanes()
                    .without(V::zero().less(last_sync).lanes())
                    & live;
            }
            phase = if synced.is_empty() {
                edges.cross::<W>(stretch)
            } else {
                edges.restart::<W>(
                    stretch,
                    synced,
                    sync / (sync - last_sync),
                    wrap(start.at::<V>(frame) + W::ORIGIN),
                    shape,
                )
            };
            (turn, last_sync) = (stretch.turn[1], sync);
            let mut value = W::delayed(phase, shape, step * corrections.delay);
            if has_edges {
                value = value
                    + V::load(std::mem::take(
                        &mut self.pending[clock.wrapping_add(frame) % TAPS],
                    ));
            }
            *out = if W::IS_HEARD { value * gain } else { value }.store();
        }
        [self.phase, self.turn, self.sync] = [phase, turn, last_sync].map(V::store);
        Flow::Moving
    }
}

/// The part above the next lower whole number. Rounding can make it one.
#[inline(always)]
pub fn wrap<V: Vector>(phase: V) -> V {
    phase - phase.floor()
}

/// Finds one frame's jumps and corners, and notes their corrections.
struct Edges<'a, V> {
    pending: &'a mut [Lanes; TAPS],
    corrections: &'a Corrections,
    now: usize,
    step: V,
    live: LaneSet,
}

impl<V: Vector> Edges<'_, V> {
    /// Gives the phase at the stretch's end.
    #[inline(always)]
    fn cross<W: Wave>(
        &mut self,
        Stretch {
            phase: [from, to],
            turn,
            age,
        }: Stretch<V>,
    ) -> V {
        let laps = to.floor();
        if let Some(edge) = W::AT_TURN {
            let ends = [from - turn[0], to - turn[1]];
            self.pass(ends, [ends[0].floor(), ends[1].floor()], age, edge);
        }
        let wrapped = laps.differs(V::zero()).lanes() & self.live;
        if wrapped.is_empty() {
            // The usual case keeps the floor out of the chain from one frame to the next.
            return to;
        }
        self.pass([from, to], [V::zero(), laps], age, W::AT_WRAP);
        to - laps
    }

    /// Notes an edge wherever a value passes a whole number between two `floors`.
    #[inline(always)]
    fn pass(
        &mut self,
        [from, to]: [V; 2],
        floors: [V; 2],
        [older, newer]: [V; 2],
        [jump, corner]: [f32; 2],
    ) {
        let lanes = floors[0].differs(floors[1]).lanes() & self.live;
        if !lanes.is_empty() && [jump, corner] != [0.0; 2] {
            let share_left = (to - floors[0].max(floors[1])) / (to - from);
            let count = floors[1] - floors[0];
            self.add(
                lanes,
                share_left.mul_add(older - newer, newer),
                count * jump,
                count * self.step * corner,
            );
        }
    }

    /// Runs up to the moment of sync, jumps to `origin`, and runs on.
    #[inline(always)]
    fn restart<W: Wave>(
        &mut self,
        whole: Stretch<V>,
        synced: LaneSet,
        age: V,
        origin: V,
        shape: V,
    ) -> V {
        let (live, turn) = (self.live, whole.turn[1]);
        self.live = live.without(synced);
        let undisturbed = self.cross::<W>(whole);
        self.live = synced;
        let reached = whole.phase[1] - age * self.step;
        let reached = self.cross::<W>(Stretch {
            phase: [whole.phase[0], reached],
            age: [V::one(), age],
            ..whole
        });
        let (before, after) = (W::at(reached, shape), W::at(origin, shape));
        self.add(
            synced,
            age,
            after[0] - before[0],
            (after[1] - before[1]) * self.step,
        );
        let rest = Stretch {
            phase: [origin, age.mul_add(self.step, origin)],
            turn: [turn; 2],
            age: [age, V::zero()],
        };
        V::load(synced.mask()).select(self.cross::<W>(rest), undisturbed)
    }

    #[inline(always)]
    fn add(&mut self, lanes: LaneSet, age: V, jump: V, corner: V) {
        let [age, jump, corner] = [age, jump, corner].map(V::store);
        for lane in lanes {
            let correction = self
                .corrections
                .for_event(age[lane], jump[lane], corner[lane]);
            for (tap, value) in correction.into_iter().enumerate() {
                self.pending[self.now.wrapping_add(tap) % TAPS][lane] += value;
            }
        }
    }
}
