use super::prelude::*;
use crate::limits::MAX_DELAY_SECONDS;
use crate::patch::kind::Memory;
use crate::patch::program::Half;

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
    memory: Memory::DelayLine,
    lookahead: Some(lookahead),
    ..Kind::of::<Delay>("delay", "Delay line", Group::Delays)
};

fn length_frames([time, samples]: [Input; 2], frame: usize, lane: usize, rate: f32) -> f32 {
    (time.lane(frame, lane) * rate + samples.lane(frame, lane)).max(1.0)
}

fn lookahead(cx: &Context) -> usize {
    let length = [cx.input(1), cx.input(2)];
    let frames = if any_moves(length) {
        cx.frames.len()
    } else {
        1
    };
    let mut shortest = f32::MAX;
    for lane in cx.notes.live {
        for frame in 0..frames {
            shortest = shortest.min(length_frames(length, frame, lane, cx.world.timing.rate));
        }
    }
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
        let (inner, outer) = (x * (x - 1.0) / 6.0, (x + 1.0) * (x - 2.0) / 2.0);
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
pub fn resize(source: &[f32], target: &mut [f32], clock: u64, glide: f32) {
    let mut muting = f32::from(u8::from(source.len() < target.len()));
    for age in (1..=source.len().min(target.len())).rev() {
        let then = (clock as usize).wrapping_sub(age);
        target[then & (target.len() - 1)] = source[then & (source.len() - 1)] * (1.0 - muting);
        muting = if muting < 1e-6 {
            0.0
        } else {
            muting * (1.0 - glide)
        };
    }
}

state! {
    struct Delay {
        /// A line that is wired into a sounding note fades its input in, or it would echo a step.
        muting: Lanes,
        started: Started,
    }
}

impl Dsp for Delay {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut [Lanes]) -> Flow {
        let (half, rate, clock) = (cx.op.half, cx.world.timing.rate, cx.clock() as usize);
        let length = [cx.input(1), cx.input(2)];
        let input = (half != Half::Emit).then(|| cx.input(0));
        for lane in self.started.newcomers::<V>(cx) & cx.notes.rewired {
            self.muting[lane] = 1.0;
        }
        let unmuting = 1.0 - cx.world.timing.glide;
        for lane in cx.notes.live {
            let mut muting = self.muting[lane];
            let line: &mut [f32] = bytemuck::cast_slice_mut(cx.memory(lane));
            let (mask, longest) = (line.len() - 1, (line.len() - 3) as f32);
            let mut taps = Taps::new(1.0);
            for (frame, out) in out.iter_mut().enumerate() {
                let now = clock.wrapping_add(frame);
                if half != Half::Absorb {
                    if frame == 0 || any_moves(length) {
                        taps = Taps::new(length_frames(length, frame, lane, rate).min(longest));
                    }
                    let tap = |index: usize| {
                        taps.weights[index] * line[now.wrapping_sub(taps.nearest + index) & mask]
                    };
                    out[lane] = (tap(0) + tap(1)) + (tap(2) + tap(3));
                }
                if let Some(input) = input {
                    line[now & mask] = input.lane(frame, lane) * (1.0 - muting);
                    muting *= unmuting;
                }
            }
            self.muting[lane] = muting;
        }
        Flow::Moving
    }
}
