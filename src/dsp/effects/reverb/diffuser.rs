//! Smears each attack into a dense burst before it enters the network, so no echo stands alone.

use std::f32::consts::TAU;

use super::delay::{Delay, STEP_FRAMES};

/// Each allpass's delay in seconds, and its gain. The longer ones have less, or they would ring.
const STAGES: [(f32, f32); 6] = [
    (0.0017, 0.65),
    (0.0026, -0.65),
    (0.0041, 0.62),
    (0.0059, -0.6),
    (0.0083, 0.55),
    (0.0127, -0.5),
];
/// Rumble and DC would pile up in a long decay and muddy the mix.
const LOW_CUT_HZ: f32 = 60.0;
/// A constant far below hearing that keeps decaying feedback from turning denormal.
const FLOOR: f32 = 1e-18;

pub struct Diffuser {
    delays: [Delay; STAGES.len()],
    rumble: f32,
    rumble_speed: f32,
}

impl Diffuser {
    pub fn new(rate: f32) -> Self {
        Self {
            delays: STAGES.map(|(seconds, _)| Delay::new(seconds, rate)),
            rumble: 0.0,
            rumble_speed: 1.0 - (-TAU * LOW_CUT_HZ / rate).exp(),
        }
    }

    pub fn clear(&mut self) {
        self.delays.iter_mut().for_each(Delay::clear);
        self.rumble = 0.0;
    }

    /// At most a step of frames, in place.
    pub fn process(&mut self, samples: &mut [f32]) {
        for sample in samples.iter_mut() {
            let above_rumble = *sample + FLOOR - self.rumble;
            self.rumble += self.rumble_speed * above_rumble;
            *sample = above_rumble + FLOOR;
        }
        let stored = &mut [0.0; STEP_FRAMES][..samples.len()];
        for (delay, (_, gain)) in self.delays.iter_mut().zip(STAGES) {
            delay.read(stored);
            for (sample, stored) in samples.iter_mut().zip(stored.iter_mut()) {
                let fed = *sample + gain * *stored;
                *sample = *stored - gain * fed;
                *stored = fed;
            }
            delay.write(stored);
        }
    }
}
