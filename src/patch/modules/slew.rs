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

state! { struct Slew(Lanes); }

impl Dsp for Slew {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut [Lanes]) -> Flow {
        let [input, rise, fall] = cx.inputs();
        let (mut level, frame_seconds) = (V::load(self.0), V::splat(cx.world.timing.frame_seconds));
        if !input.moves() && (level.differs(input.at(0)).lanes() & cx.notes.live).is_empty() {
            out[0] = self.0;
            return Flow::Steady;
        }
        let (mut up, mut down) = (V::zero(), V::zero());
        for (frame, out) in out.iter_mut().enumerate() {
            if frame == 0 || any_moves([rise, fall]) {
                up = frame_seconds / rise.at::<V>(frame).max(V::splat(1e-12));
                down = frame_seconds / fall.at::<V>(frame).max(V::splat(1e-12));
            }
            level = input.at::<V>(frame).min(level + up).max(level - down);
            *out = level.store();
        }
        self.0 = level.store();
        Flow::Moving
    }
}
