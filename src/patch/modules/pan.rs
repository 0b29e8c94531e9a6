use std::f32::consts::SQRT_2;

use super::prelude::*;

pub static KIND: Kind = Kind {
    doc: "Places a signal between left and right at constant power. In the centre each side has all of it.",
    inputs: &[Port::signal("in", ""), PAN],
    outputs: &[Outlet::new("left", ""), Outlet::new("right", "")],
    role: |_| Role::Passes(1),
    is_passive: true,
    ..Kind::of::<Pan>("pan", "Pan", Group::Utilities)
};

pub(super) const PAN: Port =
    Port::knob("pan", Unit::Plain, [-1.0, 0.0, 1.0], "From left to right.");

/// The gain of the left side, which is 0, or of the right.
#[inline(always)]
pub(super) fn gain<V: Vector>(side: usize, pan: V) -> V {
    let towards = pan.clamp(-1.0, 1.0) * if side == 0 { -1.0 } else { 1.0 };
    towards
        .differs(V::zero())
        .select(sin_turns((towards + 1.0) * 0.125) * SQRT_2, V::one())
}

state! { struct Pan; }

impl Dsp for Pan {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut Buffer) -> Flow {
        let side = cx.op.outlet;
        cx.map(
            out,
            #[inline(always)]
            |[input, pan]: [V; 2]| input * gain(side, pan),
        )
    }
}
