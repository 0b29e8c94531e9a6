//! A fixed delay that is read and written a run of frames at a time.

/// Settings move and silence is judged once in this many frames, counted from waking.
pub const STEP_FRAMES: usize = 32;

pub struct Delay {
    samples: Box<[f32]>,
    oldest: usize,
}

impl Delay {
    /// The length is raised to a prime, so that the echoes of different delays rarely coincide,
    /// and to at least a step, so that a whole step can be read before any of it is written.
    pub fn new(seconds: f32, rate: f32) -> Self {
        let is_prime =
            |number: usize| (2..=number.isqrt()).all(|factor| !number.is_multiple_of(factor));
        let mut frames = STEP_FRAMES.max((seconds * rate) as usize);
        while !is_prime(frames) {
            frames += 1;
        }
        Self {
            samples: vec![0.0; frames].into(),
            oldest: 0,
        }
    }

    pub fn frames(&self) -> usize {
        self.samples.len()
    }

    pub fn clear(&mut self) {
        self.samples.fill(0.0);
    }

    /// Fills `out` with the oldest samples.
    #[inline]
    pub fn read(&self, out: &mut [f32]) {
        let (before_wrap, after_wrap) =
            out.split_at_mut(out.len().min(self.frames() - self.oldest));
        before_wrap.copy_from_slice(&self.samples[self.oldest..][..before_wrap.len()]);
        if !after_wrap.is_empty() {
            after_wrap.copy_from_slice(&self.samples[..after_wrap.len()]);
        }
    }

    /// Replaces the oldest samples.
    #[inline]
    pub fn write(&mut self, new: &[f32]) {
        let room = self.frames() - self.oldest;
        let (before_wrap, after_wrap) = new.split_at(new.len().min(room));
        self.samples[self.oldest..][..before_wrap.len()].copy_from_slice(before_wrap);
        if new.len() < room {
            self.oldest += new.len();
        } else {
            self.samples[..after_wrap.len()].copy_from_slice(after_wrap);
            self.oldest = after_wrap.len();
        }
    }
}
