//! The modules, one to a file. To add one, give its file a `KIND` and list it below.

pub mod bandlimit;
mod contour;
mod filter;
pub mod glide;
pub mod implicit;
mod oscillator;

use super::Kind;

macro_rules! register {
    ($($module:ident,)*) => {
        $(pub mod $module;)*

        /// Every kind of module, in the order of the menu.
        pub fn registry() -> &'static [&'static Kind] {
            static KINDS: &[&Kind] = &[$(&$module::KIND),*];
            KINDS
        }
    };
}

register! {
    note,
    gate,
    controller,
    macros,
    params,
    random,
    sine,
    saw,
    pulse,
    triangle,
    noise,
    ping,
    string,
    soundfont,
    adsr,
    envelope,
    lfo,
    sample_hold,
    slew,
    ladder,
    svf,
    one_pole,
    delay,
    unit_delay,
    period,
    amp,
    mixer,
    math,
    shaper,
    pan,
    output,
}

/// What nearly every module needs.
mod prelude {
    pub(super) use super::{MIDDLE_C_HERTZ, Started};
    pub(super) use crate::patch::kernel::{Context, Dsp, Flow, Input, any_moves, map, state};
    pub(super) use crate::patch::kind::Role;
    pub(super) use crate::patch::vector::math::*;
    pub(super) use crate::patch::vector::{LaneSet, Lanes, Vector};
    pub(super) use crate::patch::{Choice, Group, Kind, Module, Outlet, Port, Unit};
}

use prelude::{Context, LaneSet, Lanes, Vector, state};

const MIDDLE_C_HERTZ: f32 = 261.625_55;

state! {
    /// For modules whose state must start as something other than zero.
    struct Started(Lanes);
}

impl Started {
    /// The notes that the module has not run for until now.
    #[inline(always)]
    fn newcomers<V: Vector>(&mut self, cx: &Context) -> LaneSet {
        let newcomers = V::load(self.0).less(V::one()).lanes() & cx.notes.live;
        self.0 = Lanes::splat(1.0);
        newcomers
    }
}
