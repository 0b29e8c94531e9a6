//! Plays samples from disk, a page at a time.
//!
//! Voices mark the pages that they will need, and a thread of the font's own reads them. Pages
//! that no voice has touched for longest make room. Nobody ever waits on a page's lock: a voice
//! that cannot have it at once takes the page to be missing, which it then is.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, OnceLock};
use std::thread::{self, JoinHandle, Thread};

use parking_lot::{Mutex, RwLock};

use super::pcm::{Frames, SampleId};
use super::reader::SampleReader;
use super::repairs::Repairs;

pub const PAGE_FRAMES: usize = 8192;
/// Finding the place in a compressed file takes as long as decoding a page.
const PAGES_AT_ONCE: usize = 2;

#[derive(Default)]
struct Page {
    /// Empty if it could not be read.
    frames: RwLock<Option<Frames>>,
    is_present: AtomicBool,
    is_wanted: AtomicBool,
    /// The cache's clock when a voice last touched it.
    used_at: AtomicUsize,
}

impl Page {
    fn replace(&self, frames: Option<Frames>) {
        loop {
            if let Some(mut own) = self.frames.try_write() {
                self.is_present.store(frames.is_some(), Release);
                *own = frames;
                return;
            }
            thread::yield_now();
        }
    }
}

struct Pages {
    sample: SampleId,
    length: usize,
    /// Those before it are the sample's opening, which is in memory.
    first: usize,
    pages: Box<[Page]>,
    some_are_wanted: AtomicBool,
}

#[derive(Default)]
struct Resident {
    /// Those that may make room, with their sizes. The oldest is first.
    pages: VecDeque<(Arc<Pages>, usize, usize)>,
    bytes: usize,
}

struct Cache {
    reader: Arc<dyn SampleReader>,
    repairs: Arc<Mutex<Repairs>>,
    most_bytes: usize,
    streams: Mutex<Vec<Arc<Pages>>>,
    resident: Mutex<Resident>,
    /// Counts the bytes that have been read.
    clock: AtomicUsize,
    thread: OnceLock<Thread>,
    is_closing: AtomicBool,
}

impl Cache {
    /// Reads a page, and the next few. Those that are `kept` never make room.
    fn fetch(&self, stream: &Arc<Pages>, first: usize, count: usize, kept: bool) {
        let frames = first * PAGE_FRAMES..stream.length.min((first + count) * PAGE_FRAMES);
        let frames = self.reader.read_part(stream.sample, frames);
        let frames = frames.unwrap_or_else(|repair| {
            self.repairs.lock().note(repair);
            Frames::default()
        });
        let mut resident = self.resident.lock();
        for (offset, page) in stream.pages[first..].iter().take(count).enumerate() {
            if !page.is_present.load(Acquire) {
                let part = frames.part(offset * PAGE_FRAMES..(offset + 1) * PAGE_FRAMES);
                let bytes = part.bytes();
                page.used_at
                    .store(self.clock.fetch_add(bytes, Relaxed), Relaxed);
                page.replace(Some(part));
                if !kept {
                    resident
                        .pages
                        .push_back((stream.clone(), first + offset, bytes));
                    resident.bytes += bytes;
                }
            }
        }
        self.make_room(&mut resident);
    }

    /// Pages in use stay, even if that takes more than the cache's size.
    fn make_room(&self, resident: &mut Resident) {
        for _ in 0..resident.pages.len() {
            let is_full = resident.bytes > self.most_bytes;
            let Some((stream, index, bytes)) = resident.pages.pop_front_if(|_| is_full) else {
                return;
            };
            let page = &stream.pages[index];
            let age = self.clock.load(Relaxed) - page.used_at.load(Relaxed);
            if age < self.most_bytes / 2 {
                resident.pages.push_back((stream, index, bytes));
            } else {
                page.replace(None);
                resident.bytes -= bytes;
            }
        }
    }

    /// Gives each sample a turn. False if none wanted one.
    fn serve(&self) -> bool {
        let is_waiting = |stream: &&Arc<Pages>| stream.some_are_wanted.swap(false, AcqRel);
        let waiting: Vec<_> = self
            .streams
            .lock()
            .iter()
            .filter(is_waiting)
            .cloned()
            .collect();
        for stream in waiting
            .iter()
            .take_while(|_| !self.is_closing.load(Acquire))
        {
            let is_due =
                |it: &Page| it.is_wanted.swap(false, AcqRel) && !it.is_present.load(Acquire);
            if let Some(page) = stream.pages.iter().position(is_due) {
                stream.some_are_wanted.store(true, Release);
                self.fetch(stream, page, PAGES_AT_ONCE, false);
            }
        }
        !waiting.is_empty()
    }
}

/// The part of a sample that stays on disk. Methods suit the audio thread unless told to wait.
pub struct Stream {
    pages: Arc<Pages>,
    cache: Arc<Cache>,
}

impl Stream {
    fn pages_of(&self, frames: &Range<usize>) -> Range<usize> {
        let end = frames.end.div_ceil(PAGE_FRAMES).min(self.pages.pages.len());
        let start = (frames.start / PAGE_FRAMES).max(self.pages.first);
        if frames.is_empty() {
            0..0
        } else {
            start.min(end)..end
        }
    }

    pub fn has(&self, frames: &Range<usize>) -> bool {
        let pages = &self.pages.pages[self.pages_of(frames)];
        pages.iter().all(|page| page.is_present.load(Acquire))
    }

    /// Has these frames read, or kept.
    pub fn prefetch(&self, frames: &Range<usize>) {
        let now = self.cache.clock.load(Relaxed);
        for page in &self.pages.pages[self.pages_of(frames)] {
            page.used_at.store(now, Relaxed);
            if !page.is_present.load(Acquire) && !page.is_wanted.swap(true, AcqRel) {
                self.pages.some_are_wanted.store(true, Release);
                self.cache.thread.get().inspect(|thread| thread.unpark());
            }
        }
    }

    /// For frames at which notes start. Blocks.
    pub(super) fn keep(&self, frames: &Range<usize>) {
        let pages = self.pages_of(frames);
        if !self.has(frames) {
            self.cache
                .fetch(&self.pages, pages.start, pages.len(), true);
        }
    }

    /// What is missing is silence, unless the caller `waits` for it.
    pub fn copy(
        &self,
        channel: usize,
        is_low: bool,
        mut at: usize,
        mut out: &mut [i16],
        waits: bool,
    ) {
        while !out.is_empty() {
            let index = at / PAGE_FRAMES;
            let offset = at % PAGE_FRAMES;
            let count = out.len().min(PAGE_FRAMES - offset);
            let Some(page) = self.pages.pages.get(index) else {
                return out.fill(0);
            };
            let guard = page.frames.try_read();
            let frames = guard.as_ref().and_then(|it| it.as_ref());
            if frames.is_none() && waits {
                drop(guard);
                self.cache.fetch(&self.pages, index, PAGES_AT_ONCE, false);
                continue;
            }
            match frames.and_then(|it| it.plane(channel, is_low).get(offset..offset + count)) {
                Some(frames) => out[..count].copy_from_slice(frames),
                None => out[..count].fill(0),
            }
            at += count;
            out = &mut out[count..];
        }
    }
}

/// Owns a font's pages, and the thread that reads them once there are any.
pub(super) struct Streamer {
    cache: Arc<Cache>,
    thread: OnceLock<Option<JoinHandle<()>>>,
}

impl Streamer {
    pub fn new(
        reader: Arc<dyn SampleReader>,
        repairs: Arc<Mutex<Repairs>>,
        most_bytes: usize,
    ) -> Self {
        let cache = Cache {
            reader,
            repairs,
            most_bytes,
            streams: Mutex::default(),
            resident: Mutex::default(),
            clock: AtomicUsize::new(0),
            thread: OnceLock::new(),
            is_closing: AtomicBool::new(false),
        };
        Self {
            cache: Arc::new(cache),
            thread: OnceLock::new(),
        }
    }

    /// For a sample of which `opening` frames are in memory.
    pub fn open(&self, sample: SampleId, opening: usize, length: usize) -> Stream {
        self.thread.get_or_init(|| self.spawn());
        let pages = Arc::new(Pages {
            sample,
            length,
            first: opening / PAGE_FRAMES,
            pages: (0..length.div_ceil(PAGE_FRAMES))
                .map(|_| Page::default())
                .collect(),
            some_are_wanted: AtomicBool::new(false),
        });
        self.cache.streams.lock().push(pages.clone());
        Stream {
            pages,
            cache: self.cache.clone(),
        }
    }

    fn spawn(&self) -> Option<JoinHandle<()>> {
        let cache = self.cache.clone();
        let work = move || {
            while !cache.is_closing.load(Acquire) {
                if !cache.serve() && !cache.is_closing.load(Acquire) {
                    thread::park();
                }
            }
        };
        let handle = thread::Builder::new()
            .name("hocket disk".into())
            .spawn(work)
            .ok()?;
        self.cache.thread.get_or_init(|| handle.thread().clone());
        Some(handle)
    }

    pub fn is_in_use(&self) -> bool {
        self.thread.get().is_some()
    }
}

impl Drop for Streamer {
    fn drop(&mut self) {
        self.cache.is_closing.store(true, Release);
        if let Some(Some(handle)) = self.thread.take() {
            handle.thread().unpark();
            let _ = handle.join();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::font::Pcm;

    /// Each frame holds its own number.
    struct Counting;

    impl SampleReader for Counting {
        fn count(&self) -> usize {
            1
        }

        fn file_bytes(&self) -> u64 {
            0
        }

        fn is_compressed(&self, _: SampleId) -> bool {
            false
        }

        fn read(&self, _: SampleId) -> Result<Pcm, String> {
            Ok(Pcm::default())
        }

        fn read_part(&self, _: SampleId, frames: Range<usize>) -> Result<Frames, String> {
            Ok(Frames::mono(
                frames.map(|it| it as i16).collect(),
                Vec::new(),
            ))
        }
    }

    #[test]
    fn a_sample_larger_than_the_cache_is_read_through_it() {
        let most_bytes = 16 * PAGE_FRAMES;
        let streamer = Streamer::new(Arc::new(Counting), Arc::default(), most_bytes);
        let stream = streamer.open(SampleId(0), 0, 100 * PAGE_FRAMES);
        let mut out = [0; 1000];
        for at in (0..800_000).step_by(out.len()) {
            stream.copy(0, false, at, &mut out, true);
            assert!((at..).zip(out).all(|(at, frame)| frame == at as i16));
            assert!(streamer.cache.resident.lock().bytes <= most_bytes);
        }
        stream.copy(0, false, 5, &mut out, false);
        assert_eq!(out, [0; 1000], "the first page has made room");
        stream.prefetch(&(5..1005));
        while !stream.has(&(5..1005)) {
            thread::yield_now();
        }
        stream.copy(0, false, 5, &mut out, false);
        assert_eq!(out[995], 1000);
    }
}
