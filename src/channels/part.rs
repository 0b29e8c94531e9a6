//! A channel's settings that only System Exclusive messages reach.

#[derive(Clone, Copy)]
pub struct PartSettings {
    pub key_shift: i8,
    pub detune_hertz: f32,
    /// For the twelve notes from C.
    pub scale_cents: [f32; 12],
    pub keys: [u8; 2],
    pub velocity_depth: u8,
    pub velocity_offset: u8,
}

impl Default for PartSettings {
    fn default() -> Self {
        Self {
            key_shift: 0,
            detune_hertz: 0.0,
            scale_cents: [0.0; 12],
            keys: [0, 127],
            velocity_depth: 64,
            velocity_offset: 64,
        }
    }
}

impl PartSettings {
    pub fn admits(&self, key: u8) -> bool {
        match self.keys {
            [lowest, highest] if lowest <= highest => (lowest..=highest).contains(&key),
            // Limits that are crossed leave out the keys between them.
            [lowest, highest] => key >= lowest || key <= highest,
        }
    }

    /// A key that would leave the keyboard comes back by octaves.
    pub fn shifted(&self, key: u8) -> u8 {
        match i16::from(key) + i16::from(self.key_shift) {
            low @ ..0 => low.rem_euclid(12) as u8,
            high @ 128.. => (116 + (high - 116) % 12) as u8,
            key => key as u8,
        }
    }

    pub fn detuned(&self, key: u8, pitch: f32) -> f32 {
        let pitch = pitch + self.scale_cents[usize::from(key % 12)] / 100.0;
        if self.detune_hertz == 0.0 {
            return pitch;
        }
        let hertz = 440.0 * ((pitch - 69.0) / 12.0).exp2();
        pitch + 12.0 * (1.0 + self.detune_hertz / hertz).max(0.5).log2()
    }

    /// From 0 to 127.
    pub fn velocity(&self, played: f32) -> f32 {
        if (self.velocity_depth, self.velocity_offset) == (64, 64) {
            return played;
        }
        let offset = 2.0 * (f32::from(self.velocity_offset) - 64.0);
        (played * f32::from(self.velocity_depth) / 64.0 + offset).clamp(1.0, 127.0)
    }
}
