//! RMID: a MIDI file in a RIFF wrapper, which may hold its sounds too.

use super::repairs::{Flaw, Repairs};
use crate::midi::EmbeddedBank;

/// Where an embedded bank lies unless the file says.
const DEFAULT_BANK_OFFSET: u16 = 1;

pub fn is_rmid(bytes: &[u8]) -> bool {
    bytes.starts_with(b"RIFF") && bytes.get(8..12) == Some(b"RMID")
}

struct Chunk<'a> {
    id: &'a [u8],
    body: &'a [u8],
    /// From its id to the end of the file.
    onwards: &'a [u8],
}

fn chunks(mut rest: &[u8]) -> impl Iterator<Item = Chunk<'_>> {
    std::iter::from_fn(move || {
        let onwards = rest;
        let (&[ref id @ .., a, b, c, d], after) = rest.split_first_chunk::<8>()?;
        let length = (u32::from_le_bytes([a, b, c, d]) as usize).min(after.len());
        let (body, after) = after.split_at(length);
        rest = after
            .strip_prefix(&[0])
            .filter(|_| length % 2 == 1)
            .unwrap_or(after);
        Some(Chunk { id, body, onwards })
    })
}

/// The song and its sounds. A file that is no RMID, or whose chunks lead nowhere, is all song.
pub fn unwrap<'a>(bytes: &'a [u8], repairs: &mut Repairs) -> (&'a [u8], Option<EmbeddedBank>) {
    if !is_rmid(bytes) {
        return (bytes, None);
    }
    let find = |id: &[u8]| chunks(&bytes[12..]).find(|chunk| chunk.id == id);
    let bank = find(b"RIFF");
    let song = match find(b"data") {
        // A length that ends in mid-track is wrong, and the tracks know their own.
        Some(data) if bank.is_none() && !data.body.ends_with(&[0xff, 0x2f, 0]) => {
            &data.onwards[8..]
        }
        Some(data) => data.body,
        None => bytes,
    };
    let lists = chunks(&bytes[12..]).filter(|chunk| chunk.id == b"LIST");
    let mut info = lists
        .filter_map(|list| list.body.strip_prefix(b"INFO"))
        .flat_map(chunks);
    let offset = match info
        .find(|chunk| chunk.id == b"DBNK")
        .map(|chunk| chunk.body)
    {
        Some(&[offset @ ..128, 0]) => offset.into(),
        Some(_) => {
            repairs.add(Flaw::BankOffset);
            0
        }
        // A DLS bank has the numbers that its song asks for.
        None if bank.as_ref().is_some_and(|it| it.body.starts_with(b"DLS ")) => 0,
        None => DEFAULT_BANK_OFFSET,
    };
    let bank = bank.map(|chunk| EmbeddedBank {
        bytes: chunk.onwards[..8 + chunk.body.len()].into(),
        offset,
    });
    (song, bank)
}
