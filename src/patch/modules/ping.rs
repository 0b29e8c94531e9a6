use std::f32::consts::LOG2_10;

use super::oscillator::{FREQUENCY, PHASE, PITCH, RATIO, below_nyquist, increment};
use super::prelude::*;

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
    ..Kind::of::<Ping>("ping", "Ping", Group::Sources)
};

/// A strike takes this long to build, which keeps it from clicking.
const ONSET_SECONDS: f32 = 0.000_4;

state! {
    struct Ping {
        phase: Lanes,
        height: Lanes,
        onset: Lanes,
        started: Started,
    }
}

impl Dsp for Ping {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut [Lanes]) -> Flow {
        let [pitch, frequency, ratio, shift, decay, level] = cx.inputs();
        let (tuning, frame_seconds, shaping) = (
            [pitch, frequency, ratio],
            cx.world.timing.frame_seconds,
            cx.shaping(),
        );
        for lane in self.started.newcomers::<V>(cx) {
            (self.height[lane], self.onset[lane]) = (1.0, 1.0);
        }
        if (V::zero().less(V::load(self.height)).lanes() & cx.notes.live).is_empty() {
            out[0] = Lanes::ZERO;
            return Flow::Steady;
        }
        let stretch = 1.0 + shaping.decay.0.min(0.0);
        let added = (V::load(cx.notes.released.mask()) & V::splat(shaping.release.0.max(0.0)))
            + shaping.decay.0.max(0.0);
        let [mut phase, mut height, mut onset] = [self.phase, self.height, self.onset].map(V::load);
        let (mut step, mut gain, mut loss) = (V::zero(), V::zero(), V::zero());
        let (glides, decay_moves) = (any_moves(tuning), decay.moves());
        for (frame, out) in out.iter_mut().enumerate() {
            if frame == 0 || glides {
                step = increment(&tuning, frame, cx);
                gain = below_nyquist(step);
            }
            if frame == 0 || decay_moves {
                let seconds = (decay.at::<V>(frame) * stretch + added).clamp(0.002, 60.0);
                loss = exp2(V::splat(-3.0 * LOG2_10 * frame_seconds) / seconds);
            }
            let audible = V::splat(1e-6).less(height);
            let envelope = (height - height * onset) & audible;
            *out =
                (sin_turns(phase + shift.at::<V>(frame)) * envelope * gain * level.at::<V>(frame))
                    .store();
            phase = phase + step;
            phase = phase - round(phase);
            height = (height * loss) & audible;
            onset = onset * (1.0 - frame_seconds / ONSET_SECONDS);
        }
        [self.phase, self.height, self.onset] = [phase, height, onset].map(V::store);
        Flow::Moving
    }
}
