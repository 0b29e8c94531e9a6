use super::prelude::*;
use crate::dsp::smoother::Smoother;
use crate::limits::MAX_DELAY_SECONDS;
use crate::patch::context::{Half, state_as};

pub static KIND: Kind = Kind {
    doc: "A delay line of one sample or more, whose length can move and need not be whole. \
          It makes room for its `time` knob plus each cable's amount, or for the lowest key of a `period`.",
    inputs: &[
        Port::signal("in", ""),
        Port::knob(
            "time",
            Unit::Seconds,
            [0.0, 0.25, MAX_DELAY_SECONDS],
            "The length.",
        ),
        Port::knob(
            "samples",
            Unit::Samples,
            [-16.0, 0.0, 16.0],
            "Added to the length, to make up for the delay of the rest of a loop.",
        ),
    ],
    role: |_| Role::Delays,
    has_delay_line: true,
    lookahead: Some(lookahead),
    held_frames: Some(|state| state_as::<Delay>(state).length),
    is_rate_bound: true,
    ..Kind::of::<Delay>("delay", "Delay line", Group::Delays)
};

fn length_frames([time, samples]: [Input; 2], frame: usize, rate: f32) -> f32 {
    (time.sample(frame) * rate + samples.sample(frame)).max(1.0)
}

fn lookahead(cx: &Context) -> usize {
    let length = [cx.input(1), cx.input(2)];
    let frames = if any_moves(length) {
        cx.frames.len()
    } else {
        1
    };
    let shortest = (cx.frames.clone().take(frames))
        .map(|frame| length_frames(length, frame, cx.block.timing.rate))
        .fold(f32::MAX, f32::min);
    // The interpolation reaches one frame nearer.
    (shortest as usize - 1).max(1)
}

/// Four neighbouring frames, the nearest first.
#[derive(Clone, Copy)]
struct Taps {
    nearest: usize,
    weights: [f32; 4],
}

impl Taps {
    #[inline(always)]
    fn new(length: f32) -> Self {
        let whole = length as usize;
        let x = length - whole as f32;
        if whole < 2 {
            return Self {
                nearest: 1,
                weights: [1.0 - x, x, 0.0, 0.0],
            };
        }
        // Lagrange's cubic. Its gain never passes one, so it cannot make a loop grow.
        let inner = x * (x - 1.0) / 6.0;
        let outer = (x + 1.0) * (x - 2.0) / 2.0;
        Self {
            nearest: whole - 1,
            weights: [
                inner * (2.0 - x),
                outer * (x - 1.0),
                outer * -x,
                inner * (x + 1.0),
            ],
        }
    }
}

/// Carries what a line has heard over to one of another size, with its oldest end faded in.
pub fn resize(source: &[f32], target: &mut [f32], clock: u64, glide_frames: u32) {
    let mut fade_in = Smoother::at(if source.len() < target.len() {
        0.0
    } else {
        1.0
    });
    fade_in.set_target(1.0, glide_frames);
    for age in (1..=source.len().min(target.len())).rev() {
        let then = (clock as usize).wrapping_sub(age);
        target[then & (target.len() - 1)] = source[then & (source.len() - 1)] * fade_in.step();
    }
}

state! {
    struct Delay {
        /// A line that is wired into a sounding note fades its input in, or it would echo a step.
        fade_in: Smoother,
        started: Started,
        /// How many of the latest frames are the line's own. Older ones are another's leavings.
        valid: u32,
        /// In frames, as last read.
        length: f32,
    }
}

impl Dsp for Delay {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut Buffer) -> Flow {
        let timing = cx.block.timing;
        if self.started.is_new() {
            self.fade_in.set_target(
                1.0,
                if cx.note.is_rewired {
                    timing.glide_frames
                } else {
                    0
                },
            );
        }
        let length = [cx.input(1), cx.input(2)];
        let input = (cx.op.half != Half::Emit).then(|| cx.input(0));
        let line: &mut [f32] = bytemuck::cast_slice_mut(cx.line);
        let mask = line.len() - 1;
        let longest = (line.len() - 3) as f32;
        let start = (cx.block.clock as usize).wrapping_add(cx.frames.start);
        if cx.op.half != Half::Absorb {
            let length_at = |frame| length_frames(length, frame, timing.rate).min(longest);
            let count = if any_moves(length) {
                cx.frames.len()
            } else {
                1
            };
            let reach = cx
                .frames
                .clone()
                .take(count)
                .map(length_at)
                .fold(0.0, f32::max) as usize
                + 3;
            for age in self.valid as usize + 1..=reach {
                line[start.wrapping_sub(age) & mask] = 0.0;
            }
            self.valid = self.valid.max(reach as u32);
            self.length = length_at(cx.frames.end - 1);
        }
        if input.is_some() {
            self.valid = (self.valid + cx.frames.len() as u32).min(line.len() as u32);
        }
        let mut taps = Taps::new(self.length);
        let count = cx.frames.len();
        let oldest = start.wrapping_sub(taps.nearest + 3) & mask;
        // The usual case runs in vectors: nothing moves, wraps round or reads what it writes.
        let is_plain =
            !any_moves(length) && self.fade_in.steps_left() == 0 && taps.nearest >= count;
        if is_plain && (oldest + 3).max(start & mask) + count <= line.len() {
            if cx.op.half != Half::Absorb {
                let [a, b, c, d] = taps.weights;
                for (out, near) in out[cx.frames.clone()]
                    .iter_mut()
                    .zip(line[oldest..][..count + 3].windows(4))
                {
                    *out = (a * near[3] + b * near[2]) + (c * near[1] + d * near[0]);
                }
            }
            if let Some(input) = input {
                input.write_from(cx.frames.start, &mut line[start & mask..][..count]);
            }
            return Flow::Moving;
        }
        for frame in cx.frames.clone() {
            let now = (cx.block.clock as usize).wrapping_add(frame);
            if cx.op.half != Half::Absorb {
                if frame == cx.frames.start || any_moves(length) {
                    taps = Taps::new(length_frames(length, frame, timing.rate).min(longest));
                }
                let tap = |index: usize| {
                    taps.weights[index] * line[now.wrapping_sub(taps.nearest + index) & mask]
                };
                out[frame] = (tap(0) + tap(1)) + (tap(2) + tap(3));
            }
            if let Some(input) = input {
                line[now & mask] = input.sample(frame) * self.fade_in.step();
            }
        }
        Flow::Moving
    }
}
