//! The modules, one to a file. To add one, give its file a `KIND` and list it below.

mod bandlimit;
pub mod contour;
mod filter;
pub mod implicit;
mod note_values;
mod oscillator;
pub mod oversampling;
pub mod prelude;
mod stack;

use std::sync::LazyLock;

use super::Kind;

/// Builds the tables, which the audio thread must not be the first to need.
pub fn prepare() {
    LazyLock::force(&bandlimit::CORRECTIONS);
    LazyLock::force(&oversampling::FILTERS);
}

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
    unison,
    wavetable,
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
