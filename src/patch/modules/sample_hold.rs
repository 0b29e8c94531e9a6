use super::prelude::*;

pub static KIND: Kind = Kind {
    doc: "Takes its input as the note begins and at each trigger, and holds it.",
    inputs: &[
        Port::signal("in", ""),
        Port::signal("trigger", "Acts when it rises through zero."),
    ],
    ..Kind::of::<SampleHold>("sample_hold", "Sample and hold", Group::Modulators)
};

state! {
    struct SampleHold {
        held: Lanes,
        trigger: Lanes,
        started: Started,
    }
}

impl Dsp for SampleHold {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut [Lanes]) -> Flow {
        let [input, trigger] = cx.inputs();
        for lane in self.started.newcomers::<V>(cx) {
            self.held[lane] = input.lane(0, lane);
        }
        let [mut held, mut last] = [self.held, self.trigger].map(V::load);
        for (frame, out) in out.iter_mut().enumerate() {
            let now = trigger.at::<V>(frame);
            held = V::zero()
                .less(last)
                .select(held, V::zero().less(now).select(input.at(frame), held));
            (last, *out) = (now, held.store());
        }
        [self.held, self.trigger] = [held, last].map(V::store);
        Flow::Moving
    }
}
