use super::prelude::*;
use super::random::{bipolar, scramble};
use crate::patch::vector::LANES;

pub static KIND: Kind = Kind {
    doc: "White noise, from -1 to 1 at 48 kHz and equally loud in each band at any other rate.",
    ..Kind::of::<Noise>("noise", "Noise", Group::Sources)
};

state! {
    struct Noise {
        /// Whole numbers, kept as their bits.
        counters: Lanes,
        started: Started,
    }
}

impl Dsp for Noise {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut [Lanes]) -> Flow {
        const STRIDE: u32 = 0x9e37_79b9;
        let mut counters: [u32; LANES] = bytemuck::cast(self.counters);
        for lane in self.started.newcomers::<V>(cx) {
            counters[lane] = cx.seed(lane);
        }
        let gain = (cx.world.timing.rate / 48_000.0).sqrt();
        for out in out {
            for (counter, out) in counters.iter_mut().zip(&mut out.0) {
                *counter = counter.wrapping_add(STRIDE);
                *out = bipolar(scramble(*counter)) * gain;
            }
        }
        self.counters = bytemuck::cast(counters);
        Flow::Moving
    }
}
