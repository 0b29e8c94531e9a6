use super::filter::{CUTOFF, IN, SWEEP, cutoff, laplace};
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

fn response(module: &Module, hertz: f32, rate: f32) -> f32 {
    let s = laplace(module, hertz, rate);
    ([1.0.into(), s, 1.0 - s][module.choices[0]] / (s + 1.0)).norm()
}

state! { struct OnePole(Lanes); }

impl Dsp for OnePole {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut [Lanes]) -> Flow {
        let [input, hertz, sweep, shift] = cx.inputs();
        let (mut state, mut weight) = (V::load(self.0), V::zero());
        for (frame, out) in out.iter_mut().enumerate() {
            if frame == 0 || any_moves([hertz, sweep]) {
                let gain: V = prewarp(cutoff([hertz, sweep, shift], frame, cx));
                weight = gain / (gain + 1.0);
            }
            let input = input.at::<V>(frame);
            let low = (input - state).mul_add(weight, state);
            state = low + low - state;
            let value = match cx.op.choices[0] {
                0 => low,
                1 => input - low,
                _ => low + low - input,
            };
            *out = value.store();
        }
        self.0 = state.store();
        Flow::Moving
    }
}
