//! The path that every processor can take.

use bytemuck::cast;
use wide::{f32x4, f32x8, i16x16, i32x4, i32x8};

use super::{LANES, Simd};

#[derive(Clone, Copy)]
pub struct Portable;

impl Simd for Portable {
    type Floats = f32x8;
    type Sums = i32x8;

    #[inline(always)]
    fn splat(self, value: f32) -> f32x8 {
        f32x8::splat(value)
    }

    #[inline(always)]
    fn load(self, values: &[f32; LANES]) -> f32x8 {
        f32x8::from_array(*values)
    }

    #[inline(always)]
    fn store(self, vector: f32x8) -> [f32; LANES] {
        vector.to_array()
    }

    #[inline(always)]
    fn add(self, a: f32x8, b: f32x8) -> f32x8 {
        a + b
    }

    #[inline(always)]
    fn sub(self, a: f32x8, b: f32x8) -> f32x8 {
        a - b
    }

    #[inline(always)]
    fn mul(self, a: f32x8, b: f32x8) -> f32x8 {
        a * b
    }

    #[inline(always)]
    fn transpose(self, rows: [f32x8; LANES]) -> [f32x8; LANES] {
        // In quarters, which the narrower instruction sets have shuffles for.
        let rows: [[f32x4; 2]; LANES] = cast(rows);
        let mut columns = rows;
        for (down, across) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let quarter = [0, 1, 2, 3].map(|row| rows[4 * down + row][across]);
            for (column, values) in f32x4::transpose(quarter).into_iter().enumerate() {
                columns[4 * across + column][down] = values;
            }
        }
        cast(columns)
    }

    #[inline(always)]
    fn no_sums(self) -> i32x8 {
        i32x8::splat(0)
    }

    #[inline(always)]
    fn dot(self, frames: &[i16; 16], taps: &[i16; 16]) -> i32x8 {
        i16x16::from_array(*frames).dot(i16x16::from_array(*taps))
    }

    #[inline(always)]
    fn accumulate(self, total: i32x8, more: i32x8, shift: u32) -> i32x8 {
        total + (more >> shift)
    }

    #[inline(always)]
    fn totals(self, sums: [i32x8; LANES]) -> f32x8 {
        let halves: [[[i32x4; 2]; 4]; 2] = cast(sums);
        let totals = halves.map(|four| {
            let [a, b, c, d] = i32x4::transpose(four.map(|[low, high]| low + high));
            a + b + c + d
        });
        cast::<_, i32x8>(totals).round_float()
    }
}
