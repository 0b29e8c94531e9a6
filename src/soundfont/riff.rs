//! Finds a font's chunks, trusting as few of the file's sizes as it can.

use std::ops::Range;

use crate::font::Fault;
use crate::font::FontFile;
use crate::font::Repairs;
use crate::limits::{MAX_FONT_CHUNKS, MAX_FONT_TABLE_BYTES};

const HEADER_BYTES: u64 = 8;
const LIST_HEADER_BYTES: u64 = 12;

/// Where each chunk's body lies. Lists are looked through, since no name occurs in two of them.
pub struct Chunks {
    found: Vec<([u8; 4], Range<u64>)>,
    cut_off_at: Option<u64>,
}

impl Chunks {
    pub fn find_in(file: &FontFile, repairs: &mut Repairs) -> Result<Self, Fault> {
        let head = file.read(0, HEADER_BYTES)?;
        let claimed_bytes = size_field(&head) + HEADER_BYTES;
        let cut_off_at = (claimed_bytes > file.bytes).then_some(file.bytes);
        let mut chunks = Self {
            found: Vec::new(),
            cut_off_at,
        };
        chunks.walk(file, LIST_HEADER_BYTES)?;
        if chunks.get("phdr").is_none()
            && let Some(at) = search_for_tables(file)?
        {
            repairs.note("a chunk has the wrong size; the tables were found by searching".into());
            chunks
                .found
                .iter_mut()
                .for_each(|(_, body)| body.end = body.end.min(at).max(body.start));
            chunks.walk(file, at)?;
        }
        if claimed_bytes != file.bytes {
            repairs.note(format!(
                "the header gives a size of {claimed_bytes} bytes; the real {} were used",
                file.bytes
            ));
        }
        Ok(chunks)
    }

    fn walk(&mut self, file: &FontFile, mut at: u64) -> Result<(), Fault> {
        for _ in 0..MAX_FONT_CHUNKS {
            let header = file.read(at, HEADER_BYTES)?;
            let Some(&name) = header
                .first_chunk()
                .filter(|_| header.len() == 8 && is_name(&header))
            else {
                break;
            };
            if &name == b"LIST" {
                at += LIST_HEADER_BYTES;
                continue;
            }
            let start = at + HEADER_BYTES;
            let mut size = size_field(&header);
            if &name == b"smpl" && file.bytes > u32::MAX.into() {
                size = unwrapped_size(file, start, size)?;
            }
            at = (start + size).min(file.bytes);
            self.found.push((name, start..at));
            // An odd chunk should be padded, but MuseScore's are not.
            if size % 2 == 1 && !is_name(&file.read(at, 4)?) {
                at += 1;
            }
        }
        Ok(())
    }

    pub fn get(&self, name: &str) -> Option<Range<u64>> {
        let found = self
            .found
            .iter()
            .find(|(candidate, _)| candidate == name.as_bytes());
        found.map(|(_, body)| body.clone())
    }

    pub fn require(&self, name: &'static str) -> Result<Range<u64>, Fault> {
        self.get(name).ok_or(
            self.cut_off_at
                .map_or(Fault::MissingChunk(name), Fault::CutOff),
        )
    }
}

fn size_field(header: &[u8]) -> u64 {
    u32::from_le_bytes([header[4], header[5], header[6], header[7]]).into()
}

fn is_name(bytes: &[u8]) -> bool {
    bytes.first_chunk::<4>().is_some_and(|name| {
        name[0].is_ascii_alphabetic()
            && name
                .iter()
                .all(|&byte| byte.is_ascii_graphic() || byte == b' ')
    })
}

fn search_for_tables(file: &FontFile) -> Result<Option<u64>, Fault> {
    let from = file.bytes.saturating_sub(MAX_FONT_TABLE_BYTES);
    let tail = file.read(from, MAX_FONT_TABLE_BYTES)?;
    let found = tail.windows(8).rposition(|window| window == b"pdtaphdr");
    Ok(found.map(|offset| from + offset as u64 + 4))
}

/// Past 4 GB the size of the samples has wrapped round. The real one leads to the next chunk.
fn unwrapped_size(file: &FontFile, start: u64, size: u64) -> Result<u64, Fault> {
    for size in (0..=file.bytes >> 32).map(|wraps| size + (wraps << 32)) {
        if matches!(&file.read(start + size, 4)?[..], b"LIST" | b"sm24") {
            return Ok(size);
        }
    }
    Ok(file.bytes)
}
