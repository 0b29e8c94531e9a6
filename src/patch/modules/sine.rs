use std::f32::consts::TAU;

use super::oscillator::{FREQUENCY, Oscillator, PHASE, PITCH, RATIO, START, SYNC, Wave, modulated};
use super::prelude::*;

pub static KIND: Kind = Kind {
    doc: "A sine wave from -1 to 1.",
    inputs: &[PITCH, FREQUENCY, RATIO, START, SYNC, PHASE],
    aliasing: |_, _| modulated(1 << 4 | 1 << 5),
    ..Kind::of::<Sine>("sine", "Sine", Group::Sources)
};

state! { pub(super) struct Sine(Oscillator); }

impl Wave for Sine {
    const ORIGIN: f32 = 0.0;
    const AT_WRAP: [f32; 2] = [0.0; 2];
    const AT_TURN: Option<[f32; 2]> = None;
    const HAS_SHAPE: bool = true;

    #[inline(always)]
    fn at<V: Vector>(phase: V, shift: V) -> [V; 2] {
        [
            sin_turns(phase + shift),
            sin_turns(phase + shift + 0.25) * TAU,
        ]
    }

    #[inline(always)]
    fn delayed<V: Vector>(phase: V, shift: V, lag: V) -> V {
        sin_turns(phase + shift - lag)
    }
}

impl Dsp for Sine {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut Buffer) -> Flow {
        self.0.run::<V, Self>(cx, out)
    }
}
