//! What the filter modules share.

use std::f32::consts::PI;
use std::ops::Range;

use realfft::num_complex::Complex32;

use super::prelude::*;
pub use crate::patch::filters::{Integrators, Topology};
use crate::patch::signal::Derived;

pub const IN: Port = Port::signal("in", "");
pub const CUTOFF: Port = Port::knob(
    "cutoff",
    Unit::Hertz,
    [0.0, 1000.0, 20_000.0],
    "At a sweep of 0.",
);
pub const SWEEP: Port = Port::knob(
    "sweep",
    Unit::Octaves,
    [-8.0, 0.0, 8.0],
    "Each unit doubles the cutoff.",
);

/// The cutoff as a share of the sample rate, with the Cutoff knob's `shift` in octaves. As a pass of
/// its own it is quicker: the processor overlaps short chains of arithmetic better than long ones.
#[inline(always)]
pub fn cutoff<'a, V: Vector>(
    inputs: [Input; 3],
    frames: &Range<usize>,
    frame_seconds: f32,
    spare: &'a mut Derived<1>,
) -> [Input<'a>; 1] {
    spare.compute(
        inputs,
        frames,
        #[inline(always)]
        |[hertz, sweep, shift]: [V; 3]| [exp2(sweep + shift) * (hertz * frame_seconds)],
    )
}

#[inline(always)]
pub fn tune<V: Vector>(inputs: [Input; 3], cx: &mut Context) {
    let cutoff = cutoff::<V>(
        inputs,
        &cx.frames,
        cx.tuned_frame_seconds(),
        &mut cx.spare[0],
    );
    cx.coefficients.gain.compute(
        cutoff,
        &cx.frames,
        #[inline(always)]
        |[cutoff]: [V; 1]| [prewarp(cutoff)],
    );
}

/// The variable of the analogue filter that has the module's response at this frequency.
pub fn laplace(module: &Settings, hertz: f32, rate: f32) -> Complex32 {
    let cutoff =
        (module.knobs[1] * module.knobs[2].exp2() / rate).clamp(LOWEST_CUTOFF, HIGHEST_CUTOFF);
    Complex32::new(
        0.0,
        (PI * (hertz / rate).min(0.499_9)).tan() / (PI * cutoff).tan(),
    )
}
