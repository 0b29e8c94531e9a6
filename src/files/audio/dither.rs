//! Rounds samples to integers with triangular dither, which turns distortion into steady noise.

/// Starts from a fixed seed, so the same audio always gives the same file.
pub struct Dither {
    full_scale: f64,
    state: u64,
}

impl Dither {
    pub fn new(bits: u16) -> Self {
        Self {
            full_scale: f64::from(1u32 << (bits - 1)),
            state: 1,
        }
    }

    /// Digital silence stays silent, and so does a sample that is not a number.
    #[inline]
    pub fn quantize(&mut self, sample: f32) -> i32 {
        // Knuth's linear congruential generator. Only its high bits are good, and only they are used.
        self.state = self
            .state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        if sample == 0.0 || sample.is_nan() {
            return 0;
        }
        let first = (self.state >> 48) as u16;
        let second = (self.state >> 32) as u16;
        let noise = f64::from(i32::from(first) - i32::from(second)) / 65_536.0;
        // Shifted above zero, a cast rounds down; `round` is a slow call on baseline x86-64.
        let shifted = f64::from(sample) * self.full_scale + noise + (self.full_scale + 0.5);
        shifted.clamp(0.0, 2.0 * self.full_scale - 1.0) as i32 - self.full_scale as i32
    }
}
