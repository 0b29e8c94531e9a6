use super::prelude::*;

pub static KIND: Kind = Kind {
    doc: "Adds four signals, each at its own level.",
    inputs: &[
        Port::signal("a", ""),
        Port::signal("b", ""),
        Port::signal("c", ""),
        Port::signal("d", ""),
        level("level_a"),
        level("level_b"),
        level("level_c"),
        level("level_d"),
    ],
    role: |_| Role::Passes(4),
    is_passive: true,
    ..Kind::of::<Mixer>("mixer", "Mixer", Group::Utilities)
};

const fn level(name: &'static str) -> Port {
    Port::knob(name, Unit::Plain, [-2.0, 1.0, 2.0], "")
}

state! { struct Mixer; }

impl Dsp for Mixer {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut Buffer) -> Flow {
        cx.map(
            out,
            #[inline(always)]
            |[a, b, c, d, level @ ..]: [V; 8]| {
                a.mul_add(level[0], b * level[1]) + c.mul_add(level[2], d * level[3])
            },
        )
    }
}
