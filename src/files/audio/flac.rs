//! FLAC, encoded and written one block at a time.

use std::fmt::Display;
use std::fs::File;
use std::io::{Seek, Write};

use flacenc::bitsink::ByteSink;
use flacenc::component::{BitRepr, Frame, FrameHeader, FrameOffset, StreamInfo};
use flacenc::config;
use flacenc::error::{Verified, Verify};
use flacenc::source::{Context, Fill, FrameBuf};

use super::dither::Dither;
use super::format::SampleFormat;
use crate::files::error::Cause;

const BLOCK_FRAMES: usize = 4096;
/// The signature, then the head of the last and only metadata block: 34 bytes of stream info.
const PREAMBLE: &[u8] = b"fLaC\x80\0\0\x22";
/// A rate that no block's header can state. `flacenc` refuses those above 96 kHz, so it is given
/// this one, and the true one is put in afterwards.
const UNSTATED_RATE: u32 = 95_999;

pub struct Flac {
    rate: u32,
    dither: Dither,
    config: Verified<config::Encoder>,
    info: StreamInfo,
    /// The block being encoded, and the checksum of all so far.
    input: (FrameBuf, Context),
    blocks: usize,
    /// Interleaved samples that do not yet fill a block.
    pending: Vec<i32>,
    sink: ByteSink,
}

impl Flac {
    pub fn start(file: &File, rate: u32, format: SampleFormat) -> Result<Self, Cause> {
        if format == SampleFormat::F32 {
            return Err(Cause::FloatFlac);
        }
        let bits = usize::from(format.bits());
        // Fitting predictors would save about 8% of the size, at three times the cost.
        let mut config = config::Encoder::default();
        config.subframe_coding.use_lpc = false;
        let mut flac = Self {
            rate,
            dither: Dither::new(format.bits()),
            config: config.into_verified().map_err(|(_, error)| failed(error))?,
            info: StreamInfo::new(UNSTATED_RATE as usize, 2, bits).map_err(failed)?,
            input: (
                FrameBuf::with_size(2, BLOCK_FRAMES).map_err(failed)?,
                Context::new(bits, 2),
            ),
            blocks: 0,
            pending: Vec::with_capacity(2 * BLOCK_FRAMES),
            sink: ByteSink::new(),
        };
        flac.write_header(file)?;
        Ok(flac)
    }

    pub fn write(&mut self, file: &File, left: &[f32], right: &[f32]) -> Result<(), Cause> {
        for (&left, &right) in left.iter().zip(right) {
            self.pending
                .extend([left, right].map(|sample| self.dither.quantize(sample)));
            if self.pending.len() == 2 * BLOCK_FRAMES {
                self.write_block(file)?;
            }
        }
        Ok(())
    }

    pub fn finish(mut self, mut file: &File) -> Result<(), Cause> {
        if !self.pending.is_empty() {
            self.write_block(file)?;
        }
        if self.blocks == 0 {
            self.info.set_frame_sizes(0, 0).map_err(failed)?;
        }
        // A short last block does not count toward the smallest size.
        self.info
            .set_block_sizes(BLOCK_FRAMES, BLOCK_FRAMES)
            .map_err(failed)?;
        self.info.set_md5_digest(&self.input.1.md5_digest());
        file.rewind()?;
        self.write_header(file)
    }

    fn write_block(&mut self, mut file: &File) -> Result<(), Cause> {
        self.input.fill_interleaved(&self.pending).map_err(failed)?;
        self.pending.clear();
        let block =
            flacenc::encode_fixed_size_frame(&self.config, &self.input.0, self.blocks, &self.info)
                .map_err(failed)?;
        let block = self.stating_rate(block)?;
        self.blocks += 1;
        self.info.update_frame_info(&block);
        self.sink.clear();
        block.write(&mut self.sink).map_err(failed)?;
        Ok(file.write_all(self.sink.as_slice())?)
    }

    /// The streamable subset wants the rate in every block. An odd one above 65 kHz cannot be there.
    fn stating_rate(&self, block: Frame) -> Result<Frame, Cause> {
        let Ok(header) = FrameHeader::new(
            block.block_size(),
            block.header().channel_assignment().clone(),
            self.info.bits_per_sample(),
            self.rate as usize,
            FrameOffset::Frame(self.blocks as u32),
        ) else {
            return Ok(block);
        };
        Frame::new(header, block.into_parts().1.into_iter()).map_err(failed)
    }

    fn write_header(&mut self, mut file: &File) -> Result<(), Cause> {
        self.sink.clear();
        self.info.write(&mut self.sink).map_err(failed)?;
        let mut info = self.sink.as_slice().to_vec();
        // The rate is the twenty bits from the tenth byte on.
        let [_, high, middle, low] = (self.rate << 4).to_be_bytes();
        info[10] = high;
        info[11] = middle;
        info[12] = low | info[12] & 0x0f;
        Ok(file.write_all(&[PREAMBLE, &info].concat())?)
    }
}

fn failed(error: impl Display) -> Cause {
    Cause::Encoder(error.to_string())
}
