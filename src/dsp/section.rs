//! A linear filter of two states, run eight frames at a time.
//!
//! Frame by frame, each would wait on the one before. But eight outputs are a sum of the responses
//! to eight inputs and to the states before them, so only every eighth state has to be waited for.

use super::chunk::{Chunk, GROUPS};
use super::simd::{InstructionSet, Kernel, LANES, Simd, Vector};

pub type State = [f32; 2];

pub struct Section {
    /// The response to an impulse, after a vector of zeros.
    impulse: [f32; 2 * LANES],
    /// For each state: what it adds to each output, and what each input leaves in it at the end.
    state_to_outputs: [[f32; LANES]; 2],
    inputs_to_state: [[f32; LANES]; 2],
    /// What each state has become by the end.
    state_to_state: [State; 2],
}

impl Section {
    /// `step` takes the states and an input to the next states and an output.
    #[inline(always)]
    pub fn new(step: impl Fn(State, f32) -> (State, f32)) -> Self {
        let mut section = Self {
            impulse: [0.0; _],
            state_to_outputs: [[0.0; _]; _],
            inputs_to_state: [[0.0; _]; _],
            state_to_state: [[1.0, 0.0], [0.0, 1.0]],
        };
        let mut struck = [0.0; 2];
        for frame in 0..LANES {
            (struck, section.impulse[LANES + frame]) = step(struck, f32::from(frame == 0));
            for (index, state) in section.state_to_state.iter_mut().enumerate() {
                (*state, section.state_to_outputs[index][frame]) = step(*state, 0.0);
                section.inputs_to_state[index][LANES - 1 - frame] = struck[index];
            }
        }
        section
    }

    /// In place. Returns the states after the chunk.
    pub fn run(&self, state: State, chunk: &mut Chunk) -> State {
        InstructionSet::fastest().run((self, state, chunk))
    }
}

impl Kernel<State> for (&Section, State, &mut Chunk) {
    #[inline(always)]
    fn run<S: Simd>(self, _: S) -> State {
        let (section, state, chunk) = self;
        convolve::<S::Floats>(section, state, chunk)
    }
}

#[inline(always)]
fn convolve<V: Vector>(section: &Section, mut state: State, chunk: &mut Chunk) -> State {
    let mut added = [[0.0; GROUPS]; 2];
    for (added, weights) in added.iter_mut().zip(section.inputs_to_state) {
        let mut products = [V::zero(); GROUPS];
        for (product, inputs) in products.iter_mut().zip(&chunk.0) {
            *product = V::load(*inputs) * V::load(weights);
        }
        *added = V::totals(products).store();
    }
    let mut responses = [V::zero(); LANES];
    for (frame, response) in responses.iter_mut().enumerate() {
        *response = V::load(section.impulse[LANES - frame..].as_chunks().0[0]);
    }
    let [of_first, of_second] = section.state_to_state;
    for (group, frames) in chunk.0.iter_mut().enumerate() {
        let [first, second] = state;
        let mut sum = V::zero();
        for (response, input) in responses.iter().zip(&*frames) {
            sum = sum + *response * *input;
        }
        let [by_first, by_second] = section.state_to_outputs;
        *frames = (sum + (V::load(by_first) * first + V::load(by_second) * second)).store();
        for (index, state) in state.iter_mut().enumerate() {
            *state = of_first[index] * first + (of_second[index] * second + added[index][group]);
        }
    }
    state
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_gives_what_the_recursion_gives_frame_by_frame() {
        let step = |[a, b]: State, input: f32| {
            let next = [0.9 * a - 0.3 * b + input, 0.3 * a + 0.92 * b - 0.2 * input];
            (next, 0.5 * input + a - 2.0 * b)
        };
        let section = Section::new(step);
        let mut random = fastrand::Rng::with_seed(1);
        let mut state = [0.3, -0.7];
        let mut expected = state;
        for _ in 0..4 {
            let mut inputs = Chunk::default();
            inputs.0.as_flattened_mut().fill_with(|| random.f32() - 0.5);
            let mut outputs = inputs;
            state = section.run(state, &mut outputs);
            for (input, found) in inputs.0.as_flattened().iter().zip(outputs.0.as_flattened()) {
                let (next, output) = step(expected, *input);
                assert!((found - output).abs() < 1e-4, "{found}, not {output}");
                expected = next;
            }
        }
    }
}
