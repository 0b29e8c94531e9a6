//! Getting samples into memory: at once for those who can wait, on request for the audio thread.

use std::sync::OnceLock;
use std::sync::atomic::Ordering::{AcqRel, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::thread;

use super::font::Font;
use super::sample::{Pcm, SampleId};
use super::vorbis::Decoders;
use crate::limits::{FONT_BACKGROUND_BYTES, MAX_FONT_EXPANSION};

/// Flags that the audio thread raises without waiting, and a loader takes down.
struct Requests {
    flags: Box<[AtomicBool]>,
    /// Spares the loader a search when nothing is raised.
    any: AtomicBool,
}

impl Requests {
    fn new(count: usize) -> Self {
        Self {
            flags: (0..count).map(|_| AtomicBool::new(false)).collect(),
            any: AtomicBool::new(false),
        }
    }

    fn raise(&self, index: usize) {
        self.flags[index].store(true, Release);
        self.any.store(true, Release);
    }

    fn take(&self) -> Option<usize> {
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

pub struct SampleStore {
    /// A sample that cannot be read is stored empty, so that no note waits for it.
    samples: Box<[OnceLock<Pcm>]>,
    wanted_samples: Requests,
    wanted_presets: Requests,
    next_in_background: AtomicUsize,
    bytes: AtomicUsize,
    lost_samples: AtomicBool,
    decoders: Decoders,
}

impl SampleStore {
    pub fn new(samples: usize, presets: usize) -> Self {
        Self {
            samples: (0..samples).map(|_| OnceLock::new()).collect(),
            wanted_samples: Requests::new(samples),
            wanted_presets: Requests::new(presets),
            next_in_background: AtomicUsize::new(0),
            bytes: AtomicUsize::new(0),
            lost_samples: AtomicBool::new(false),
            decoders: Decoders::default(),
        }
    }

    /// Whether the file changed under samples that had yet to load.
    pub fn has_lost_samples(&self) -> bool {
        self.lost_samples.load(Relaxed)
    }
}

impl Font {
    /// The sample, if it is in memory.
    pub fn sample(&self, id: SampleId) -> Option<&Pcm> {
        self.store.samples[id.0 as usize].get()
    }

    /// Asks `load_next` for a sample that a note is waiting on.
    pub fn request_sample(&self, id: SampleId) {
        self.store.wanted_samples.raise(id.0 as usize);
    }

    /// Asks `load_next` for a preset that is likely to be played soon.
    pub fn request_preset(&self, preset: usize) {
        self.store.wanted_presets.raise(preset);
    }

    /// Blocks.
    pub fn load_sample(&self, id: SampleId) -> &Pcm {
        let index = id.0 as usize;
        self.store.samples[index].get_or_init(|| {
            let pcm = self.read_sample(index).unwrap_or_else(|repair| {
                self.repairs.lock().note(repair);
                Pcm::default()
            });
            self.store.bytes.fetch_add(
                size_of_val(&*pcm.frames) + size_of_val(&*pcm.low_bytes),
                Relaxed,
            );
            pcm
        })
    }

    fn read_sample(&self, index: usize) -> Result<Pcm, String> {
        // Headers can all name the same bytes, so the file's size alone is no bound.
        if self.store.bytes.load(Relaxed) as u64 > self.file.bytes * MAX_FONT_EXPANSION {
            return Err(
                "the samples take far more memory than the file can explain; the rest are silent"
                    .into(),
            );
        }
        let header = &self.catalogue.samples[index];
        let pcm = header.read(&self.file, &self.store.decoders);
        // Asked afterwards, so that a write during the read is seen too.
        if !self.file.is_intact() {
            self.store.lost_samples.store(true, Relaxed);
            return Err(
                "the file changed while in use; open it again to hear the samples not yet loaded"
                    .into(),
            );
        }
        pcm.map_err(|cause| format!("sample \"{}\": {cause}, so it is silent", header.name))
    }

    fn missing_samples(&self, preset: usize) -> impl Iterator<Item = SampleId> {
        let samples = self
            .catalogue
            .layers(preset, |_| true)
            .map(|id| self.layer(id).sample());
        samples.filter(|&id| self.sample(id).is_none())
    }

    /// Loads every sample of a preset, on every core. Blocks.
    pub fn load_preset(&self, preset: usize) {
        let cores = thread::available_parallelism().map_or(1, usize::from);
        self.load_samples(self.missing_samples(preset).collect(), cores);
    }

    /// Blocks.
    pub fn load_samples(&self, mut missing: Vec<SampleId>, threads: usize) {
        missing.sort_by_key(|id| id.0);
        missing.dedup();
        let compressed = missing
            .iter()
            .filter(|id| self.catalogue.samples[id.0 as usize].is_compressed())
            .count();
        let next = AtomicUsize::new(0);
        let work = || {
            while let Some(&id) = missing.get(next.fetch_add(1, Relaxed)) {
                self.load_sample(id);
            }
        };
        thread::scope(|scope| {
            // Decoding is worth sharing out. If no thread can start, this one does it all.
            for _ in 1..threads.min(compressed) {
                drop(thread::Builder::new().spawn_scoped(scope, work));
            }
            work();
        });
    }

    /// Loads one sample: first those requested, then the rest up to the memory cap. False when
    /// nothing is left to do. Blocks.
    pub fn load_next(&self) -> bool {
        let store = &self.store;
        if let Some(index) = store.wanted_samples.take() {
            self.load_sample(SampleId(index as u32));
        } else if let Some(preset) = store.wanted_presets.take() {
            if let Some(id) = self.missing_samples(preset).next() {
                self.load_sample(id);
                store.wanted_presets.raise(preset);
            }
        } else if self.progress() < 1.0 {
            let index = store.next_in_background.fetch_add(1, Relaxed);
            if index < store.samples.len() {
                self.load_sample(SampleId(index as u32));
            }
        } else {
            return false;
        }
        true
    }

    /// How much of the background loading is done, from 0 to 1.
    pub fn progress(&self) -> f32 {
        let store = &self.store;
        let by_count = match store.samples.len() {
            0 => 1.0,
            count => store.next_in_background.load(Relaxed) as f32 / count as f32,
        };
        by_count
            .max(store.bytes.load(Relaxed) as f32 / FONT_BACKGROUND_BYTES as f32)
            .min(1.0)
    }
}
