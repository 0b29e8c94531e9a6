use super::oscillator::{FREQUENCY, Oscillator, PITCH, RATIO, START, SYNC, Wave, modulated};
use super::prelude::*;

pub static KIND: Kind = Kind {
    doc: "A band-limited pulse wave, 2 from bottom to top and with no DC at any width.",
    inputs: &[
        PITCH,
        FREQUENCY,
        RATIO,
        START,
        SYNC,
        Port::knob(
            "width",
            Unit::Cycles,
            [0.0, 0.5, 1.0],
            "The share of a cycle that it is high.",
        ),
    ],
    aliasing: |_, _| modulated(1 << 4 | 1 << 5),
    has_edges: true,
    ..Kind::of::<Pulse>("pulse", "Pulse", Group::Sources)
};

state! { pub(super) struct Pulse(Oscillator); }

impl Wave for Pulse {
    const ORIGIN: f32 = 0.0;
    const AT_WRAP: [f32; 2] = [2.0, 0.0];
    const AT_TURN: Option<[f32; 2]> = Some([-2.0, 0.0]);
    const HAS_SHAPE: bool = true;

    #[inline(always)]
    fn turn<V: Vector>(width: V) -> V {
        width.clamp(0.001, 0.999)
    }

    #[inline(always)]
    fn at<V: Vector>(phase: V, width: V) -> [V; 2] {
        let width = Self::turn(width);
        [((phase.less(width) & V::one()) - width) * 2.0, V::zero()]
    }
}

impl Dsp for Pulse {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut Buffer) -> Flow {
        self.0.run::<V, Self>(cx, out)
    }
}
