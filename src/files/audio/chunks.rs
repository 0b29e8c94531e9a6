//! The headers of WAV and AIFF files, with the loops and root keys that samplers leave in them.

use std::io::SeekFrom;
use std::ops::Range;

use super::info::{AudioError, AudioInfo, Encoding, Layout, Number, Source, read_at};
use crate::limits::MAX_FONT_CHUNKS;

/// No header that is read is longer.
const HEADER_BYTES: u64 = 4096;

/// Each chunk's name, and where its body lies.
struct Chunks(Vec<([u8; 4], Range<u64>)>);

impl Chunks {
    fn find(
        source: &mut dyn Source,
        mut at: u64,
        size: fn([u8; 4]) -> u32,
    ) -> Result<Self, AudioError> {
        let end = source.seek(SeekFrom::End(0))?;
        let mut found = Vec::new();
        while at + 8 <= end && found.len() < MAX_FONT_CHUNKS {
            let header = read_at(source, at, 8)?;
            let &[name, bytes] = header.as_chunks().0 else {
                break;
            };
            let bytes = match (&name, size(bytes)) {
                // A recorder that was interrupted leaves no size, and RF64 keeps it elsewhere.
                (b"data", 0 | u32::MAX) => end,
                (_, bytes) => bytes.into(),
            };
            found.push((name, at + 8..end.min(at + 8 + bytes)));
            at += 8 + bytes;
            // Not every writer pads an odd chunk.
            if bytes % 2 == 1 && !read_at(source, at, 1)?.iter().any(u8::is_ascii_alphabetic) {
                at += 1;
            }
        }
        Ok(Self(found))
    }

    fn body(&self, name: &[u8; 4]) -> Option<Range<u64>> {
        let found = self.0.iter().find(|it| it.0 == *name);
        found.map(|it| it.1.clone())
    }

    /// Empty if there is no such chunk.
    fn read(&self, source: &mut dyn Source, name: &[u8; 4]) -> Result<Vec<u8>, AudioError> {
        let body = self.body(name).unwrap_or_default();
        let bytes = HEADER_BYTES.min(body.end - body.start);
        Ok(read_at(source, body.start, bytes)?)
    }
}

fn field<const BYTES: usize>(bytes: &[u8], at: usize) -> Option<[u8; BYTES]> {
    bytes.get(at..)?.first_chunk().copied()
}

pub fn wav(source: &mut dyn Source, first_chunk: u64) -> Result<AudioInfo, AudioError> {
    let chunks = Chunks::find(source, first_chunk, u32::from_le_bytes)?;
    let format = chunks.read(source, b"fmt ")?;
    let data = chunks.body(b"data");
    let data = data.ok_or(AudioError::Damaged("it has no data chunk"))?;
    let mut info = AudioInfo::of_wave(&format, data)?;
    info.take_sampler_chunk(&chunks.read(source, b"smpl")?);
    Ok(info)
}

impl AudioInfo {
    /// From the body of a WAV `fmt ` chunk, and where the frames lie.
    pub fn of_wave(format: &[u8], data: Range<u64>) -> Result<Self, AudioError> {
        const EXTENSIBLE: u16 = 0xfffe;
        let word = |at| field(format, at).map_or(0, u16::from_le_bytes);
        let rate = field(format, 4).filter(|_| format.len() >= 16);
        let rate = rate.ok_or(AudioError::Damaged("it does not state its format"))?;
        let channels = usize::from(word(2));
        let stated_bytes = usize::from(word(14)).div_ceil(8);
        // 24 bits may be kept in 32.
        let number_bytes = match usize::from(word(12)).checked_div(channels) {
            Some(4) if stated_bytes == 3 => 4,
            _ => stated_bytes,
        };
        let tag = word(if word(0) == EXTENSIBLE { 24 } else { 0 });
        let number = match tag {
            1 if number_bytes == 1 => Number::Unsigned,
            1 => Number::Signed,
            3 => Number::Float,
            6 => Number::ALaw,
            7 => Number::MuLaw,
            _ => return Err(AudioError::Unsupported(format!("WAV encoding {tag}"))),
        };
        let layout = Layout {
            start: data.start,
            channels,
            number,
            number_bytes,
            is_big_endian: false,
        };
        Self::plain(u32::from_le_bytes(rate), layout, data.end)
    }

    fn plain(rate: u32, layout: Layout, end: u64) -> Result<Self, AudioError> {
        let is_known = match layout.number {
            Number::Signed => (1..=4).contains(&layout.number_bytes),
            Number::Float => matches!(layout.number_bytes, 4 | 8),
            _ => layout.number_bytes == 1,
        };
        if !is_known {
            let bits = 8 * layout.number_bytes;
            return Err(AudioError::Unsupported(format!("samples of {bits} bits")));
        }
        let frames = end.saturating_sub(layout.start) / layout.frame_bytes().max(1) as u64;
        let info = Self {
            frames: Some(frames as usize),
            is_deep: layout.number_bytes > 2,
            ..Self::new(rate, layout.channels, Encoding::Plain(layout))
        };
        info.checked()
    }

    /// Takes the root key and the first loop from the body of a `smpl` chunk.
    pub(super) fn take_sampler_chunk(&mut self, body: &[u8]) {
        let number = |at| field(body, at).map(u32::from_le_bytes);
        self.root_key = number(12).filter(|&key| key < 128).map(|key| key as u8);
        if let (Some(1..), Some(start), Some(last)) = (number(28), number(44), number(48)) {
            self.looped = (start < last).then(|| start..last.saturating_add(1));
        }
    }
}

pub fn aiff(source: &mut dyn Source, first_chunk: u64) -> Result<AudioInfo, AudioError> {
    let chunks = Chunks::find(source, first_chunk, u32::from_be_bytes)?;
    let common = chunks.read(source, b"COMM")?;
    let (Some(data), Some(mantissa)) = (chunks.body(b"SSND"), field(&common, 10)) else {
        return Err(AudioError::Damaged("its format or its data is missing"));
    };
    let word = |at| field(&common, at).map_or(0, u16::from_be_bytes);
    // The rate is an 80-bit float.
    let rate = u64::from_be_bytes(mantissa) as f64 * 2f64.powi(i32::from(word(8)) - 16_383 - 63);
    let stated_bytes = usize::from(word(6)).div_ceil(8);
    let compression = field(&common, 18).unwrap_or(*b"NONE");
    let (number, number_bytes) = match &compression.map(|it| it.to_ascii_lowercase()) {
        b"none" | b"twos" | b"sowt" | b"in24" | b"in32" => (Number::Signed, stated_bytes),
        b"raw " => (Number::Unsigned, 1),
        b"fl32" => (Number::Float, 4),
        b"fl64" => (Number::Float, 8),
        b"alaw" => (Number::ALaw, 1),
        b"ulaw" => (Number::MuLaw, 1),
        _ => {
            let name = compression.escape_ascii();
            return Err(AudioError::Unsupported(format!("AIFF encoding `{name}`")));
        }
    };
    let offset = field(&read_at(source, data.start, 4)?, 0).map_or(0, u32::from_be_bytes);
    let layout = Layout {
        start: data.start + 8 + u64::from(offset),
        channels: word(0).into(),
        number,
        number_bytes,
        is_big_endian: &compression != b"sowt",
    };
    let mut info = AudioInfo::plain(rate.round() as u32, layout, data.end)?;
    let instrument = chunks.read(source, b"INST")?;
    info.root_key = instrument.first().copied().filter(u8::is_ascii);
    info.looped = sustain_loop(&instrument, &chunks.read(source, b"MARK")?);
    Ok(info)
}

fn sustain_loop(instrument: &[u8], markers: &[u8]) -> Option<Range<u32>> {
    let position = |id: [u8; 2]| {
        let mut at = 2;
        while field(markers, at)? != id {
            at += 6 + (usize::from(*markers.get(at + 6)?) + 1).next_multiple_of(2);
        }
        field(markers, at + 2).map(u32::from_be_bytes)
    };
    field(instrument, 8).filter(|&mode| mode != [0, 0])?;
    let looped = position(field(instrument, 10)?)?..position(field(instrument, 12)?)?;
    (!looped.is_empty()).then_some(looped)
}
