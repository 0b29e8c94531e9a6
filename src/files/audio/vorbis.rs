//! Decodes Ogg Vorbis. The decoder allocates whatever a header claims, and running out of memory
//! cannot be caught, so it is shown only headers that have been checked.

use std::io::Cursor;
use std::panic::{self, AssertUnwindSafe};

use ogg::PacketReader;
use parking_lot::Mutex;
use symphonia_codec_vorbis::VorbisDecoder;
use symphonia_core::audio::{Audio, GenericAudioBufferRef};
use symphonia_core::codecs::audio::well_known::CODEC_ID_VORBIS;
use symphonia_core::codecs::audio::{AudioCodecParameters, AudioDecoder, AudioDecoderOptions};
use symphonia_core::packet::Packet;
use symphonia_core::units::{Duration, Timestamp};

use crate::limits::{MAX_SAMPLE_FRAMES, MAX_VORBIS_CODEBOOK_VALUES};

const MOST_SPARE_DECODERS: usize = 8;
/// Some encoders pad the packet, and the decoder takes the next header to follow at once.
const IDENTIFICATION_BYTES: usize = 30;
const CHANNELS_AT: usize = 11;

/// Decoders kept between samples. Most samples of a font have the same headers, and reading those
/// takes longer than decoding a second of sound.
#[derive(Default)]
pub struct VorbisDecoders(Mutex<Vec<VorbisDecoder>>);

impl VorbisDecoders {
    /// The first channel. A stream that breaks off keeps what came before.
    pub fn decode(&self, packed: &[u8]) -> Option<Vec<i16>> {
        self.decode_channels(packed, 1, quantize)?.pop()
    }

    /// At least so many frames of that, or all, and how many there are in the stream.
    pub fn decode_opening(&self, packed: &[u8], frames: usize) -> Option<(Vec<i16>, usize)> {
        let length = stated_length(packed).filter(|&it| it <= MAX_SAMPLE_FRAMES)?;
        let mut opening = self.decode_guarded(packed, 1, frames, quantize)?.pop()?;
        opening.truncate(length);
        (opening.len() >= frames.min(length).max(1)).then_some((opening, length))
    }

    /// No more channels than `most`, with each frame converted.
    pub(super) fn decode_channels<T>(
        &self,
        packed: &[u8],
        most: usize,
        convert: impl Fn(f32) -> T,
    ) -> Option<Vec<Vec<T>>> {
        self.decode_guarded(packed, most, usize::MAX, convert)
    }

    fn decode_guarded<T>(
        &self,
        packed: &[u8],
        most: usize,
        enough_frames: usize,
        convert: impl Fn(f32) -> T,
    ) -> Option<Vec<Vec<T>>> {
        // The decoder is not proof against every damaged stream. One that panics is not kept.
        panic::catch_unwind(AssertUnwindSafe(|| {
            self.decode_stream(packed, most, enough_frames, convert)
        }))
        .ok()
        .flatten()
    }

    fn decode_stream<T>(
        &self,
        packed: &[u8],
        most: usize,
        enough_frames: usize,
        convert: impl Fn(f32) -> T,
    ) -> Option<Vec<Vec<T>>> {
        let mut reader = PacketReader::new(Cursor::new(packed));
        let mut packets = std::iter::from_fn(|| reader.read_packet().ok().flatten());
        // The packet between holds only comments.
        let identification = packets.next()?.data;
        let setup = packets.nth(1)?.data;
        let mut decoder = self.take(identification.get(..IDENTIFICATION_BYTES)?, &setup)?;
        let channels = most.min(identification[CHANNELS_AT].into());
        let frames = decode_audio(&mut decoder, packets, channels, enough_frames, convert);
        decoder.reset();
        let mut spare = self.0.lock();
        if spare.len() == MOST_SPARE_DECODERS {
            spare.remove(0);
        }
        spare.push(decoder);
        frames
    }

    fn take(&self, identification: &[u8], setup: &[u8]) -> Option<VorbisDecoder> {
        let headers: Box<[u8]> = [identification, setup].concat().into();
        let fits = |it: &VorbisDecoder| it.codec_params().extra_data.as_ref() == Some(&headers);
        let mut spare = self.0.lock();
        if let Some(index) = spare.iter().rposition(fits) {
            return Some(spare.remove(index));
        }
        drop(spare);
        // The decoder would take any other first byte for a different packing of the headers.
        identification.starts_with(b"\x01vorbis").then_some(())?;
        // Samples are mono, or stereo by mistake. The decoder garbles surround sound.
        (identification[CHANNELS_AT] <= 2).then_some(())?;
        check_codebooks(setup)?;
        let mut parameters = AudioCodecParameters::new();
        parameters
            .for_codec(CODEC_ID_VORBIS)
            .with_extra_data(headers);
        VorbisDecoder::try_new(&parameters, &AudioDecoderOptions::default()).ok()
    }
}

fn decode_audio<T>(
    decoder: &mut VorbisDecoder,
    packets: impl Iterator<Item = ogg::Packet>,
    count: usize,
    enough_frames: usize,
    convert: impl Fn(f32) -> T,
) -> Option<Vec<Vec<T>>> {
    let mut out: Vec<Vec<T>> = (0..count).map(|_| Vec::new()).collect();
    for packet in packets {
        // The last page says where in its last block the sample ends.
        let end = packet.last_in_stream().then(|| packet.absgp_page());
        let packet = Packet::new(0, Timestamp::ZERO, Duration::ZERO, packet.data);
        let Ok(GenericAudioBufferRef::F32(channels)) = decoder.decode(&packet) else {
            break;
        };
        for (index, frames) in out.iter_mut().enumerate() {
            let before = frames.len();
            frames.extend(channels.plane(index)?.iter().copied().map(&convert));
            if frames.len() > MAX_SAMPLE_FRAMES {
                return None;
            }
            if let Some(end) = end {
                frames.truncate(usize::try_from(end).unwrap_or(usize::MAX).max(before));
            }
        }
        if end.is_some() || out.first()?.len() >= enough_frames {
            break;
        }
    }
    (!out.first()?.is_empty()).then_some(out)
}

/// The position of the page that ends the stream.
fn stated_length(packed: &[u8]) -> Option<usize> {
    const HEADER_BYTES: usize = 18;
    const ENDS_STREAM: u8 = 4;
    let serial = packed.get(14..HEADER_BYTES)?;
    let is_page = |it: &&[u8]| it.starts_with(b"OggS\0") && it.ends_with(serial);
    let last = packed.windows(HEADER_BYTES).rfind(is_page)?;
    let position = u64::from_le_bytes(*last[6..].first_chunk()?);
    (last[5] & ENDS_STREAM != 0).then(|| position.try_into().ok())?
}

/// To the nearest value, in a form that vectorises.
fn quantize(frame: f32) -> i16 {
    // Adding this leaves the nearest whole number in the low bits.
    const ROUNDER: f32 = 1.5 * (1 << 23) as f32;
    ((32_768.0 * frame).clamp(-32_768.0, 32_767.0) + ROUNDER).to_bits() as i16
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
    /// An entry's share of the decoder's tables can take as much memory as this many values.
    const ENTRY_COST: u64 = 64;
    let mut bits = Bits {
        bytes: setup.strip_prefix(b"\x05vorbis")?,
        position: 0,
    };
    let mut budget = MAX_VORBIS_CODEBOOK_VALUES;
    for _ in 0..=bits.take(8)? {
        let sync = bits.take(24)?;
        let dimensions = bits.take(16)?;
        let entries = bits.take(24)?;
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

    fn decode(packed: &[u8]) -> Option<Vec<i16>> {
        VorbisDecoders::default().decode(packed)
    }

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
    fn an_opening_is_the_start_of_the_whole_and_knows_its_length() {
        let decoders = VorbisDecoders::default();
        let whole = decode(SINE).unwrap();
        let (opening, length) = decoders.decode_opening(SINE, 500).unwrap();
        assert!((500..whole.len()).contains(&opening.len()) && whole.starts_with(&opening));
        assert_eq!(length, whole.len());
        assert_eq!(decoders.decode_opening(SINE, 9000), Some((whole, length)));
        assert_eq!(decoders.decode_opening(&SINE[..SINE.len() / 2], 500), None);
    }

    #[test]
    fn a_padded_identification_header_is_read() {
        assert_eq!(decode(&altered(0, |header| header.push(0))), decode(SINE));
    }

    #[test]
    fn surround_sound_is_refused() {
        assert_eq!(decode(&altered(0, |header| header[CHANNELS_AT] = 6)), None);
    }

    #[test]
    fn a_decoder_used_again_remembers_nothing() {
        let decoders = VorbisDecoders::default();
        let damaged = altered(5, |audio| audio[1..].fill(0x55));
        let other_rate = altered(0, |header| header[13] ^= 1);
        for stream in [SINE, &damaged, SINE, &other_rate, &damaged] {
            assert_eq!(decoders.decode(stream), decode(stream));
        }
        assert_ne!(decode(&damaged), decode(SINE));
        assert_eq!(decoders.0.lock().len(), 2);
    }

    #[test]
    fn frames_are_rounded_and_clipped() {
        let steps = [0.4, 0.6, -0.6, -1234.4, 32_767.6, 1e9, -1e9];
        let frames = steps.map(|step| quantize(step / 32_768.0));
        assert_eq!(frames, [0, 1, -1, -1234, i16::MAX, i16::MAX, i16::MIN]);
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
