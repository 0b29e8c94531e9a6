use super::filter::{CUTOFF, IN, Integrators, SWEEP, Topology, cutoff, laplace};
use super::prelude::*;

pub static KIND: Kind = Kind {
    doc: "One band of an equaliser.",
    inputs: &[
        IN,
        CUTOFF,
        SWEEP,
        Port::knob(
            "gain",
            Unit::Decibels,
            [-24.0, 0.0, 24.0],
            "At the bell's centre, or on the shelf. A shelf has half of it at the cutoff.",
        ),
        Port::knob(
            "q",
            Unit::Times,
            [0.0, 0.707, 20.0],
            "Higher is narrower. Below 0.1 it counts as that.",
        ),
    ],
    choices: &[Choice {
        name: "shape",
        options: &["bell", "low_shelf", "high_shelf"],
        doc: "What is raised or lowered.",
    }],
    role: |_| Role::Passes(1),
    response: Some(response),
    ..Kind::of::<Equalizer>("eq", "EQ band", Group::Filters)
};

const LOWEST_Q: f32 = 0.1;

fn response(module: &Settings, hertz: f32, rate: f32) -> f32 {
    let s = laplace(module, hertz, rate);
    let root = 10_f32.powf(module.knobs[3] / 40.0);
    let band = s / module.knobs[4].max(LOWEST_Q);
    let shelf = (s * s + band * root.sqrt() + root) / (s * s * root + band * root.sqrt() + 1.0);
    let gain = match module.choices[0] {
        0 => (s * s + band * root + 1.0) / (s * s + band / root + 1.0),
        1 => shelf * root,
        _ => shelf.inv() * root,
    };
    gain.norm()
}

state! { struct Equalizer(Integrators); }

impl Dsp for Equalizer {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, _: &mut Buffer) -> Flow {
        let [_, hertz, sweep, gain_db, q, shift] = cx.inputs();
        let shape = cx.op.choices[0];
        let frame_seconds = cx.tuned_frame_seconds();
        let [cutoff] = cutoff::<V>(
            [hertz, sweep, shift],
            &cx.frames,
            frame_seconds,
            &mut cx.spare[0],
        );
        // A shelf's poles and zeros lie either side of its cutoff.
        let lean = [0.0, -0.25, 0.25][shape];
        cx.coefficients.gain.compute(
            [cutoff, gain_db],
            &cx.frames,
            #[inline(always)]
            |[cutoff, gain_db]: [V; 2]| {
                [prewarp(cutoff) * db_to_gain(gain_db.clamp(-48.0, 48.0) * lean)]
            },
        );
        cx.coefficients.others.compute(
            [gain_db, q],
            &cx.frames,
            #[inline(always)]
            |[gain_db, q]: [V; 2]| {
                let root = db_to_gain(gain_db.clamp(-48.0, 48.0) * 0.5);
                let gain = root * root;
                let damping = V::one() / q.max(V::splat(LOWEST_Q));
                match shape {
                    0 => [
                        damping / root,
                        V::one(),
                        damping / root * (gain - 1.0),
                        V::zero(),
                    ],
                    1 => [damping, V::one(), damping * (root - 1.0), gain - 1.0],
                    _ => [damping, gain, damping * (root - gain), V::one() - gain],
                }
            },
        );
        Flow::Filter(Topology::TwoPole)
    }
}
