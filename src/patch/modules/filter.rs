//! What the filters share. All are trapezoidal, so they stay stable however fast the cutoff moves.

use std::f32::consts::PI;

use realfft::num_complex::Complex32;

use super::prelude::*;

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

/// A filter's cutoff as a share of the sample rate, with the Cutoff knob's `shift` in octaves.
#[inline(always)]
pub fn cutoff<V: Vector>([hertz, sweep, shift]: [Input; 3], frame: usize, cx: &Context) -> V {
    exp2(sweep.at::<V>(frame) + shift.at::<V>(frame))
        * hertz.at::<V>(frame)
        * cx.world.timing.frame_seconds
}

/// The variable of the analogue filter that has the module's response at this frequency.
pub fn laplace(module: &Module, hertz: f32, rate: f32) -> Complex32 {
    let cutoff =
        (module.knobs[1] * module.knobs[2].exp2() / rate).clamp(LOWEST_CUTOFF, HIGHEST_CUTOFF);
    Complex32::new(
        0.0,
        (PI * (hertz / rate).min(0.499_9)).tan() / (PI * cutoff).tan(),
    )
}

/// Two integrators in a loop.
#[derive(Clone, Copy)]
pub struct TwoPole<V> {
    pub state: [V; 2],
    weights: [V; 3],
}

impl<V: Vector> TwoPole<V> {
    #[inline(always)]
    pub fn new(state: [Lanes; 2]) -> Self {
        Self {
            state: state.map(V::load),
            weights: [V::zero(); 3],
        }
    }

    /// `damping` is one over Q.
    #[inline(always)]
    pub fn tune(&mut self, cutoff: V, damping: V) {
        let gain = prewarp(cutoff);
        let scale = V::one() / gain.mul_add(gain + damping, V::one());
        self.weights = [scale, scale * gain, scale * gain * gain];
    }

    /// Gives the band-pass and the low-pass.
    #[inline(always)]
    pub fn tick(&mut self, input: V) -> [V; 2] {
        let ([first, second], [a, b, c]) = (self.state, self.weights);
        let error = input - second;
        let (band, low) = (
            b.mul_add(error, a * first),
            c.mul_add(error, b.mul_add(first, second)),
        );
        self.state = [band + band - first, low + low - second];
        [band, low]
    }
}
