//! Keeps the mix below full scale without delaying it.

/// -1 dBFS. Below this, nothing is touched.
const KNEE: f32 = 0.891;
/// Half a period at 20 Hz, so that the gain does not ripple with a bass note's waveform.
const HOLD_SECONDS: f32 = 0.025;
/// A peak this close to the one being held renews the hold: sampled peaks never repeat exactly.
const RENEWAL: f32 = 0.98;
const RELEASE_DB_PER_SECOND: f32 = 30.0;
/// A wilder peak is clipped rather than followed, so that the sound is soon back.
const MAX_PEAK: f32 = 100.0;

/// A stereo-linked peak limiter with an instant attack and a soft knee.
pub struct Limiter {
    hold_frames: u32,
    release: f32,
    /// The peak being limited, or the knee while idle.
    envelope: f32,
    hold_left: u32,
}

impl Limiter {
    pub fn new(rate: f32) -> Self {
        Self {
            hold_frames: (HOLD_SECONDS * rate).ceil() as u32,
            release: 10f32.powf(-RELEASE_DB_PER_SECOND / 20.0 / rate),
            envelope: KNEE,
            hold_left: 0,
        }
    }

    pub fn clear(&mut self) {
        self.envelope = KNEE;
        self.hold_left = 0;
    }

    /// Works in place. Samples that are infinite or not numbers become zero.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        let below_knee = |samples: &[f32]| {
            samples
                .iter()
                .fold(true, |all, sample| all & (sample.abs() <= KNEE))
        };
        if self.envelope <= KNEE && below_knee(left) && below_knee(right) {
            return;
        }
        for (left, right) in left.iter_mut().zip(right) {
            let frame = [*left, *right].map(|sample| if sample.is_finite() { sample } else { 0.0 });
            let gain = self.follow(frame[0].abs().max(frame[1].abs()).min(MAX_PEAK));
            [*left, *right] = frame.map(|sample| (sample * gain).clamp(-1.0, 1.0));
        }
    }

    /// The gain for a frame with this peak: exactly 1 while idle.
    fn follow(&mut self, peak: f32) -> f32 {
        if peak > KNEE.max(RENEWAL * self.envelope) {
            self.envelope = self.envelope.max(peak);
            self.hold_left = self.hold_frames;
        } else if self.hold_left > 0 {
            self.hold_left -= 1;
        } else {
            self.envelope = KNEE.max(self.envelope * self.release);
        }
        // The curve leaves the knee at a slope of 1 and approaches full scale.
        let over = self.envelope - KNEE;
        let room = 1.0 - KNEE;
        (KNEE + room * over / (over + room)) / self.envelope
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::measure::{RATES, energy, noise, power_db, sine};

    fn limited(rate: f32, input: &[f32], block: usize) -> [Vec<f32>; 2] {
        let mut limiter = Limiter::new(rate);
        let mut left = input.to_vec();
        let mut right = scaled(input, 0.5);
        assert_no_alloc::assert_no_alloc(|| {
            for (left, right) in left.chunks_mut(block).zip(right.chunks_mut(block)) {
                limiter.process(left, right);
            }
        });
        [left, right]
    }

    fn scaled(samples: &[f32], gain: f32) -> Vec<f32> {
        samples.iter().map(|sample| sample * gain).collect()
    }

    #[test]
    fn is_transparent_before_a_peak_and_again_after_it() {
        let mut input = scaled(&noise(48_000), 0.89);
        input[1000] = 2.0;
        let [left, right] = limited(48_000.0, &input, 64);
        assert_eq!(
            (&left[..1000], &left[14_000..]),
            (&input[..1000], &input[14_000..])
        );
        assert!((0.98..1.0).contains(&left[1000]));
        assert_eq!(right, scaled(&left, 0.5), "the stereo image moved");
        assert_eq!([left, right], limited(48_000.0, &input, 1));
    }

    #[test]
    fn nothing_gets_past_full_scale() {
        let mut input = scaled(&noise(9000), 30.0);
        input[..4].copy_from_slice(&[f32::NAN, 0.1, f32::INFINITY, -1e30]);
        assert!(
            limited(44_100.0, &input, 2)
                .concat()
                .iter()
                .all(|sample| sample.abs() <= 1.0)
        );
    }

    #[test]
    fn a_loud_bass_note_is_turned_down_and_not_distorted() {
        for rate in RATES {
            let input = scaled(&sine(rate, 27.5, 0.5), 4.0);
            let settled = input.len() / 2;
            let [left, _] = limited(rate, &input, 128);
            let left = &left[settled..];
            let input = &input[settled..];
            let gain = (energy(left) / energy(input)).sqrt() as f32;
            let residue: Vec<f32> = left
                .iter()
                .zip(input)
                .map(|(out, input)| out - gain * input)
                .collect();
            assert!((0.245..0.25).contains(&gain));
            assert!(power_db(energy(&residue) / energy(left)) < -100.0);
        }
    }
}
