//! Decodes frames that are not compressed.

use std::ops::Range;

use super::info::{AudioError, Layout, Number, Source, read_at};

const BATCH_BYTES: usize = 1 << 18;

impl Layout {
    pub fn frame_bytes(&self) -> usize {
        self.channels * self.number_bytes
    }

    pub fn decode(
        &self,
        source: &mut dyn Source,
        frames: Range<usize>,
    ) -> Result<Vec<Vec<f32>>, AudioError> {
        let stride = self.frame_bytes();
        let batch = BATCH_BYTES.div_ceil(stride);
        let mut channels: Vec<_> = (0..self.channels.min(2))
            .map(|_| Vec::with_capacity(frames.len()))
            .collect();
        for first in frames.clone().step_by(batch) {
            let wanted = batch.min(frames.end - first) * stride;
            let at = self.start + first as u64 * stride as u64;
            let bytes = read_at(source, at, wanted as u64)?;
            if bytes.len() < wanted {
                return Err(AudioError::Damaged("it has been cut short"));
            }
            for (index, channel) in channels.iter_mut().enumerate() {
                self.append(bytes[index * self.number_bytes..].chunks(stride), channel);
            }
        }
        Ok(channels)
    }

    /// Each of `frames` begins with a number.
    fn append<'a>(&self, frames: impl Iterator<Item = &'a [u8]>, out: &mut Vec<f32>) {
        let scaled = |word: i32| word as f32 / 2_147_483_648.0;
        // Floats may pass full scale, but not by so much that a sum of them overflows.
        let bounded = |it: f32| {
            if it.is_nan() {
                0.0
            } else {
                it.clamp(-256.0, 256.0)
            }
        };
        match (self.number, self.number_bytes) {
            (Number::Signed, 1) => out.extend(frames.map(|it| scaled(self.word::<1>(it)))),
            (Number::Signed, 2) => out.extend(frames.map(|it| scaled(self.word::<2>(it)))),
            (Number::Signed, 3) => out.extend(frames.map(|it| scaled(self.word::<3>(it)))),
            (Number::Signed, _) => out.extend(frames.map(|it| scaled(self.word::<4>(it)))),
            (Number::Unsigned, _) => out.extend(frames.map(|it| f32::from(it[0]) / 128.0 - 1.0)),
            (Number::Float, 4) => {
                out.extend(frames.map(|it| bounded(f32::from_bits(self.word::<4>(it) as u32))));
            }
            (Number::Float, _) => {
                out.extend(frames.map(|it| bounded(f64::from_le_bytes(self.ordered(it)) as f32)));
            }
            (Number::ALaw, _) => out.extend(frames.map(|it| a_law(it[0]))),
            (Number::MuLaw, _) => out.extend(frames.map(|it| mu_law(it[0]))),
        }
    }

    /// The least significant byte first.
    #[inline(always)]
    fn ordered<const BYTES: usize>(&self, bytes: &[u8]) -> [u8; BYTES] {
        let mut own = bytes.first_chunk().copied().unwrap_or([0; BYTES]);
        if self.is_big_endian {
            own.reverse();
        }
        own
    }

    /// In the top bits.
    #[inline(always)]
    fn word<const BYTES: usize>(&self, bytes: &[u8]) -> i32 {
        let mut word = [0; 4];
        word[4 - BYTES..].copy_from_slice(&self.ordered::<BYTES>(bytes));
        i32::from_le_bytes(word)
    }
}

fn a_law(byte: u8) -> f32 {
    let code = i32::from(byte ^ 0x55);
    let step = (code & 15) * 16 + 8;
    let size = match code >> 4 & 7 {
        0 => step,
        segment => (step + 256) << (segment - 1),
    };
    (if code < 128 { -size } else { size }) as f32 / 32_768.0
}

fn mu_law(byte: u8) -> f32 {
    let code = i32::from(!byte);
    let size = (((code & 15) * 8 + 132) << (code >> 4 & 7)) - 132;
    (if code < 128 { size } else { -size }) as f32 / 32_768.0
}
