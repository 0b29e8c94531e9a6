//! Takes voices through a block eight at a time, so that their filters share vectors.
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
            buffers: Reserve::new(MAX_SIGNALS * size_of::<Buffer>() / size_of::<Lanes>()),
            scratch: (0..LANES).map(|_| Scratch::default()).collect(),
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
        let buffers = &mut vectors[..MAX_SIGNALS * size_of::<Buffer>() / size_of::<Lanes>()];
        let shares = bytemuck::cast_slice_mut(buffers).chunks_exact_mut(most_signals);
        let mut slots = ArrayVec::<_, LANES>::new();
        for (buffers, scratch) in shares.zip(&mut self.scratch) {
            let space = Workspace { buffers, scratch };
            slots.push(Slot {
                space,
                waiting: None,
            });
        }
        loop {
            for slot in &mut slots {
                while slot.waiting.is_none()
                    && let Some(mut voice) = voices.next()
                {
                    slot.waiting = voice.resume(&mut slot.space).map(|filter| (voice, filter));
                }
            }
            // Ladders cost the most, so they wait until nothing else can be done.
            let waiting = slots
                .iter()
                .filter_map(|slot| Some(slot.waiting.as_ref()?.1));
            let Some(topology) = waiting.min() else {
                return;
            };
            let mut lanes = ArrayVec::<_, LANES>::new();
            for slot in &mut slots {
                if let Some((voice, filter)) = &mut slot.waiting
                    && *filter == topology
                {
                    lanes.push(voice.filter(&mut slot.space));
                }
            }
            block.instructions.run(FilterBatch {
                topology,
                lanes: &mut lanes,
                frames: 0..block.frames,
            });
            drop(lanes);
            for slot in &mut slots {
                if let Some((voice, filter)) = &mut slot.waiting
                    && *filter == topology
                {
                    match voice.resume(&mut slot.space) {
                        Some(next) => *filter = next,
                        None => slot.waiting = None,
                    }
                }
            }
        }
    }
}
