use std::f32::consts::{FRAC_PI_4, LN_2, LOG2_E};

use super::prelude::*;

pub static KIND: Kind = Kind {
    doc: "A waveshaper. Silence stays silence at any bias.",
    inputs: &[
        Port::signal("in", ""),
        Port::knob(
            "drive",
            Unit::Times,
            [0.0, 2.0, 100.0],
            "The gain before the curve.",
        ),
        Port::knob(
            "bias",
            Unit::Plain,
            [-1.0, 0.0, 1.0],
            "Moves the signal off the curve's centre, for even harmonics.",
        ),
    ],
    choices: &[Choice {
        name: "curve",
        options: &["soft", "hard", "fold"],
        doc: "A `tanh`, a clip at 1, or a sine that turns back at 1.",
    }],
    role: |_| Role::Passes(1),
    is_passive: true,
    aliasing: |_, _| Aliasing {
        ports: 0b111,
        doublings: 2,
    },
    ..Kind::of::<Shaper>("shaper", "Waveshaper", Group::Utilities)
};

#[inline(always)]
fn bend<V: Vector>(curve: usize, x: V) -> V {
    match curve {
        0 => tanh(x),
        1 => x.clamp(-1.0, 1.0),
        _ => sin_turns(x.clamp(-1e4, 1e4) * 0.25),
    }
}

/// The curve's mean between two inputs, from its antiderivative. Averaging over each frame takes
/// out most of what would alias, which lies near multiples of the rate. The soft curve's area is
/// given, since each end of it serves two frames.
#[inline(always)]
fn mean<V: Vector>(curve: usize, [from, to]: [V; 2], soft_area: V) -> V {
    let middle = (from + to) * 0.5;
    let width = to - from;
    // Over a short way the quotient is mostly rounding, and the middle is as good.
    let is_short = width
        .abs()
        .less(V::splat(if curve == 1 { 1e-3 } else { 0.03 }));
    match curve {
        0 => is_short.select(exact_tanh(middle), soft_area / width),
        1 => {
            let [low, high] = [bend(curve, from), bend(curve, to)];
            let area =
                (high - low) * (high + low) * 0.5 + ((to - high) * high - (from - low) * low);
            is_short.select(bend(curve, middle), area / width)
        }
        _ => {
            bend(curve, middle)
                * is_short.select(V::one(), sin_turns(width * 0.125) / (width * FRAC_PI_4))
        }
    }
}

#[inline(always)]
fn exact_tanh<V: Vector>(x: V) -> V {
    let power = exp2(x * (2.0 * LOG2_E));
    (power - 1.0) / (power + 1.0)
}

/// But for a constant.
#[inline(always)]
fn log_cosh<V: Vector>(x: V) -> V {
    log2(exp2(x.abs() * (-2.0 * LOG2_E)) + 1.0) * LN_2 + x.abs()
}

state! {
    struct Shaper {
        /// The curve's last input.
        last: f32,
        started: Started,
    }
}

impl Dsp for Shaper {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut Buffer) -> Flow {
        let curve = cx.op.choices[0];
        if cx.op.would_alias {
            let [input, drive, bias] = cx.inputs();
            let driven = |frame| input.sample(frame) * drive.sample(frame) + bias.sample(frame);
            if self.started.is_new() {
                self.last = driven(cx.frames.start);
            }
            let mut before = V::splat(std::mem::replace(&mut self.last, driven(cx.frames.end - 1)));
            let [rest] = cx.spare[0].compute(
                [bias],
                &cx.frames,
                #[inline(always)]
                |[bias]: [V; 1]| [mean(curve, [bias; 2], V::zero())],
            );
            let mut area_before = log_cosh(before);
            for frame in vectors(&cx.frames) {
                let now = input.at::<V>(frame) * drive.at::<V>(frame) + bias.at::<V>(frame);
                let area = if curve == 0 {
                    log_cosh(now)
                } else {
                    area_before
                };
                let between = area - area.shift_in(area_before);
                let mean = mean(curve, [now.shift_in(before), now], between);
                out.store(frame, mean - rest.at::<V>(frame));
                area_before = area;
                before = now;
            }
            return Flow::Moving;
        }
        cx.map(
            out,
            #[inline(always)]
            |[input, drive, bias]: [V; 3]| {
                bend(curve, input.mul_add(drive, bias)) - bend(curve, bias)
            },
        )
    }
}
