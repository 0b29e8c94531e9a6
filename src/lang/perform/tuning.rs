//! Scales that give keys new pitches.

const FIXED_KEY: f64 = 60.0;

/// Semitones above key 60 of each step. The last is the period.
pub struct Tuning(pub Vec<f64>);

impl Tuning {
    /// A key between keys lies between their pitches.
    pub fn pitch(&self, key: f64) -> f64 {
        let below = key.floor();
        let pitch = self.whole_pitch(below);
        pitch + (key - below) * (self.whole_pitch(below + 1.0) - pitch)
    }

    fn whole_pitch(&self, key: f64) -> f64 {
        let count = self.0.len() as f64;
        let step = (key - FIXED_KEY).rem_euclid(count) as usize;
        let within = step
            .checked_sub(1)
            .and_then(|index| self.0.get(index))
            .unwrap_or(&0.0);
        FIXED_KEY + (key - FIXED_KEY).div_euclid(count) * self.0.last().unwrap_or(&0.0) + within
    }
}
