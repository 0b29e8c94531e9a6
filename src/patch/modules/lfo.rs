use std::ops::Range;

use super::note_values::{LENGTHS, LOCK_NAMES};
use super::oscillator::wrap;
use super::prelude::*;
use super::random::{bipolar, scramble};

pub static KIND: Kind = Kind {
    doc: "A slow wave from -1 to 1. Free, it starts with the note. Locked, its phase follows the host's position, alike for all notes.",
    inputs: &[
        Port::knob(
            "rate",
            Unit::Hertz,
            [0.0, 5.0, 200.0],
            "The frequency when it is free.",
        ),
        Port::knob("phase", Unit::Cycles, [-1.0, 0.0, 1.0], "Shifts the wave."),
        Port::knob(
            "fade",
            Unit::Seconds,
            [0.0, 0.0, 20.0],
            "The time that it takes to come in.",
        ),
        Port::knob(
            "level",
            Unit::Times,
            [0.0, 1.0, 8.0],
            "Multiplies the wave.",
        ),
    ],
    choices: &[
        Choice {
            name: "shape",
            options: &["sine", "triangle", "saw", "square", "random"],
            doc: "`random` takes a new value each cycle.",
        },
        Choice {
            name: "lock",
            options: LOCK_NAMES,
            doc: "The note value of one cycle, at the host's tempo.",
        },
    ],
    ..Kind::of::<Lfo>("lfo", "LFO", Group::Modulators)
};

const RANDOM: usize = 4;

/// Phases and fades count in whole numbers, which add up alike in any blocks and at any rate.
const FRACTION_BITS: u32 = 36;
const WHOLE: i64 = 1 << FRACTION_BITS;

state! {
    struct Lfo {
        cycles: i64,
        faded_in: i64,
    }
}

impl Dsp for Lfo {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut Buffer) -> Flow {
        let [rate, shift, fade, level] = cx.inputs();
        let [shape, lock] = cx.op.choices;
        let frame_seconds = cx.block.timing.frame_seconds;
        let cents = cx
            .op
            .module
            .and_then(|module| cx.vibrato_cents.get(module))
            .filter(|&&it| it > 0.0);
        let edits = cx
            .note
            .vibrato
            .filter(|_| cents.is_some())
            .unwrap_or_default();
        let added_level = cents.map_or(0.0, |cents| edits.added_cents / cents);
        let mut cycles = Counter {
            total: &mut self.cycles,
            input: rate,
            step: |rate: f32| (rate * edits.rate * frame_seconds).clamp(-0.5, 0.5),
        };
        let is_fading = self.faded_in < WHOLE;
        let mut faded_in = Counter {
            total: &mut self.faded_in,
            input: fade,
            step: |fade: f32| frame_seconds / edits.delay.apply(fade).max(frame_seconds),
        };
        // Vibrato usually waits for the wheel. Resting meanwhile lets the oscillators' tuning rest.
        if level.is_zero() && added_level == 0.0 {
            cycles.skip(&cx.frames);
            if is_fading {
                faded_in.skip(&cx.frames);
            }
            return Flow::Steady(0.0);
        }

        let seed = if shape == RANDOM && lock == 0 {
            cx.seed()
        } else {
            0
        };
        let phase = |cycles: i64| {
            ((cycles >> (FRACTION_BITS - 24)) as i32 & 0xff_ffff) as f32 / (1 << 24) as f32
        };
        let draw = |frame: usize, cycles: i64| {
            let shifted = cycles.wrapping_add((shift.sample(frame) * WHOLE as f32) as i64);
            bipolar(scramble(
                scramble(!(shifted >> FRACTION_BITS) as u32) ^ seed,
            ))
        };
        if let Some(length) = lock.checked_sub(1).map(|lock| f64::from(LENGTHS[lock])) {
            for frame in cx.frames.clone() {
                let beat = cx.block.transport.beat_at(cx.block.clock + frame as u64);
                let cycles = (beat * (24.0 / length) * WHOLE as f64) as i64;
                out[frame] = if shape == RANDOM {
                    draw(frame, cycles)
                } else {
                    phase(cycles)
                };
            }
        } else if shape == RANDOM {
            cycles.count(&cx.frames, out, |frame, _, cycles| draw(frame, cycles[0]));
        } else {
            cycles.count(&cx.frames, out, |_, _, cycles| phase(cycles[0]));
        }
        for frame in vectors(&cx.frames) {
            let phase = out.load::<V>(frame) + shift.at::<V>(frame);
            let wave = match shape {
                0 => sin_turns(phase),
                1 => V::one() - (wrap(phase + 0.25) - 0.5).abs() * 4.0,
                2 => wrap(phase) * 2.0 - 1.0,
                3 => wrap(phase)
                    .less(V::splat(0.5))
                    .select(V::one(), V::splat(-1.0)),
                _ => out.load(frame),
            };
            out.store(
                frame,
                wave * (level.at::<V>(frame) * edits.share + added_level),
            );
        }
        if is_fading {
            faded_in.count(&cx.frames, out, |_, wave, [_, faded_in]| {
                let share =
                    (faded_in.min(WHOLE) >> (FRACTION_BITS - 24)) as i32 as f32 / (1 << 24) as f32;
                wave * share * share
            });
        }
        Flow::Moving
    }
}

/// A total that grows in each frame by a step that an input sets.
struct Counter<'a, F> {
    total: &'a mut i64,
    input: Input<'a>,
    step: F,
}

impl<F: Fn(f32) -> f32> Counter<'_, F> {
    #[inline(always)]
    fn step_at(&self, frame: usize) -> i64 {
        ((self.step)(self.input.sample(frame)) * WHOLE as f32) as i64
    }

    #[inline(always)]
    fn skip(&mut self, frames: &Range<usize>) {
        let steps = match self.input.moves() {
            true => frames.clone().map(|frame| self.step_at(frame)).sum(),
            false => self.step_at(0) * frames.len() as i64,
        };
        *self.total = self.total.wrapping_add(steps);
    }

    /// `write` is given each frame's number, its value, and the totals before and after it.
    #[inline(always)]
    fn count(
        &mut self,
        frames: &Range<usize>,
        out: &mut Buffer,
        write: impl Fn(usize, f32, [i64; 2]) -> f32,
    ) {
        let mut total = *self.total;
        let mut take = |frame: usize, out: &mut f32, step: i64| {
            let next = total.wrapping_add(step);
            *out = write(frame, *out, [total, next]);
            total = next;
        };
        let outs = frames.clone().zip(&mut out[frames.clone()]);
        // Apart, so that the usual loop is vectorised.
        if self.input.moves() {
            for (frame, out) in outs {
                take(frame, out, self.step_at(frame));
            }
        } else {
            let step = self.step_at(0);
            for (frame, out) in outs {
                take(frame, out, step);
            }
        }
        *self.total = total;
    }
}
