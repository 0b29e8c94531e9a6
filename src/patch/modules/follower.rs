use std::f32::consts::LOG2_E;

use super::prelude::*;

pub static KIND: Kind = Kind {
    doc: "An envelope follower: the size of its input, smoothed.",
    inputs: &[Port::signal("in", ""), ATTACK, RELEASE],

    ..Kind::of::<Ballistics>("follower", "Follower", Group::Modulators)
};

pub(super) const ATTACK: Port = Port::knob(
    "attack",
    Unit::Seconds,
    [0.0, 0.01, 1.0],
    "The time to go 63 % of the way as the input grows.",
);
pub(super) const RELEASE: Port = Port::knob(
    "release",
    Unit::Seconds,
    [0.0, 0.12, 4.0],
    "The same as it falls.",
);

state! {
    /// Holds peaks for the release and then smooths them, so that a steady tone reads as its peak.
    pub(super) struct Ballistics {
        peak: f32,
        level: f32,
    }
}

impl Ballistics {
    /// Smooths the frames in `out`, none of which is negative.
    #[inline(always)]
    pub(super) fn smooth<V: Vector>(
        &mut self,
        times: [Input; 2],
        cx: &mut Context,
        out: &mut Buffer,
    ) {
        let per_frame = V::splat(-LOG2_E * cx.block.timing.frame_seconds);
        let [first, second] = cx.spare;
        let [[attack], [release]] = [
            first.compute(
                [times[0]],
                &cx.frames,
                #[inline(always)]
                |[time]: [V; 1]| [kept(per_frame, time)],
            ),
            second.compute(
                [times[1]],
                &cx.frames,
                #[inline(always)]
                |[time]: [V; 1]| [kept(per_frame, time)],
            ),
        ];
        let Self {
            mut peak,
            mut level,
        } = *self;
        for (frame, out) in cx.frames.clone().zip(&mut out[cx.frames.clone()]) {
            let [attack, release] = [attack.sample(frame), release.sample(frame)];
            let fallen = peak * release + *out * (1.0 - release);
            peak = if fallen > *out { fallen } else { *out };
            level = level * attack + peak * (1.0 - attack);
            *out = level;
        }
        *self = Self { peak, level };
    }
}

/// The share of the way that is left after one frame.
#[inline(always)]
fn kept<V: Vector>(per_frame: V, seconds: V) -> V {
    exp2(per_frame / seconds.max(V::splat(1e-7)))
}

impl Dsp for Ballistics {
    #[inline(always)]
    fn process<V: Vector>(&mut self, cx: &mut Context, out: &mut Buffer) -> Flow {
        let [input, attack, release] = cx.inputs();
        out.update(
            &cx.frames,
            [input],
            #[inline(always)]
            |_, [input]: [V; 1]| input.abs(),
        );
        self.smooth::<V>([attack, release], cx, out);
        Flow::Moving
    }
}
