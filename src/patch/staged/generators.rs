//! The modules that read tables, and noise.

use super::ports;
use crate::limits::MAX_HARMONICS;
use crate::patch::modules::prelude::*;

pub static OSCILLATOR: Kind = Kind {
    inputs: ports(4),
    ..Kind::of::<Oscillator>("(oscillator)", "Oscillator", Group::Sources)
};

pub static HARMONICS: Kind = Kind {
    inputs: ports(4),
    ..Kind::of::<Harmonics>("(harmonics)", "Harmonics", Group::Sources)
};

pub static LOOKUP: Kind = Kind {
    inputs: ports(3),
    ..Kind::of::<Lookup>("(lookup)", "Table", Group::Utilities)
};

pub static NOISE: Kind = Kind {
    inputs: ports(1),
    ..Kind::of::<Noise>("(noise)", "Noise", Group::Sources)
};

/// A whole turn of a phase.
const TURN: f32 = (1_u64 << 32) as f32;

/// The table that the third input names.
#[inline(always)]
fn table<'a>(cx: &Context<'a>) -> &'a [f32] {
    let named = cx.cycles.get(cx.input(2).sample(cx.frames.start) as usize);
    named.map_or(&[0.0; 2], |it| it)
}

#[inline(always)]
fn read(table: &[f32], phase: u32, interpolates: bool) -> f32 {
    let place = u64::from(phase) * (table.len() as u64 - 1);
    match table.get((place >> 32) as usize..) {
        Some(&[here, next, ..]) if interpolates => {
            here + (next - here) * (place as u32 as f32 / TURN)
        }
        Some(&[here, ..]) => here,
        _ => 0.0,
    }
}

state! {
    struct Oscillator {
        /// Within a turn either side of zero.
        phase: i64,
        /// One more than is needed, to leave no padding.
        started: [Started; 2],
    }
}

impl Oscillator {
    /// Writes a function of each frame and its phase.
    #[inline(always)]
    fn run(&mut self, cx: &Context, out: &mut Buffer, value: impl Fn(usize, i64) -> f32) -> Flow {
        let [hertz, start] = cx.inputs();
        if self.started[0].is_new() {
            self.phase = (start.sample(cx.frames.start) * TURN) as i64 % (1 << 32);
        }
        let scale = cx.block.timing.frame_seconds * TURN;
        let mut phase = self.phase;
        for (frame, out) in cx.frames.clone().zip(&mut out[cx.frames.clone()]) {
            *out = value(frame, phase);
            phase = phase.wrapping_add((hertz.sample(frame) * scale) as i64) % (1 << 32);
        }
        self.phase = phase;
        Flow::Moving
    }
}

impl Dsp for Oscillator {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut Buffer) -> Flow {
        let table = table(cx);
        match cx.input(3).is_zero() {
            // As Euterpea's `osc` is, this is silent while its phase is below zero.
            true => self.run(cx, out, |_, phase| {
                phase.try_into().map_or(0.0, |it| read(table, it, false))
            }),
            false => self.run(cx, out, |_, phase| read(table, phase as u32, true)),
        }
    }
}

state! { struct Harmonics(Oscillator); }

impl Dsp for Harmonics {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut Buffer) -> Flow {
        let (table, count) = (table(cx), cx.input(3));
        self.0.run(cx, out, |frame, phase| {
            let count = (count.sample(frame) as u32).clamp(1, MAX_HARMONICS as u32);
            let each =
                (1..=count).map(|number| read(table, (phase as u32).wrapping_mul(number), false));
            each.sum::<f32>() / count as f32
        })
    }
}

state! { struct Lookup; }

impl Dsp for Lookup {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut Buffer) -> Flow {
        let [place, interpolates] = cx.inputs();
        let table = table(cx);
        for frame in cx.frames.clone() {
            out[frame] = read(
                table,
                (place.sample(frame) * TURN) as u32,
                !interpolates.is_zero(),
            );
        }
        Flow::Moving
    }
}

state! { struct Noise(u32); }

impl Dsp for Noise {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut Buffer) -> Flow {
        let seed = cx.input(0).sample(cx.frames.start).to_bits().into();
        for out in &mut out[cx.frames.clone()] {
            self.0 = self.0.wrapping_add(1);
            let hash = xxhash_rust::xxh3::xxh3_64_with_seed(&self.0.to_le_bytes(), seed);
            *out = hash as i32 as f32 * (2.0 / TURN);
        }
        Flow::Moving
    }
}
