//! Sample headers, and reading the sound that they describe.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use super::tables::{NAME_BYTES, u16_at, u32_at};
use crate::files::VorbisDecoders;
use crate::font::{FontFile, Frames, PAGE_FRAMES, Pcm, Repairs, SampleId, SampleReader, name_text};
use crate::limits::{MAX_SAMPLE_FRAMES, STREAMED_BANK_BYTES};

const VORBIS_FLAG: u16 = 0x10;
const ROM_FLAG: u16 = 0x8000;
/// Some editors count the end of a sample inclusively. Its loop may run over by this much.
const LOOP_OVERRUN_FRAMES: u64 = 4;

enum Storage {
    Plain {
        at: u64,
        frames: usize,
        low_bytes_at: Option<u64>,
    },
    Vorbis(Range<u64>),
    Absent,
}

pub struct Header {
    pub name: String,
    pub rate: u32,
    pub root_key: u8,
    pub correction_cents: i8,
    /// From the sample's own start, and unchecked: a zone's offsets may yet mend them.
    pub loop_points: [i64; 2],
    storage: Storage,
}

/// Where the sample chunks lie in the file.
pub struct SampleChunks {
    pub words: Range<u64>,
    pub low_bytes: Option<Range<u64>>,
}

impl Header {
    pub fn parse(record: &[u8; 46], chunks: &SampleChunks, repairs: &mut Repairs) -> Self {
        let name = name_text(&record[..NAME_BYTES]);
        let mut repair = |what: &str| repairs.note(format!("sample \"{name}\": {what}"));
        let [start, end, loop_start, loop_end] =
            [20, 24, 28, 32].map(|at| u64::from(u32_at(record, at)));
        let kind = u16_at(record, 44);
        let compressed = kind & VORBIS_FLAG != 0;
        let available = (chunks.words.end - chunks.words.start) / if compressed { 1 } else { 2 };
        let overrun = !compressed && (end..=end + LOOP_OVERRUN_FRAMES).contains(&loop_end);
        let stop = if overrun { loop_end } else { end }.min(available);

        let storage = if kind & ROM_FLAG != 0 {
            repair("it is in a sound card's ROM, and is silent");
            Storage::Absent
        } else if start >= stop {
            repair("it has no data, and is silent");
            Storage::Absent
        } else if stop - start > MAX_SAMPLE_FRAMES as u64 {
            repair("it is too long, and is silent");
            Storage::Absent
        } else if compressed {
            Storage::Vorbis(chunks.words.start + start..chunks.words.start + stop)
        } else {
            if end > available {
                repair("it runs past the sample data, and was shortened");
            }
            Storage::Plain {
                at: chunks.words.start + 2 * start,
                frames: (stop - start) as usize,
                low_bytes_at: chunks.low_bytes.as_ref().map(|chunk| chunk.start + start),
            }
        };
        let rate = match u32_at(record, 36) {
            rate @ 1..=1_000_000 => rate,
            _ => {
                repair("its rate is impossible, and was taken as 44,100 Hz");
                44_100
            }
        };
        let origin = if compressed { 0 } else { start as i64 };
        Self {
            rate,
            // 255 marks an unpitched sample.
            root_key: if record[40] < 128 { record[40] } else { 60 },
            correction_cents: record[41] as i8,
            loop_points: [loop_start as i64 - origin, loop_end as i64 - origin],
            storage,
            name,
        }
    }

    pub fn is_playable(&self) -> bool {
        !matches!(self.storage, Storage::Absent)
    }

    /// A compressed sample's length is not known before it is decoded.
    pub fn frames(&self) -> Option<usize> {
        match self.storage {
            Storage::Plain { frames, .. } => Some(frames),
            _ => None,
        }
    }

    /// As much of the range as there is. A compressed sample comes whole.
    fn read(
        &self,
        file: &FontFile,
        decoders: &VorbisDecoders,
        range: Range<usize>,
    ) -> Result<Frames, String> {
        let unreadable = |error| format!("it cannot be read ({error})");
        match self.storage {
            Storage::Absent => Ok(Frames::default()),
            Storage::Plain {
                at,
                frames: length,
                low_bytes_at,
            } => {
                let count = range.end.min(length).saturating_sub(range.start);
                let first = range.start as u64;
                let mut frames = vec![0i16; count];
                file.read_into(at + 2 * first, bytemuck::cast_slice_mut(&mut frames))
                    .map_err(unreadable)?;
                frames
                    .iter_mut()
                    .for_each(|frame| *frame = i16::from_le(*frame));
                let mut low = vec![0; low_bytes_at.map_or(0, |_| count)];
                file.read_into(low_bytes_at.map_or(0, |at| at + first), &mut low)
                    .map_err(unreadable)?;
                Ok(Frames::mono(
                    frames,
                    low.into_iter().map(i16::from).collect(),
                ))
            }
            Storage::Vorbis(ref bytes) => {
                let packed = file
                    .read(bytes.start, bytes.end - bytes.start)
                    .map_err(unreadable)?;
                let frames = decoders
                    .decode(&packed)
                    .ok_or("its compressed data is damaged")?;
                Ok(Frames::mono(frames, Vec::new()))
            }
        }
    }
}

pub struct Samples {
    file: FontFile,
    headers: Vec<Header>,
    decoders: VorbisDecoders,
    /// The file changed under samples that had yet to load.
    some_are_lost: AtomicBool,
}

impl Samples {
    pub fn new(file: FontFile, headers: Vec<Header>) -> Self {
        Self {
            file,
            headers,
            decoders: VorbisDecoders::default(),
            some_are_lost: AtomicBool::new(false),
        }
    }
}

impl SampleReader for Samples {
    fn count(&self) -> usize {
        self.headers.len()
    }

    fn file_bytes(&self) -> u64 {
        self.file.bytes
    }

    fn is_compressed(&self, sample: SampleId) -> bool {
        matches!(self.headers[sample.0].storage, Storage::Vorbis(_))
    }

    fn read(&self, sample: SampleId) -> Result<Pcm, String> {
        match self.headers[sample.0].frames() {
            Some(length) if self.file.bytes > STREAMED_BANK_BYTES => {
                Ok(Pcm::new(self.read_part(sample, 0..PAGE_FRAMES)?, length))
            }
            _ => self.read_part(sample, 0..usize::MAX).map(Pcm::whole),
        }
    }

    fn read_opening(&self, sample: SampleId, frames: usize) -> Option<Pcm> {
        let Storage::Vorbis(bytes) = &self.headers[sample.0].storage else {
            return None;
        };
        let packed = self.file.read(bytes.start, bytes.end - bytes.start).ok()?;
        let (opening, length) = self.decoders.decode_opening(&packed, frames)?;
        let opening = Pcm::new(Frames::mono(opening, Vec::new()), length);
        self.file.is_intact().then_some(opening)
    }

    fn is_current(&self) -> bool {
        self.file.is_intact() && !self.some_are_lost.load(Ordering::Relaxed)
    }

    fn read_part(&self, sample: SampleId, frames: Range<usize>) -> Result<Frames, String> {
        let header = &self.headers[sample.0];
        let pcm = header.read(&self.file, &self.decoders, frames);
        // Asked afterwards, so that a write during the read is seen too.
        if !self.file.is_intact() {
            self.some_are_lost.store(true, Ordering::Relaxed);
            return Err(FontFile::CHANGED.into());
        }
        pcm.map_err(|cause| format!("sample \"{}\": {cause}, so it is silent", header.name))
    }
}
