//! The built product, driven from outside: the command line as a process, the plugin as a CLAP
//! and as a VST3.

#[path = "../../src/testing/allocator.rs"]
mod allocator;
mod cli;
mod signal;

#[cfg(feature = "plugin")]
mod chaos;
#[cfg(feature = "plugin")]
mod host;
#[cfg(feature = "plugin")]
mod live;
#[cfg(feature = "plugin")]
mod recall;
#[cfg(feature = "plugin")]
mod robustness;
#[cfg(feature = "plugin")]
mod sound;
#[cfg(feature = "plugin")]
mod sync;
#[cfg(feature = "plugin")]
#[allow(dead_code, reason = "the window's tests use the rest")]
mod vst3_host;
#[cfg(feature = "plugin")]
mod vst3_processing;
