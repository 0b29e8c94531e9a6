use super::oscillator::{FREQUENCY, Oscillator, PITCH, RATIO, START, SYNC, Wave, modulated};
use super::prelude::*;

pub static KIND: Kind = Kind {
    doc: "A band-limited sawtooth that rises from -1 to 1.",
    inputs: &[PITCH, FREQUENCY, RATIO, START, SYNC],
    aliasing: |_, _| modulated(1 << 4),
    has_edges: true,
    ..Kind::of::<Saw>("saw", "Saw", Group::Sources)
};

state! { pub(super) struct Saw(Oscillator); }

impl Wave for Saw {
    const ORIGIN: f32 = 0.5;
    const AT_WRAP: [f32; 2] = [-2.0, 0.0];
    const AT_TURN: Option<[f32; 2]> = None;

    #[inline(always)]
    fn at<V: Vector>(phase: V, _: V) -> [V; 2] {
        [phase * 2.0 - 1.0, V::splat(2.0)]
    }
}

impl Dsp for Saw {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut Buffer) -> Flow {
        self.0.run::<V, Self>(cx, out)
    }
}
