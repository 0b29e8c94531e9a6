//! Makes the sound that voices ask for: resamples, filters and mixes their chunks in batches.

use std::thread;

use parking_lot::Mutex;

use super::bus::{Bus, Route, Rows, left_row};
use super::shelf::{Place, Shelf};
use super::timbre::Sends;
use super::voices::Slot;
use crate::dsp::chunk::Chunk;
use crate::dsp::lowpass::{Batch, Lowpass, Tuning};
use crate::dsp::resampler::{Cursor, Planes, Quality, Resampler, Sweep};
use crate::dsp::simd::{InstructionSet, Kernel, Simd};
use crate::soundfont::SampleId;

/// On one thread, few enough that the chunks stay in the nearest cache.
const JOBS_ALONE: usize = 48;
/// On several, enough to be worth starting them for.
const JOBS_SHARED: usize = 16_384;
const FEWEST_JOBS_FOR_A_THREAD: usize = 256;

#[derive(Clone, Copy)]
pub enum Filtering {
    None,
    Start(Tuning),
    /// Starts in the middle of a sound.
    TakeOver(Tuning),
    Continue(Tuning),
}

/// One chunk of one voice.
#[derive(Clone, Copy)]
pub struct Job {
    pub setup: Place,
    pub sample: SampleId,
    pub cursor: Cursor,
    pub sweep: Sweep,
    pub filtering: Filtering,
    pub route: Route,
    pub from: Sends,
    pub to: Sends,
}

struct Queued {
    job: Job,
    slot: u32,
    offset: u32,
}

/// One thread's share of the voices. A voice stays with its worker, who keeps its filter.
struct Worker {
    jobs: Vec<Queued>,
    chunks: Vec<Chunk>,
    filters: Vec<Lowpass>,
    resampler: Resampler,
}

pub struct Stage {
    pub bus: Bus,
    pub quality: Quality,
    pub instructions: InstructionSet,
    workers: Vec<Worker>,
    /// The worker and place of each job, in the order in which they must be mixed.
    order: Vec<(u16, u16)>,
    batch: usize,
    /// With no effects to feed, the last two sends are left out.
    sends: usize,
}

impl Stage {
    pub fn new(bus: Bus, slots: usize, threads: usize, effects: bool) -> Self {
        let batch = if threads > 1 { JOBS_SHARED } else { JOBS_ALONE };
        let worker = |_| Worker {
            jobs: Vec::with_capacity(batch),
            chunks: Vec::with_capacity(batch),
            filters: Vec::with_capacity(slots),
            resampler: Resampler::default(),
        };
        Self {
            bus,
            quality: Quality::default(),
            instructions: InstructionSet::fastest(),
            workers: (0..threads).map(worker).collect(),
            order: Vec::with_capacity(batch),
            batch,
            sends: if effects { 4 } else { 2 },
        }
    }

    /// `offset` is the chunk's place on the bus, and never less than the last one's.
    #[inline]
    pub fn push(&mut self, job: &Job, slot: Slot, offset: usize, shelf: &Shelf) {
        let index = if self.workers.len() == 1 {
            0
        } else {
            slot % self.workers.len()
        };
        let jobs = &mut self.workers[index].jobs;
        self.order.push((index as u16, jobs.len() as u16));
        jobs.push(Queued {
            job: *job,
            slot: slot as u32,
            offset: offset as u32,
        });
        if self.order.len() == self.batch {
            self.flush(shelf);
        }
    }

    /// Puts every job pushed so far on the bus.
    pub fn flush(&mut self, shelf: &Shelf) {
        if self.order.is_empty() {
            return;
        }
        let (instructions, quality) = (self.instructions, self.quality);
        let threads = self
            .workers
            .len()
            .min(self.order.len() / FEWEST_JOBS_FOR_A_THREAD);
        share(self.workers.iter_mut(), threads, |worker| {
            instructions.run(Play {
                worker,
                shelf,
                quality,
            })
        });

        let (workers, order, sends) = (&self.workers[..], &self.order[..], self.sends);
        let mix = |rows| {
            instructions.run(Mix {
                workers,
                order,
                sends,
                rows,
            })
        };
        let mut rows = self.bus.rows();
        if threads > 1 {
            // Each row is still summed in the one order.
            let busiest: Vec<_> = (0..left_row(1) - 1)
                .filter_map(|_| rows.split_off_first())
                .collect();
            share(
                busiest.into_iter().chain([rows]).skip(4 - sends),
                threads.min(sends),
                mix,
            );
        } else {
            mix(rows);
        }
        self.order.clear();
        self.workers
            .iter_mut()
            .for_each(|worker| worker.jobs.clear());
    }
}

/// Does `work` on every task. With one thread, nothing locks or allocates.
fn share<T>(tasks: impl Iterator<Item = T> + Send, threads: usize, work: impl Fn(T) + Sync) {
    if threads <= 1 {
        return tasks.for_each(work);
    }
    let tasks = Mutex::new(tasks);
    let take_turns = || std::iter::from_fn(|| tasks.lock().next()).for_each(&work);
    thread::scope(|scope| {
        // If a thread cannot start, the others do its share.
        (1..threads).for_each(|_| drop(thread::Builder::new().spawn_scoped(scope, take_turns)));
        take_turns();
    });
}

struct Play<'a> {
    worker: &'a mut Worker,
    shelf: &'a Shelf,
    quality: Quality,
}

impl Kernel for Play<'_> {
    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Worker {
            jobs,
            chunks,
            filters,
            resampler,
        } = self.worker;
        chunks.resize(chunks.len().max(jobs.len()), Chunk::default());
        let mut batch = Batch::default();
        for (chunk, Queued { job, slot, .. }) in jobs.iter().enumerate() {
            let Some(pcm) = self.shelf.sample(job.setup, job.sample) else {
                chunks[chunk] = Chunk::default();
                continue;
            };
            let sample = Planes {
                high: &pcm.frames,
                low: &pcm.low_bytes,
            };
            resampler.play(
                simd,
                self.quality,
                sample,
                &job.cursor,
                job.sweep,
                &mut chunks[chunk],
            );

            let (Filtering::Start(target)
            | Filtering::TakeOver(target)
            | Filtering::Continue(target)) = job.filtering
            else {
                continue;
            };
            let filter = *slot as usize;
            if !batch.has_room_for(*slot) {
                batch.run(simd, filters, chunks);
            }
            if filter >= filters.len() {
                filters.resize(filter + 1, Lowpass::default());
            }
            match job.filtering {
                Filtering::Start(_) => filters[filter] = Lowpass::at_rest(target),
                Filtering::TakeOver(_) => filters[filter] = Lowpass::taking_over(&chunks[chunk]),
                Filtering::None | Filtering::Continue(_) => {}
            }
            batch.push(chunk as u32, *slot, target);
        }
        batch.run(simd, filters, chunks);
    }
}

struct Mix<'a> {
    workers: &'a [Worker],
    order: &'a [(u16, u16)],
    sends: usize,
    rows: Rows<'a>,
}

impl Kernel for Mix<'_> {
    #[inline(always)]
    fn run<S: Simd>(mut self, simd: S) {
        for &(worker, index) in self.order {
            let worker = &self.workers[usize::from(worker)];
            let (Queued { job, offset, .. }, chunk) = (
                &worker.jobs[usize::from(index)],
                &worker.chunks[usize::from(index)],
            );
            let ([left, right, reverb, chorus], offset) = (job.route.rows(), *offset as usize);
            self.rows
                .mix(simd, left, offset, chunk, job.from[0], job.to[0]);
            self.rows
                .mix(simd, right, offset, chunk, job.from[1], job.to[1]);
            if self.sends > 2 {
                self.rows
                    .mix(simd, reverb, offset, chunk, job.from[2], job.to[2]);
                self.rows
                    .mix(simd, chorus, offset, chunk, job.from[3], job.to[3]);
            }
        }
    }
}
