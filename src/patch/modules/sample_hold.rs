use super::prelude::*;

pub static KIND: Kind = Kind {
    doc: "Takes its input as the note begins and at each trigger, and holds it.",
    inputs: &[
        Port::signal("in", ""),
        Port::signal("trigger", "Acts when it rises through zero."),
    ],
    is_rate_bound: true,
    ..Kind::of::<SampleHold>("sample_hold", "Sample and hold", Group::Modulators)
};

state! {
    struct SampleHold {
        held: f32,
        trigger: f32,
        started: Started,
    }
}

impl Dsp for SampleHold {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut Buffer) -> Flow {
        let [input, trigger] = cx.inputs();
        if self.started.is_new() {
            self.held = input.sample(cx.frames.start);
        }
        for frame in cx.frames.clone() {
            let was_high = self.trigger > 0.0;
            self.trigger = trigger.sample(frame);
            if self.trigger > 0.0 && !was_high {
                self.held = input.sample(frame);
            }
            out[frame] = self.held;
        }
        Flow::Moving
    }
}
