//! WAV, in the plain forms that every reader knows, and RF64 past 4 GB.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

use super::dither::Dither;
use super::format::SampleFormat;
use crate::files::error::Cause;

/// Large enough that system calls cost little, small enough to stay in the processor's cache.
const BUFFER_BYTES: usize = 1 << 17;
const CHUNK_FRAMES: usize = 4096;

const PCM: u16 = 1;
const FLOAT: u16 = 3;

pub struct Wav {
    rate: u32,
    format: SampleFormat,
    dither: Dither,
    frames: u64,
    /// Whether the header has RF64's chunk of 64-bit lengths.
    is_large: bool,
    /// The most bytes that a file may have without it.
    small_bytes: u64,
    buffer: Vec<u8>,
}

impl Wav {
    pub fn start(mut file: &File, rate: u32, format: SampleFormat) -> Result<Self, Cause> {
        let wav = Self {
            rate,
            format,
            dither: Dither::new(format.bits()),
            frames: 0,
            is_large: false,
            small_bytes: u32::MAX.into(),
            buffer: Vec::new(),
        };
        file.write_all(&wav.header())?;
        Ok(wav)
    }

    #[cfg(test)]
    pub fn set_small_bytes(&mut self, bytes: u64) {
        self.small_bytes = bytes;
    }

    fn frame_bytes(&self) -> u16 {
        2 * self.format.bits() / 8
    }

    fn data_bytes(&self) -> u64 {
        self.frames * u64::from(self.frame_bytes())
    }

    /// All that comes before the samples.
    fn header(&self) -> Vec<u8> {
        let chunk =
            |id: &[u8], body: &[u8]| [id, &(body.len() as u32).to_le_bytes(), body].concat();
        let short = |length: u64| {
            if self.is_large {
                u32::MAX
            } else {
                length as u32
            }
            .to_le_bytes()
        };
        let is_float = self.format == SampleFormat::F32;
        let format = [
            &if is_float { FLOAT } else { PCM }.to_le_bytes()[..],
            &2u16.to_le_bytes(),
            &self.rate.to_le_bytes(),
            &(self.rate * u32::from(self.frame_bytes())).to_le_bytes(),
            &self.frame_bytes().to_le_bytes(),
            &self.format.bits().to_le_bytes(),
            // Every format but PCM states the size of its extension, and its frames.
            if is_float { &[0, 0] } else { &[] },
        ];
        let mut chunks = chunk(b"fmt ", &format.concat());
        if is_float {
            chunks.extend(chunk(b"fact", &short(self.frames)));
        }
        chunks.extend(b"data".iter().chain(&short(self.data_bytes())));
        let riff_bytes = 4 + chunks.len() as u64 + self.data_bytes();
        if !self.is_large {
            return [b"RIFF", &short(riff_bytes), b"WAVE", &chunks[..]].concat();
        }
        let lengths = [riff_bytes + 36, self.data_bytes(), self.frames].map(u64::to_le_bytes);
        let lengths = chunk(b"ds64", &[lengths.as_flattened(), &[0; 4]].concat());
        [b"RF64", &short(0), b"WAVE", &lengths[..], &chunks].concat()
    }

    pub fn write(&mut self, mut file: &File, left: &[f32], right: &[f32]) -> Result<(), Cause> {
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

    pub fn finish(mut self, mut file: &File) -> Result<(), Cause> {
        file.write_all(&self.buffer)?;
        let start = self.header().len() as u64;
        if start + self.data_bytes() > self.small_bytes {
            // Room kept for this in every file would trip the readers that expect 44 bytes.
            self.is_large = true;
            move_on(file, start, self.header().len() as u64 - start)?;
        }
        file.rewind()?;
        Ok(file.write_all(&self.header())?)
    }
}

/// Moves all from `start` on towards the end of the file.
fn move_on(mut file: &File, start: u64, by: u64) -> io::Result<()> {
    let mut buffer = vec![0; BUFFER_BYTES];
    let mut end = file.seek(SeekFrom::End(0))?;
    while end > start {
        let piece = &mut buffer[..(end - start).min(BUFFER_BYTES as u64) as usize];
        end -= piece.len() as u64;
        file.seek(SeekFrom::Start(end))?;
        file.read_exact(piece)?;
        file.seek(SeekFrom::Start(end + by))?;
        file.write_all(piece)?;
    }
    Ok(())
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
