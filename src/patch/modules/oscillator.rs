//! What the oscillators share: their inputs, their phase, hard sync and band-limiting.

use std::ops::Range;

use super::bandlimit::{CORRECTIONS, TAPS};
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

/// One cycle, as a phase is counted. Whole numbers add up alike however they are grouped.
const CYCLE: f32 = (1_u64 << 32) as f32;

/// Runs a phase at the frequency that a module's first three inputs set.
pub struct Phasor<'a, V> {
    tuning: [Input<'a>; 3],
    frame_seconds: f32,
    step: V,
    /// The counts of the last vector, and how far the next one's lie beyond its end.
    counts: V,
    end: V,
    ahead: V,
}

impl<'a, V: Vector> Phasor<'a, V> {
    #[inline(always)]
    pub fn new(count: i32, frame: usize, cx: &Context<'a>) -> Self {
        let counts = bytemuck::cast([count; LANES]);
        let mut phasor = Self {
            tuning: cx.inputs(),
            frame_seconds: cx.block.timing.frame_seconds,
            step: V::zero(),
            counts,
            end: counts,
            ahead: V::zero(),
        };
        phasor.tune(frame);
        phasor
    }

    #[inline(always)]
    fn tune(&mut self, frame: usize) {
        let [pitch, frequency, ratio] = &self.tuning;
        let hertz = exp2(pitch.at::<V>(frame)) * frequency.at::<V>(frame) * ratio.at::<V>(frame);
        self.step = (hertz * self.frame_seconds).clamp(-0.499_99, 0.499_99);
        self.ahead = (self.step * CYCLE).to_integers().running_sums();
    }

    /// The next eight phases, from -0.5 to 0.5.
    #[inline(always)]
    pub fn advance(&mut self, frame: usize) -> V {
        if any_moves(self.tuning) {
            self.tune(frame);
        }
        self.counts = self.end.add_integers(self.ahead);
        self.end = self.end.add_integers(self.ahead.last());
        self.counts.to_floats() * CYCLE.recip()
    }

    /// The cycles in each frame.
    #[inline(always)]
    pub fn step(&self) -> V {
        self.step
    }

    /// Falls to zero as the frequency nears half the sample rate.
    #[inline(always)]
    pub fn gain(&self) -> V {
        ((V::splat(0.49) - self.step.abs()) * 25.0).clamp(0.0, 1.0)
    }

    #[inline(always)]
    pub fn count_after(&self, frames: &Range<usize>) -> i32 {
        at_end(self.counts, frames).to_bits() as i32
    }
}

/// The last frame's lane of the last vector.
#[inline(always)]
fn at_end<V: Vector>(vector: V, frames: &Range<usize>) -> f32 {
    vector.store()[(frames.len() - 1) % LANES]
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
        /// As of the last frame. The count is half a cycle behind the phase.
        count: i32,
        phase: f32,
        turn: f32,
        sync: f32,
        started: Started,
        /// The corrections that reach into the next block.
        pending: [f32; TAPS],
    }
}

/// A stretch of one frame over which the phase runs evenly.
#[derive(Clone, Copy)]
struct Stretch {
    /// Each from 0 to 1, with so many whole cycles between.
    phase: [f32; 2],
    laps: f32,
    turn: [f32; 2],
    /// How far back its ends lie, in frames.
    age: [f32; 2],
}

impl Stretch {
    #[inline(always)]
    fn new(from: f32, cycles: f32, turn: [f32; 2], age: [f32; 2]) -> Self {
        let laps = (from + cycles).floor();
        Self {
            phase: [from, from + cycles - laps],
            laps,
            turn,
            age,
        }
    }
}

impl Oscillator {
    #[inline(always)]
    pub fn run<V: Vector, W: Wave>(&mut self, cx: &Context, out: &mut Buffer) -> Flow {
        let [_, _, _, start, sync] = cx.inputs();
        let shape = if W::HAS_SHAPE { cx.input(5) } else { start };
        let frames = &cx.frames;
        let mut phasor = Phasor::<V>::new(self.count, frames.start, cx);
        if self.started.is_new() {
            self.set_phase(wrap(start.at::<V>(frames.start) + W::ORIGIN - phasor.step).first());
            self.turn = W::turn(shape.at::<V>(frames.start)).first();
            self.sync = sync.sample(frames.start);
            phasor = Phasor::new(self.count, frames.start, cx);
        }
        let syncs = cx.is_cabled(4);
        let has_edges = W::AT_TURN.is_some() || W::AT_WRAP != [0.0; 2];
        let delay = CORRECTIONS.delay;
        let mut pending = [0.0; BLOCK_FRAMES + LANES + TAPS];
        pending[frames.start..][..TAPS].copy_from_slice(&self.pending);
        let mut phase = V::splat(self.phase);
        let mut turn = V::splat(self.turn);
        for first in vectors(frames) {
            let shape = shape.at::<V>(first);
            let phase_before = phase;
            let turn_before = turn;
            phase = phasor.advance(first) + 0.5;
            turn = W::turn(shape);
            let pending = &mut pending[first % BLOCK_FRAMES..][..LANES + TAPS];
            let count = LANES.min(frames.end - first);
            let step = phasor.step;
            if syncs {
                let mut phases = [0.0; LANES];
                for (lane, phase) in phases.iter_mut().enumerate().take(count) {
                    let origin = wrap(V::splat(start.sample(first + lane) + W::ORIGIN)).first();
                    let mut edges = Edges {
                        pending: &mut pending[lane..],
                        step: step.store()[lane],
                    };
                    let shape = V::splat(shape.store()[lane]);
                    self.follow::<V, W>(&mut edges, sync.sample(first + lane), origin, shape);
                    *phase = self.phase;
                }
                phase = V::load(phases);
            } else if has_edges {
                let from = phase.shift_in(phase_before);
                let turn_from = turn.shift_in(turn_before);
                let laps = round(from + step - phase);
                let mut lanes = laps.differs(V::zero()).bits();
                if W::AT_TURN.is_some() {
                    lanes |= from.less(turn_from).bits() ^ phase.less(turn).bits();
                }
                lanes &= (1 << count) - 1;
                while lanes != 0 {
                    let lane = lanes.trailing_zeros() as usize % LANES;
                    lanes &= lanes - 1;
                    let mut edges = Edges {
                        pending: &mut pending[lane..],
                        step: step.store()[lane],
                    };
                    edges.cross::<W>(Stretch {
                        phase: [from.store()[lane], phase.store()[lane]],
                        laps: laps.store()[lane],
                        turn: [turn_from.store()[lane], turn.store()[lane]],
                        age: [1.0, 0.0],
                    });
                }
            }
            let mut value = W::delayed(phase, shape, step * delay);
            if has_edges || syncs {
                value = value + V::load(pending.as_chunks().0[0]);
            }
            out.store(
                first,
                if W::IS_HEARD {
                    value * phasor.gain()
                } else {
                    value
                },
            );
        }
        if syncs {
            self.set_phase(self.phase);
        } else {
            self.count = phasor.count_after(frames);
            self.phase = at_end(phase, frames);
            self.turn = at_end(turn, frames);
        }
        self.pending.copy_from_slice(&pending[frames.end..][..TAPS]);
        Flow::Moving
    }

    fn set_phase(&mut self, phase: f32) {
        self.phase = phase;
        self.count = ((phase - 0.5) * CYCLE) as i32;
    }

    /// One frame under hard sync. If that rises through zero, the wave jumps to `origin` just then.
    #[inline(always)]
    fn follow<V: Vector, W: Wave>(&mut self, edges: &mut Edges, sync: f32, origin: f32, shape: V) {
        let turn = W::turn(shape).first();
        let turns = [self.turn, turn];
        let mut rest = Stretch::new(self.phase, edges.step, turns, [1.0, 0.0]);
        if sync > 0.0 && self.sync <= 0.0 {
            let age = sync / (sync - self.sync);
            let reached = Stretch::new(self.phase, (1.0 - age) * edges.step, turns, [1.0, age]);
            edges.cross::<W>(reached);
            let before = W::at(V::splat(reached.phase[1]), shape);
            let after = W::at(V::splat(origin), shape);
            edges.add(
                age,
                (after[0] - before[0]).first(),
                (after[1] - before[1]).first(),
            );
            rest = Stretch::new(origin, age * edges.step, [turn; 2], [age, 0.0]);
        }
        edges.cross::<W>(rest);
        self.phase = rest.phase[1];
        self.turn = turn;
        self.sync = sync;
    }
}

/// The part above the next lower whole number. Rounding can make it one.
#[inline(always)]
pub fn wrap<V: Vector>(phase: V) -> V {
    phase - phase.floor()
}

/// Finds one frame's jumps and corners, and adds their corrections to the frames from it on.
struct Edges<'a> {
    pending: &'a mut [f32],
    step: f32,
}

impl Edges<'_> {
    #[inline(always)]
    fn cross<W: Wave>(&mut self, stretch: Stretch) {
        let Stretch {
            phase: [from, to],
            laps,
            turn,
            age,
        } = stretch;
        if let Some(edge) = W::AT_TURN {
            let floors = [-f32::from(from < turn[0]), laps - f32::from(to < turn[1])];
            self.pass([from - turn[0], to + laps - turn[1]], floors, age, edge);
        }
        if W::AT_WRAP != [0.0; 2] {
            self.pass([from, to + laps], [0.0, laps], age, W::AT_WRAP);
        }
    }

    /// Notes an edge if a value passes a whole number between two `floors`.
    #[inline(always)]
    fn pass(
        &mut self,
        [from, to]: [f32; 2],
        floors: [f32; 2],
        [older, newer]: [f32; 2],
        [jump, corner]: [f32; 2],
    ) {
        let count = floors[1] - floors[0];
        if count != 0.0 {
            let share_left = (to - floors[0].max(floors[1])) / (to - from);
            self.add(
                share_left * (older - newer) + newer,
                count * jump,
                count * corner,
            );
        }
    }

    /// `corner` is the change of slope per cycle.
    #[inline(always)]
    fn add(&mut self, age: f32, jump: f32, corner: f32) {
        let correction = CORRECTIONS.for_event(age, jump, corner * self.step);
        for (sum, value) in self.pending[..TAPS].iter_mut().zip(correction) {
            *sum += value;
        }
    }
}
