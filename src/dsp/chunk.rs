//! The unit in which a sampled voice is made and mixed.

use super::simd::{LANES, Simd};

/// A voice's control values are worked out once in this many frames, and ramped between.
pub const CHUNK_FRAMES: usize = 64;
/// Vectors in a chunk.
pub const GROUPS: usize = CHUNK_FRAMES / LANES;

#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub struct Chunk(pub [[f32; LANES]; GROUPS]);

impl Chunk {
    /// Adds the chunk to `bus` with a gain that moves in a straight line, to end on `to`.
    #[inline(always)]
    pub fn mix_into<S: Simd>(&self, simd: S, bus: &mut [f32; CHUNK_FRAMES], from: f32, to: f32) {
        if from == to {
            let gain = simd.splat(to);
            for (frames, bus) in self.0.iter().zip(bus.as_chunks_mut().0) {
                *bus = simd.store(simd.add(simd.load(bus), simd.mul(simd.load(frames), gain)));
            }
            return;
        }
        let slope = (to - from) / CHUNK_FRAMES as f32;
        let first_steps = simd.load(&[1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0]);
        let mut gain = simd.add(simd.splat(from), simd.mul(first_steps, simd.splat(slope)));
        let stride = simd.splat(slope * LANES as f32);
        for (frames, bus) in self.0.iter().zip(bus.as_chunks_mut().0) {
            *bus = simd.store(simd.add(simd.load(bus), simd.mul(simd.load(frames), gain)));
            gain = simd.add(gain, stride);
        }
    }
}
