use super::prelude::*;

pub static KIND: Kind = Kind {
    doc: "Follows its input no faster than a set speed, starting from 0.",
    inputs: &[
        Port::signal("in", ""),
        Port::knob(
            "rise",
            Unit::Seconds,
            [0.0, 0.01, 20.0],
            "The time to rise by 1.",
        ),
        Port::knob(
            "fall",
            Unit::Seconds,
            [0.0, 0.01, 20.0],
            "The time to fall by 1.",
        ),
    ],
    role: |_| Role::Passes(1),
    ..Kind::of::<Slew>("slew", "Slew", Group::Modulators)
};

state! { struct Slew(f32); }

impl Dsp for Slew {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut Buffer) -> Flow {
        let [input, rise, fall] = cx.inputs();
        let mut level = self.0;
        if !input.moves() && input.sample(0) == level {
            return Flow::Steady(level);
        }
        for frame in cx.frames.clone() {
            let step = |time: Input| cx.block.timing.frame_seconds / time.sample(frame).max(1e-12);
            level = input
                .sample(frame)
                .min(level + step(rise))
                .max(level - step(fall));
            out[frame] = level;
        }
        self.0 = level;
        Flow::Moving
    }
}
