//! The transistor ladder, with a `tanh` at its input and in each stage.
//!
//! Each `tanh` is replaced for one frame by the gain that it has at the present state. The loop is
//! then linear and is solved with no delay, so the resonance stays at the cutoff at any rate.

use super::filter::{CUTOFF, IN, SWEEP, cutoff, laplace};
use super::prelude::*;

pub static KIND: Kind = Kind {
    doc: "The Moog ladder: a saturating low-pass of four poles. Above a resonance of 1 it sings at its cutoff.",
    inputs: &[
        IN,
        CUTOFF,
        SWEEP,
        Port::knob(
            "resonance",
            Unit::Plain,
            [0.0, 0.2, MAX_RESONANCE],
            "The feedback round the four stages.",
        ),
        Port::knob(
            "drive",
            Unit::Times,
            [0.0, 1.0, 16.0],
            "How hard the stages saturate. It does not change the level of a small signal.",
        ),
    ],
    choices: &[Choice::KNOBS],
    role: |module| Role::LowPass {
        oscillates: module.knobs[3] > 1.0,
    },
    response: Some(response),
    ..Kind::of::<Ladder>("ladder", "Ladder filter", Group::Filters)
};

const MAX_RESONANCE: f32 = 1.1;
/// What a signal of 1 is to the `tanh`, at a drive of 1.
const SENSITIVITY: f32 = 0.4;
/// Makes up this share of the pass band that feedback takes away.
const MAKE_UP: f32 = 0.5;

fn response(module: &Module, hertz: f32, rate: f32) -> f32 {
    let feedback = 4.0 * module.knobs[3].min(0.999);
    (1.0 + MAKE_UP * feedback) / ((laplace(module, hertz, rate) + 1.0).powi(4) + feedback).norm()
}

state! {
    struct Ladder {
        stages: [Lanes; 4],
        started: Started,
    }
}

impl Dsp for Ladder {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut [Lanes]) -> Flow {
        let [input, hertz, sweep, resonance, drive, shift, boost_db] = cx.inputs();
        for lane in self.started.newcomers::<V>(cx) {
            // Without a push, an oscillation would take seconds to grow out of nothing.
            self.stages[0][lane] = (resonance.lane(0, lane) - 1.0).clamp(0.0, 0.1) * 4.0;
        }
        let (sweeps, tone_moves) = (
            any_moves([hertz, sweep, shift]),
            any_moves([resonance, drive, boost_db]),
        );
        let mut stages = self.stages.map(V::load);
        let [
            mut gain,
            mut feedback,
            mut excess,
            mut scale_in,
            mut scale_out,
        ] = [V::zero(); 5];
        for (frame, out) in out.iter_mut().enumerate() {
            if frame == 0 || tone_moves {
                let resonance = resonance.at::<V>(frame).clamp(0.0, MAX_RESONANCE);
                let headroom = (V::one() - resonance).max(V::zero());
                feedback = headroom.mul_add(
                    V::one() - db_to_gain(V::zero() - boost_db.at::<V>(frame)),
                    resonance,
                ) * 4.0;
                excess = (resonance - 1.0).max(V::zero());
                scale_in = drive.at::<V>(frame).max(V::splat(0.05)) * SENSITIVITY;
                scale_out = (feedback * MAKE_UP + 1.0) / scale_in;
            }
            if frame == 0 || sweeps || tone_moves {
                gain = in_tune(prewarp(cutoff([hertz, sweep, shift], frame, cx)), excess);
            }
            let input = input.at::<V>(frame).mul_add(scale_in, excess * 1e-3);
            *out = (tick(&mut stages, input, gain, feedback) * scale_out).store();
        }
        self.stages = stages.map(V::store);
        Flow::Moving
    }
}

/// An oscillation saturates the stages, which slows them. This is a fit to the measured sag, for a
/// resonance of one plus `excess`.
#[inline(always)]
fn in_tune<V: Vector>(gain: V, excess: V) -> V {
    let lowness = (V::one() - gain * 1.22).max(V::zero());
    let sag = excess * (V::splat(0.25) - excess * 0.4) * lowness * lowness;
    gain.mul_add(sag, gain)
}

#[inline(always)]
fn tick<V: Vector>(stages: &mut [V; 4], input: V, gain: V, feedback: V) -> V {
    let (numerator, denominator) = tanh_slope((input - feedback * stages[3]).clamp(-30.0, 30.0));
    let entry = numerator / denominator;
    // A stage that is fed `x` has the value `(state + gain * x) * own`, and feeds `through` times
    // that sum to the next.
    let (mut own, mut through) = ([V::zero(); 4], [V::zero(); 4]);
    for stage in 0..4 {
        let (numerator, denominator) = tanh_slope(stages[stage]);
        let scale = V::one() / gain.mul_add(numerator, denominator);
        (own[stage], through[stage]) = (denominator * scale, numerator * scale);
    }
    // The output is `settled + response * x`, where `x` is what the input's `tanh` gives.
    let (mut settled, mut response) = (stages[0], gain);
    for stage in 1..4 {
        let link = gain * through[stage - 1];
        (settled, response) = (link.mul_add(settled, stages[stage]), link * response);
    }
    let (settled, response) = (settled * own[3], response * own[3]);
    let mut fed =
        entry * (input - feedback * settled) / (entry * feedback).mul_add(response, V::one());
    let output = response.mul_add(fed, settled);
    for stage in 0..4 {
        let sum = gain.mul_add(fed, stages[stage]);
        fed = sum * through[stage];
        stages[stage] = sum.mul_add(own[stage] + own[stage], V::zero() - stages[stage]);
    }
    output
}
