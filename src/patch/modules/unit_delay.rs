use super::prelude::*;
use crate::patch::context::Half;

pub static KIND: Kind = Kind {
    doc: "Its input, one sample late.",
    inputs: &[Port::signal("in", "")],
    role: |_| Role::Delays,
    is_rate_bound: true,
    ..Kind::of::<UnitDelay>("unit_delay", "Unit delay", Group::Delays)
};

state! { struct UnitDelay(f32); }

impl Dsp for UnitDelay {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut Buffer) -> Flow {
        if cx.op.half == Half::Emit {
            return Flow::Steady(self.0);
        }
        let input = cx.input(0);
        for frame in cx.frames.clone() {
            out[frame] = std::mem::replace(&mut self.0, input.sample(frame));
        }
        Flow::Moving
    }
}
