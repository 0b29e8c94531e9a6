//! Hocket plays Euterpea-style Haskell scores on SoundFonts and modular patches, as a VST3 and CLAP
//! instrument and from the command line. As a library it renders a score to a file:
//!
//! ```
//! let score = "main = instrument Marimba (line [c 4 qn, e 4 qn, g 4 hn])";
//! let folder = tempfile::tempdir()?;
//! let output = folder.path().join("triad.wav");
//! hocket::Render::new(score).bpm(96.0).write(&output)?;
//! assert!(output.is_file());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// Much of the runtime serves only the plugin and its editor.
#![cfg_attr(not(feature = "plugin"), allow(dead_code, unused_imports))]

mod channels;
mod cli;
mod document;
mod dsp;
#[cfg(feature = "plugin")]
mod editor;
mod engine;
mod files;
mod font;
mod formats;
mod import;
mod lang;
mod limits;
mod midi;
mod music;
mod parameters;
mod patch;
#[cfg(feature = "plugin")]
mod plugin;
mod render;
mod runtime;
mod sequencer;
mod soundfont;
#[cfg(any(test, feature = "internals"))]
mod testing;
mod thread_pool;

pub use render::{Error, Render};

/// The `hocket` binary's whole body. Not part of the library's promise.
#[doc(hidden)]
pub fn run_command_line() -> std::process::ExitCode {
    cli::run()
}

/// For the project's own tests, benchmarks and fuzz targets. Anything here may change.
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals {
    macro_rules! open {
        ($($module:ident),*) => { $(pub mod $module { pub use crate::$module::*; })* };
    }
    open!(
        document, dsp, engine, files, font, formats, import, lang, limits, midi, music, patch,
        runtime, sequencer, soundfont, testing
    );

    #[cfg(feature = "plugin")]
    open!(editor);
    #[cfg(feature = "plugin")]
    pub use crate::plugin::{VST3_CLASS_ID, clap_entry, plugin_factory};
}
