//! Where the voices' sound goes.

/// The parts' buses. Channel 0 is the left, 1 the right, and the sends follow.
pub trait Buses {
    /// `offset` counts from the first frame of the render.
    fn add(&mut self, bus: usize, channel: usize, offset: usize, frames: &[f32]);
}

/// Keeps what another thread has made, until its turn to be mixed.
#[derive(Default)]
pub struct Recording {
    /// The bus, the channel, the offset and the length of each piece.
    pieces: Vec<[usize; 4]>,
    frames: Vec<f32>,
}

impl Recording {
    pub fn replay(&self, buses: &mut dyn Buses) {
        let mut rest = &self.frames[..];
        for &[bus, channel, offset, length] in &self.pieces {
            buses.add(bus, channel, offset, &rest[..length]);
            rest = &rest[length..];
        }
    }
}

impl Buses for Recording {
    fn add(&mut self, bus: usize, channel: usize, offset: usize, frames: &[f32]) {
        self.pieces.push([bus, channel, offset, frames.len()]);
        self.frames.extend_from_slice(frames);
    }
}
