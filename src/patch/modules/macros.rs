use super::prelude::*;

pub static KIND: Kind = Kind {
    doc: "The eight Macro parameters that the host automates, each from 0 to 1.",
    outputs: &[
        Outlet::new("m1", ""),
        Outlet::new("m2", ""),
        Outlet::new("m3", ""),
        Outlet::new("m4", ""),
        Outlet::new("m5", ""),
        Outlet::new("m6", ""),
        Outlet::new("m7", ""),
        Outlet::new("m8", ""),
    ],
    is_passive: true,
    ..Kind::of::<Macros>("macros", "Macros", Group::Inputs)
};

state! { struct Macros(Follower); }

impl Dsp for Macros {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut Buffer) -> Flow {
        self.0
            .follow(cx.block.globals.macros[cx.op.outlet], cx, out)
    }
}
