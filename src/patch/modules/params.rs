use super::prelude::*;

pub static KIND: Kind = Kind {
    doc: "The first four numbers of the note's `Params` in the score. Those it lacks are 0.",
    outputs: &[
        Outlet::new("p1", ""),
        Outlet::new("p2", ""),
        Outlet::new("p3", ""),
        Outlet::new("p4", ""),
    ],
    is_passive: true,
    ..Kind::of::<Params>("params", "Score params", Group::Inputs)
};

state! { struct Params; }

impl Dsp for Params {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, _: &mut Buffer) -> Flow {
        Flow::Steady(cx.note.on.params[cx.op.outlet])
    }
}
