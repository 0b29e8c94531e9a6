//! What the filter modules share.

use std::f32::consts::PI;

use realfft::num_complex::Complex32;

use super::prelude::*;
pub use crate::patch::filters::{Integrators, Topology};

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

/// The integrators' gain, with the Cutoff knob's `shift` in octaves.
#[inline(always)]
pub fn gain<V: Vector>([hertz, sweep, shift]: [V; 3], frame_seconds: f32) -> V {
    prewarp(exp2(sweep + shift) * hertz * frame_seconds)
}

#[inline(always)]
pub fn tune<V: Vector>(cutoff: [Input; 3], cx: &mut Context) {
    let frame_seconds = cx.block.timing.frame_seconds;
    cx.coefficients.gain.compute(
        cutoff,
        &cx.frames,
        #[inline(always)]
        |cutoff| [gain::<V>(cutoff, frame_seconds)],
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
