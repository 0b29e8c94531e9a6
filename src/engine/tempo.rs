//! Where the music is, for LFOs that follow the tempo.

/// Below this, a difference is only the rounding of two ways to count.
const SAME_BEAT: f64 = 1e-7;

pub struct Tempo {
    bpm: f64,
    beat: f64,
    at_frame: u64,
    rate: f64,
}

impl Tempo {
    pub fn new(rate: f32) -> Self {
        Self {
            bpm: 120.0,
            beat: 0.0,
            at_frame: 0,
            rate: rate.into(),
        }
    }

    pub fn bpm(&self) -> f64 {
        self.bpm
    }

    pub fn beat(&self, frame: u64) -> f64 {
        self.beat + (frame - self.at_frame) as f64 * self.bpm / (60.0 * self.rate)
    }

    /// Without a beat, it runs on by itself.
    pub fn follow(&mut self, bpm: f64, beat: Option<f64>, now: u64) {
        let own_beat = self.beat(now);
        let beat = beat.filter(|it| it.is_finite()).unwrap_or(own_beat);
        let bpm = if bpm.is_finite() && bpm > 0.0 {
            bpm
        } else {
            self.bpm
        };
        if bpm != self.bpm || (beat - own_beat).abs() > SAME_BEAT {
            *self = Self {
                bpm,
                beat,
                at_frame: now,
                ..*self
            };
        }
    }
}
