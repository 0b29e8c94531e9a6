//! WAV. `hound` writes the header; the samples go out in bulk, since it takes them one at a time.

use std::fs::File;
use std::io::{Seek, SeekFrom, Write};

use super::dither::Dither;
use super::format::SampleFormat;
use crate::files::error::Cause;

/// Large enough that system calls cost little, small enough to stay in the processor's cache.
const BUFFER_BYTES: usize = 1 << 17;
const CHUNK_FRAMES: usize = 4096;

pub struct Wav {
    rate: u32,
    format: SampleFormat,
    dither: Dither,
    header_bytes: u64,
    frames: u64,
    buffer: Vec<u8>,
}

impl Wav {
    pub fn start(mut file: &File, rate: u32, format: SampleFormat) -> Result<Self, Cause> {
        let sample_format = match format {
            SampleFormat::F32 => hound::SampleFormat::Float,
            SampleFormat::S24 | SampleFormat::S16 => hound::SampleFormat::Int,
        };
        let spec = hound::WavSpec {
            channels: 2,
            sample_rate: rate,
            bits_per_sample: format.bits(),
            sample_format,
        };
        let header = spec.into_header_for_infinite_file();
        file.write_all(&header)?;
        Ok(Self {
            rate,
            format,
            dither: Dither::new(format.bits()),
            header_bytes: header.len() as u64,
            frames: 0,
            buffer: Vec::new(),
        })
    }

    fn frame_bytes(&self) -> u64 {
        2 * u64::from(self.format.bits() / 8)
    }

    /// RIFF states lengths in 32 bits.
    pub fn check_room(&self, frames: u64) -> Result<(), Cause> {
        let capacity = (u64::from(u32::MAX) - self.header_bytes) / self.frame_bytes();
        if frames > capacity - self.frames {
            return Err(Cause::WavFull {
                minutes: capacity / u64::from(self.rate) / 60,
            });
        }
        Ok(())
    }

    pub fn write(&mut self, mut file: &File, left: &[f32], right: &[f32]) -> Result<(), Cause> {
        self.check_room(left.len() as u64)?;
        for (left, right) in left.chunks(CHUNK_FRAMES).zip(right.chunks(CHUNK_FRAMES)) {
            let buffer = &mut self.buffer;
            let dither = &mut self.dither;
            match self.format {
                SampleFormat::F32 => interleave(buffer, left, right, f32::to_le_bytes),
                SampleFormat::S24 => interleave(buffer, left, right, |sample| {
                    let [low, middle, high, _] = dither.quantize(sample).to_le_bytes();
                    [low, middle, high]
                }),
                SampleFormat::S16 => interleave(buffer, left, right, |sample| {
                    (dither.quantize(sample) as i16).to_le_bytes()
                }),
            }
            self.frames += left.len() as u64;
            if self.buffer.len() >= BUFFER_BYTES {
                file.write_all(&self.buffer)?;
                self.buffer.clear();
            }
        }
        Ok(())
    }

    pub fn finish(self, mut file: &File) -> Result<(), Cause> {
        file.write_all(&self.buffer)?;
        let end = self.header_bytes + self.frames * self.frame_bytes();
        // The RIFF chunk's length and the data chunk's each count the bytes that follow them.
        for position in [4, self.header_bytes - 4] {
            file.seek(SeekFrom::Start(position))?;
            file.write_all(&((end - position - 4) as u32).to_le_bytes())?;
        }
        Ok(())
    }
}

fn interleave<const N: usize>(
    buffer: &mut Vec<u8>,
    left: &[f32],
    right: &[f32],
    mut encode: impl FnMut(f32) -> [u8; N],
) {
    let start = buffer.len();
    buffer.resize(start + 2 * N * left.len(), 0);
    let (samples, _) = buffer[start..].as_chunks_mut::<N>();
    for (frame, (&left, &right)) in samples
        .as_chunks_mut()
        .0
        .iter_mut()
        .zip(left.iter().zip(right))
    {
        *frame = [encode(left), encode(right)];
    }
}
