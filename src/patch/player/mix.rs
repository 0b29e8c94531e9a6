//! Where squads add their sound, each in its turn.

use arrayvec::ArrayVec;

pub const MAX_OUTPUTS: usize = 16;

pub struct Mix<'a> {
    /// Reverb, chorus, then the two sides of each output.
    buses: ArrayVec<&'a mut [f32], { Mix::SENDS + 2 * MAX_OUTPUTS }>,
    /// The frame at which `add` starts.
    pub start: usize,
}

impl<'a> Mix<'a> {
    pub const SENDS: usize = 2;

    pub fn new(buses: impl Iterator<Item = &'a mut [f32]>) -> Self {
        Self {
            buses: buses.take(Self::SENDS + 2 * MAX_OUTPUTS).collect(),
            start: 0,
        }
    }

    pub fn buses(&self) -> usize {
        self.buses.len()
    }

    pub fn outputs(&self) -> usize {
        (self.buses.len() - Self::SENDS) / 2
    }

    /// What does not fit on the bus is left out.
    #[inline(always)]
    pub fn add(&mut self, bus: usize, frames: &[f32]) {
        if let Some(bus) = self
            .buses
            .get_mut(bus)
            .and_then(|it| it.get_mut(self.start..))
        {
            for (sum, frame) in bus.iter_mut().zip(frames) {
                *sum += frame;
            }
        }
    }
}
