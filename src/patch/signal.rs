//! A signal over one block: a single value, or a buffer of frames.

use std::iter::StepBy;
use std::ops::{Deref, DerefMut, Range};

use bytemuck::{Pod, Zeroable};

use crate::dsp::simd::math::exp2;
use crate::dsp::simd::{LANES, Lanes, Vector};
use crate::dsp::smoother::Smoother;

/// The most of the host's frames that a voice makes at a time. Starting an operation costs as much
/// as some hundreds of frames do.
pub const BLOCK_FRAMES: usize = 1024;
/// The most that a module makes. A voice that is oversampled more than twice shortens the blocks.
pub const BUFFER_FRAMES: usize = 2 * BLOCK_FRAMES;

/// Simple loops take this many vectors in each turn, which spreads the cost of the turn.
const UNROLL: usize = 4;
pub const STRIDE: usize = UNROLL * LANES;

/// A loop may start at any frame of the block, so there is room for a turn past its end. What lies
/// beyond the frames that were asked for is rubbish.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
pub struct Samples<const STRIDES: usize>([[Lanes; UNROLL]; STRIDES]);

pub type Buffer = Samples<{ BUFFER_FRAMES / STRIDE + 1 }>;
/// For what enters and leaves a voice.
pub type HostBuffer = Samples<{ BLOCK_FRAMES / STRIDE + 1 }>;

impl<const STRIDES: usize> Samples<STRIDES> {
    const FRAMES: usize = (STRIDES - 1) * STRIDE;

    #[inline(always)]
    pub fn load<V: Vector>(&self, frame: usize) -> V {
        let frames = &self[frame % Self::FRAMES..][..LANES];
        bytemuck::pod_read_unaligned(bytemuck::cast_slice(frames))
    }

    #[inline(always)]
    pub fn store<V: Vector>(&mut self, frame: usize, vector: V) {
        self[frame % Self::FRAMES..][..LANES].copy_from_slice(&vector.store());
    }

    /// Takes these frames of another.
    #[inline(always)]
    pub fn copy_from<const OTHER: usize>(&mut self, other: &Samples<OTHER>, frames: &Range<usize>) {
        for frame in strides(frames) {
            self[frame % Self::FRAMES..][..STRIDE]
                .copy_from_slice(&other[frame % Samples::<OTHER>::FRAMES..][..STRIDE]);
        }
    }

    /// Replaces each vector of these frames with a formula of itself, of another's and of an input.
    #[inline(always)]
    pub fn combine<V: Vector>(
        &mut self,
        other: &Self,
        input: Input,
        frames: &Range<usize>,
        formula: impl Fn([V; 3]) -> V,
    ) {
        let spread = spread::<V, 1>(&[input]);
        let readers = readers(&[input], &spread);
        for frame in strides(frames) {
            let others = other.load_stride::<V>(frame);
            let inputs = gather(&readers, frame);
            let outs = self[frame % Self::FRAMES..][..STRIDE].as_chunks_mut().0;
            for ((out, other), [input]) in outs.iter_mut().zip(others).zip(inputs) {
                *out = formula([V::load(*out), other, input]).store();
            }
        }
    }

    #[inline(always)]
    fn load_stride<V: Vector>(&self, frame: usize) -> [V; UNROLL] {
        let frames = &self[frame % Self::FRAMES..][..STRIDE];
        bytemuck::pod_read_unaligned(bytemuck::cast_slice(frames))
    }

    /// Replaces each vector of these frames with a formula of itself and of the inputs.
    #[inline(always)]
    pub fn update<V: Vector, const N: usize>(
        &mut self,
        frames: &Range<usize>,
        inputs: [Input; N],
        formula: impl Fn(V, [V; N]) -> V,
    ) {
        let spread = spread::<V, N>(&inputs);
        let readers = readers(&inputs, &spread);
        for frame in strides(frames) {
            let outs = self[frame % Self::FRAMES..][..STRIDE].as_chunks_mut().0;
            for (out, values) in outs.iter_mut().zip(gather(&readers, frame)) {
                *out = formula(V::load(*out), values).store();
            }
        }
    }
}

impl<const STRIDES: usize> Deref for Samples<STRIDES> {
    type Target = [f32];

    #[inline(always)]
    fn deref(&self) -> &[f32] {
        bytemuck::cast_slice(&self.0)
    }
}

impl<const STRIDES: usize> DerefMut for Samples<STRIDES> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f32] {
        bytemuck::cast_slice_mut(&mut self.0)
    }
}

/// The first frame of each vector that covers these frames.
#[inline(always)]
pub fn vectors(frames: &Range<usize>) -> StepBy<Range<usize>> {
    frames.clone().step_by(LANES)
}

#[inline(always)]
fn strides(frames: &Range<usize>) -> StepBy<Range<usize>> {
    frames.clone().step_by(STRIDE)
}

/// A turn's worth of each input's steady value.
#[inline(always)]
fn spread<V: Vector, const N: usize>(inputs: &[Input; N]) -> [[V; UNROLL]; N] {
    let mut spread = [[V::zero(); UNROLL]; N];
    for (vectors, input) in spread.iter_mut().zip(inputs) {
        *vectors = [V::splat(input.value); UNROLL];
    }
    spread
}

/// Reads an input with no branch. A steady one has a mask of zero, and so stays on one turn.
#[derive(Clone, Copy)]
struct Reader<'a> {
    /// They reach a turn past the mask.
    frames: &'a [f32],
    mask: usize,
}

#[inline(always)]
fn readers<'a, V: Vector, const N: usize>(
    inputs: &[Input<'a>; N],
    spread: &'a [[V; UNROLL]; N],
) -> [Reader<'a>; N] {
    std::array::from_fn(|port| match inputs[port].buffer {
        Some(buffer) => Reader {
            frames: buffer,
            mask: BUFFER_FRAMES - 1,
        },
        None => Reader {
            frames: bytemuck::cast_slice(&spread[port]),
            mask: 0,
        },
    })
}

#[inline(always)]
fn gather<V: Vector, const N: usize>(readers: &[Reader; N], frame: usize) -> [[V; N]; UNROLL] {
    let mut values = [[V::zero(); N]; UNROLL];
    for (port, Reader { frames, mask }) in readers.iter().enumerate() {
        // SAFETY: `readers` gives each a turn of frames past its mask.
        let turn = unsafe { frames.get_unchecked(frame & mask..(frame & mask) + STRIDE) };
        for (values, &frames) in values.iter_mut().zip(turn.as_chunks().0) {
            values[port] = V::load(frames);
        }
    }
    values
}

/// A signal as a module reads it.
#[derive(Clone, Copy, Default)]
pub struct Input<'a> {
    buffer: Option<&'a Buffer>,
    value: f32,
}

impl<'a> Input<'a> {
    /// The value if it is steady, and otherwise the buffer.
    #[inline(always)]
    pub fn new(steady: Option<f32>, buffer: &'a Buffer) -> Self {
        Self {
            buffer: steady.is_none().then_some(buffer),
            value: steady.unwrap_or(0.0),
        }
    }

    #[inline(always)]
    pub fn steady(value: f32) -> Self {
        Self {
            buffer: None,
            value,
        }
    }

    #[inline(always)]
    pub fn moving(buffer: &'a Buffer) -> Self {
        Self::new(None, buffer)
    }

    /// Gives its value instead, if it is steady.
    #[inline(always)]
    pub fn copy_to(&self, frames: &Range<usize>, out: &mut Buffer) -> Option<f32> {
        if !self.moves() {
            return Some(self.value);
        }
        self.write_from(frames.start, &mut out[frames.clone()]);
        None
    }

    /// Its frames from this one on, however it holds them.
    #[inline(always)]
    pub fn write_from(&self, first: usize, frames: &mut [f32]) {
        match self.buffer {
            Some(buffer) => frames.copy_from_slice(&buffer[first..][..frames.len()]),
            None => frames.fill(self.value),
        }
    }

    /// Eight frames, from this one on.
    #[inline(always)]
    pub fn at<V: Vector>(&self, frame: usize) -> V {
        match self.buffer {
            Some(buffer) => buffer.load(frame),
            None => V::splat(self.value),
        }
    }

    #[inline(always)]
    pub fn sample(&self, frame: usize) -> f32 {
        self.buffer
            .map_or(self.value, |buffer| buffer[frame % BUFFER_FRAMES])
    }

    #[inline(always)]
    pub fn moves(&self) -> bool {
        self.buffer.is_some()
    }

    #[inline(always)]
    pub fn is_zero(&self) -> bool {
        !self.moves() && self.value == 0.0
    }
}

#[inline(always)]
pub fn any_moves<const N: usize>(inputs: [Input; N]) -> bool {
    inputs.iter().any(Input::moves)
}

/// A signal as a voice keeps it from one operation to the next.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Signal {
    value: f32,
    /// Past every buffer, if it is steady.
    buffer: u32,
}

impl Signal {
    #[inline(always)]
    pub fn new(steady: Option<f32>, buffer: usize) -> Self {
        Self {
            value: steady.unwrap_or(0.0),
            buffer: steady.map_or(buffer as u32, |_| u32::MAX),
        }
    }

    #[inline(always)]
    pub fn read(self, buffers: &[Buffer]) -> Input<'_> {
        Input {
            buffer: buffers.get(self.buffer as usize),
            value: self.value,
        }
    }
}

/// A voice's signals, and all of its buffers but the one that is being written.
#[derive(Clone, Copy)]
pub struct Signals<'a> {
    signals: &'a [Signal],
    before: &'a [Buffer],
    after: &'a [Buffer],
}

impl<'a> Signals<'a> {
    pub fn new(signals: &'a [Signal], buffers: &'a [Buffer]) -> Self {
        Self {
            signals,
            before: buffers,
            after: &[],
        }
    }

    #[inline(always)]
    pub fn around(
        signals: &'a [Signal],
        buffers: &'a mut [Buffer],
        written: usize,
    ) -> (Self, &'a mut Buffer) {
        let (before, rest) = buffers.split_at_mut(written);
        let (out, after) = rest.split_at_mut(1);
        let signals = Self {
            signals,
            before,
            after,
        };
        (signals, &mut out[0])
    }

    #[inline(always)]
    pub fn get(&self, signal: u16) -> Input<'a> {
        let Signal { value, buffer } = self.signals[usize::from(signal)];
        if buffer == u32::MAX {
            return Input::steady(value);
        }
        let buffer = match (buffer as usize).checked_sub(self.before.len() + 1) {
            Some(index) => self.after.get(index),
            None => self.before.get(buffer as usize),
        };
        Input { buffer, value }
    }
}

/// Applies a formula to every frame. If no input moves it does so once, and gives the values.
#[inline(always)]
pub fn evaluate<V: Vector, const N: usize, const M: usize>(
    inputs: [Input; N],
    frames: &Range<usize>,
    outs: &mut [Buffer; M],
    formula: impl Fn([V; N]) -> [V; M],
) -> [Option<f32>; M] {
    let spread = spread::<V, N>(&inputs);
    if !any_moves(inputs) {
        return formula(spread.map(|[value, ..]| value)).map(|result| Some(result.first()));
    }
    let readers = readers(&inputs, &spread);
    for frame in strides(frames) {
        for (index, values) in gather(&readers, frame).into_iter().enumerate() {
            for (out, result) in outs.iter_mut().zip(formula(values)) {
                out[frame % BUFFER_FRAMES..][..STRIDE].as_chunks_mut().0[index] = result.store();
            }
        }
    }
    [None; M]
}

/// Room for signals that a module works out on the way to its own.
pub struct Derived<const M: usize> {
    buffers: [Buffer; M],
    steady: [Option<f32>; M],
}

impl<const M: usize> Default for Derived<M> {
    fn default() -> Self {
        Self {
            buffers: [Buffer::zeroed(); M],
            steady: [None; M],
        }
    }
}

impl<const M: usize> Derived<M> {
    #[inline(always)]
    pub fn compute<V: Vector, const N: usize>(
        &mut self,
        inputs: [Input; N],
        frames: &Range<usize>,
        formula: impl Fn([V; N]) -> [V; M],
    ) -> [Input<'_>; M] {
        self.steady = evaluate(inputs, frames, &mut self.buffers, formula);
        self.signals()
    }

    #[inline(always)]
    pub fn signals(&self) -> [Input<'_>; M] {
        std::array::from_fn(|index| Input::new(self.steady[index], &self.buffers[index]))
    }
}

/// Takes a smoother over these frames. Gives its value if it is at rest, and else writes them.
#[inline(always)]
pub fn glide(smoother: &mut Smoother, frames: &Range<usize>, out: &mut Buffer) -> Option<f32> {
    let start = *smoother;
    if start.steps_left() == 0 {
        return Some(start.value());
    }
    for (step, out) in (1..).zip(&mut out[frames.clone()]) {
        *out = start.value_after(step);
    }
    smoother.advance(frames.len());
    None
}

/// A level that falls exponentially from one. It is a formula of the frame count, and so does not
/// depend on where blocks are cut.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Decay {
    /// The level and its change in each frame, as powers of two.
    start: f32,
    slope: f32,
    frames: u32,
}

impl Decay {
    #[inline(always)]
    pub fn set_slope(&mut self, slope: f32) {
        if slope != self.slope {
            self.start = self.exponent();
            self.slope = slope;
            self.frames = 0;
        }
    }

    #[inline(always)]
    pub fn exponent(&self) -> f32 {
        self.start + self.slope * self.frames as f32
    }

    /// The eight levels that start so many frames from now.
    #[inline(always)]
    pub fn levels<V: Vector>(&self, ahead: usize) -> V {
        exp2(V::count_from(self.frames + ahead as u32) * self.slope + self.start)
    }

    pub fn frames_until(&self, exponent: f32) -> usize {
        (((exponent - self.start) / self.slope).abs() as usize).saturating_sub(self.frames as usize)
    }

    #[inline(always)]
    pub fn advance(&mut self, frames: usize) {
        self.frames = (self.frames + frames as u32).min(1 << 30);
    }
}
