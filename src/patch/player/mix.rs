//! The buses, still eight lanes wide. Lanes are added together once a block, not once a squad.

use super::pool::Reserve;
use crate::patch::MAX_BLOCK;
use crate::patch::vector::Lanes;

pub const MAX_OUTPUTS: usize = 16;

pub struct Mix {
    /// Reverb, chorus, then the two sides of each output.
    buses: Reserve,
    used: u64,
    pub outputs: usize,
}

impl Mix {
    pub const SENDS: usize = 2;

    pub fn new() -> Self {
        Self {
            buses: Reserve::new((Self::SENDS + 2 * MAX_OUTPUTS) * MAX_BLOCK),
            used: 0,
            outputs: 0,
        }
    }

    pub fn begin(&mut self, outputs: usize) {
        (self.used, self.outputs) = (0, outputs.min(MAX_OUTPUTS));
    }

    #[inline(always)]
    pub fn bus(&mut self, index: usize, frames: usize) -> &mut [Lanes] {
        let bus = &mut self.buses.vectors()[index * MAX_BLOCK..][..frames];
        if self.used >> index & 1 == 0 {
            bus.fill(Lanes::ZERO);
        }
        self.used |= 1 << index;
        bus
    }

    /// `targets` come in the order of the buses.
    pub fn add_to<'a>(&mut self, frames: usize, targets: impl Iterator<Item = &'a mut [f32]>) {
        let buses = self.buses.vectors().chunks_exact(MAX_BLOCK);
        for (index, (bus, target)) in buses.zip(targets).enumerate() {
            if self.used >> index & 1 != 0 {
                target
                    .iter_mut()
                    .zip(&bus[..frames])
                    .for_each(|(sample, lanes)| *sample += lanes.total());
            }
        }
    }
}
