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
    is_passive: true,
    ..Kind::of::<Controller>("cc", "Controller", Group::Inputs)
};

state! { struct Controller(Follower); }

impl Dsp for Controller {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut Buffer) -> Flow {
        let number = cx.input(0).sample(cx.frames.start) as usize % 128;
        let set = cx
            .block
            .controllers
            .get(usize::from(cx.note.on.controls.bus));
        self.0.follow(set.map_or(0.0, |set| set[number]), cx, out)
    }
}
