use super::filter::{CUTOFF, IN, Integrators, SWEEP, Topology, laplace, tune};
use super::prelude::*;

pub static KIND: Kind = Kind {
    doc: "A state-variable filter of two poles.",
    inputs: &[
        IN,
        CUTOFF,
        SWEEP,
        Port::knob(
            "q",
            Unit::Times,
            [0.0, 0.707, 100.0],
            "The low-pass's gain at its cutoff. Below 0.1 it counts as that.",
        ),
    ],
    choices: &[
        Choice {
            name: "mode",
            options: &["low", "high", "band", "notch"],
            doc: "What passes. The band's peak has a gain of 1.",
        },
        Choice::KNOBS,
    ],
    role: |module| {
        if module.choices[0] == 0 {
            Role::LowPass { oscillates: false }
        } else {
            Role::Passes(1)
        }
    },
    response: Some(response),
    ..Kind::of::<Svf>("svf", "State-variable filter", Group::Filters)
};

const LOWEST_Q: f32 = 0.1;

fn response(module: &Settings, hertz: f32, rate: f32) -> f32 {
    let s = laplace(module, hertz, rate);
    let q = module.knobs[3].max(LOWEST_Q);
    let numerators = [1.0.into(), s * s, s / q, s * s + 1.0];
    (numerators[module.choices[0]] / (s * s + s / q + 1.0)).norm()
}

state! { struct Svf(Integrators); }

impl Dsp for Svf {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, _: &mut Buffer) -> Flow {
        let [_, hertz, sweep, q, shift, boost_db] = cx.inputs();
        tune::<V>([hertz, sweep, shift], cx);
        let mode = cx.op.choices[0];
        cx.coefficients.others.compute(
            [q, boost_db],
            &cx.frames,
            #[inline(always)]
            |[q, boost_db]: [V; 2]| {
                // As in a SoundFont, added resonance lowers the level by half as many decibels.
                let trim = db_to_gain(boost_db.max(V::zero()) * -0.5);
                // Taking resonance away stops at a flat response.
                let q = (q * db_to_gain(boost_db.min(V::zero())))
                    .max(q.min(V::splat(std::f32::consts::FRAC_1_SQRT_2)));
                let damping = trim * trim / q.max(V::splat(LOWEST_Q));
                match mode {
                    0 => [damping, V::zero(), V::zero(), trim],
                    1 => [damping, V::one(), V::zero() - damping, V::splat(-1.0)],
                    2 => [damping, V::zero(), damping, V::zero()],
                    _ => [damping, V::one(), V::zero() - damping, V::zero()],
                }
            },
        );
        Flow::Filter(Topology::TwoPole)
    }
}
