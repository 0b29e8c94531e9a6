//! Smoothing for values that arrive in steps.

use super::prelude::*;

/// One frame of the way. It arrives exactly, so that what depends on it can rest again.
#[inline(always)]
pub fn step<V: Vector>(value: V, target: V, speed: f32) -> V {
    let next = (target - value).mul_add(V::splat(speed), value);
    (next.differs(value) & V::splat(1e-6).less((target - next).abs())).select(next, target)
}

#[inline(always)]
pub fn approach<V: Vector>(
    value: &mut Lanes,
    target: Lanes,
    speed: f32,
    live: LaneSet,
    out: &mut [Lanes],
) -> Flow {
    let (mut now, goal) = (V::load(*value), V::load(target));
    if (now.differs(goal).lanes() & live).is_empty() {
        out[0] = target;
        return Flow::Steady;
    }
    for out in out {
        now = step(now, goal, speed);
        *out = now.store();
    }
    *value = now.store();
    Flow::Moving
}

state! {
    /// A value that starts at its target, and then follows it smoothly.
    pub(super) struct Glide {
        value: Lanes,
        started: Started,
    }
}

impl Glide {
    #[inline(always)]
    pub(super) fn follow<V: Vector>(
        &mut self,
        target: Lanes,
        cx: &Context,
        out: &mut [Lanes],
    ) -> Flow {
        for lane in self.started.newcomers::<V>(cx) {
            self.value[lane] = target[lane];
        }
        approach::<V>(
            &mut self.value,
            target,
            cx.world.timing.glide,
            cx.notes.live,
            out,
        )
    }
}
