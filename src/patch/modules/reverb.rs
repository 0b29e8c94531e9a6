use std::f32::consts::{LOG2_10, TAU};

use super::prelude::*;
use crate::patch::context::state_as;

pub static KIND: Kind = Kind {
    doc: "One side of a reverb, with none of the dry sound: four diffusers, then sixteen delay lines that feed each other. \
          It returns about the power that it is given, whatever the decay.",
    inputs: &[
        Port::signal("in", ""),
        Port::knob(
            "decay",
            Unit::Seconds,
            [0.0, 2.0, 30.0],
            "The time for the bass and middle to fall by 60 dB.",
        ),
        Port::knob(
            "damping",
            Unit::Hertz,
            [0.0, 6000.0, 20_000.0],
            "The frequency that dies away twice as fast.",
        ),
    ],
    choices: &[
        Choice {
            name: "space",
            options: &["hall", "plate", "room"],
            doc: "A hall builds slowly, a plate is dense from the start, and a room is small.",
        },
        Choice {
            name: "side",
            options: &["left", "right"],
            doc: "The two have different echoes, so a pair is wide.",
        },
    ],
    role: |_| Role::Passes(1),
    line_seconds: 2.0,
    held_frames: Some(|state| state_as::<Reverb>(state).longest),
    is_rate_bound: true,
    ..Kind::of::<Reverb>("reverb", "Reverb", Group::Delays)
};

const LINES: usize = 2 * LANES;
/// For a hall's left side. With the diffusers they fit the module's line, on either side.
const LINE_SECONDS: [f32; LINES] = [
    0.0271, 0.0733, 0.1129, 0.0499, 0.0937, 0.0317, 0.0587, 0.1283, 0.1427, 0.0443, 0.0373, 0.1021,
    0.0659, 0.1579, 0.0839, 0.0409,
];
const DIFFUSER_SECONDS: [f32; 4] = [0.0031, 0.0047, 0.0089, 0.0131];
/// For each space: the scale of the lines, and the diffusers' gain.
const SPACES: [[f32; 2]; 3] = [[1.0, 0.62], [0.42, 0.72], [0.27, 0.55]];
const RIGHT_SCALE: f32 = 1.061;
/// A bit for each line that is fed, and that is heard, upside down. Neither is a row of the matrix.
const FED_INVERTED: u16 = 0x7124;
const HEARD_INVERTED: u16 = 0x4d18;
/// Each pair of lines turns slowly, which moves every resonance before it can ring.
const TURN_HERTZ: [f32; LANES] = [0.31, -0.43, 0.53, -0.67, 0.73, -0.37, 0.47, -0.59];
/// The losses and the turning follow their inputs once in this many frames.
const STEP_FRAMES: usize = 16;

state! {
    struct Reverb {
        /// Each line's loss is a low-pass: `filtered = feed * delayed + pole * filtered`.
        feed: [f32; LINES],
        pole: [f32; LINES],
        filtered: [f32; LINES],
        turns: [f32; LANES],
        sines: [f32; LANES],
        cosines: [f32; LANES],
        input_gain: f32,
        /// The decay and the damping that the losses are for.
        tuning: [f32; 2],
        longest: f32,
    }
}

impl Reverb {
    fn tune(&mut self, [decay, damping]: [f32; 2], lengths: &[usize; LINES], rate: f32) {
        let cosine = (TAU * (damping / rate).clamp(1e-3, 0.5)).cos();
        let mut power_kept = 0.0;
        for (line, &length) in lengths.iter().enumerate() {
            let gain = (-3.0 * LOG2_10 * length as f32 / (rate * decay)).exp2();
            // The pole at which the low-pass loses as much again at the damping frequency.
            let squared = (gain * gain).max(0.04);
            let [a, b] = [1.0 - squared, 1.0 - squared * cosine];
            self.pole[line] = a / (b + ((b - a) * (b + a)).max(0.0).sqrt());
            self.feed[line] = gain * (1.0 - self.pole[line]);
            power_kept += gain * gain / LINES as f32;
        }
        self.input_gain = ((1.0 - power_kept) / power_kept / LINES as f32).sqrt();
        self.longest = lengths.iter().sum::<usize>() as f32 / 4.0;
        self.tuning = [decay, damping];
    }

    #[inline(always)]
    fn turn<V: Vector>(&mut self, seconds: f32) {
        let turns = V::load(self.turns) + V::load(TURN_HERTZ) * seconds;
        self.turns = (turns - turns.floor()).store();
        self.sines = sin_turns(turns).store();
        self.cosines = sin_turns(turns + 0.25).store();
    }

    /// A Hadamard matrix and a rotation of each pair, which lose nothing.
    #[inline(always)]
    fn mixed(&self) -> [f32; LINES] {
        let mut lines = self.filtered;
        for _ in 0..LINES.ilog2() {
            let before = lines;
            for pair in 0..LANES {
                lines[2 * pair] = before[pair] + before[pair + LANES];
                lines[2 * pair + 1] = before[pair] - before[pair + LANES];
            }
        }
        for pair in 0..LANES {
            let [a, b] = [0.25 * lines[pair], 0.25 * lines[pair + LANES]];
            lines[pair] = a * self.cosines[pair] - b * self.sines[pair];
            lines[pair + LANES] = a * self.sines[pair] + b * self.cosines[pair];
        }
        lines
    }
}

impl Dsp for Reverb {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut Buffer) -> Flow {
        let [input, decay, damping] = cx.inputs();
        let rate = cx.block.timing.rate;
        let [size, diffusion] = SPACES[cx.op.choices[0]];
        let scale = rate * [1.0, RIGHT_SCALE][cx.op.choices[1]];
        let lengths = LINE_SECONDS.map(|seconds| (seconds * size * scale) as usize | 1);
        let diffusers = DIFFUSER_SECONDS.map(|seconds| (seconds * scale) as usize | 1);
        let sign = |inverted: u16, line: usize| if inverted >> line & 1 == 1 { -1.0 } else { 1.0 };
        // All the delays lie end to end in one ring.
        let ring: &mut [f32] = bytemuck::cast_slice_mut(cx.line);
        let mask = ring.len() - 1;
        for frame in cx.frames.clone() {
            let now = (cx.block.clock as usize).wrapping_add(frame);
            if now.is_multiple_of(STEP_FRAMES) || self.longest == 0.0 {
                let tuning = [
                    decay.at::<V>(frame).clamp(0.1, 60.0).first(),
                    damping.at::<V>(frame).clamp(0.0, 1e5).first(),
                ];
                if tuning != self.tuning {
                    self.tune(tuning, &lengths, rate);
                }
                self.turn::<V>(STEP_FRAMES as f32 / rate);
            }
            let mut head = now;
            let mut sound = input.sample(frame);
            for length in diffusers {
                let stored = ring[head.wrapping_sub(length) & mask];
                let fed = sound + diffusion * stored;
                ring[head & mask] = fed;
                sound = stored - diffusion * fed;
                head = head.wrapping_sub(length + 1);
            }
            let mut heads = [0; LINES];
            let mut heard = 0.0;
            for (line, length) in lengths.into_iter().enumerate() {
                let delayed = ring[head.wrapping_sub(length) & mask];
                self.filtered[line] =
                    self.feed[line] * delayed + self.pole[line] * self.filtered[line];
                heard += self.filtered[line] * sign(HEARD_INVERTED, line);
                heads[line] = head;
                head = head.wrapping_sub(length + 1);
            }
            for (line, mixed) in self.mixed().into_iter().enumerate() {
                ring[heads[line] & mask] =
                    mixed + sound * self.input_gain * sign(FED_INVERTED, line);
            }
            out[frame] = heard;
        }
        Flow::Moving
    }
}
