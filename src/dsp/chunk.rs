//! The unit in which a sampled voice is made and mixed.

use bytemuck::{Pod, Zeroable};

use super::simd::{LANES, Vector};

/// A voice's control values are worked out once in this many frames, and ramped between.
pub const CHUNK_FRAMES: usize = 64;
/// Vectors in a chunk.
pub const GROUPS: usize = CHUNK_FRAMES / LANES;

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C, align(32))]
pub struct Chunk(pub [[f32; LANES]; GROUPS]);

impl Chunk {
    /// By a gain that moves in a straight line, to end on `to`.
    #[inline(always)]
    pub fn scale<V: Vector>(&mut self, [from, to]: [f32; 2]) {
        let slope = (to - from) / CHUNK_FRAMES as f32;
        let first_steps = V::load([1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0]);
        let mut gain = V::splat(from) + first_steps * V::splat(slope);
        let stride = V::splat(slope * LANES as f32);
        for frames in &mut self.0 {
            *frames = (V::load(*frames) * gain).store();
            gain = gain + stride;
        }
    }
}
