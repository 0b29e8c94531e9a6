//! Takes several voices through a block together, so that their filters share vectors.
//!
//! Which voices meet in a vector changes no bit of any of them.

use arrayvec::ArrayVec;

use super::pool::Reserve;
use super::voice::{VoiceRun, Workspace};
use crate::dsp::simd::{FlushDenormals, LANES, Lanes, each_bit};
use crate::patch::context::{Block, Scratch};
use crate::patch::filters::{BATCH_FILTERS, Coefficients, FilterBatch, Topology};
use crate::patch::program::MAX_SIGNALS;
use crate::patch::signal::Buffer;

/// Room for a batch to fill up while other voices wait at other filters.
const SLOTS: usize = BATCH_FILTERS + LANES;
const BUFFER_VECTORS: usize = MAX_SIGNALS * size_of::<Buffer>() / size_of::<Lanes>();

/// One thread's buffers.
pub struct Runner {
    buffers: Reserve,
    /// One for each slot.
    coefficients: Vec<Coefficients>,
    scratch: Box<Scratch>,
}

/// The voices that wait at filters of one topology, with as many frames to make.
#[derive(Clone, Copy)]
struct Queue {
    topology: Topology,
    frames: usize,
    /// A bit for each.
    slots: u32,
}

#[derive(Default)]
struct Queues(ArrayVec<Queue, SLOTS>);

impl Queues {
    /// Returns whether that has filled a batch.
    #[inline]
    fn join(&mut self, slot: usize, topology: Topology, frames: usize) -> bool {
        let mut queues = self.0.iter_mut();
        let Some(queue) = queues.find(|it| it.topology == topology && it.frames == frames) else {
            self.0.push(Queue {
                topology,
                frames,
                slots: 1 << slot,
            });
            return false;
        };
        queue.slots |= 1 << slot;
        queue.slots.count_ones() as usize >= BATCH_FILTERS
    }

    /// Ladders cost the most, so they wait longest for company.
    fn take_batch(&mut self) -> Option<Queue> {
        let urgency = |&index: &usize| {
            let queue = &self.0[index];
            let count = queue.slots.count_ones() as usize;
            (
                count >= BATCH_FILTERS,
                queue.topology == Topology::TwoPole,
                count,
            )
        };
        let index = (0..self.0.len()).max_by_key(urgency)?;
        let queue = self.0[index];
        let batch = each_bit(queue.slots).take(BATCH_FILTERS);
        let slots = batch.fold(0, |bits, slot| bits | 1 << slot);
        self.0[index].slots &= !slots;
        self.0.retain(|it| it.slots != 0);
        Some(Queue { slots, ..queue })
    }
}

impl Runner {
    pub fn new() -> Self {
        Self::with_slots(SLOTS)
    }

    /// For [`Self::run_alone`].
    pub fn alone() -> Self {
        Self::with_slots(1)
    }

    fn with_slots(slots: usize) -> Self {
        Self {
            buffers: Reserve::new(BUFFER_VECTORS),
            coefficients: (0..slots).map(|_| Coefficients::default()).collect(),
            scratch: Box::default(),
        }
    }

    /// For a voice that cannot wait for others, as an effect in a chain cannot.
    pub fn run_alone(&mut self, voice: &mut VoiceRun, block: &Block) {
        let vectors = &mut self.buffers.vectors()[..BUFFER_VECTORS];
        let mut space = Workspace {
            buffers: bytemuck::cast_slice_mut(vectors),
            coefficients: &mut self.coefficients[0],
        };
        while let Some(topology) = voice.resume(&mut space, &mut self.scratch) {
            let frames = 0..voice.filter_frames();
            block.instructions.run(FilterBatch {
                topology,
                lanes: &mut [voice.filter(&mut space)],
                frames,
            });
        }
    }

    /// No voice may have more than `most_signals`.
    pub fn run<'a>(
        &mut self,
        mut voices: impl Iterator<Item = VoiceRun<'a>>,
        most_signals: usize,
        block: &Block,
    ) {
        let _flushing = FlushDenormals::begin();
        let buffers = bytemuck::cast_slice_mut(&mut self.buffers.vectors()[..BUFFER_VECTORS]);
        // An odd number keeps the slots' buffers out of each other's places in the cache.
        let shares = buffers.chunks_exact_mut((most_signals | 1).min(MAX_SIGNALS));
        let mut spaces = shares.zip(&mut self.coefficients);
        let mut slots = ArrayVec::<(VoiceRun, Workspace), SLOTS>::new();
        let mut free = 0_u32;
        let mut queues = Queues::default();
        let mut is_full = false;
        loop {
            // Taking on no more voices than fill a batch keeps their buffers in the cache.
            while !is_full
                && (free != 0 || spaces.len() > 0)
                && let Some(voice) = voices.next()
            {
                let slot = each_bit(free).next().unwrap_or(slots.len());
                match slots.get_mut(slot) {
                    Some(place) => place.0 = voice,
                    None => slots.extend(spaces.next().map(|(buffers, coefficients)| {
                        (
                            voice,
                            Workspace {
                                buffers,
                                coefficients,
                            },
                        )
                    })),
                }
                let (voice, space) = &mut slots[slot];
                free |= 1 << slot;
                if let Some(topology) = voice.resume(space, &mut self.scratch) {
                    free &= !(1 << slot);
                    is_full = queues.join(slot, topology, voice.filter_frames());
                }
            }
            let Some(batch) = queues.take_batch() else {
                return;
            };
            let mut lanes = ArrayVec::<_, BATCH_FILTERS>::new();
            for (slot, (voice, space)) in slots.iter_mut().enumerate() {
                if batch.slots >> slot & 1 == 1 {
                    lanes.push(voice.filter(space));
                }
            }
            block.instructions.run(FilterBatch {
                topology: batch.topology,
                lanes: &mut lanes,
                frames: 0..batch.frames,
            });
            drop(lanes);
            is_full = false;
            for slot in each_bit(batch.slots) {
                let (voice, space) = &mut slots[slot];
                match voice.resume(space, &mut self.scratch) {
                    Some(topology) => is_full |= queues.join(slot, topology, voice.filter_frames()),
                    None => free |= 1 << slot,
                }
            }
        }
    }
}
