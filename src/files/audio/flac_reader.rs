//! Reads FLAC. The decoder allocates whatever a tag claims, so it is shown the stream without them.

use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::panic::{self, AssertUnwindSafe};

use symphonia_bundle_flac::{FlacDecoder, FlacReader};
use symphonia_core::audio::{Audio, GenericAudioBufferRef};
use symphonia_core::codecs::audio::well_known::CODEC_ID_FLAC;
use symphonia_core::codecs::audio::{AudioCodecParameters, AudioDecoder};
use symphonia_core::formats::{FormatReader, SeekMode, SeekTo};
use symphonia_core::io::{MediaSource, MediaSourceStream};
use symphonia_core::units::Timestamp;

use super::info::{AudioError, AudioInfo, Encoding, FlacStream, Source, read_at};
use crate::limits::MAX_FONT_CHUNKS;

const STREAM_INFO_BYTES: u8 = 34;
const LAST_BLOCK: u8 = 0x80;
const DAMAGED: AudioError = AudioError::Damaged("its FLAC data cannot be decoded");

pub fn info(source: &mut dyn Source, mut at: u64) -> Result<AudioInfo, AudioError> {
    let stream_info = read_at(source, at + 4, STREAM_INFO_BYTES.into())?;
    let fields = stream_info.get(10..).and_then(<[u8]>::first_chunk);
    let fields = u64::from_be_bytes(*fields.ok_or(DAMAGED)?);
    let mut sampler_chunk = Vec::new();
    for _ in 0..MAX_FONT_CHUNKS {
        let block = read_at(source, at, 128)?;
        let [kind, a, b, c, ref body @ ..] = block[..] else {
            return Err(DAMAGED);
        };
        // Where the encoder keeps the chunks of the WAV file that it was given.
        if body.starts_with(b"riffsmpl") {
            sampler_chunk = body.get(12..).unwrap_or_default().into();
        }
        at += 4 + u64::from(u32::from_be_bytes([0, a, b, c]));
        if kind & LAST_BLOCK != 0 {
            break;
        }
    }
    let encoding = Encoding::Flac(FlacStream {
        stream_info,
        audio: at..source.seek(SeekFrom::End(0))?.max(at),
    });
    let channels = (fields >> 41 & 7) as usize + 1;
    let mut info = AudioInfo::new((fields >> 44) as u32, channels, encoding);
    info.is_deep = (fields >> 36 & 31) + 1 > 16;
    info.frames = Some((fields & ((1 << 36) - 1)) as usize).filter(|&frames| frames > 0);
    info.take_sampler_chunk(&sampler_chunk);
    Ok(info)
}

impl FlacStream {
    pub fn decode(
        &self,
        source: &mut dyn Source,
        info: &AudioInfo,
        frames: Range<usize>,
    ) -> Result<Vec<Vec<f32>>, AudioError> {
        // The decoder is not proof against every damaged stream.
        let work = AssertUnwindSafe(|| self.decode_packets(source, info.channels, &frames));
        let channels = panic::catch_unwind(work).ok().flatten();
        channels
            .filter(|it| info.frames.is_none() || it[0].len() == frames.len())
            .ok_or(DAMAGED)
    }

    fn decode_packets(
        &self,
        source: &mut dyn Source,
        channels: usize,
        frames: &Range<usize>,
    ) -> Option<Vec<Vec<f32>>> {
        let block_header = [LAST_BLOCK, 0, 0, STREAM_INFO_BYTES];
        let bare = Untagged {
            header: [b"fLaC", &block_header, &self.stream_info[..]].concat(),
            source,
            audio: self.audio.clone(),
            position: 0,
        };
        let stream = MediaSourceStream::new(Box::new(bare), Default::default());
        let mut reader = FlacReader::try_new(stream, Default::default()).ok()?;
        let mut parameters = AudioCodecParameters::new();
        parameters
            .for_codec(CODEC_ID_FLAC)
            .with_extra_data(self.stream_info.clone().into());
        let mut decoder = FlacDecoder::try_new(&parameters, &Default::default()).ok()?;
        let mut at = 0;
        if frames.start > 0 {
            let to = SeekTo::Timestamp {
                ts: Timestamp::new(frames.start as i64),
                track_id: 0,
            };
            at = reader.seek(SeekMode::Accurate, to).ok()?.actual_ts.get() as usize;
        }
        let mut out = vec![Vec::new(); channels];
        while at < frames.end
            && let Ok(Some(packet)) = reader.next_packet()
        {
            let GenericAudioBufferRef::S32(block) = decoder.decode(&packet).ok()? else {
                return None;
            };
            for (index, out) in out.iter_mut().enumerate() {
                let words = block.plane(index)?.iter().take(frames.end - at);
                let wanted = words.skip(frames.start.saturating_sub(at));
                out.extend(wanted.map(|&word| word as f32 / 2_147_483_648.0));
            }
            at += block.frames();
        }
        Some(out)
    }
}

/// A header of our own, and then the file's frames.
struct Untagged<'a> {
    header: Vec<u8>,
    source: &'a mut dyn Source,
    audio: Range<u64>,
    position: u64,
}

impl Untagged<'_> {
    fn length(&self) -> u64 {
        self.header.len() as u64 + self.audio.end - self.audio.start
    }
}

impl Read for Untagged<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = match self.position.checked_sub(self.header.len() as u64) {
            None => (&self.header[self.position as usize..]).read(buffer)?,
            Some(offset) => {
                self.source
                    .seek(SeekFrom::Start(self.audio.start + offset))?;
                self.source.read(buffer)?
            }
        };
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for Untagged<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.position = match to {
            SeekFrom::Start(position) => position,
            SeekFrom::End(offset) => self.length().saturating_add_signed(offset),
            SeekFrom::Current(offset) => self.position.saturating_add_signed(offset),
        };
        Ok(self.position)
    }
}

impl MediaSource for Untagged<'_> {
    fn is_seekable(&self) -> bool {
        true
    }

    fn byte_len(&self) -> Option<u64> {
        Some(self.length())
    }
}
