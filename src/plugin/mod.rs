//! The VST3 and CLAP shell around the runtime.

mod audio;
mod bar_lines;
mod editor;
mod events;
mod export;
mod instance;
mod link;
mod midi_output;
mod params;
mod transport;
mod window;
mod workarounds;

#[cfg(feature = "standalone")]
pub use export::run_standalone;
#[cfg(feature = "internals")]
pub use {
    export::VST3_CLASS_ID,
    workarounds::{clap::clap_entry, vst3::plugin_factory},
};
