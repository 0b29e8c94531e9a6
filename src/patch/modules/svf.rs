use super::filter::{CUTOFF, IN, SWEEP, TwoPole, cutoff, laplace};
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

fn response(module: &Module, hertz: f32, rate: f32) -> f32 {
    let (s, q) = (laplace(module, hertz, rate), module.knobs[3].max(LOWEST_Q));
    let numerators = [1.0.into(), s * s, s / q, s * s + 1.0];
    (numerators[module.choices[0]] / (s * s + s / q + 1.0)).norm()
}

state! { struct Svf([Lanes; 2]); }

impl Dsp for Svf {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut [Lanes]) -> Flow {
        let [input, hertz, sweep, q, shift, boost_db] = cx.inputs();
        let (sweeps, resonance_moves) =
            (any_moves([hertz, sweep, shift]), any_moves([q, boost_db]));
        let mut filter = TwoPole::<V>::new(self.0);
        let (mut damping, mut trim) = (V::zero(), V::zero());
        for (frame, out) in out.iter_mut().enumerate() {
            if frame == 0 || resonance_moves {
                // As in a SoundFont, added resonance lowers the level by half as many decibels.
                trim = db_to_gain(boost_db.at::<V>(frame) * -0.5);
                damping = trim * trim / q.at::<V>(frame).max(V::splat(LOWEST_Q));
            }
            if frame == 0 || sweeps || resonance_moves {
                filter.tune(cutoff([hertz, sweep, shift], frame, cx), damping);
            }
            let input = input.at::<V>(frame);
            let [band, low] = filter.tick(input);
            let value = match cx.op.choices[0] {
                0 => low * trim,
                1 => input - band * damping - low,
                2 => band * damping,
                _ => input - band * damping,
            };
            *out = value.store();
        }
        self.0 = filter.state.map(V::store);
        Flow::Moving
    }
}
