use super::prelude::*;

pub static KIND: Kind = Kind {
    doc: "A bit crusher: samples its input at a low rate, and rounds it. It aliases on purpose.",
    inputs: &[
        Port::signal("in", ""),
        Port::knob(
            "bits",
            Unit::Plain,
            [0.0, 8.0, 24.0],
            "From -1 to 1 there are two to the power of this many steps.",
        ),
        Port::knob(
            "rate",
            Unit::Hertz,
            [0.0, 8000.0, 48_000.0],
            "How often it takes a sample.",
        ),
    ],
    role: |_| Role::Passes(1),
    is_rate_bound: true,
    ..Kind::of::<Crusher>("crusher", "Bit crusher", Group::Utilities)
};

state! {
    struct Crusher {
        /// The share of a period until the next sample.
        wait: f32,
        held: f32,
    }
}

impl Dsp for Crusher {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut Buffer) -> Flow {
        let [input, bits, rate] = cx.inputs();
        for frame in cx.frames.clone() {
            if self.wait <= 0.0 {
                self.wait += 1.0;
                self.held = input.sample(frame);
            }
            self.wait -= (rate.sample(frame).max(1.0) / cx.block.timing.rate).min(1.0);
            out[frame] = self.held;
        }
        out.update(
            &cx.frames,
            [bits],
            #[inline(always)]
            |held, [bits]: [V; 1]| {
                let steps = exp2(bits.clamp(1.0, 24.0) - 1.0);
                (held * steps + 0.5).floor() / steps
            },
        );
        Flow::Moving
    }
}
