use super::prelude::*;

pub static KIND: Kind = Kind {
    doc: "What is being played.",
    outputs: &[
        Outlet::new("pitch", "Octaves from middle C, with bend and tuning."),
        Outlet::new("key", "Octaves from middle C of the key alone."),
        Outlet::new("velocity", "From 0 to 1."),
        Outlet::new("pressure", "Aftertouch, from 0 to 1."),
        Outlet::new("wheel", "The modulation wheel, from 0 to 1."),
        Outlet::new("bend", "The pitch wheel, from -1 to 1."),
    ],
    is_passive: true,
    ..Kind::of::<Note>("note", "Note", Group::Inputs)
};

state! { struct Note(Follower); }

impl Dsp for Note {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut Buffer) -> Flow {
        let on = &cx.note.on;
        let octaves = |key: f32| (key - 60.0) / 12.0;
        match cx.op.outlet {
            0 => Flow::Steady(octaves(on.controls.pitch)),
            1 => Flow::Steady(octaves(on.key.into())),
            2 => Flow::Steady(on.velocity),
            3 => self.0.follow(on.controls.pressure, cx, out),
            4 => self.0.follow(on.controls.mod_wheel, cx, out),
            _ => self.0.follow(on.controls.bend, cx, out),
        }
    }
}
