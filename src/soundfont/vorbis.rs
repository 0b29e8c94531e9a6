//! Decodes an SF3 sample. The decoder allocates whatever a header claims, and running out of memory
//! cannot be caught, so it is shown only headers that have been checked.

use std::io::Cursor;
use std::panic;

use lewton::audio::{PreviousWindowRight, read_audio_packet};
use lewton::header::{read_header_ident, read_header_setup};
use ogg::PacketReader;

use crate::limits::{MAX_SAMPLE_FRAMES, MAX_VORBIS_CODEBOOK_VALUES};

/// The first channel. A stream that breaks off keeps what came before.
pub fn decode(packed: &[u8]) -> Option<Vec<i16>> {
    // The decoder is not proof against every damaged stream.
    panic::catch_unwind(|| decode_packets(packed))
        .ok()
        .flatten()
}

fn decode_packets(packed: &[u8]) -> Option<Vec<i16>> {
    let mut reader = PacketReader::new(Cursor::new(packed));
    let mut packets = std::iter::from_fn(|| reader.read_packet().ok().flatten());
    let format = read_header_ident(&packets.next()?.data).ok()?;
    // The packet between holds only comments.
    let setup = packets.nth(1)?.data;
    check_codebooks(&setup)?;
    let setup = read_header_setup(
        &setup,
        format.audio_channels,
        (format.blocksize_0, format.blocksize_1),
    )
    .ok()?;

    let (mut frames, mut overlap) = (Vec::new(), PreviousWindowRight::new());
    for packet in packets {
        let Ok(channels) = read_audio_packet(&format, &setup, &packet.data, &mut overlap) else {
            break;
        };
        let before = frames.len();
        frames.extend_from_slice(channels.first()?);
        if frames.len() > MAX_SAMPLE_FRAMES {
            return None;
        }
        if packet.last_in_stream() {
            // The last page says where in its last block the sample ends.
            frames.truncate(
                usize::try_from(packet.absgp_page())
                    .unwrap_or(usize::MAX)
                    .max(before),
            );
            break;
        }
    }
    (!frames.is_empty()).then_some(frames)
}

/// Vorbis packs fields from the lowest bit up.
struct Bits<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl Bits<'_> {
    fn take(&mut self, count: u32) -> Option<u64> {
        (0..count).try_fold(0, |value, place| {
            let bit = self.bytes.get(self.position / 8)? >> (self.position % 8) & 1;
            self.position += 1;
            Some(value | u64::from(bit) << place)
        })
    }
}

/// Walks a setup header's codebooks. None if they are malformed, or too large to be real.
fn check_codebooks(setup: &[u8]) -> Option<()> {
    const SYNC: u64 = 0x56_4342;
    /// An entry's node in the decoder's tree takes about as much memory as this many values.
    const ENTRY_COST: u64 = 16;
    let mut bits = Bits {
        bytes: setup.strip_prefix(b"\x05vorbis")?,
        position: 0,
    };
    let mut budget = MAX_VORBIS_CODEBOOK_VALUES;
    for _ in 0..=bits.take(8)? {
        let (sync, dimensions, entries) = (bits.take(24)?, bits.take(16)?, bits.take(24)?);
        (sync == SYNC && dimensions > 0).then_some(())?;
        budget = budget.checked_sub(entries * (dimensions + ENTRY_COST))?;
        skip_lengths(&mut bits, entries)?;
        let values = match bits.take(4)? {
            0 => continue,
            1 => {
                let fits = |side: &u64| {
                    side.checked_pow(dimensions as u32)
                        .is_some_and(|it| it <= entries)
                };
                (1..).take_while(fits).count()
            }
            2 => (entries * dimensions) as usize,
            _ => return None,
        };
        // The least value and the step; later, a flag.
        bits.position += 64;
        let value_bits = bits.take(4)? as usize + 1;
        bits.position += 1 + values * value_bits;
    }
    bits.take(1).map(drop)
}

fn skip_lengths(bits: &mut Bits, entries: u64) -> Option<()> {
    const LENGTH_BITS: u32 = 5;
    let is_ordered = bits.take(1)? == 1;
    if is_ordered {
        bits.take(LENGTH_BITS)?;
        let mut left = entries;
        while left > 0 {
            left = left.checked_sub(bits.take(left.ilog2() + 1)?)?;
        }
    } else {
        let is_sparse = bits.take(1)? == 1;
        for _ in 0..entries {
            if !is_sparse || bits.take(1)? == 1 {
                bits.take(LENGTH_BITS)?;
            }
        }
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use ogg::{PacketWriteEndInfo, PacketWriter};

    use super::*;

    const SINE: &[u8] = include_bytes!("sine.ogg");

    /// The sine with one packet changed, and checksums to match.
    fn altered(index: usize, change: impl Fn(&mut Vec<u8>)) -> Vec<u8> {
        let mut reader = PacketReader::new(Cursor::new(SINE));
        let mut writer = PacketWriter::new(Vec::new());
        for (number, mut packet) in std::iter::from_fn(|| reader.read_packet().unwrap()).enumerate()
        {
            if number == index {
                change(&mut packet.data);
            }
            let end = if packet.last_in_stream() {
                PacketWriteEndInfo::EndStream
            } else {
                PacketWriteEndInfo::EndPage
            };
            let position = packet.absgp_page();
            writer
                .write_packet(packet.data.into(), 1, end, position)
                .unwrap();
        }
        writer.into_inner()
    }

    #[test]
    fn comments_of_any_claimed_size_do_no_harm() {
        let frames = decode(&altered(1, |comments| comments[7..].fill(0xff))).unwrap();
        assert_eq!(frames.len(), 4800);
        assert_eq!(Some(frames), decode(SINE));
    }

    #[test]
    fn huge_codebooks_are_refused() {
        // One ordered book of 2^23 entries, all 23 bits long, in 65,535 dimensions, with a lookup.
        let mut book = b"\x05vorbis\0BCV\xff\xff\0\0\x80".to_vec();
        book.extend((1u64 | 22 << 1 | 1 << 23 << 6 | 1 << 30).to_le_bytes());
        book.extend([0; 32]);
        assert_eq!(check_codebooks(&book), None);
        assert_eq!(decode(&altered(2, |setup| setup.clone_from(&book))), None);
    }
}
