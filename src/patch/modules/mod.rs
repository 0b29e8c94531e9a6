//! The modules, one to a file. To add one, give its file a `KIND` and list it below.

pub mod bandlimit;
mod contour;
mod filter;
pub mod implicit;
mod note_values;
mod oscillator;
mod prelude;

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
    input,
    gate,
    controller,
    macros,
    tempo,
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
    follower,
    compressor,
    ladder,
    svf,
    one_pole,
    equalizer,
    phaser,
    delay,
    unit_delay,
    period,
    reverb,
    amp,
    mixer,
    math,
    shaper,
    crusher,
    pan,
    output,
}
