use super::pan::{self, PAN};
use super::prelude::*;

pub static KIND: Kind = Kind {
    doc: "Where the sound leaves. A patch has exactly one.",
    inputs: &[
        Port::signal("in", "Goes to both sides, through the pan."),
        Port::signal("left", ""),
        Port::signal("right", ""),
        PAN,
        Port::knob(
            "level",
            Unit::Decibels,
            [-72.0, -24.0, 24.0],
            "At the default, one oscillator is about as loud as a SoundFont preset.",
        ),
        Port::knob(
            "velocity",
            Unit::Plain,
            [0.0, 1.0, 2.0],
            "How much velocity sets the loudness. At 1, half the velocity is 12 dB down.",
        ),
    ],
    outputs: &[],
    role: |_| Role::Passes(3),
    ..Kind::of::<Output>("output", "Output", Group::Utilities)
};

/// While these are all unused, both sides are the same and only one is made.
pub const STEREO_PORTS: [usize; 3] = [1, 2, 3];

state! {
    /// It makes the side that its outlet names, and is given an envelope as one more input.
    struct Output {
        velocity_octaves: Lanes,
        started: Started,
    }
}

impl Dsp for Output {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut [Lanes]) -> Flow {
        let [both, left, right, position, level, sensitivity, contour] = cx.inputs();
        for lane in self.started.newcomers::<V>(cx) {
            self.velocity_octaves[lane] =
                2.0 * cx.notes.starts[lane].velocity.clamp(1e-4, 1.0).log2();
        }
        let (side, gains_move) = (cx.op.outlet, any_moves([position, level, sensitivity]));
        let own = if side == 0 { left } else { right };
        let (mut gain, mut placed) = (V::zero(), V::zero());
        for (frame, out) in out.iter_mut().enumerate() {
            if frame == 0 || gains_move {
                gain = db_to_gain(level.at::<V>(frame))
                    * exp2(V::load(self.velocity_octaves) * sensitivity.at::<V>(frame));
                placed = pan::gain(side, position.at(frame));
            }
            *out = (both.at::<V>(frame).mul_add(placed, own.at(frame))
                * gain
                * contour.at::<V>(frame))
            .store();
        }
        Flow::Moving
    }
}
