use super::prelude::*;

pub static KIND: Kind = Kind {
    doc: "A waveshaper. Silence stays silence at any bias.",
    inputs: &[
        Port::signal("in", ""),
        Port::knob(
            "drive",
            Unit::Times,
            [0.0, 2.0, 100.0],
            "The gain before the curve.",
        ),
        Port::knob(
            "bias",
            Unit::Plain,
            [-1.0, 0.0, 1.0],
            "Moves the signal off the curve's centre, for even harmonics.",
        ),
    ],
    choices: &[Choice {
        name: "curve",
        options: &["soft", "hard", "fold"],
        doc: "A `tanh`, a clip at 1, or a sine that turns back at 1.",
    }],
    role: |_| Role::Passes(1),
    is_passive: true,
    ..Kind::of::<Shaper>("shaper", "Waveshaper", Group::Utilities)
};

#[inline(always)]
fn bend<V: Vector>(curve: usize, x: V) -> V {
    match curve {
        0 => tanh(x),
        1 => x.clamp(-1.0, 1.0),
        _ => sin_turns(x.clamp(-1e4, 1e4) * 0.25),
    }
}

state! { struct Shaper; }

impl Dsp for Shaper {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut Buffer) -> Flow {
        let curve = cx.op.choices[0];
        cx.map(
            out,
            #[inline(always)]
            |[input, drive, bias]: [V; 3]| {
                bend(curve, input.mul_add(drive, bias)) - bend(curve, bias)
            },
        )
    }
}
