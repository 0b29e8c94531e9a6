use super::pan::{self, PAN};
use super::prelude::*;
use crate::patch::{KeyMode, Module, Playing, PortKind};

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
        Port {
            kind: PortKind::Setting,
            ..Port::knob(
                "glide",
                Unit::Seconds,
                [0.0, 0.0, 10.0],
                "The time that a note takes to slide from the key before. In `legato`, only one that overlaps it does.",
            )
        },
    ],
    choices: &[Choice {
        name: "play",
        options: &["poly", "mono", "legato"],
        doc: "`mono` plays one note at a time. So does `legato`, and a key that overlaps the last does not start the envelopes again.",
    }],
    outputs: &[],
    role: |_| Role::Passes(3),
    ..Kind::of::<Output>("output", "Output", Group::Utilities)
};

/// The level, and what velocity adds to it.
pub const LEVEL_PORTS: [usize; 2] = [4, 5];
pub const PAN_PORT: usize = 3;
pub const STEREO_PORTS: [usize; 3] = [1, 2, PAN_PORT];

const GLIDE_PORT: usize = 6;

pub fn playing(output: &Module) -> Playing {
    Playing {
        mode: [KeyMode::Poly, KeyMode::Mono, KeyMode::Legato][output.choices[0]],
        glide_seconds: output.knobs[GLIDE_PORT],
    }
}

state! {
    /// It makes the side that its outlet names, and is given an envelope as one more input.
    struct Output {
        velocity_octaves: f32,
        started: Started,
    }
}

impl Dsp for Output {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut Buffer) -> Flow {
        let [both, left, right, position, level, sensitivity, _, contour] = cx.inputs();
        if self.started.is_new() {
            self.velocity_octaves = 2.0 * cx.note.on.velocity.clamp(1e-4, 1.0).log2();
        }
        let side = cx.op.outlet;
        let own = if side == 0 { left } else { right };
        let velocity_octaves = self.velocity_octaves;
        let [first, second] = cx.spare;
        let [placed] = first.compute(
            [position],
            &cx.frames,
            #[inline(always)]
            |[position]: [V; 1]| [pan::gain(side, position)],
        );
        let [gain] = second.compute(
            [level, sensitivity],
            &cx.frames,
            #[inline(always)]
            |[level, sensitivity]: [V; 2]| {
                [db_to_gain(level) * exp2(sensitivity * velocity_octaves)]
            },
        );
        out.update(
            &cx.frames,
            [both, own, placed, gain, contour],
            #[inline(always)]
            |_, [both, own, placed, gain, contour]: [V; 5]| {
                both.mul_add(placed, own) * gain * contour
            },
        );
        Flow::Moving
    }
}
