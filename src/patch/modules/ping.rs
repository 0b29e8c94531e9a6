use std::f32::consts::LOG2_10;

use super::oscillator::{
    FREQUENCY, PHASE, PITCH, RATIO, below_nyquist, modulated, run_phase, steps,
};
use super::prelude::*;
use crate::patch::signal::Decay;

pub static KIND: Kind = Kind {
    doc: "A sine that is struck as the note begins and dies away: one mode of a bar, a bell or a drum, or an FM operator.",
    inputs: &[
        PITCH,
        FREQUENCY,
        RATIO,
        PHASE,
        Port::knob(
            "decay",
            Unit::Seconds,
            [0.0, 1.0, 60.0],
            "The time to fall by 60 dB.",
        ),
        Port::knob(
            "level",
            Unit::Times,
            [0.0, 1.0, 8.0],
            "The height that it starts at.",
        ),
    ],
    choices: &[Choice::KNOBS],
    role: |_| Role::Struck,
    aliasing: |_, _| modulated(1 << 3),
    ..Kind::of::<Ping>("ping", "Ping", Group::Sources)
};

/// A strike takes this long to build, which keeps it from clicking.
const ONSET_SECONDS: f32 = 0.000_4;

/// 120 dB down, as a power of two.
const INAUDIBLE: f32 = -20.0;

state! {
    struct Ping {
        phase: i32,
        height: Decay,
        onset: Decay,
    }
}

impl Dsp for Ping {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut Buffer) -> Flow {
        if self.height.exponent() < INAUDIBLE - 1.0 {
            return Flow::Steady(0.0);
        }
        let [pitch, frequency, ratio, shift, decay, level] = cx.inputs();
        let frame_seconds = cx.tuned_frame_seconds();
        let shaping = cx.shaping();
        let stretch = shaping.decay.scale;
        let added = shaping.decay.added_seconds
            + f32::from(cx.note.is_released) * shaping.release.added_seconds;
        // Once it is too small to change a bit, the onset is left out.
        let is_building = self.onset.exponent() > -30.0;
        if is_building {
            self.onset
                .set_slope((1.0 - frame_seconds / ONSET_SECONDS).log2());
        }
        let steps = steps::<V>(
            [pitch, frequency, ratio],
            &cx.frames,
            frame_seconds,
            &mut cx.spare[0],
        );
        let mut start = cx.frames.start;
        while start < cx.frames.end {
            let seconds = decay.sample(start);
            let mut later = (start + 1..cx.frames.end).take_while(|_| decay.moves());
            let end = later.find(|&frame| decay.sample(frame) != seconds);
            let frames = start..end.unwrap_or(cx.frames.end);
            let seconds = V::splat(seconds * stretch + added)
                .clamp(0.002, 60.0)
                .first();
            self.height
                .set_slope(-3.0 * LOG2_10 * frame_seconds / seconds);
            run_phase::<V>(&mut self.phase, steps, &frames, out);
            out.update(
                &frames,
                [steps, shift, level],
                #[inline(always)]
                |phase, [step, shift, level]: [V; 3]| {
                    sin_turns(phase + (shift - step - 0.5)) * (below_nyquist(step) * level)
                },
            );
            for frame in vectors(&frames) {
                let mut height: V = self.height.levels(frame - start);
                height = height & V::splat(INAUDIBLE.exp2()).less(height);
                if is_building {
                    height = height - height * self.onset.levels::<V>(frame - start);
                }
                out.store(frame, out.load::<V>(frame) * height);
            }
            self.height.advance(frames.len());
            self.onset.advance(frames.len());
            start = frames.end;
        }
        Flow::Moving
    }
}
