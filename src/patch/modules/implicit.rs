//! The operations that the compiler adds to a patch.

use std::f32::consts::SQRT_2;

use super::adsr::AdsrShape;
use super::contour::{Contour, Shape};
use super::filter::{Integrators, Topology};
use super::gate::SETTINGS;
use super::oscillator::{FREQUENCY, Oscillator, PITCH, RATIO, START, SYNC, Wave};
use super::prelude::*;
use crate::patch::Segment;

/// A knob, then a signal and its amount for each cable.
pub static SUM: Kind = Kind {
    is_passive: true,
    ..Kind::of::<Sum>("(sum)", "", Group::Utilities)
};
/// The Attack, Decay and Sustain knobs, for a patch with no envelope that takes them.
pub static CONTOUR: Kind = Kind::of::<Unreleased>("(contour)", "", Group::Modulators);
/// Cutoff in octaves, Resonance in decibels, and Filter Env in octaves.
pub static TONE_KNOBS: Kind = Kind {
    is_passive: true,
    ..Kind::of::<ToneKnobs>("(tone knobs)", "", Group::Inputs)
};
/// The low-pass of a patch that has none: a signal, octaves from 20 kHz, and resonance.
pub static TONE_FILTER: Kind = Kind::of::<ToneFilter>("(tone filter)", "", Group::Filters);

/// An oscillator's phase as a plain ramp, which stands in for it at another's `sync`. The ripples
/// of a band-limited wave would blur the moment at which it crosses zero.
pub static CLOCK: Kind = Kind {
    inputs: &[PITCH, FREQUENCY, RATIO, START, SYNC],
    ..Kind::of::<Clock>("(clock)", "", Group::Sources)
};

state! { struct Clock(Oscillator); }

impl Wave for Clock {
    const ORIGIN: f32 = 0.5;
    const AT_WRAP: [f32; 2] = [0.0; 2];
    const AT_TURN: Option<[f32; 2]> = None;
    const IS_HEARD: bool = false;

    #[inline(always)]
    fn at<V: Vector>(phase: V, _: V) -> [V; 2] {
        [phase - 0.5, V::zero()]
    }
}

impl Dsp for Clock {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut Buffer) -> Flow {
        self.0.run::<V, Self>(cx, out)
    }
}

state! { struct Sum; }

impl Dsp for Sum {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut Buffer) -> Flow {
        let mut sum = cx.input(0);
        let mut is_in_out = false;
        for port in (1..cx.wires.len()).step_by(2) {
            let signal = cx.input(port);
            let amount = cx.input(port + 1);
            if amount.is_zero() {
                continue;
            }
            if is_in_out {
                out.update(
                    &cx.frames,
                    [signal, amount],
                    #[inline(always)]
                    |sum, [signal, amount]: [V; 2]| signal.mul_add(amount, sum),
                );
            } else if any_moves([sum, signal, amount]) {
                is_in_out = true;
                out.update(
                    &cx.frames,
                    [sum, signal, amount],
                    #[inline(always)]
                    |_, [sum, signal, amount]: [V; 3]| signal.mul_add(amount, sum),
                );
            } else {
                sum = Input::steady(signal.at::<V>(0).mul_add(amount.at(0), sum.at(0)).first());
            }
        }
        if is_in_out {
            return Flow::Moving;
        }
        sum.copy_to(&cx.frames, out).into()
    }
}

state! { struct Unreleased(Contour); }

struct Held(AdsrShape);

impl Shape for Held {
    const HEARS_KEY: bool = false;

    fn count(&self) -> usize {
        self.0.count()
    }

    fn sustain(&self) -> Option<usize> {
        self.0.sustain()
    }

    fn segment(&self, index: usize) -> Segment {
        self.0.segment(index)
    }
}

impl Dsp for Unreleased {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut Buffer) -> Flow {
        let shaping = cx.shaping();
        self.0
            .run::<V, _, 0>(cx, out, |[]| Held(AdsrShape::new(SETTINGS, &shaping)))
    }
}

state! { struct ToneKnobs(Follower); }

impl Dsp for ToneKnobs {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut Buffer) -> Flow {
        let shaping = cx.knobs();
        let target = match cx.op.outlet {
            0 => (shaping.cutoff_semitones + cx.note.on.controls.brightness_semitones) / 12.0,
            1 => shaping.resonance_db,
            _ => shaping.filter_env_semitones / 12.0,
        };
        self.0.follow(target, cx, out)
    }
}

state! { struct ToneFilter(Integrators); }

impl Dsp for ToneFilter {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut Buffer) -> Flow {
        let [input, octaves, boost_db] = cx.inputs();
        let knobs = [octaves, boost_db];
        if !any_moves(knobs) && wetness::<V>([octaves.at(0), boost_db.at(0)]).first() == 0.0 {
            self.0 = [0.0, input.sample(cx.frames.end - 1), 0.0, 0.0];
            return input.copy_to(&cx.frames, out).into();
        }
        let open = (20_000.0 * cx.block.timing.frame_seconds).min(HIGHEST_CUTOFF);
        cx.coefficients.gain.compute(
            knobs,
            &cx.frames,
            #[inline(always)]
            |knobs: [V; 2]| {
                let gain = prewarp(exp2(knobs[0].min(V::zero())) * open);
                [gain & V::zero().less(wetness(knobs))]
            },
        );
        cx.coefficients.others.compute(
            knobs,
            &cx.frames,
            #[inline(always)]
            |knobs: [V; 2]| {
                let trim = db_to_gain(knobs[1].max(V::zero()) * -0.5);
                let wet = wetness(knobs);
                [trim * trim * SQRT_2, V::one() - wet, V::zero(), trim * wet]
            },
        );
        Flow::Filter(Topology::TwoPole)
    }
}

/// The tone filter comes in over the knobs' first steps, and so is absent at their defaults.
#[inline(always)]
fn wetness<V: Vector>([octaves, boost_db]: [V; 2]) -> V {
    (boost_db.max(V::zero()) - octaves.min(V::zero()) * 4.0).clamp(0.0, 1.0)
}
