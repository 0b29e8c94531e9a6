//! Where a voice's sound leaves it: faded, guarded, and watched for its end.
//!
//! All of it is counted in frames, so a note ends on the same frame at any block size.

use std::f32::consts::LOG2_10;
use std::ops::Range;

use crate::dsp::shaping::TimeShift;
use crate::dsp::simd::{Kernel, Simd, Vector};
use crate::dsp::smoother::Smoother;
use crate::patch::context::{Block, Hold};
use crate::patch::program::Code;
use crate::patch::signal::{Decay, HostBuffer, Input, STRIDE, vectors};

/// A note that passes this has blown up. A usual one peaks about twenty times lower.
const CEILING: f32 = 2.0;
/// -94 dB.
const SILENCE: f32 = 2e-5;
/// A tail is over 60 dB down, as a power of two.
const FADED: f32 = -3.0 * LOG2_10;
/// So many zeros after the envelopes have finished show that no filter is still ringing.
const SPENT_FRAMES: usize = 32;
const PEAK_SECONDS: f32 = 0.05;
const PEAK_STEP_FRAMES: usize = 256;

#[derive(Clone, Copy, PartialEq)]
pub enum Status {
    Sounding,
    Ended,
    BlownUp,
}

#[derive(Clone, Copy)]
pub struct Lifetime {
    status: Status,
    /// The gain of stealing and of rewiring.
    presence: Smoother,
    is_fading_out: bool,
    /// The frames since the key and the envelopes let go, and the fade that follows.
    overdue: usize,
    tail: Decay,
    quiet_frames: usize,
    is_spent: bool,
    peak: f32,
    age: u64,
}

impl Lifetime {
    pub fn new(velocity: f32) -> Self {
        Self {
            status: Status::Sounding,
            presence: Smoother::at(1.0),
            is_fading_out: false,
            overdue: 0,
            tail: Decay::default(),
            quiet_frames: 0,
            is_spent: false,
            // A note that has not yet been heard should not look like the one to steal.
            peak: 0.1 * velocity,
            age: 0,
        }
    }

    pub fn fade_out(&mut self, frames: u32) {
        self.presence.set_target(0.0, frames);
        self.is_fading_out = true;
    }

    pub fn fade_in(&mut self, frames: u32) {
        self.is_spent = false;
        self.presence = Smoother::at(0.0);
        self.presence.set_target(1.0, frames);
    }

    pub fn is_fading_out(&self) -> bool {
        self.is_fading_out
    }

    /// Whether it can make nothing but zeros until it ends, and so need not be run.
    pub fn is_spent(&self) -> bool {
        self.is_spent
    }

    pub fn has_started(&self) -> bool {
        self.age > 0
    }

    pub fn status(&self) -> Status {
        self.status
    }

    pub fn peak(&self) -> f32 {
        self.peak
    }
}

/// How long a note must have been silent to end. No block may be longer, or one could hide that.
#[inline]
pub fn quiet_frames(rate: f32, delay_seconds: f32) -> usize {
    (((0.03 + delay_seconds) * rate) as usize).max(256)
}

/// Infinite if any frame is not a number. What follows the frames is overwritten.
#[inline(always)]
fn peak_of(buffer: &mut HostBuffer, frames: &Range<usize>) -> f32 {
    buffer[frames.end..][..STRIDE].fill(0.0);
    // As whole numbers, sizes keep their order, and what is not a number comes last.
    let size = |frame: f32| frame.abs().to_bits() as i32;
    let mut peaks = [0; STRIDE];
    for stride in buffer[frames.start..frames.end + STRIDE - 1]
        .as_chunks::<STRIDE>()
        .0
    {
        for (peak, &frame) in peaks.iter_mut().zip(stride) {
            *peak = size(frame).max(*peak);
        }
        // Left to itself, the compiler would fill its vectors from eight strides.
        std::hint::black_box(());
    }
    let peak = peaks.into_iter().fold(0, i32::max);
    f32::from_bits(peak.min(size(f32::INFINITY)) as u32)
}

/// How a note that nothing holds any more is brought to its end.
struct TailRule {
    grace_seconds: f32,
    fade_seconds: f32,
    /// Whether the fade starts at the release, without waiting for the envelopes.
    damps: bool,
}

impl TailRule {
    fn new(code: &Code, release: TimeShift) -> Self {
        let mut rule = Self {
            grace_seconds: 0.0,
            fade_seconds: release.apply(0.03),
            damps: code.ending.dies && !code.ending.shaped && release.apply(1.0) < 1.0,
        };
        if rule.damps {
            // From no damping at all at zero, to the shortest at -1.
            rule.fade_seconds = (release.apply(1.0) / (1.0 - release.scale)).min(30.0);
        } else if code.ending.dies {
            // This is for what should die away and does not, such as a loop without loss.
            rule.grace_seconds =
                4.0 + (8.0 * code.delay_seconds()).min(20.0) + release.added_seconds;
            rule.fade_seconds = 4.0;
        }
        rule
    }
}

/// Takes one block of a voice's outputs to the buffers that are mixed.
pub struct Finish<'a> {
    pub block: &'a Block<'a>,
    pub code: &'a Code,
    pub is_released: bool,
    pub release: TimeShift,
    pub hold: Hold,
    /// One, if both are the same.
    pub sides: &'a [Input<'a>],
    pub outs: &'a mut [HostBuffer; 2],
}

impl Kernel for (&mut Lifetime, Finish<'_>) {
    #[inline(always)]
    fn run<S: Simd>(self, _: S) {
        let (lifetime, mut finish) = self;
        lifetime.finish::<S::Floats>(&mut finish);
    }
}

impl Lifetime {
    #[inline(always)]
    fn finish<V: Vector>(&mut self, finish: &mut Finish) {
        let Finish {
            block,
            code,
            is_released,
            hold,
            ..
        } = *finish;
        let held_until = hold.until;
        let rate = block.timing.rate;
        let mut end = usize::MAX;
        if self.is_fading_out {
            end = self.presence.steps_left();
        }
        let mut fade_from = block.frames;
        let mut fade_slope = 0.0;
        if is_released {
            let rule = TailRule::new(code, finish.release);
            let free_from = if rule.damps { 0 } else { held_until };
            if free_from > 0 {
                self.overdue = 0;
            }
            let grace = ((rule.grace_seconds * rate) as usize).saturating_sub(self.overdue);
            fade_from = fade_from.min(free_from + grace);
            fade_slope = FADED / (rule.fade_seconds * rate);
            self.overdue += block.frames - free_from;
        }

        // The peak falls in steps, at the same ages whatever the blocks.
        let mut start = 0;
        let mut loudest = 0.0_f32;
        while start < block.frames {
            let since_step = self.age as usize % PEAK_STEP_FRAMES;
            if since_step == 0 {
                self.peak *= 1.0 - PEAK_STEP_FRAMES as f32 / (PEAK_SECONDS * rate);
            }
            let fades = start >= fade_from;
            let limit = if fades { block.frames } else { fade_from };
            let frames = start..limit.min(start + PEAK_STEP_FRAMES - since_step);
            self.tail.set_slope(if fades { fade_slope } else { 0.0 });
            if fades {
                end = end.min(start + self.tail.frames_until(FADED));
            }
            let is_whole = !fades && self.tail.exponent() == 0.0 && self.presence.steps_left() == 0;
            for (side, out) in finish.sides.iter().zip(&mut *finish.outs) {
                side.write_from(start, &mut out[frames.clone()]);
                for frame in vectors(&frames).take_while(|_| !is_whole) {
                    let ahead = frame - start;
                    let gain =
                        self.tail.levels::<V>(ahead) * self.presence.values_after::<V>(ahead + 1);
                    out.store(frame, out.load::<V>(frame) * gain);
                }
                let peak = peak_of(out, &frames);
                loudest = loudest.max(peak);
                self.peak = self.peak.max(peak);
            }
            self.tail.advance(frames.len());
            self.presence.advance(frames.len());
            self.age += frames.len() as u64;
            start = frames.end;
        }

        let outs = &mut finish.outs[..finish.sides.len()];
        let is_below = |frame: usize, bound: f32| outs.iter().all(|out| out[frame].abs() < bound);
        if is_released || (code.ending.dies && !code.ending.has_source) {
            let is_quiet = |frame: &usize| *frame >= held_until && is_below(*frame, SILENCE);
            let needed = quiet_frames(rate, code.delay_seconds()).saturating_sub(self.quiet_frames);
            let leading = match loudest < SILENCE && held_until == 0 {
                true => block.frames,
                false => (0..block.frames).take_while(is_quiet).count(),
            };
            if leading >= needed {
                end = end.min(needed.saturating_sub(1));
            }
            self.quiet_frames = match leading == block.frames {
                true => self.quiet_frames + leading,
                false => (0..block.frames).rev().take_while(is_quiet).count(),
            };
        }
        let is_final = code.ending.is_enveloped && !code.ending.has_gaps && code.delay_ticks == 0;
        if is_final && is_released && !hold.goes_on {
            let last = block.frames.saturating_sub(SPENT_FRAMES)..block.frames;
            self.is_spent |= last.len() == SPENT_FRAMES
                && last.start >= held_until
                && outs
                    .iter()
                    .all(|out| out[last.clone()].iter().all(|&it| it == 0.0));
        }
        let ceiling = if code.ending.is_loud {
            16.0 * CEILING
        } else {
            CEILING
        };
        if loudest >= ceiling
            && let Some(frame) = (0..end.min(block.frames)).find(|&frame| !is_below(frame, ceiling))
        {
            end = frame;
            self.status = Status::BlownUp;
        } else if end < block.frames {
            self.status = Status::Ended;
        }
        for out in outs.iter_mut().filter(|_| end < block.frames) {
            out[end..block.frames].fill(0.0);
        }
    }
}
