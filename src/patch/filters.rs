//! The filters' recursions, eight voices to a vector.
//!
//! Each frame of a filter waits on the one before, so it cannot fill a vector with frames as other
//! modules do. Its module works out the coefficients, and the player brings voices here together,
//! whatever their patches. No lane affects another. All are trapezoidal, so they stay stable
//! however fast the cutoff moves.

use std::ops::Range;

use super::signal::{Buffer, Derived, Input, vectors};
use crate::dsp::simd::math::tanh_slope;
use crate::dsp::simd::{Kernel, LANES, Simd, Vector};

/// All the state of a module that is a filter starts with this.
pub type Integrators = [f32; 4];

/// Each takes the integrators' gain, and four more coefficients.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Topology {
    /// One over Q, then how much of the input, the band-pass and the low-pass is heard. At a gain
    /// of zero it keeps the state that it would have if wide open.
    TwoPole,
    /// The feedback, the input's scale and offset, and the output's scale.
    Ladder,
}

#[derive(Default)]
pub struct Coefficients {
    pub gain: Derived<1>,
    pub others: Derived<4>,
}

/// The signal, the gain and the other coefficients.
const PORTS: usize = 6;

/// One voice's filter, ready to run.
pub struct Lane<'a> {
    inputs: [Input<'a>; PORTS],
    state: &'a mut Integrators,
    out: &'a mut Buffer,
}

impl<'a> Lane<'a> {
    pub fn new(
        input: Input<'a>,
        coefficients: &'a Coefficients,
        state: &'a mut Integrators,
        out: &'a mut Buffer,
    ) -> Self {
        let [gain] = coefficients.gain.signals();
        let [a, b, c, d] = coefficients.others.signals();
        Self {
            inputs: [input, gain, a, b, c, d],
            state,
            out,
        }
    }
}

/// Up to eight filters of one topology.
pub struct FilterBatch<'a, 'b> {
    pub topology: Topology,
    pub lanes: &'a mut [Lane<'b>],
    pub frames: Range<usize>,
}

impl Kernel for FilterBatch<'_, '_> {
    #[inline(always)]
    fn run<S: Simd>(self, _: S) {
        match self.topology {
            Topology::TwoPole => self.recur(
                #[inline(always)]
                |state, values| two_pole::<S::Floats>(state, values),
            ),
            Topology::Ladder => self.recur(
                #[inline(always)]
                |state, values| ladder::<S::Floats>(state, values),
            ),
        }
    }
}

impl FilterBatch<'_, '_> {
    #[inline(always)]
    fn recur<V: Vector>(self, tick: impl Fn(&mut [V; 4], [V; PORTS]) -> V) {
        let mut inputs = [[Input::default(); LANES]; PORTS];
        let mut moves = [false; PORTS];
        let mut states = [[0.0; LANES]; 4];
        for (index, lane) in self.lanes.iter().enumerate() {
            for port in 0..PORTS {
                inputs[port][index] = lane.inputs[port];
                moves[port] |= lane.inputs[port].moves();
            }
            for (states, state) in states.iter_mut().zip(*lane.state) {
                states[index] = state;
            }
        }
        let mut state: [V; 4] = bytemuck::cast(states);
        // For each port, eight frames of eight voices.
        let mut tiles = [[V::zero(); LANES]; PORTS];
        for first in vectors(&self.frames) {
            for port in 0..PORTS {
                if moves[port] || first == self.frames.start {
                    let mut rows = [V::zero(); LANES];
                    for (row, input) in rows.iter_mut().zip(&inputs[port]) {
                        *row = input.at(first);
                    }
                    tiles[port] = V::transpose(rows);
                }
            }
            let mut outs = [V::zero(); LANES];
            let count = self.frames.end - first;
            // Apart, so that the usual loop is unrolled with no test in it.
            if count >= LANES {
                for (frame, out) in outs.iter_mut().enumerate() {
                    *out = tick(&mut state, column(&tiles, frame));
                }
            } else {
                for (frame, out) in outs.iter_mut().enumerate().take(count) {
                    *out = tick(&mut state, column(&tiles, frame));
                }
            }
            for (lane, out) in self.lanes.iter_mut().zip(V::transpose(outs)) {
                lane.out.store(first, out);
            }
        }
        let states: [[f32; LANES]; 4] = bytemuck::cast(state);
        for (index, lane) in self.lanes.iter_mut().enumerate() {
            *lane.state = states.map(|states| states[index]);
        }
    }
}

#[inline(always)]
fn column<V: Vector>([a, b, c, d, e, f]: &[[V; LANES]; PORTS], frame: usize) -> [V; PORTS] {
    [a[frame], b[frame], c[frame], d[frame], e[frame], f[frame]]
}

/// Two integrators in a loop, arranged so that little of the work waits on the last frame.
#[inline(always)]
fn two_pole<V: Vector>(state: &mut [V; 4], values: [V; PORTS]) -> V {
    let [input, gain, damping, of_input, of_band, of_low] = values;
    let [first, second, ..] = *state;
    let scale = V::splat(2.0) / gain.mul_add(gain + damping, V::one());
    let cross = scale * gain;
    let error = input - second;
    let is_engaged = V::zero().less(gain);
    state[0] = cross.mul_add(error, ((scale - 1.0) & is_engaged) * first);
    let kept = cross.mul_add(first, is_engaged.select(second, input));
    state[1] = (cross * gain).mul_add(error, kept);
    let filtered = (first + state[0]).mul_add(of_band, (second + state[1]) * of_low);
    filtered.mul_add(V::splat(0.5), input * of_input)
}

/// The transistor ladder, with a `tanh` at its input and in each stage.
///
/// Each `tanh` is replaced for one frame by the gain that it has at the present state. The loop is
/// then linear and is solved with no delay, so the resonance stays at the cutoff at any rate.
#[inline(always)]
fn ladder<V: Vector>(stages: &mut [V; 4], values: [V; PORTS]) -> V {
    let [input, gain, feedback, scale_in, offset, scale_out] = values;
    let input = input.mul_add(scale_in, offset);
    let (numerator, denominator) = tanh_slope((input - feedback * stages[3]).clamp(-30.0, 30.0));
    let entry = numerator / denominator;
    // A stage that is fed `x` has the value `(state + gain * x) * own`, and feeds `through` times
    // that sum to the next.
    let mut own = [V::zero(); 4];
    let mut through = [V::zero(); 4];
    for stage in 0..4 {
        let (numerator, denominator) = tanh_slope(stages[stage]);
        let scale = V::one() / gain.mul_add(numerator, denominator);
        own[stage] = denominator * scale;
        through[stage] = numerator * scale;
    }
    // The output is `settled + response * x`, where `x` is what the input's `tanh` gives.
    let mut settled = stages[0];
    let mut response = gain;
    for stage in 1..4 {
        let link = gain * through[stage - 1];
        settled = link.mul_add(settled, stages[stage]);
        response = link * response;
    }
    settled = settled * own[3];
    response = response * own[3];
    let mut fed =
        entry * (input - feedback * settled) / (entry * feedback).mul_add(response, V::one());
    let output = response.mul_add(fed, settled);
    for stage in 0..4 {
        let sum = gain.mul_add(fed, stages[stage]);
        fed = sum * through[stage];
        stages[stage] = sum.mul_add(own[stage] + own[stage], V::zero() - stages[stage]);
    }
    output * scale_out
}
