//! What nearly every module needs.

pub(in crate::patch) use crate::dsp::simd::math::*;
pub(in crate::patch) use crate::dsp::simd::{LANES, Vector};
use crate::dsp::smoother::Smoother;
pub(in crate::patch) use crate::patch::context::{Context, Dsp, Flow, state};
pub(in crate::patch) use crate::patch::kind::{
    Aliasing, Choice, Group, Kind, Outlet, Role, Settings,
};
pub(in crate::patch) use crate::patch::port::{Port, Unit};
use crate::patch::signal::glide;
pub(in crate::patch) use crate::patch::signal::{Buffer, Input, any_moves, vectors};

pub const MIDDLE_C_HERTZ: f32 = 261.625_55;

state! {
    /// For modules whose state must start as something other than zero.
    pub struct Started(u32);
}

impl Started {
    /// Whether the module has not run until now.
    #[inline(always)]
    pub fn is_new(&mut self) -> bool {
        std::mem::replace(&mut self.0, 1) == 0
    }
}

state! {
    /// A value that starts at its target, and then follows it smoothly.
    pub struct Follower {
        smoother: Smoother,
        started: Started,
    }
}

impl Follower {
    #[inline(always)]
    pub fn follow(&mut self, target: f32, cx: &Context, out: &mut Buffer) -> Flow {
        if self.started.is_new() {
            self.smoother = Smoother::at(target);
        }
        self.smoother
            .set_target(target, cx.block.timing.glide_frames);
        glide(&mut self.smoother, &cx.frames, out).into()
    }
}
