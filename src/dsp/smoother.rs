//! Takes a value to its target in a straight line, so that a change makes no click.

use super::simd::{LANES, Vector};

/// A step is whatever its owner counts in: a frame, or a block of them.
#[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Smoother {
    target: f32,
    slope: f32,
    steps_left: i32,
}

impl Smoother {
    pub const fn at(value: f32) -> Self {
        Self {
            target: value,
            slope: 0.0,
            steps_left: 0,
        }
    }

    /// Setting the same target again does not slow the approach.
    pub fn set_target(&mut self, target: f32, steps: u32) {
        if target != self.target {
            self.slope = (target - self.value()) / steps.max(1) as f32;
            self.target = target;
            self.steps_left = steps as i32;
        }
    }

    pub fn snap(&mut self) {
        self.steps_left = 0;
    }

    #[inline]
    pub fn target(&self) -> f32 {
        self.target
    }

    #[inline]
    pub fn rests_at_zero(&self) -> bool {
        self.target.to_bits() | self.steps_left as u32 == 0
    }

    #[inline]
    pub fn steps_left(&self) -> usize {
        self.steps_left as usize
    }

    #[inline]
    pub fn value(&self) -> f32 {
        self.value_after(0)
    }

    /// Counted back from the target, so it arrives exactly, however the steps are grouped.
    #[inline]
    pub fn value_after(&self, steps: usize) -> f32 {
        self.target - self.slope * (self.steps_left - steps as i32).max(0) as f32
    }

    /// That value and the next seven.
    #[inline(always)]
    pub fn values_after<V: Vector>(&self, steps: usize) -> V {
        self.vectors_after(steps).next().unwrap_or(V::zero())
    }

    /// Those, and then each further eight.
    #[inline(always)]
    pub fn vectors_after<V: Vector>(&self, steps: usize) -> impl Iterator<Item = V> {
        let Self { target, slope, .. } = *self;
        let mut left =
            V::splat(LANES as f32) - V::count_from((steps as i32 - self.steps_left) as u32);
        std::iter::repeat_with(
            #[inline(always)]
            move || {
                left = left - LANES as f32;
                V::splat(target) - left.max(V::zero()) * slope
            },
        )
    }

    #[inline]
    pub fn advance(&mut self, steps: usize) {
        self.steps_left = (self.steps_left - steps as i32).max(0);
    }

    #[inline]
    pub fn step(&mut self) -> f32 {
        self.advance(1);
        self.value()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::simd::{InstructionSet, Kernel, Simd};

    impl Kernel<[f32; 8]> for Smoother {
        fn run<S: Simd>(self, _: S) -> [f32; 8] {
            self.values_after::<S::Floats>(5).store()
        }
    }

    #[test]
    fn a_vector_of_values_has_the_same_bits_as_each() {
        let mut smoother = Smoother::at(0.3);
        smoother.set_target(-1.7, 9);
        let each: [f32; 8] = std::array::from_fn(|step| smoother.value_after(5 + step));
        assert_eq!(InstructionSet::Portable.run(smoother), each);
    }

    #[test]
    fn arrives_exactly_and_turns_without_a_jump() {
        let mut smoother = Smoother::at(1.0);
        smoother.set_target(5.0, 4);
        assert_eq!([smoother.step(), smoother.step()], [2.0, 3.0]);
        smoother.set_target(0.1, 7);
        assert!((smoother.value() - 3.0).abs() < 1e-6);
        smoother.advance(99);
        assert_eq!(smoother.value(), 0.1);
    }
}
