use super::filter::{CUTOFF, IN, Integrators, SWEEP, Topology, cutoff, laplace};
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
    aliasing,
    ..Kind::of::<Ladder>("ladder", "Ladder filter", Group::Filters)
};

const MAX_RESONANCE: f32 = 1.1;
/// What a signal of 1 is to the `tanh`, at a drive of 1.
const SENSITIVITY: f32 = 0.4;
/// Makes up this share of the pass band that feedback takes away.
const MAKE_UP: f32 = 0.5;

fn aliasing(module: &Settings, cabled: u32) -> Aliasing {
    const DRIVE: usize = 4;
    let doublings = match module.knobs[DRIVE] {
        _ if cabled >> DRIVE & 1 == 1 => 2,
        ..=1.0 => return Aliasing::default(),
        ..=3.0 => 1,
        _ => 2,
    };
    // The cutoff and the sweep bend a signal too.
    Aliasing {
        ports: 0b111,
        doublings,
    }
}

fn response(module: &Settings, hertz: f32, rate: f32) -> f32 {
    let feedback = 4.0 * module.knobs[3].min(0.999);
    (1.0 + MAKE_UP * feedback) / ((laplace(module, hertz, rate) + 1.0).powi(4) + feedback).norm()
}

state! {
    struct Ladder {
        stages: Integrators,
        started: Started,
    }
}

impl Dsp for Ladder {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, _: &mut Buffer) -> Flow {
        let [_, hertz, sweep, resonance, drive, shift, boost_db] = cx.inputs();
        if self.started.is_new() {
            // Without a push, an oscillation would take seconds to grow out of nothing.
            self.stages[0] = (resonance.sample(cx.frames.start) - 1.0).clamp(0.0, 0.1) * 4.0;
        }
        let frame_seconds = cx.tuned_frame_seconds();
        let factor = cx.block.factor as f32;
        let [cutoff] = cutoff::<V>(
            [hertz, sweep, shift],
            &cx.frames,
            frame_seconds,
            &mut cx.spare[0],
        );
        cx.coefficients.gain.compute(
            [cutoff, resonance],
            &cx.frames,
            #[inline(always)]
            |[cutoff, resonance]: [V; 2]| {
                let gain = match factor {
                    1.0 => prewarp(cutoff),
                    _ => oversampled_gain(cutoff, resonance, factor),
                };
                [in_tune(gain, excess(resonance))]
            },
        );
        cx.coefficients.others.compute(
            [resonance, drive, boost_db],
            &cx.frames,
            #[inline(always)]
            |[resonance, drive, boost_db]: [V; 3]| {
                let resonance = resonance.clamp(0.0, MAX_RESONANCE);
                let headroom = (V::one() - resonance).max(V::zero());
                let boost = V::one() - db_to_gain(V::zero() - boost_db);
                let feedback = headroom.mul_add(boost, resonance).max(V::zero()) * 4.0;
                let scale_in = drive.max(V::splat(0.05)) * SENSITIVITY;
                let scale_out = (feedback * MAKE_UP + 1.0) / scale_in;
                [feedback, scale_in, excess(resonance) * 1e-3, scale_out]
            },
        );
        Flow::Filter(Topology::Ladder)
    }
}

/// At the plain rate a high cutoff lets more treble through than the circuit would, and patches
/// are voiced by that. This keeps it, but gives way to true tuning as the resonance rises.
#[inline(always)]
fn oversampled_gain<V: Vector>(cutoff: V, resonance: V, factor: f32) -> V {
    let voiced = prewarp(cutoff * factor) * factor.recip();
    let tuned = prewarp(cutoff.min(V::splat(HIGHEST_CUTOFF / factor)));
    (tuned - voiced).mul_add((resonance * 2.0).clamp(0.0, 1.0), voiced)
}

#[inline(always)]
fn excess<V: Vector>(resonance: V) -> V {
    resonance.clamp(1.0, MAX_RESONANCE) - 1.0
}

/// An oscillation saturates the stages, which slows them. This is a fit to the measured sag, for a
/// resonance of one plus `excess`.
#[inline(always)]
fn in_tune<V: Vector>(gain: V, excess: V) -> V {
    let lowness = (V::one() - gain * 1.22).max(V::zero());
    let sag = excess * (V::splat(0.25) - excess * 0.4) * lowness * lowness;
    gain.mul_add(sag, gain)
}
