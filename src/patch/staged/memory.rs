//! The modules that remember their input. All but the filter can close a feedback loop.

use super::ports;
use crate::patch::context::{Half, state_as};
use crate::patch::modules::prelude::*;

pub static SUM: Kind = Kind {
    inputs: ports(1),
    role: |_| Role::Delays,
    ..Kind::of::<Sum>("(running sum)", "Running sum", Group::Delays)
};

pub static DELAY: Kind = Kind {
    inputs: ports(2),
    role: |_| Role::Delays,
    ..Kind::of::<Delay>("(delay)", "Unit delay", Group::Delays)
};

pub static LINE: Kind = Kind {
    inputs: ports(3),
    role: |_| Role::Delays,
    has_delay_line: true,
    lookahead: Some(|cx| {
        let lengths = cx.frames.clone().map(|frame| length(cx, frame));
        lengths.min().unwrap_or(1)
    }),
    held_frames: Some(|state| state_as::<Line>(state).length as f32),
    ..Kind::of::<Line>("(line)", "Delay line", Group::Delays)
};

pub static BIQUAD: Kind = Kind {
    inputs: ports(6),
    ..Kind::of::<Biquad>("(biquad)", "Filter", Group::Filters)
};

state! { struct Sum(f64); }

impl Dsp for Sum {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut Buffer) -> Flow {
        if cx.op.half == Half::Emit {
            return Flow::Steady(self.0 as f32);
        }
        let input = cx.input(0);
        let is_small_count = self.0.fract() == 0.0 && (0.0..1e9).contains(&self.0);
        if !input.moves() && input.sample(0) == 1.0 && is_small_count {
            // Counting frames, which nearly every sound does.
            for frame in vectors(&cx.frames) {
                out.store(
                    frame,
                    V::count_from((self.0 as u32).wrapping_add((frame - cx.frames.start) as u32)),
                );
            }
            self.0 += cx.frames.len() as f64;
            return Flow::Moving;
        }
        for frame in cx.frames.clone() {
            out[frame] = self.0 as f32;
            self.0 += f64::from(input.sample(frame));
        }
        Flow::Moving
    }
}

state! {
    struct Delay {
        held: f32,
        started: Started,
    }
}

impl Dsp for Delay {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut Buffer) -> Flow {
        if self.started.is_new() {
            self.held = cx.input(1).sample(cx.frames.start);
        }
        if cx.op.half == Half::Emit {
            return Flow::Steady(self.held);
        }
        let input = cx.input(0);
        for frame in cx.frames.clone() {
            out[frame] = std::mem::replace(&mut self.held, input.sample(frame));
        }
        Flow::Moving
    }
}

#[inline(always)]
fn length(cx: &Context, frame: usize) -> usize {
    (cx.input(2).sample(frame) as usize)
        .min(cx.line.len() * LANES)
        .max(1)
}

state! {
    struct Line {
        /// In frames, as last read.
        length: u32,
    }
}

impl Dsp for Line {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut Buffer) -> Flow {
        let input = (cx.op.half != Half::Emit).then(|| cx.input(0));
        for frame in cx.frames.clone() {
            let now = (cx.block.clock as usize).wrapping_add(frame);
            self.length = length(cx, frame) as u32;
            let line: &mut [f32] = bytemuck::cast_slice_mut(cx.line);
            let Some(mask) = line.len().checked_sub(1) else {
                return Flow::Steady(0.0);
            };
            if cx.op.half != Half::Absorb {
                out[frame] = line[now.wrapping_sub(self.length as usize) & mask];
            }
            if let Some(input) = input {
                line[now & mask] = input.sample(frame);
            }
        }
        Flow::Moving
    }
}

state! { struct Biquad([f64; 2]); }

impl Dsp for Biquad {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut Buffer) -> Flow {
        let inputs: [_; 6] = cx.inputs();
        let [mut last, mut before] = self.0;
        for frame in cx.frames.clone() {
            let [x, b0, b1, b2, a1, a2] = inputs.map(|it| f64::from(it.sample(frame)));
            let now = x - a1 * last - a2 * before;
            out[frame] = (b0 * now + b1 * last + b2 * before) as f32;
            before = last;
            last = now;
        }
        self.0 = [last, before];
        Flow::Moving
    }
}
