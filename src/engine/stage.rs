//! Makes the sound that voices ask for: resamples, filters and mixes their chunks in batches.

use super::mixer::bus::{Bus, Route};
use super::shelf::{Place, Shelf};
use super::submix::Slot;
use super::timbre::Sends;
use crate::dsp::chunk::Chunk;
use crate::dsp::lowpass::{Batch, Lowpass, Tuning};
use crate::dsp::resampler::{Cursor, Planes, Quality, Resampler, Sweep};
use crate::dsp::simd::{InstructionSet, Kernel, Simd};
use crate::soundfont::SampleId;

/// Few enough that their chunks stay in the nearest cache.
const JOBS_AT_ONCE: usize = 48;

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
    filter: u32,
    bus: u16,
    offset: u16,
}

pub struct Stage {
    /// One for each submix.
    pub buses: Vec<Bus>,
    pub quality: Quality,
    pub instructions: InstructionSet,
    /// How many stereo outputs the block has.
    pub outputs: usize,
    /// Without them, the last two sends are left out.
    effects: bool,
    jobs: Vec<Queued>,
    chunks: Vec<Chunk>,
    /// Those of each submix's first slot, then of its second.
    filters: Vec<Lowpass>,
    resampler: Resampler,
}

impl Stage {
    pub fn new(buses: Vec<Bus>, slots_each: usize, effects: bool) -> Self {
        Self {
            quality: Quality::default(),
            instructions: InstructionSet::fastest(),
            outputs: 1,
            effects,
            jobs: Vec::with_capacity(JOBS_AT_ONCE),
            chunks: vec![Chunk::default(); JOBS_AT_ONCE],
            filters: Vec::with_capacity(buses.len() * slots_each),
            resampler: Resampler::default(),
            buses,
        }
    }

    /// `offset` is the chunk's place on the bus, and never less than the last one's there.
    #[inline]
    pub fn push(&mut self, job: &Job, (bus, slot): (usize, Slot), offset: usize, shelf: &Shelf) {
        self.jobs.push(Queued {
            job: *job,
            filter: (slot * self.buses.len() + bus) as u32,
            bus: bus as u16,
            offset: offset as u16,
        });
        if self.jobs.len() == JOBS_AT_ONCE {
            self.flush(shelf);
        }
    }

    /// Puts every job pushed so far on its bus.
    pub fn flush(&mut self, shelf: &Shelf) {
        if !self.jobs.is_empty() {
            self.instructions.run(Play(self, shelf));
            self.instructions.run(Mix(self));
            self.jobs.clear();
        }
    }

    pub fn clear(&mut self) {
        self.buses.iter_mut().for_each(Bus::clear);
    }
}

struct Play<'a>(&'a mut Stage, &'a Shelf);

impl Kernel for Play<'_> {
    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self(stage, shelf) = self;
        let (chunks, filters) = (&mut stage.chunks[..], &mut stage.filters);
        let mut batch = Batch::default();
        for (chunk, Queued { job, filter, .. }) in stage.jobs.iter().enumerate() {
            let Some(pcm) = shelf.sample(job.setup, job.sample) else {
                chunks[chunk] = Chunk::default();
                continue;
            };
            let sample = Planes {
                high: &pcm.frames,
                low: &pcm.low_bytes,
            };
            stage.resampler.play(
                simd,
                stage.quality,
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
            let filter = *filter as usize;
            if filter >= filters.len() {
                filters.resize(filter + 1, Lowpass::default());
            }
            if !batch.has_room_for(&filters[filter]) {
                batch.run(simd, filters, chunks);
            }
            match job.filtering {
                Filtering::Start(_) => filters[filter] = Lowpass::at_rest(target),
                Filtering::TakeOver(_) => filters[filter] = Lowpass::taking_over(&chunks[chunk]),
                Filtering::None | Filtering::Continue(_) => {}
            }
            batch.push(chunk, filters, filter, target);
        }
        batch.run(simd, filters, chunks);
    }
}

struct Mix<'a>(&'a mut Stage);

impl Kernel for Mix<'_> {
    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self(stage) = self;
        for (queued, chunk) in stage.jobs.iter().zip(&stage.chunks) {
            let (job, offset) = (&queued.job, usize::from(queued.offset));
            let bus = &mut stage.buses[usize::from(queued.bus)];
            let [left, right, reverb, chorus] = job.route.rows(stage.outputs);
            bus.mix(simd, left, offset, chunk, job.from[0], job.to[0]);
            bus.mix(simd, right, offset, chunk, job.from[1], job.to[1]);
            if stage.effects {
                bus.mix(simd, reverb, offset, chunk, job.from[2], job.to[2]);
                bus.mix(simd, chorus, offset, chunk, job.from[3], job.to[3]);
            }
        }
    }
}
