//! What the oscillators share: their inputs, their phase, hard sync and band-limiting.

use std::ops::Range;

use super::bandlimit::{CORRECTIONS, TAPS};
use super::prelude::*;
use crate::patch::signal::Derived;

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

/// For frequency modulation at the first three inputs, and for whatever the `others` bend.
pub const fn modulated(others: u32) -> Aliasing {
    Aliasing {
        ports: 0b111 | others,
        doublings: 1,
    }
}

/// One cycle, as a phase is counted. Whole numbers add up alike however they are grouped.
const CYCLE: f32 = (1_u64 << 32) as f32;

/// The cycles in each frame, from a module's first three inputs.
#[inline(always)]
pub fn steps<'a, V: Vector>(
    tuning: [Input; 3],
    frames: &Range<usize>,
    frame_seconds: f32,
    spare: &'a mut Derived<1>,
) -> Input<'a> {
    let [steps] = spare.compute(
        tuning,
        frames,
        #[inline(always)]
        |[pitch, frequency, ratio]: [V; 3]| {
            [(exp2(pitch) * (frequency * ratio * frame_seconds)).clamp(-0.499_99, 0.499_99)]
        },
    );
    steps
}

/// Falls to zero as a frequency nears half the sample rate.
#[inline(always)]
pub fn below_nyquist<V: Vector>(step: V) -> V {
    step.abs()
        .mul_add(V::splat(-25.0), V::splat(0.49 * 25.0))
        .clamp(0.0, 1.0)
}

/// Writes the phase after each step, from 0 to 1. The count is half a cycle behind it.
#[inline(always)]
pub fn run_phase<V: Vector>(
    count: &mut i32,
    steps: Input,
    frames: &Range<usize>,
    out: &mut Buffer,
) {
    let mut end: V = bytemuck::cast([*count; LANES]);
    let mut counts = end;
    let mut ahead = V::zero();
    for frame in vectors(frames) {
        if frame == frames.start || steps.moves() {
            ahead = (steps.at::<V>(frame) * CYCLE).to_integers().running_sums();
        }
        counts = end.add_integers(ahead);
        end = end.add_integers(ahead.last());
        out.store(
            frame,
            counts
                .to_floats()
                .mul_add(V::splat(CYCLE.recip()), V::splat(0.5)),
        );
    }
    *count = counts.store()[(frames.len() - 1) % LANES].to_bits() as i32;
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
    pub fn run<V: Vector, W: Wave>(&mut self, cx: &mut Context, out: &mut Buffer) -> Flow {
        let [pitch, frequency, ratio, start, sync] = cx.inputs();
        let shape = if W::HAS_SHAPE {
            cx.input(5)
        } else {
            Input::default()
        };
        let sync = cx.is_cabled(4).then_some(sync);
        let frames = &cx.frames;
        let frame_seconds = cx.tuned_frame_seconds();
        let steps = steps::<V>(
            [pitch, frequency, ratio],
            frames,
            frame_seconds,
            &mut cx.spare[0],
        );
        self.run_steps::<V, W>(
            [steps, start, shape],
            sync,
            cx.block.factor,
            frames,
            [out, &mut cx.spare_buffers[0]],
        );
        Flow::Moving
    }

    /// `steps` is the cycles in each frame, and `factor` the frames in one of the host's.
    /// `pending` is room to work in.
    #[inline(always)]
    pub fn run_steps<V: Vector, W: Wave>(
        &mut self,
        [steps, start, shape]: [Input; 3],
        sync: Option<Input>,
        factor: u32,
        frames: &Range<usize>,
        [out, pending]: [&mut Buffer; 2],
    ) {
        let syncs = sync.is_some();
        let sync = sync.unwrap_or_default();
        if self.started.is_new() {
            let origin = start.at::<V>(frames.start) + W::ORIGIN;
            // A whole frame of the host's back, so that the phase holds if an edit changes the rate.
            self.set_phase(wrap(origin - steps.at::<V>(frames.start) * factor as f32).first());
            self.turn = W::turn(shape.at::<V>(frames.start)).first();
            self.sync = sync.sample(frames.start);
        }
        let has_edges = syncs || W::AT_TURN.is_some() || W::AT_WRAP != [0.0; 2];
        if has_edges {
            pending[frames.start + TAPS..frames.end + TAPS].fill(0.0);
            pending[frames.start..][..TAPS].copy_from_slice(&self.pending);
            if syncs {
                for frame in frames.clone() {
                    let origin = wrap(start.at::<V>(frame) + W::ORIGIN).first();
                    let mut edges = Edges::at(frame, pending, steps);
                    self.follow::<V, W>(&mut edges, sync.sample(frame), origin, shape.at(frame));
                    out[frame] = self.phase;
                }
                self.set_phase(self.phase);
            } else {
                run_phase::<V>(&mut self.count, steps, frames, out);
                self.find_edges::<V, W>(out, steps, shape, frames, pending);
            }
            self.pending.copy_from_slice(&pending[frames.end..][..TAPS]);
        } else {
            run_phase::<V>(&mut self.count, steps, frames, out);
        }
        self.phase = out[frames.end - 1];
        self.turn = W::turn(shape.at::<V>(frames.end - 1)).first();
        let corrections = Input::new((!has_edges).then_some(0.0), pending);
        let delay = CORRECTIONS.delay;
        out.update(
            frames,
            [steps, shape, corrections],
            #[inline(always)]
            |phase, [step, shape, correction]: [V; 3]| {
                let value = W::delayed(phase, shape, step * delay) + correction;
                if W::IS_HEARD {
                    value * below_nyquist(step)
                } else {
                    value
                }
            },
        );
    }

    /// Adds a correction for each frame in which the phase wraps or passes the turn.
    #[inline(always)]
    fn find_edges<V: Vector, W: Wave>(
        &self,
        phases: &Buffer,
        steps: Input,
        shape: Input,
        frames: &Range<usize>,
        pending: &mut Buffer,
    ) {
        let mut phase = V::splat(self.phase);
        let mut before_turn = phase.less(V::splat(self.turn));
        // Edges are gathered as bits first, so that the vector loop has no branch to guess wrong.
        for first in frames.clone().step_by(64) {
            let word = first..frames.end.min(first + 64);
            let mut bits = 0_u64;
            for frame in vectors(&word) {
                let before = std::mem::replace(&mut phase, phases.load(frame));
                let mut is_edge = V::splat(0.5)
                    .less((phase - phase.shift_in(before)).abs())
                    .bits();
                if W::AT_TURN.is_some() {
                    let before =
                        std::mem::replace(&mut before_turn, phase.less(W::turn(shape.at(frame))));
                    is_edge |= before_turn.bits() ^ before_turn.shift_in(before).bits();
                }
                bits |= u64::from(is_edge) << (frame - first);
            }
            bits &= u64::MAX >> (64 - word.len());
            while bits != 0 {
                let frame = first + bits.trailing_zeros() as usize;
                bits &= bits - 1;
                let turn = |frame| W::turn(shape.at::<V>(frame)).first();
                let [from, turn_from] = match frame == frames.start {
                    true => [self.phase, self.turn],
                    false => [phases[frame - 1], turn(frame - 1)],
                };
                let change = phases[frame] - from;
                Edges::at(frame, pending, steps).cross::<W>(Stretch {
                    phase: [from, phases[frame]],
                    laps: f32::from(change < -0.5) - f32::from(change > 0.5),
                    turn: [turn_from, turn(frame)],
                    age: [1.0, 0.0],
                });
            }
        }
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

impl<'a> Edges<'a> {
    #[inline(always)]
    fn at(frame: usize, pending: &'a mut Buffer, steps: Input) -> Self {
        Self {
            pending: &mut pending[frame..],
            step: steps.sample(frame),
        }
    }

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
