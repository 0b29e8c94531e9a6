//! Takes several voices through a block together, so that their filters share vectors.
//!
//! Which voices meet in a vector changes no bit of any of them.

use arrayvec::ArrayVec;

use super::pool::Reserve;
use super::voice::{VoiceRun, Workspace};
use crate::dsp::simd::{FlushDenormals, LANES, Lanes};
use crate::patch::context::{Block, Scratch};
use crate::patch::filters::{FilterBatch, Topology};
use crate::patch::program::MAX_SIGNALS;
use crate::patch::signal::Buffer;

/// Room for a vector of each topology to fill up.
const SLOTS: usize = 2 * LANES;
const BUFFER_VECTORS: usize = MAX_SIGNALS * size_of::<Buffer>() / size_of::<Lanes>();

/// One thread's buffers.
pub struct Runner {
    buffers: Reserve,
    scratch: Vec<Scratch>,
}

struct Slot<'a, 'b> {
    space: Workspace<'a>,
    /// A voice, and the filter that it waits at.
    waiting: Option<(VoiceRun<'b>, Topology)>,
}

impl Runner {
    pub fn new() -> Self {
        Self {
            buffers: Reserve::new(BUFFER_VECTORS),
            scratch: (0..SLOTS).map(|_| Scratch::default()).collect(),
        }
    }

    /// For a voice that cannot wait for others, as an effect in a chain cannot.
    pub fn run_alone(&mut self, mut voice: VoiceRun, block: &Block) {
        let vectors = &mut self.buffers.vectors()[..BUFFER_VECTORS];
        let mut space = Workspace {
            buffers: bytemuck::cast_slice_mut(vectors),
            scratch: &mut self.scratch[0],
        };
        while let Some(topology) = voice.resume(&mut space) {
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
        let vectors = self.buffers.vectors();
        let buffers = &mut vectors[..BUFFER_VECTORS];
        let shares = bytemuck::cast_slice_mut(buffers).chunks_exact_mut(most_signals);
        let mut slots = ArrayVec::<_, SLOTS>::new();
        for (buffers, scratch) in shares.zip(&mut self.scratch) {
            let space = Workspace { buffers, scratch };
            slots.push(Slot {
                space,
                waiting: None,
            });
        }
        loop {
            let mut counts = [0; 2];
            for (_, topology) in slots.iter().flat_map(|slot| &slot.waiting) {
                counts[*topology as usize] += 1;
            }
            // Taking on no more voices than fill a vector keeps their buffers in the cache.
            for slot in &mut slots {
                while slot.waiting.is_none()
                    && counts.iter().all(|&count| count < LANES)
                    && let Some(mut voice) = voices.next()
                {
                    if let Some(topology) = voice.resume(&mut slot.space) {
                        counts[topology as usize] += 1;
                        slot.waiting = Some((voice, topology));
                    }
                }
            }
            // Ladders cost the most, so they wait longest for company.
            let topology = match counts {
                [0, 0] => return,
                [two_poles, ladders] if two_poles == 0 || ladders >= LANES => Topology::Ladder,
                _ => Topology::TwoPole,
            };
            let first = slots
                .iter()
                .flat_map(|slot| &slot.waiting)
                .find(|it| it.1 == topology);
            let frames = first.map_or(0, |(voice, _)| voice.filter_frames());
            let mut lanes = ArrayVec::<_, LANES>::new();
            for slot in chosen(&mut slots, topology, frames) {
                let voice = slot.waiting.as_mut();
                lanes.extend(voice.map(|(voice, _)| voice.filter(&mut slot.space)));
            }
            block.instructions.run(FilterBatch {
                topology,
                lanes: &mut lanes,
                frames: 0..frames,
            });
            drop(lanes);
            for slot in chosen(&mut slots, topology, frames) {
                if let Some((voice, filter)) = &mut slot.waiting {
                    match voice.resume(&mut slot.space) {
                        Some(next) => *filter = next,
                        None => slot.waiting = None,
                    }
                }
            }
        }
    }
}

/// The first vector's worth of those that wait at a topology, at one rate.
fn chosen<'s, 'a, 'b>(
    slots: &'s mut [Slot<'a, 'b>],
    topology: Topology,
    frames: usize,
) -> impl Iterator<Item = &'s mut Slot<'a, 'b>> {
    let waits = move |slot: &&mut Slot| {
        slot.waiting
            .as_ref()
            .is_some_and(|it| it.1 == topology && it.0.filter_frames() == frames)
    };
    slots.iter_mut().filter(waits).take(LANES)
}
