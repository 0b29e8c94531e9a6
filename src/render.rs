//! The public library: a score in, an audio file out.

use std::fmt;
use std::path::{Path, PathBuf};

use crate::document::{FontReference, Parameter};
use crate::music::Time;
use crate::runtime::{self, Bounce, BounceError, Evaluation, Material, Report};

/// A score and the way to render it.
///
/// The file is 24-bit stereo at 48 kHz, at the best quality, with reverb, chorus and the limiter.
#[derive(Clone, Debug)]
#[must_use]
pub struct Render(Evaluation);

impl Render {
    /// Renders the score's `main` on the built-in patches.
    pub fn new(score: impl Into<String>) -> Self {
        Self(Evaluation {
            preset: runtime::preset_for_score(score.into()),
            ..Evaluation::default()
        })
    }

    /// Plays an SF2, SF3, SFZ, DLS or audio file, or a folder of samples, instead of the built-in
    /// patches.
    pub fn soundfont(mut self, path: impl Into<PathBuf>) -> Self {
        self.0.preset.document.soundfont = Some(FontReference::to(path.into()));
        self
    }

    /// Quarter notes a minute. The default is the score's `-- tempo:` comment, or 120.
    pub fn bpm(mut self, bpm: f64) -> Self {
        self.0.preset.document.settings.bpm = bpm;
        self
    }

    /// The seed of the score's random choices, up to 9999. The default is 0.
    pub fn seed(mut self, seed: u16) -> Self {
        self.0.preset.values.set(Parameter::Seed, seed.into());
        self
    }

    /// Takes the notes that start in this many whole notes. An endless score needs it.
    pub fn bars(mut self, bars: u32) -> Self {
        self.0.range = Some(Time::ZERO..Time::from(i64::from(bars)));
        self
    }

    /// Writes WAV or FLAC, by the path's extension.
    ///
    /// # Errors
    ///
    /// If the score is broken or endless, or the font or the file cannot be used. No file is left
    /// behind then, and an existing one is unharmed.
    pub fn write(self, path: impl AsRef<Path>) -> Result<(), Error> {
        let bounce = Bounce::new(self.0, Material::Score);
        bounce
            .write(path.as_ref(), &mut Report::default(), |_| {})
            .map_err(Error)
    }
}

/// Why a render failed. Its text names the file, the place and the cause.
#[derive(Debug)]
pub struct Error(BounceError);

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}

impl std::error::Error for Error {}
