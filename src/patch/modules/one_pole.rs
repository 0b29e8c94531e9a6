use super::filter::{CUTOFF, IN, Integrators, SWEEP, Topology, laplace, tune};
use super::prelude::*;

pub static KIND: Kind = Kind {
    doc: "A gentle filter of 6 dB an octave.",
    inputs: &[IN, CUTOFF, SWEEP],
    choices: &[Choice {
        name: "mode",
        options: &["low", "high", "all"],
        doc: "What passes. `all` shifts only the phase.",
    }],
    role: |_| Role::Passes(1),
    response: Some(response),
    ..Kind::of::<OnePole>("one_pole", "One-pole filter", Group::Filters)
};

fn response(module: &Settings, hertz: f32, rate: f32) -> f32 {
    let s = laplace(module, hertz, rate);
    ([1.0.into(), s, 1.0 - s][module.choices[0]] / (s + 1.0)).norm()
}

state! { struct OnePole(Integrators); }

impl Dsp for OnePole {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, _: &mut Buffer) -> Flow {
        let [_, hertz, sweep, shift] = cx.inputs();
        tune::<V>([hertz, sweep, shift], cx);
        // To share vectors with the other filters it is two equal poles, one of which is cancelled
        // by adding the band-pass to the low-pass.
        let [of_input, of_low] = [[0.0, 1.0], [1.0, -1.0], [-1.0, 2.0]][cx.op.choices[0]];
        cx.coefficients.others.compute(
            [],
            &cx.frames,
            #[inline(always)]
            |[]| [2.0, of_input, of_low, of_low].map(V::splat),
        );
        Flow::Filter(Topology::TwoPole)
    }
}
