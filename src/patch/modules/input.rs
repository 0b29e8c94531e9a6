use super::prelude::*;

pub static KIND: Kind = Kind {
    doc: "The sound of a part, or of the whole mix. A patch that has this is an effect, and an `output` at a level of 0 passes it unchanged.",
    outputs: &[Outlet::new("left", ""), Outlet::new("right", "")],
    is_rate_bound: true,
    ..Kind::of::<EffectInput>("input", "Input", Group::Inputs)
};

state! { struct EffectInput; }

impl Dsp for EffectInput {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut Buffer) -> Flow {
        match cx.sources {
            [_, _] => {
                out.copy_from(&cx.sources[cx.op.outlet], &cx.frames);
                Flow::Moving
            }
            _ => Flow::Steady(0.0),
        }
    }
}
