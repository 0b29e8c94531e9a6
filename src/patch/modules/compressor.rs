use std::f32::consts::LOG2_10;

use super::follower::{ATTACK, Ballistics, RELEASE};
use super::prelude::*;

pub static KIND: Kind = Kind {
    doc: "The gain that a compressor gives the louder of two signals. Multiply both by it, with an `amp` each.",
    inputs: &[
        Port::signal("left", ""),
        Port::signal("right", ""),
        Port::knob(
            "threshold",
            Unit::Decibels,
            [-72.0, -30.0, 0.0],
            "The peak level above which it turns down.",
        ),
        Port::knob(
            "ratio",
            Unit::Times,
            [0.0, 4.0, 40.0],
            "The decibels in for each one out, above the threshold. Below 1 it counts as 1.",
        ),
        Port::knob(
            "knee",
            Unit::Decibels,
            [0.0, 6.0, 24.0],
            "The width of the bend around the threshold.",
        ),
        ATTACK,
        RELEASE,
        Port::knob(
            "makeup",
            Unit::Decibels,
            [-24.0, 0.0, 24.0],
            "Added afterwards.",
        ),
    ],
    ..Kind::of::<Compressor>("compressor", "Compressor", Group::Modulators)
};

state! { struct Compressor(Ballistics); }

impl Dsp for Compressor {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut Buffer) -> Flow {
        let [left, right, threshold, ratio, knee, attack, release, makeup] = cx.inputs();
        out.update(
            &cx.frames,
            [left, right],
            #[inline(always)]
            |_, [left, right]: [V; 2]| {
                log2(left.abs().max(right.abs()).clamp(1e-9, 1e9)) * (20.0 / LOG2_10)
            },
        );
        out.update(
            &cx.frames,
            [threshold, ratio, knee],
            #[inline(always)]
            |level, [threshold, ratio, knee]: [V; 3]| {
                let knee = knee.max(V::splat(1e-3));
                let over = (level - threshold + knee * 0.5).max(V::zero());
                let bent = over.min(knee);
                (bent * bent / (knee + knee) + (over - bent))
                    * (V::one() - V::one() / ratio.max(V::one()))
            },
        );
        // Smoothing the reduction in decibels makes the times the same at any depth.
        self.0.smooth::<V>([attack, release], cx, out);
        out.update(
            &cx.frames,
            [makeup],
            #[inline(always)]
            |reduction, [makeup]: [V; 1]| db_to_gain(makeup - reduction),
        );
        Flow::Moving
    }
}
