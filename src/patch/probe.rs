//! Shows the editor the signals inside one voice, through atomics alone.
//!
//! The editor names a patch, and the players tap its newest note, or the effect that runs it.
//! A reading may be torn between two blocks, which no picture shows.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, AtomicUsize};

use atomic_float::AtomicF32;

use super::context::{Block, Half, state_as};
use super::modules::contour::Contour;
use super::program::{Code, Op, ProgramId};
use super::signal::{Input, Signals};
use crate::dsp::simd::Lanes;

/// More than a patch can have, since a score's sound may be larger.
const MODULES: usize = 256;
const OUTLETS: usize = 8;
const NO_OUTLET: usize = usize::MAX;

/// The latest frames of one output.
struct Trace {
    /// It keeps one frame in so many.
    stride: usize,
    frames: Box<[AtomicF32]>,
}

impl Trace {
    /// Oldest first, after so many frames have passed.
    fn read(&self, passed: usize) -> Vec<f32> {
        let end = passed.div_ceil(self.stride);
        let kept = end.saturating_sub(self.frames.len())..end;
        kept.map(|place| self.frames[place % self.frames.len()].load(Relaxed))
            .collect()
    }

    fn write(&self, passed: usize, count: usize, sample: impl Fn(usize) -> f32) {
        let first = passed.next_multiple_of(self.stride);
        for frame in (first..passed + count).step_by(self.stride) {
            self.frames[frame / self.stride % self.frames.len()]
                .store(sample(frame - passed), Relaxed);
        }
    }
}

pub struct Probe {
    /// Nothing is tapped once this has run down, so a closed editor costs nothing.
    watched_frames: AtomicU32,
    wanted_program: AtomicU64,
    wanted_outlet: AtomicUsize,
    /// What the readings are of.
    program: AtomicU64,
    outlet: AtomicUsize,
    was_tapped: AtomicBool,
    is_sounding: AtomicBool,
    /// For each output of each module. Not a number where the program does not make it.
    values: Box<[AtomicF32]>,
    /// For each module that is an envelope.
    positions: Box<[AtomicF32]>,
    traces: [Trace; 2],
    traced_frames: AtomicUsize,
}

impl Default for Probe {
    fn default() -> Self {
        let unknown = |count: usize| (0..count).map(|_| AtomicF32::new(f32::NAN)).collect();
        let trace = |stride, length| Trace {
            stride,
            frames: unknown(length),
        };
        Self {
            watched_frames: AtomicU32::new(0),
            wanted_program: AtomicU64::new(0),
            wanted_outlet: AtomicUsize::new(NO_OUTLET),
            program: AtomicU64::new(0),
            outlet: AtomicUsize::new(NO_OUTLET),
            was_tapped: AtomicBool::new(false),
            is_sounding: AtomicBool::new(false),
            values: unknown(MODULES * OUTLETS),
            positions: unknown(MODULES),
            traces: [
                trace(1, Self::FAST_LENGTH),
                trace(Self::SLOW_STRIDE, Self::SLOW_LENGTH),
            ],
            traced_frames: AtomicUsize::new(0),
        }
    }
}

fn place_of(module: usize, outlet: usize) -> usize {
    if outlet < OUTLETS {
        module * OUTLETS + outlet
    } else {
        NO_OUTLET
    }
}

/// For the editor. A module is known by its place in the patch.
impl Probe {
    pub const FAST_LENGTH: usize = 4096;
    pub const SLOW_LENGTH: usize = 512;
    pub const SLOW_STRIDE: usize = 256;

    /// Taps a program for so many frames, and traces one output of one of its modules.
    pub fn watch(&self, program: ProgramId, traced: Option<(usize, usize)>, frames: u32) {
        let outlet = traced.map_or(NO_OUTLET, |(module, outlet)| place_of(module, outlet));
        self.wanted_program.store(program.0, Relaxed);
        self.wanted_outlet.store(outlet, Relaxed);
        self.watched_frames.store(frames, Relaxed);
    }

    /// Whether the readings are of the watched program, and from the last block.
    pub fn is_sounding(&self) -> bool {
        self.is_sounding.load(Relaxed)
            && self.program.load(Acquire) == self.wanted_program.load(Relaxed)
    }

    pub fn is_of(&self, program: ProgramId) -> bool {
        self.program.load(Acquire) == program.0
    }

    /// An output's latest frame. There is none for one that does not lead to the patch's output.
    pub fn value(&self, module: usize, outlet: usize) -> Option<f32> {
        self.reading(&self.values, place_of(module, outlet))
    }

    /// The segments that an envelope has passed, with the share of the one that it is in.
    pub fn position(&self, module: usize) -> Option<f32> {
        self.reading(&self.positions, module)
    }

    fn reading(&self, readings: &[AtomicF32], place: usize) -> Option<f32> {
        let reading = readings.get(place)?.load(Relaxed);
        (reading.is_finite() && self.is_sounding()).then_some(reading)
    }

    /// The latest of the traced output, oldest first: every frame, and one in [`Self::SLOW_STRIDE`].
    pub fn traces(&self) -> [Vec<f32>; 2] {
        let is_current = self.program.load(Acquire) == self.wanted_program.load(Relaxed)
            && self.outlet.load(Acquire) == self.wanted_outlet.load(Relaxed);
        let passed = self.traced_frames.load(Acquire) * usize::from(is_current);
        self.traces.each_ref().map(|trace| trace.read(passed))
    }
}

/// For the audio thread.
impl Probe {
    /// After each of the host's blocks.
    pub fn end_block(&self, frames: u32) {
        let watched = self.watched_frames.load(Relaxed);
        if watched > 0 && frames > 0 {
            let left = watched.saturating_sub(frames);
            let was_tapped = self.was_tapped.swap(false, Relaxed);
            self.watched_frames.store(left, Relaxed);
            self.is_sounding.store(was_tapped && left > 0, Relaxed);
        }
    }

    #[inline]
    pub(super) fn wanted(&self) -> Option<ProgramId> {
        (self.watched_frames.load(Relaxed) > 0)
            .then(|| ProgramId(self.wanted_program.load(Relaxed)))
    }

    /// For one block of one voice that runs this program.
    pub(super) fn tap<'a>(&'a self, program: ProgramId, code: &'a Code) -> Tap<'a> {
        let outlet = self.wanted_outlet.load(Relaxed);
        let is_new = self.program.load(Relaxed) != program.0;
        if is_new {
            for reading in self.values.iter().chain(&self.positions) {
                reading.store(f32::NAN, Relaxed);
            }
        }
        if is_new || self.outlet.load(Relaxed) != outlet {
            self.traced_frames.store(0, Relaxed);
        }
        self.program.store(program.0, Release);
        self.outlet.store(outlet, Release);
        self.was_tapped.store(true, Relaxed);
        Tap {
            probe: self,
            code,
            next_op: 0,
            traced_op: traced_op(code, outlet),
        }
    }

    fn trace(&self, signal: Input, block: &Block) {
        let factor = block.factor as usize;
        let count = block.frames / factor;
        // Where it would overflow, the traces start again.
        let passed = self.traced_frames.load(Relaxed) % (usize::MAX / 2);
        for trace in &self.traces {
            trace.write(passed, count, |frame| signal.sample(frame * factor));
        }
        self.traced_frames.store(passed + count, Release);
    }
}

/// An output may be made at two rates, and an oscillator that only syncs another makes just its clock.
fn traced_op(code: &Code, place: usize) -> Option<usize> {
    let is_clock = |op: &Op| op.placement.outlet >= OUTLETS;
    let ops = code.ops.iter().enumerate().filter(|(_, op)| {
        op.placement.half != Half::Absorb
            && op.placement.module == Some(place / OUTLETS)
            && (op.placement.outlet == place % OUTLETS || is_clock(op))
    });
    let best = ops.min_by_key(|(_, op)| (is_clock(op), op.placement.is_oversampled));
    best.map(|(index, _)| index)
}

/// Follows a voice through a block, since operations reuse each other's buffers.
pub(super) struct Tap<'a> {
    probe: &'a Probe,
    code: &'a Code,
    next_op: usize,
    traced_op: Option<usize>,
}

impl Tap<'_> {
    /// Reads the operations that have run since the last call, before the one at `next_op` does.
    /// `blocks` are the plain one and the oversampled one.
    #[cold]
    pub fn read(
        &mut self,
        next_op: usize,
        signals: Signals,
        states: &mut [Lanes],
        blocks: [&Block; 2],
    ) {
        let first = std::mem::replace(&mut self.next_op, next_op);
        for (index, op) in self.code.ops.iter().enumerate().take(next_op).skip(first) {
            let placement = &op.placement;
            let Some(module) = placement.module.filter(|_| placement.half != Half::Absorb) else {
                continue;
            };
            let block = blocks[usize::from(placement.is_oversampled)];
            let signal = signals.get((self.code.knobs.len() + index) as u16);
            if let Some(value) = self.probe.values.get(place_of(module, placement.outlet)) {
                value.store(signal.sample(block.frames.saturating_sub(1)), Relaxed);
            }
            if let Some(position) = self.probe.positions.get(module)
                && op.kind.points.is_some()
            {
                let contour = state_as::<Contour>(&mut states[op.state.clone()]);
                position.store(contour.position(), Relaxed);
            }
            if self.traced_op == Some(index) {
                self.probe.trace(signal, block);
            }
        }
    }
}
