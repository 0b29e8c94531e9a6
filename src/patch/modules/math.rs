use super::prelude::*;

pub static KIND: Kind = Kind {
    doc: "Arithmetic on two signals.",
    inputs: &[
        Port::knob("a", Unit::Plain, [-16.0, 0.0, 16.0], ""),
        Port::knob("b", Unit::Plain, [-16.0, 0.0, 16.0], ""),
    ],
    choices: &[Choice {
        name: "operation",
        options: &[
            "add", "subtract", "multiply", "divide", "min", "max", "distance", "greater", "octaves",
        ],
        doc: "Dividing by 0 gives 0. `distance` is the size of `a - b`, `greater` is 1 where `a > b` and else 0, and `octaves` is `a` doubled `b` times.",
    }],
    role: |module| match module.choices[0] {
        2 => Role::Multiplies(2),
        3 | 8 => Role::Passes(1),
        _ => Role::Passes(2),
    },
    is_passive: true,
    ..Kind::of::<Math>("math", "Math", Group::Utilities)
};

state! { struct Math; }

impl Dsp for Math {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut Buffer) -> Flow {
        let operation = cx.op.choices[0];
        cx.map(
            out,
            #[inline(always)]
            |[a, b]: [V; 2]| match operation {
                0 => a + b,
                1 => a - b,
                2 => a * b,
                3 => (a / b) & b.differs(V::zero()),
                4 => a.min(b),
                5 => a.max(b),
                6 => (a - b).abs(),
                7 => b.less(a) & V::one(),
                _ => a * exp2(b),
            },
        )
    }
}
