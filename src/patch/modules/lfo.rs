use super::oscillator::wrap;
use super::prelude::*;
use super::random::{bipolar, scramble};
use crate::patch::vector::LANES;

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
            options: &[
                "free",
                "four_wholes",
                "two_wholes",
                "whole",
                "half",
                "dotted_quarter",
                "quarter",
                "dotted_eighth",
                "quarter_triplet",
                "eighth",
                "eighth_triplet",
                "sixteenth",
                "sixteenth_triplet",
                "thirty_second",
            ],
            doc: "The note value of one cycle, at the host's tempo.",
        },
    ],
    ..Kind::of::<Lfo>("lfo", "LFO", Group::Modulators)
};

const RANDOM: usize = 4;
/// The length of each `lock` but the first, in 24ths of a beat.
const LOCKS: [u16; 13] = [384, 192, 96, 48, 36, 24, 18, 16, 12, 8, 6, 4, 3];

state! {
    struct Lfo {
        phase: Lanes,
        /// What rounding has dropped from the phase. At slow rates that is most of each step.
        dropped: Lanes,
        cycles: Lanes,
        faded_in: Lanes,
    }
}

impl Dsp for Lfo {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut [Lanes]) -> Flow {
        let [rate, shift, fade, level] = cx.inputs();
        let ([shape, lock], frame_seconds) = (cx.op.choices, cx.world.timing.frame_seconds);
        let cycles_per_beat = lock
            .checked_sub(1)
            .map(|lock| 24.0 / f64::from(LOCKS[lock]));
        let mut seeds = [0; LANES];
        if shape == RANDOM && cycles_per_beat.is_none() {
            cx.notes
                .live
                .into_iter()
                .for_each(|lane| seeds[lane] = cx.seed(lane));
        }
        // Vibrato usually waits for the wheel. Resting meanwhile lets the oscillators' tuning rest.
        let is_heard = level.moves()
            || !(level.at::<V>(0).differs(V::zero()).lanes() & cx.notes.live).is_empty();
        let [mut phase, mut dropped, mut cycles, mut faded_in] =
            [self.phase, self.dropped, self.cycles, self.faded_in].map(V::load);
        let mut fade_step = V::zero();
        for (frame, out) in out.iter_mut().enumerate() {
            if let Some(cycles_per_beat) = cycles_per_beat {
                let position =
                    cx.world.transport.beat_at(cx.clock() + frame as u64) * cycles_per_beat;
                (cycles, phase) = (
                    V::splat(position.floor() as f32),
                    V::splat((position - position.floor()) as f32),
                );
            }
            if frame == 0 || fade.moves() {
                fade_step =
                    V::splat(frame_seconds) / fade.at::<V>(frame).max(V::splat(frame_seconds));
            }
            faded_in = (faded_in + fade_step).min(V::one());
            if is_heard {
                let wave = wave(shape, phase + shift.at::<V>(frame), cycles, &seeds);
                *out = (wave * faded_in * faded_in * level.at::<V>(frame)).store();
            }
            let step = (rate.at::<V>(frame) * frame_seconds).clamp(-0.5, 0.5) + dropped;
            let next = phase + step;
            dropped = step - (next - phase);
            phase = next;
            let laps = next.floor();
            if !(laps.differs(V::zero()).lanes() & cx.notes.live).is_empty() {
                (phase, cycles) = (next - laps, cycles + laps);
            }
        }
        [self.phase, self.dropped, self.cycles, self.faded_in] =
            [phase, dropped, cycles, faded_in].map(V::store);
        if is_heard {
            return Flow::Moving;
        }
        out[0] = Lanes::ZERO;
        Flow::Steady
    }
}

#[inline(always)]
fn wave<V: Vector>(shape: usize, phase: V, cycles: V, seeds: &[u32; LANES]) -> V {
    match shape {
        0 => sin_turns(phase),
        1 => V::one() - (wrap(phase + 0.25) - 0.5).abs() * 4.0,
        2 => wrap(phase) * 2.0 - 1.0,
        3 => wrap(phase)
            .less(V::splat(0.5))
            .select(V::one(), V::splat(-1.0)),
        _ => {
            let cycle = (cycles + phase.floor()).store();
            let draw = |lane: usize| scramble(scramble(!(cycle[lane] as i32 as u32)) ^ seeds[lane]);
            V::load(Lanes(std::array::from_fn(|lane| bipolar(draw(lane)))))
        }
    }
}
