use super::glide::Glide;
use super::prelude::*;
use crate::patch::PortKind;

pub static KIND: Kind = Kind {
    doc: "One of the part's MIDI controllers, from 0 to 1.",
    inputs: &[Port {
        kind: PortKind::Number,
        ..Port::knob(
            "number",
            Unit::Plain,
            [0.0, 2.0, 127.0],
            "Which controller.",
        )
    }],
    ..Kind::of::<Controller>("cc", "Controller", Group::Inputs)
};

state! { struct Controller(Glide); }

impl Dsp for Controller {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut [Lanes]) -> Flow {
        let mut values = Lanes::ZERO;
        for lane in cx.notes.live {
            let set = cx
                .world
                .controllers
                .get(usize::from(cx.notes.starts[lane].controls.bus));
            values[lane] = set.map_or(0.0, |set| set[cx.input(0).lane(0, lane) as usize % 128]);
        }
        self.0.follow::<V>(values, cx, out)
    }
}
