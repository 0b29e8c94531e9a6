//! The nested chunks of a DLS file.

use std::ops::Range;

use crate::font::{Fault, FontFile, name_text};
use crate::limits::{MAX_FONT_CHUNKS, MAX_FONT_TABLE_BYTES};

/// A list goes by its kind, which is not part of its body.
pub struct Chunk {
    name: [u8; 4],
    pub body: Range<u64>,
}

/// Zero past the end.
pub fn word(bytes: &[u8], at: usize) -> u16 {
    bytes
        .get(at..)
        .and_then(<[u8]>::first_chunk)
        .map_or(0, |it| u16::from_le_bytes(*it))
}

pub fn number(bytes: &[u8], at: usize) -> u32 {
    bytes
        .get(at..)
        .and_then(<[u8]>::first_chunk)
        .map_or(0, |it| u32::from_le_bytes(*it))
}

impl Chunk {
    /// It is cut short at `end`.
    pub fn at(file: &FontFile, at: u64, end: u64) -> Result<Option<Self>, Fault> {
        let header = file.read(at.min(end), end.saturating_sub(at).min(12))?;
        let end = end.min(at + 8 + u64::from(number(&header, 4)));
        let (name, start) = match header.as_chunks().0 {
            [[b'L', b'I', b'S', b'T'], _, kind] => (*kind, at + 12),
            [name, _, ..] => (*name, at + 8),
            _ => return Ok(None),
        };
        Ok(Some(Self {
            name,
            body: start.min(end)..end,
        }))
    }

    pub fn is(&self, name: &str) -> bool {
        self.name == name.as_bytes()
    }

    pub fn read(&self, file: &FontFile) -> Result<Vec<u8>, Fault> {
        Ok(file.read(
            self.body.start,
            MAX_FONT_TABLE_BYTES.min(self.body.end - self.body.start),
        )?)
    }
}

pub fn children(file: &FontFile, within: Range<u64>) -> Result<Vec<Chunk>, Fault> {
    let mut chunks = Vec::new();
    let mut at = within.start;
    while chunks.len() < MAX_FONT_CHUNKS
        && let Some(chunk) = Chunk::at(file, at, within.end)?
    {
        let is_odd = (chunk.body.end - at) % 2 == 1;
        at = chunk.body.end;
        // Not every writer pads an odd chunk.
        if is_odd && !file.read(at, 1)?.iter().any(u8::is_ascii_alphabetic) {
            at += 1;
        }
        chunks.push(chunk);
    }
    Ok(chunks)
}

pub fn find<'a>(chunks: &'a [Chunk], name: &str) -> Option<&'a Chunk> {
    chunks.iter().find(|it| it.is(name))
}

/// Empty if there is no such chunk.
pub fn read(file: &FontFile, chunks: &[Chunk], name: &str) -> Result<Vec<u8>, Fault> {
    find(chunks, name).map_or(Ok(Vec::new()), |it| it.read(file))
}

/// The name of whatever has these chunks.
pub fn name(file: &FontFile, chunks: &[Chunk]) -> Result<String, Fault> {
    let info = children(
        file,
        find(chunks, "INFO").map_or(0..0, |it| it.body.clone()),
    )?;
    let bytes = read(file, &info, "INAM")?;
    Ok(name_text(&bytes[..bytes.len().min(256)]))
}
