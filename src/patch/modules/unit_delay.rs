use super::prelude::*;
use crate::patch::program::Half;

pub static KIND: Kind = Kind {
    doc: "Its input, one sample late.",
    inputs: &[Port::signal("in", "")],
    role: |_| Role::Delays,
    ..Kind::of::<UnitDelay>("unit_delay", "Unit delay", Group::Delays)
};

state! { struct UnitDelay(Lanes); }

impl Dsp for UnitDelay {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut [Lanes]) -> Flow {
        if cx.op.half == Half::Emit {
            out[0] = self.0;
            return Flow::Moving;
        }
        let input = cx.input(0);
        for (frame, out) in out.iter_mut().enumerate() {
            *out = std::mem::replace(&mut self.0, input.at::<V>(frame).store());
        }
        Flow::Moving
    }
}
