use super::glide::Glide;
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
    ..Kind::of::<Note>("note", "Note", Group::Inputs)
};

state! { struct Note(Glide); }

impl Dsp for Note {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut [Lanes]) -> Flow {
        let (notes, octaves) = (cx.notes, |key: f32| (key - 60.0) / 12.0);
        let (value, glides) = match cx.op.outlet {
            0 => (notes.gather(|note| octaves(note.controls.pitch)), false),
            1 => (notes.gather(|note| octaves(note.key.into())), false),
            2 => (notes.gather(|note| note.velocity), false),
            3 => (notes.gather(|note| note.controls.pressure), true),
            4 => (notes.gather(|note| note.controls.mod_wheel), true),
            _ => (notes.gather(|note| note.controls.bend), true),
        };
        if glides {
            return self.0.follow::<V>(value, cx, out);
        }
        out[0] = value;
        Flow::Steady
    }
}
