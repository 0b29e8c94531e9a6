//! The filters' recursions, eight voices to a vector.
//!
//! Each frame of a filter waits on the one before, so it cannot fill a vector with frames as other
//! modules do. Its module works out the coefficients, and the player brings voices here together,
//! whatever their patches. No lane affects another. All are trapezoidal, so they stay stable
//! however fast the cutoff moves.

use std::ops::Range;

use super::signal::{Buffer, Derived, Input, any_moves, vectors};
use crate::dsp::simd::math::tanh_slope;
use crate::dsp::simd::{Kernel, LANES, Simd, Vector};

/// All the state of a module that is a filter starts with this.
pub type Integrators = [f32; 4];

/// Each takes the integrators' gain, and four more coefficients.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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

const COEFFICIENTS: usize = 5;

/// One voice's filter, ready to run.
pub struct Lane<'a> {
    input: Input<'a>,
    coefficients: [Input<'a>; COEFFICIENTS],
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
            input,
            coefficients: [gain, a, b, c, d],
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
            Topology::TwoPole => self.recur::<S::Floats, TwoPole<_>>(),
            Topology::Ladder => self.recur::<S::Floats, Ladder<_>>(),
        }
    }
}

trait Recursion<V>: Copy {
    fn new(coefficients: [V; COEFFICIENTS]) -> Self;
    fn tick(self, state: &mut [V; 4], input: V) -> V;
}

impl FilterBatch<'_, '_> {
    #[inline(always)]
    fn recur<V: Vector, R: Recursion<V>>(mut self) {
        let mut inputs = [Input::default(); LANES];
        let mut coefficients = [[Input::default(); LANES]; COEFFICIENTS];
        let mut states = [[0.0; LANES]; 4];
        for (index, lane) in self.lanes.iter().enumerate().take(LANES) {
            inputs[index] = lane.input;
            for (row, coefficient) in coefficients.iter_mut().zip(lane.coefficients) {
                row[index] = coefficient;
            }
            for (row, state) in states.iter_mut().zip(*lane.state) {
                row[index] = state;
            }
        }
        let mut state: [V; 4] = bytemuck::cast(states);
        let [gain_moves, others_move @ ..] = coefficients.map(any_moves);
        let steady = coefficients.map(|row| V::load(row.map(|input| input.sample(0))));
        // Each case has a loop of its own, so that what holds still is worked out once.
        if others_move.contains(&true) {
            for first in vectors(&self.frames) {
                let mut tiles = [[V::zero(); LANES]; COEFFICIENTS];
                for (tile, row) in tiles.iter_mut().zip(&coefficients) {
                    *tile = transposed(row, first);
                }
                self.run_tile(
                    first,
                    &inputs,
                    #[inline(always)]
                    |frame, input| R::new(tiles.map(|tile| tile[frame])).tick(&mut state, input),
                );
            }
        } else if gain_moves {
            let [_, a, b, c, d] = steady;
            for first in vectors(&self.frames) {
                let gains = transposed(&coefficients[0], first);
                self.run_tile(
                    first,
                    &inputs,
                    #[inline(always)]
                    |frame, input| R::new([gains[frame], a, b, c, d]).tick(&mut state, input),
                );
            }
        } else {
            let filter = R::new(steady);
            for first in vectors(&self.frames) {
                self.run_tile(
                    first,
                    &inputs,
                    #[inline(always)]
                    |_, input| filter.tick(&mut state, input),
                );
            }
        }
        let states: [[f32; LANES]; 4] = bytemuck::cast(state);
        for (index, lane) in self.lanes.iter_mut().enumerate().take(LANES) {
            *lane.state = states.map(|row| row[index]);
        }
    }

    /// Eight frames of eight voices.
    #[inline(always)]
    fn run_tile<V: Vector>(
        &mut self,
        first: usize,
        inputs: &[Input; LANES],
        mut tick: impl FnMut(usize, V) -> V,
    ) {
        let mut tile = transposed(inputs, first);
        let count = self.frames.end - first;
        // Apart, so that the usual loop is unrolled with no test in it.
        if count >= LANES {
            for (frame, sound) in tile.iter_mut().enumerate() {
                *sound = tick(frame, *sound);
            }
        } else {
            let mut part = tile;
            for (frame, sound) in part[..count].iter_mut().enumerate() {
                *sound = tick(frame, *sound);
            }
            tile = part;
        }
        for (index, out) in V::transpose(tile).into_iter().enumerate() {
            if let Some(lane) = self.lanes.get_mut(index) {
                lane.out.store(first, out);
            }
        }
    }
}

#[inline(always)]
fn transposed<V: Vector>(inputs: &[Input; LANES], first: usize) -> [V; LANES] {
    let mut rows = [V::zero(); LANES];
    for (row, input) in rows.iter_mut().zip(inputs) {
        *row = input.at(first);
    }
    V::transpose(rows)
}

/// Two integrators in a loop, arranged so that little of the work waits on the last frame.
#[derive(Clone, Copy)]
struct TwoPole<V> {
    keep: V,
    cross: V,
    drive: V,
    is_engaged: V,
    /// Of the input, and of the sums of each integrator's states before and after.
    shares: [V; 3],
}

impl<V: Vector> Recursion<V> for TwoPole<V> {
    #[inline(always)]
    fn new([gain, damping, of_input, of_band, of_low]: [V; COEFFICIENTS]) -> Self {
        let scale = V::splat(2.0) / gain.mul_add(gain + damping, V::one());
        let is_engaged = V::zero().less(gain);
        Self {
            keep: (scale - 1.0) & is_engaged,
            cross: scale * gain,
            drive: scale * gain * gain,
            is_engaged,
            shares: [of_input, of_band * 0.5, of_low * 0.5],
        }
    }

    #[inline(always)]
    fn tick(self, state: &mut [V; 4], input: V) -> V {
        let [first, second, ..] = *state;
        let error = input - second;
        state[0] = self.cross.mul_add(error, self.keep * first);
        let kept = self
            .cross
            .mul_add(first, self.is_engaged.select(second, input));
        state[1] = self.drive.mul_add(error, kept);
        let [of_input, of_band, of_low] = self.shares;
        (second + state[1]).mul_add(
            of_low,
            (first + state[0]).mul_add(of_band, input * of_input),
        )
    }
}

/// The transistor ladder, with a `tanh` at its input and in each stage.
///
/// Each `tanh` is replaced for one frame by the gain that it has at the present state. The loop is
/// then linear and is solved with no delay, so the resonance stays at the cutoff at any rate.
#[derive(Clone, Copy)]
struct Ladder<V>([V; COEFFICIENTS]);

impl<V: Vector> Recursion<V> for Ladder<V> {
    #[inline(always)]
    fn new(coefficients: [V; COEFFICIENTS]) -> Self {
        Self(coefficients)
    }

    #[inline(always)]
    fn tick(self, stages: &mut [V; 4], input: V) -> V {
        let [gain, feedback, scale_in, offset, scale_out] = self.0;
        let input = input.mul_add(scale_in, offset);
        let (numerator, denominator) =
            tanh_slope((input - feedback * stages[3]).clamp(-30.0, 30.0));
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
}
