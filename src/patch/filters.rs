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
    #[inline(always)]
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

/// Two vectors, so that the processor has work while each waits on its last frame.
pub const BATCH_FILTERS: usize = 2 * LANES;

/// Up to [`BATCH_FILTERS`] of one topology.
pub struct FilterBatch<'a, 'b> {
    pub topology: Topology,
    pub lanes: &'a mut [Lane<'b>],
    pub frames: Range<usize>,
}

impl Kernel for FilterBatch<'_, '_> {
    #[inline(always)]
    fn run<S: Simd>(self, _: S) {
        match (self.topology, self.lanes.len() > LANES) {
            (Topology::TwoPole, false) => self.recur::<S::Floats, TwoPole<_>, 1>(),
            (Topology::TwoPole, true) => self.recur::<S::Floats, TwoPole<_>, 2>(),
            (Topology::Ladder, false) => self.recur::<S::Floats, Ladder<_>, 1>(),
            (Topology::Ladder, true) => self.recur::<S::Floats, Ladder<_>, 2>(),
        }
    }
}

trait Recursion<V>: Copy {
    fn new(coefficients: [V; COEFFICIENTS]) -> Self;
    fn tick(self, state: &mut [V; 4], input: V) -> V;
}

/// A signal of each filter in so many vectors.
type Row<'a, const N: usize> = [[Input<'a>; LANES]; N];

impl FilterBatch<'_, '_> {
    #[inline(always)]
    fn recur<V: Vector, R: Recursion<V>, const N: usize>(mut self) {
        let mut inputs: Row<N> = [Default::default(); N];
        let mut coefficients: [Row<N>; COEFFICIENTS] = [inputs; _];
        let mut steady = [[[0.0; LANES]; COEFFICIENTS]; N];
        let mut states = [[[0.0; LANES]; 4]; N];
        let mut moves = [false; COEFFICIENTS];
        for (index, lane) in self.lanes.iter().enumerate().take(N * LANES) {
            let vector = index / LANES;
            let place = index % LANES;
            inputs[vector][place] = lane.input;
            for (term, coefficient) in lane.coefficients.into_iter().enumerate() {
                coefficients[term][vector][place] = coefficient;
                steady[vector][term][place] = coefficient.sample(0);
                moves[term] |= coefficient.moves();
            }
            for (row, state) in states[vector].iter_mut().zip(*lane.state) {
                row[place] = state;
            }
        }
        let mut state: [[V; 4]; N] = bytemuck::cast(states);
        let steady: [[V; COEFFICIENTS]; N] = bytemuck::cast(steady);
        // Each case has a loop of its own, so that what holds still is worked out once.
        if moves[1..].contains(&true) {
            for first in vectors(&self.frames) {
                let mut tiles = [[[V::zero(); LANES]; N]; COEFFICIENTS];
                for (tile, row) in tiles.iter_mut().zip(&coefficients) {
                    *tile = transposed(row, first);
                }
                self.run_tile(
                    first,
                    &inputs,
                    #[inline(always)]
                    |vector, frame, input| {
                        let [gain, a, b, c, d] = &tiles;
                        let terms = [
                            gain[vector][frame],
                            a[vector][frame],
                            b[vector][frame],
                            c[vector][frame],
                            d[vector][frame],
                        ];
                        R::new(terms).tick(&mut state[vector], input)
                    },
                );
            }
        } else if moves[0] {
            for first in vectors(&self.frames) {
                let gains: [[V; LANES]; N] = transposed(&coefficients[0], first);
                self.run_tile(
                    first,
                    &inputs,
                    #[inline(always)]
                    |vector, frame, input| {
                        let [_, a, b, c, d] = steady[vector];
                        R::new([gains[vector][frame], a, b, c, d]).tick(&mut state[vector], input)
                    },
                );
            }
        } else {
            let mut filters = [R::new(steady[0]); N];
            for (filter, steady) in filters.iter_mut().zip(steady).skip(1) {
                *filter = R::new(steady);
            }
            for first in vectors(&self.frames) {
                self.run_tile(
                    first,
                    &inputs,
                    #[inline(always)]
                    |vector, _, input| filters[vector].tick(&mut state[vector], input),
                );
            }
        }
        let states: [[[f32; LANES]; 4]; N] = bytemuck::cast(state);
        for (index, lane) in self.lanes.iter_mut().enumerate().take(N * LANES) {
            for (state, row) in lane.state.iter_mut().zip(&states[index / LANES]) {
                *state = row[index % LANES];
            }
        }
    }

    /// Eight frames of each voice. `tick` is given the vector, the frame and the input.
    #[inline(always)]
    fn run_tile<V: Vector, const N: usize>(
        &mut self,
        first: usize,
        inputs: &Row<N>,
        mut tick: impl FnMut(usize, usize, V) -> V,
    ) {
        let mut tiles = transposed(inputs, first);
        for frame in 0..LANES.min(self.frames.end - first) {
            for (vector, tile) in tiles.iter_mut().enumerate() {
                tile[frame] = tick(vector, frame, tile[frame]);
            }
        }
        for (tile, lanes) in tiles.into_iter().zip(self.lanes.chunks_mut(LANES)) {
            for (index, out) in V::transpose(tile).into_iter().enumerate() {
                if let Some(lane) = lanes.get_mut(index) {
                    lane.out.store(first, out);
                }
            }
        }
    }
}

#[inline(always)]
fn transposed<V: Vector, const N: usize>(inputs: &Row<N>, first: usize) -> [[V; LANES]; N] {
    let mut tiles = [[V::zero(); LANES]; N];
    for (tile, inputs) in tiles.iter_mut().zip(inputs) {
        for (row, input) in tile.iter_mut().zip(inputs) {
            *row = input.at(first);
        }
        *tile = V::transpose(*tile);
    }
    tiles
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
        let (entry, per_entry) = tanh_slope((input - feedback * stages[3]).clamp(-30.0, 30.0));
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
        // Each such sum is `settled + response * x`, where `x` is what the input's `tanh` gives.
        let mut settled = [stages[0]; 4];
        let mut response = [gain; 4];
        for stage in 1..4 {
            let link = gain * through[stage - 1];
            settled[stage] = link.mul_add(settled[stage - 1], stages[stage]);
            response[stage] = link * response[stage - 1];
        }
        let returned = entry * feedback * own[3];
        let fed =
            (entry * input - returned * settled[3]) / returned.mul_add(response[3], per_entry);
        let last = stages[3];
        // The next frame waits on these, so all that can is worked out before `fed`.
        for stage in 0..4 {
            let twice = own[stage] + own[stage];
            let unfed = settled[stage].mul_add(twice, V::zero() - stages[stage]);
            stages[stage] = (response[stage] * twice).mul_add(fed, unfed);
        }
        (last + stages[3]) * (scale_out * 0.5)
    }
}
