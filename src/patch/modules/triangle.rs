use super::oscillator::{FREQUENCY, Oscillator, PITCH, RATIO, START, SYNC, Wave, modulated};
use super::prelude::*;

pub static KIND: Kind = Kind {
    doc: "A band-limited triangle wave from -1 to 1.",
    inputs: &[PITCH, FREQUENCY, RATIO, START, SYNC],
    aliasing: |_, _| modulated(1 << 4),
    has_edges: true,
    ..Kind::of::<Triangle>("triangle", "Triangle", Group::Sources)
};

state! { pub(super) struct Triangle(Oscillator); }

impl Wave for Triangle {
    const ORIGIN: f32 = 0.25;
    const AT_WRAP: [f32; 2] = [0.0, 8.0];
    const AT_TURN: Option<[f32; 2]> = Some([0.0, -8.0]);

    #[inline(always)]
    fn at<V: Vector>(phase: V, _: V) -> [V; 2] {
        let slope = phase
            .less(V::splat(0.5))
            .select(V::splat(4.0), V::splat(-4.0));
        [(phase - 0.5).mul_add(slope, V::one()), slope]
    }
}

impl Dsp for Triangle {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut Buffer) -> Flow {
        self.0.run::<V, Self>(cx, out)
    }
}
