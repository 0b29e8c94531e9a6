//! Voices that are filtered side by side and summed together. They may be of any parts.

use super::voice::{CHUNKS_AT_ONCE, Environment, Voice};
use crate::dsp::buses::Buses;
use crate::dsp::chunk::{CHUNK_FRAMES, Chunk, GROUPS};
use crate::dsp::lowpass::{FILTERS, FilterBank, FilterStep};
use crate::dsp::resampler::Resampler;
use crate::dsp::simd::{Kernel, LANES, Simd, Vector, each_bit};
use crate::dsp::smoother::Smoother;
use crate::engine::mixer::BUS_CHANNELS;

pub const GROUP_VOICES: usize = FILTERS;
/// What a voice had left over, then its new chunks.
const ROW_CHUNKS: usize = 1 + CHUNKS_AT_ONCE;

/// Keeps nothing between renders, so one serves every group of a thread.
pub struct Workspace {
    resampler: Resampler,
    /// A row for each voice, and a spare chunk for the filters that have no voice.
    chunks: Box<[Chunk; GROUP_VOICES * ROW_CHUNKS + 1]>,
    filter_steps: [FilterStep; CHUNKS_AT_ONCE],
    sum: [Chunk; CHUNKS_AT_ONCE],
}

impl Workspace {
    pub fn new() -> Self {
        Self {
            resampler: Resampler::default(),
            chunks: Box::new([Chunk::default(); _]),
            filter_steps: Default::default(),
            sum: Default::default(),
        }
    }
}

#[derive(Default)]
pub struct VoiceGroup {
    voices: [Option<Voice>; GROUP_VOICES],
    /// The numbers that tell them from earlier voices in their lanes.
    serials: [u64; GROUP_VOICES],
    count: usize,
    /// Those of them that are the second of a pair.
    seconds: usize,
    /// Whether its first voice was filtered. Keeping such voices together fills the vectors.
    is_for_filtered: bool,
    filters: FilterBank,
}

impl VoiceGroup {
    pub fn count(&self) -> usize {
        self.count
    }

    /// With a stereo pair as one.
    pub fn sounds(&self) -> usize {
        self.count - self.seconds
    }

    /// Whether the voice would be among its own kind.
    pub fn suits(&self, is_filtered: bool) -> bool {
        (1..GROUP_VOICES).contains(&self.count) && self.is_for_filtered == is_filtered
    }

    /// Takes the voice, which is too large to be passed around, and returns its lane.
    pub fn insert(&mut self, serial: u64, voice: &mut Option<Voice>) -> Option<usize> {
        let lane = self.voices.iter().position(Option::is_none)?;
        if self.count == 0 {
            self.is_for_filtered = voice.as_ref()?.is_likely_filtered();
        }
        self.seconds += usize::from(voice.as_ref()?.is_second());
        self.count += 1;
        self.serials[lane] = serial;
        self.voices[lane] = voice.take();
        Some(lane)
    }

    pub fn remove(&mut self, lane: usize) {
        self.count -= usize::from(self.voices[lane].is_some());
        self.seconds -= usize::from(self.voices[lane].as_ref().is_some_and(Voice::is_second));
        self.voices[lane] = None;
    }

    /// Removes the voices that were started together with this number.
    pub fn remove_all(&mut self, serial: u64) {
        while let Some(lane) = (0..GROUP_VOICES).find(|&lane| self.get(lane, serial).is_some()) {
            self.remove(lane);
        }
    }

    pub fn serial(&self, lane: usize) -> u64 {
        self.serials[lane]
    }

    pub fn get(&self, lane: usize, serial: u64) -> Option<&Voice> {
        self.voices[lane]
            .as_ref()
            .filter(|_| self.serials[lane] == serial)
    }

    pub fn get_mut(&mut self, lane: usize, serial: u64) -> Option<&mut Voice> {
        self.voices[lane]
            .as_mut()
            .filter(|_| self.serials[lane] == serial)
    }

    /// With their lanes.
    pub fn voices(&self) -> impl Iterator<Item = (usize, &Voice)> {
        let lanes = self.voices.iter().enumerate();
        lanes.filter_map(|(lane, it)| Some((lane, it.as_ref()?)))
    }

    pub fn voices_mut(&mut self) -> impl Iterator<Item = &mut Voice> {
        self.voices.iter_mut().flatten()
    }
}

pub struct Render<'a, B> {
    pub group: &'a mut VoiceGroup,
    pub frames: usize,
    pub environment: &'a Environment,
    pub workspace: &'a mut Workspace,
    pub buses: &'a mut B,
}

impl<B: Buses> Kernel for Render<'_, B> {
    #[inline(always)]
    fn run<S: Simd>(mut self, simd: S) {
        for offset in (0..self.frames).step_by(CHUNKS_AT_ONCE * CHUNK_FRAMES) {
            let frames = (self.frames - offset).min(CHUNKS_AT_ONCE * CHUNK_FRAMES);
            let starts = self.play(simd, frames);
            self.mix::<S::Floats>(&starts, offset, frames);
            for lane in 0..GROUP_VOICES {
                if let Some(voice) = &mut self.group.voices[lane]
                    && !voice.advance(frames, &self.workspace.chunks[lane * ROW_CHUNKS..])
                {
                    self.group.remove(lane);
                }
            }
        }
    }
}

impl<B: Buses> Render<'_, B> {
    /// Fills each voice's row. Returns where the frames start in those that are not silent.
    #[inline(always)]
    fn play<S: Simd>(&mut self, simd: S, frames: usize) -> [Option<usize>; GROUP_VOICES] {
        let Workspace {
            resampler,
            chunks,
            filter_steps,
            ..
        } = self.workspace;
        let mut starts = [None; GROUP_VOICES];
        for (lane, voice) in self.group.voices.iter_mut().enumerate() {
            let Some(voice) = voice else { continue };
            let first = lane * ROW_CHUNKS;
            let row = &mut chunks.as_chunks_mut().0[lane];
            starts[lane] = voice.render(
                simd,
                frames,
                row,
                resampler,
                self.environment,
                #[inline(always)]
                |place, chunk| filter_steps[place].set(lane, first + 1 + place, chunk),
            );
        }
        for step in &mut filter_steps[..frames.div_ceil(CHUNK_FRAMES)] {
            self.group.filters.run(simd, step, &mut chunks[..]);
        }
        starts
    }

    /// Adds to each channel of each bus the sum of its voices, in the order of their lanes.
    #[inline(always)]
    fn mix<V: Vector>(
        &mut self,
        starts: &[Option<usize>; GROUP_VOICES],
        offset: usize,
        frames: usize,
    ) {
        let Workspace { chunks, sum, .. } = self.workspace;
        let rows = bytemuck::cast_slice(&chunks[..]).as_chunks().0;
        let mut inputs = [Input::SILENT; GROUP_VOICES];
        // A bit for each lane that is heard on each channel.
        let mut unmixed = [0u32; BUS_CHANNELS];
        for (lane, voice) in self.group.voices() {
            let Some(start) = starts[lane] else { continue };
            let row: &[f32; ROW_CHUNKS * CHUNK_FRAMES] = &rows[lane];
            inputs[lane] = Input {
                bus: voice.bus(),
                frames: &row[start..],
                gains: voice.bus_gains(),
            };
            for (lanes, gain) in unmixed.iter_mut().zip(voice.bus_gains()) {
                *lanes |= u32::from(!gain.rests_at_zero()) << lane;
            }
        }
        let mut heard = unmixed.iter().fold(0, |all, lanes| all | lanes);
        while let Some(first) = each_lane(heard).next() {
            let bus = inputs[first].bus;
            let on_bus = each_lane(heard).fold(0, |all, lane| {
                all | u32::from(inputs[lane].bus == bus) << lane
            });
            heard &= !on_bus;
            for (channel, lanes) in unmixed.iter().enumerate() {
                if lanes & on_bus != 0 {
                    for (index, sum) in sum[..frames.div_ceil(CHUNK_FRAMES)].iter_mut().enumerate()
                    {
                        sum_chunk::<V>(&inputs, lanes & on_bus, channel, index * CHUNK_FRAMES, sum);
                    }
                    self.buses.add(
                        bus,
                        channel,
                        offset,
                        &bytemuck::cast_slice(&sum[..])[..frames],
                    );
                }
            }
        }
    }
}

#[derive(Clone, Copy)]
struct Input<'a> {
    bus: usize,
    frames: &'a [f32],
    gains: &'a [Smoother; BUS_CHANNELS],
}

impl Input<'_> {
    const SILENT: Self = Self {
        bus: 0,
        frames: &[],
        gains: &[Smoother::at(0.0); _],
    };
}

#[inline(always)]
fn each_lane(bits: u32) -> impl Iterator<Item = usize> {
    // The remainder spares a bounds check.
    each_bit(bits).map(|lane| lane % GROUP_VOICES)
}

/// The sum stays in registers until every lane is in it.
#[inline(always)]
fn sum_chunk<V: Vector>(
    inputs: &[Input; GROUP_VOICES],
    lanes: u32,
    channel: usize,
    first: usize,
    out: &mut Chunk,
) {
    let mut sums = [V::splat(0.0); GROUPS];
    for lane in each_lane(lanes) {
        let frames: &[[f32; LANES]] = inputs[lane].frames[first..][..CHUNK_FRAMES].as_chunks().0;
        let gain = &inputs[lane].gains[channel];
        if gain.steps_left() <= first {
            let gain = V::splat(gain.target());
            for (sum, frames) in sums.iter_mut().zip(frames) {
                *sum = *sum + V::load(*frames) * gain;
            }
        } else {
            for ((sum, frames), gain) in sums
                .iter_mut()
                .zip(frames)
                .zip(gain.vectors_after::<V>(first))
            {
                *sum = *sum + V::load(*frames) * gain;
            }
        }
    }
    for (out, sum) in out.0.iter_mut().zip(sums) {
        *out = sum.store();
    }
}
