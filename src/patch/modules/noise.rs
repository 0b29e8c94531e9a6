use super::prelude::*;
use super::random::{bipolar, scramble};

pub static KIND: Kind = Kind {
    doc: "White noise, from -1 to 1 at 48 kHz and equally loud in each band at any other rate.",
    is_rate_bound: true,
    ..Kind::of::<Noise>("noise", "Noise", Group::Sources)
};

state! {
    struct Noise {
        counter: u32,
        started: Started,
    }
}

impl Dsp for Noise {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut Buffer) -> Flow {
        const STRIDE: u32 = 0x9e37_79b9;
        if self.started.is_new() {
            self.counter = cx.seed();
        }
        let gain = (cx.block.timing.rate / 48_000.0).sqrt();
        let mut counter = self.counter;
        for out in &mut out[cx.frames.clone()] {
            counter = counter.wrapping_add(STRIDE);
            *out = bipolar(scramble(counter)) * gain;
        }
        self.counter = counter;
        Flow::Moving
    }
}
