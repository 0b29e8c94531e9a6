//! The operations that the compiler adds to a patch.

use std::f32::consts::SQRT_2;

use super::adsr::Stages;
use super::contour::{Contour, Shape};
use super::filter::TwoPole;
use super::gate::STAGES;
use super::glide::Glide;
use super::oscillator::{FREQUENCY, Oscillator, PITCH, RATIO, START, SYNC, Wave};
use super::prelude::*;
use crate::patch::Segment;

/// A knob, then a signal and its amount for each cable.
pub static SUM: Kind = Kind::of::<Sum>("(sum)", "", Group::Utilities);
/// The Attack, Decay and Sustain knobs, for a patch with no envelope that takes them.
pub static CONTOUR: Kind = Kind::of::<Unreleased>("(contour)", "", Group::Modulators);
/// Cutoff in octaves, Resonance in decibels, and Filter Env in octaves.
pub static TONE_KNOBS: Kind = Kind::of::<ToneKnobs>("(tone knobs)", "", Group::Inputs);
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
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut [Lanes]) -> Flow {
        self.0.run::<V, Self>(cx, out)
    }
}

state! { struct Sum; }

impl Dsp for Sum {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut [Lanes]) -> Flow {
        let base = cx.input(0);
        let mut flow = if base.moves() {
            Flow::Moving
        } else {
            Flow::Steady
        };
        for (frame, out) in
            out.iter_mut()
                .enumerate()
                .take(if base.moves() { usize::MAX } else { 1 })
        {
            *out = base.at::<V>(frame).store();
        }
        for port in (1..cx.wires.len()).step_by(2) {
            let (signal, amount) = (cx.input(port), cx.input(port + 1));
            if !amount.moves()
                && (amount.at::<V>(0).differs(V::zero()).lanes() & cx.notes.live).is_empty()
            {
                continue;
            }
            let steady = V::load(out[0]);
            if flow == Flow::Moving {
                for (frame, out) in out.iter_mut().enumerate() {
                    *out = signal
                        .at::<V>(frame)
                        .mul_add(amount.at(frame), V::load(*out))
                        .store();
                }
            } else if any_moves([signal, amount]) {
                flow = Flow::Moving;
                for (frame, out) in out.iter_mut().enumerate() {
                    *out = signal
                        .at::<V>(frame)
                        .mul_add(amount.at(frame), steady)
                        .store();
                }
            } else {
                out[0] = signal.at::<V>(0).mul_add(amount.at(0), steady).store();
            }
        }
        flow
    }
}

state! { struct Unreleased(Contour); }

struct Held(Stages);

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
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut [Lanes]) -> Flow {
        let shaping = cx.shaping();
        self.0
            .run::<V, _, 0>(cx, out, |_, []| Held(Stages::new(STAGES, &shaping)))
    }
}

state! { struct ToneKnobs(Glide); }

impl Dsp for ToneKnobs {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut [Lanes]) -> Flow {
        let shaping = &cx.world.globals.shaping;
        let target = match cx.op.outlet {
            0 => cx.notes.gather(|note| {
                (shaping.cutoff_semitones + note.controls.brightness_semitones) / 12.0
            }),
            1 => Lanes::splat(shaping.resonance_db),
            _ => Lanes::splat(shaping.filter_env_semitones / 12.0),
        };
        self.0.follow::<V>(target, cx, out)
    }
}

state! { struct ToneFilter([Lanes; 2]); }

impl Dsp for ToneFilter {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut [Lanes]) -> Flow {
        let [input, octaves, boost_db] = cx.inputs();
        let open = (20_000.0 * cx.world.timing.frame_seconds).min(HIGHEST_CUTOFF);
        let mut filter = TwoPole::<V>::new(self.0);
        let (mut wet, mut trim) = (V::zero(), V::zero());
        let knobs_move = any_moves([octaves, boost_db]);
        for frame in 0..out.len() {
            if frame == 0 || knobs_move {
                let (octaves, boost_db) = (
                    octaves.at::<V>(frame).min(V::zero()),
                    boost_db.at::<V>(frame),
                );
                // It comes in over the knobs' first steps, and so is absent at their defaults.
                wet = (boost_db - octaves * 4.0).clamp(0.0, 1.0);
                if !knobs_move && (V::zero().less(wet).lanes() & cx.notes.live).is_empty() {
                    self.0 = [Lanes::ZERO, input.at::<V>(out.len() - 1).store()];
                    out.iter_mut()
                        .enumerate()
                        .for_each(|(frame, out)| *out = input.at::<V>(frame).store());
                    return Flow::Moving;
                }
                trim = db_to_gain(boost_db * -0.5);
                filter.tune(exp2(octaves) * open, trim * trim * SQRT_2);
            }
            let input = input.at::<V>(frame);
            let [_, low] = filter.tick(input);
            // While absent it keeps the state that it would have if wide open.
            let engaged = V::zero().less(wet);
            filter.state = [
                filter.state[0] & engaged,
                engaged.select(filter.state[1], input),
            ];
            out[frame] = (low * trim - input).mul_add(wet, input).store();
        }
        self.0 = filter.state.map(V::store);
        Flow::Moving
    }
}
