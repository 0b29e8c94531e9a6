//! Unison: copies of an oscillator, detuned evenly and spread from left to right.

use std::ops::Range;

use super::oscillator::steps;
use super::pan;
use super::prelude::*;
use super::random::{bipolar, scramble};
use crate::limits::MAX_UNISON_VOICES;
use crate::patch::PortKind;
use crate::patch::signal::Derived;

pub const fn voices(default: f32) -> Port {
    let range = [0.0, default, MAX_UNISON_VOICES as f32];
    Port {
        kind: PortKind::Number,
        ..Port::knob(
            "voices",
            Unit::Plain,
            range,
            "How many copies play, from 1. Together they have the power of one.",
        )
    }
}

pub const DETUNE: Port = Port::knob(
    "detune",
    Unit::Cents,
    [0.0, 15.0, 100.0],
    "How far the outermost are from the pitch, either way.",
);
pub const SPREAD: Port = Port::knob(
    "spread",
    Unit::Plain,
    [0.0, 1.0, 1.0],
    "How far they are panned apart.",
);
pub const OUTPUTS: &[Outlet] = &[
    Outlet::new("mono", "All of them, not panned."),
    Outlet::new("left", ""),
    Outlet::new("right", ""),
];

/// A module whose inputs begin with pitch, frequency, ratio, voices, detune and spread.
pub trait Stack {
    /// Writes one copy. It takes `steps` cycles in each frame, and begins `start` into its wave.
    fn run_copy<V: Vector>(
        &mut self,
        index: usize,
        steps: Input,
        start: f32,
        frames: &Range<usize>,
        out_and_spare: [&mut Buffer; 2],
    );
}

/// Makes the output that the operation is for.
#[inline(always)]
pub fn run<V: Vector>(stack: &mut impl Stack, cx: &mut Context, out: &mut Buffer) -> Flow {
    let [pitch, frequency, ratio, voices, detune, spread] = cx.inputs();
    let count = (voices.sample(cx.frames.start) as usize).clamp(1, MAX_UNISON_VOICES);
    let level = (count as f32).sqrt().recip();
    let side = cx.op.outlet.checked_sub(1);
    // Not `Context::seed`, which differs from one output to the next.
    let seed = scramble(cx.note.on.seed) ^ scramble(cx.op.module.unwrap_or(0) as u32 + 1);
    let frame_seconds = cx.tuned_frame_seconds();
    let frames = &cx.frames;
    let [first, second]: &mut [Derived<1>; 2] = cx.spare;
    let [copy, spare] = &mut *cx.spare_buffers;
    for index in 0..count {
        let place = (2.0 * index as f32 + 1.0 - count as f32) / (count - 1).max(1) as f32;
        let [pitch] = first.compute(
            [pitch, detune],
            frames,
            #[inline(always)]
            |[pitch, detune]: [V; 2]| [detune * (place / 1200.0) + pitch],
        );
        let steps = steps::<V>([pitch, frequency, ratio], frames, frame_seconds, second);
        // Copies that began together would flange.
        let start = f32::from(count > 1) * bipolar(scramble(seed.wrapping_add(index as u32))).abs();
        stack.run_copy::<V>(index, steps, start, frames, [copy, spare]);
        // Every other pair changes sides, so that neither side is flat.
        let position = if index.min(count - 1 - index).is_multiple_of(2) {
            place
        } else {
            -place
        };
        let [gain] = first.compute(
            [spread],
            frames,
            #[inline(always)]
            |[spread]: [V; 1]| match side {
                Some(side) => [pan::gain(side, spread * position) * level],
                None => [V::splat(level)],
            },
        );
        out.update(
            frames,
            [Input::moving(copy), gain],
            #[inline(always)]
            |sum, [copy, gain]: [V; 2]| {
                copy.mul_add(gain, if index == 0 { V::zero() } else { sum })
            },
        );
    }
    Flow::Moving
}
