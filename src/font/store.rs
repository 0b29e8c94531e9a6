//! Getting samples into memory: at once for those who can wait, on request for the audio thread.

use std::ops::Range;
use std::sync::atomic::Ordering::{AcqRel, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, OnceLock};
use std::thread;

use parking_lot::Mutex;

use super::pcm::{Pcm, SampleId};
use super::reader::SampleReader;
use super::repairs::Repairs;
use super::stream::Streamer;
use crate::limits::{FONT_BACKGROUND_BYTES, MAX_FONT_EXPANSION, STREAM_CACHE_BYTES};

/// About half a second, in which the rest of a chord's samples can be decoded several times over.
const OPENING_FRAMES: usize = 24_576;

/// Flags that the audio thread raises without waiting, and a loader takes down.
pub struct Requests {
    flags: Box<[AtomicBool]>,
    /// Spares the loader a search when nothing is raised.
    any: AtomicBool,
}

impl Requests {
    pub fn new(count: usize) -> Self {
        Self {
            flags: (0..count).map(|_| AtomicBool::new(false)).collect(),
            any: AtomicBool::new(false),
        }
    }

    pub fn raise(&self, index: usize) {
        self.flags[index].store(true, Release);
        self.any.store(true, Release);
    }

    pub fn take(&self) -> Option<usize> {
        if !self.any.swap(false, AcqRel) {
            return None;
        }
        let index = self
            .flags
            .iter()
            .position(|flag| flag.swap(false, AcqRel))?;
        self.any.store(true, Release);
        Some(index)
    }
}

/// A sample stays for as long as the store does, so the audio thread reads it without a lock.
pub struct SampleStore {
    reader: Arc<dyn SampleReader>,
    /// A sample that cannot be read is stored empty, so that no note waits for it.
    samples: Box<[OnceLock<Pcm>]>,
    /// Notes start on these while the whole samples are being decoded.
    openings: Box<[OnceLock<Pcm>]>,
    requests: Requests,
    next_in_background: AtomicUsize,
    bytes: AtomicUsize,
    late_reads: AtomicUsize,
    repairs: Arc<Mutex<Repairs>>,
    streamer: Streamer,
    /// By sample: the frames at which notes begin, other than its first. Streaming keeps them ready.
    starts: Vec<(SampleId, Range<usize>)>,
}

impl SampleStore {
    /// Samples that fail to load will be added to `repairs`.
    pub fn new(reader: Arc<dyn SampleReader>, repairs: Repairs) -> Self {
        let repairs = Arc::new(Mutex::new(repairs));
        Self {
            samples: (0..reader.count()).map(|_| OnceLock::new()).collect(),
            openings: (0..reader.count()).map(|_| OnceLock::new()).collect(),
            requests: Requests::new(reader.count()),
            next_in_background: AtomicUsize::new(0),
            bytes: AtomicUsize::new(0),
            late_reads: AtomicUsize::new(0),
            streamer: Streamer::new(reader.clone(), repairs.clone(), STREAM_CACHE_BYTES),
            starts: Vec::new(),
            repairs,
            reader,
        }
    }

    pub(super) fn set_starts(&mut self, starts: impl Iterator<Item = (SampleId, Range<usize>)>) {
        self.starts = starts.collect();
        self.starts.sort_by_key(|it| it.0);
    }

    /// The sample or its opening, if either is ready to play.
    #[inline]
    pub fn get(&self, id: SampleId) -> Option<&Pcm> {
        self.samples[id.0]
            .get()
            .or_else(|| self.openings[id.0].get())
    }

    /// Whether more than its opening is ready.
    #[inline]
    pub fn is_loaded(&self, id: SampleId) -> bool {
        self.samples[id.0].get().is_some()
    }

    /// Asks the loader for a sample that a note is waiting on.
    pub fn request(&self, id: SampleId) {
        self.requests.raise(id.0);
    }

    /// Blocks.
    pub fn load(&self, id: SampleId) -> &Pcm {
        self.samples[id.0].get_or_init(|| {
            let pcm = self.read(id).unwrap_or_else(|repair| {
                self.repairs.lock().note(repair);
                Pcm::default()
            });
            self.bytes.fetch_add(pcm.bytes(), Relaxed);
            pcm
        })
    }

    /// Samples can all name the same bytes, so the file's size alone is no bound.
    fn is_overgrown(&self) -> bool {
        self.bytes.load(Relaxed) as u64 > self.reader.file_bytes() * MAX_FONT_EXPANSION
    }

    fn read(&self, id: SampleId) -> Result<Pcm, String> {
        const TOO_MUCH: &str =
            "the samples take far more memory than the file can explain; the rest are silent";
        if self.is_overgrown() {
            return Err(TOO_MUCH.into());
        }
        let mut pcm = self.reader.read(id)?;
        if pcm.frames_in_memory() < pcm.length() {
            let stream = self.streamer.open(id, pcm.frames_in_memory(), pcm.length());
            let own = &self.starts[self.starts.partition_point(|it| it.0 < id)..];
            own.iter()
                .take_while(|it| it.0 == id)
                .for_each(|it| stream.keep(&it.1));
            pcm.stream = Some(stream);
        }
        Ok(pcm)
    }

    /// Blocks.
    pub fn load_all(&self, samples: impl Iterator<Item = SampleId>, threads: usize) {
        let missing = samples.filter(|&id| !self.is_loaded(id));
        self.share_out(missing.collect(), threads, |id| _ = self.load(id));
    }

    /// Loads as much of each sample as a note needs to start. Blocks.
    pub(super) fn load_openings(&self, samples: impl Iterator<Item = SampleId>, threads: usize) {
        let missing = samples.filter(|&id| self.get(id).is_none());
        self.share_out(missing.collect(), threads, |id| {
            let starts_late = self.starts.binary_search_by_key(&id, |it| it.0).is_ok();
            let is_wanted = !starts_late && !self.is_overgrown();
            let opening = is_wanted.then(|| self.reader.read_opening(id, OPENING_FRAMES));
            match opening.flatten() {
                Some(opening) => {
                    self.bytes.fetch_add(opening.bytes(), Relaxed);
                    let place = if opening.is_opening() {
                        &self.openings
                    } else {
                        &self.samples
                    };
                    _ = place[id.0].set(opening);
                }
                None => _ = self.load(id),
            }
        });
    }

    fn share_out(
        &self,
        mut missing: Vec<SampleId>,
        threads: usize,
        load: impl Fn(SampleId) + Sync,
    ) {
        missing.sort();
        missing.dedup();
        let compressed = missing.iter().filter(|&&id| self.reader.is_compressed(id));
        let next = AtomicUsize::new(0);
        let work = || {
            while let Some(&id) = missing.get(next.fetch_add(1, Relaxed)) {
                load(id);
            }
        };
        thread::scope(|scope| {
            // Decoding is worth sharing out. If no thread can start, this one does it all.
            for _ in 1..threads.min(compressed.count()) {
                drop(thread::Builder::new().spawn_scoped(scope, work));
            }
            work();
        });
    }

    pub(super) fn next_requested(&self) -> Option<SampleId> {
        self.requests.take().map(SampleId)
    }

    /// Each sample in turn, up to the memory cap.
    pub(super) fn next_in_background(&self) -> Option<SampleId> {
        let index =
            (self.progress() < 1.0).then(|| self.next_in_background.fetch_add(1, Relaxed))?;
        (index < self.samples.len()).then_some(SampleId(index))
    }

    pub(super) fn progress(&self) -> f32 {
        let by_count = match self.samples.len() {
            0 => 1.0,
            count => self.next_in_background.load(Relaxed) as f32 / count as f32,
        };
        let by_bytes = self.bytes.load(Relaxed) as f32 / FONT_BACKGROUND_BYTES as f32;
        by_count.max(by_bytes).min(1.0)
    }

    pub fn is_streamed(&self) -> bool {
        self.streamer.is_in_use()
    }

    pub fn report_late_read(&self) {
        self.late_reads.fetch_add(1, Relaxed);
    }

    /// How many notes have been faded out because the rest of their samples came too late.
    pub fn late_reads(&self) -> usize {
        self.late_reads.load(Relaxed)
    }

    /// Whether the files are still as they were when the font was opened. Blocks.
    pub fn is_current(&self) -> bool {
        self.reader.is_current()
    }

    pub(super) fn repairs(&self) -> Vec<String> {
        self.repairs.lock().to_lines()
    }
}
