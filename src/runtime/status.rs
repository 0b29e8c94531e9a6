//! What the workers tell the editor and the command line.

use std::path::PathBuf;
use std::sync::Arc;

use super::library::Library;
use super::score_parts::ScorePart;
use crate::font::Font;
use crate::lang::{Diagnostic, Source};
use crate::sequencer::Clip;

/// How the score stands.
#[derive(Clone, Debug, Default)]
pub struct ScoreStatus {
    /// The text that was last tried, which `diagnostics` refer to.
    pub tried: Arc<Source>,
    pub diagnostics: Vec<Diagnostic>,
    /// The text that `clip` came from, which its notes' spans refer to: the last good one.
    pub playing: Arc<Source>,
    pub clip: Arc<Clip>,
    pub piece_name: String,
    /// The names that the Clip parameter counts, from 1.
    pub clips: Vec<String>,
    /// The instruments met so far, in order of first note.
    pub parts: Vec<ScorePart>,
    pub console: Vec<String>,
    /// Why the file that the score follows cannot be read.
    pub file_problem: Option<String>,
}

#[derive(Clone)]
pub enum FontStatus {
    Opening,
    Ready(Arc<Font>),
    /// Why not. The document keeps its reference, and other sounds stand in.
    Unavailable(String),
}

#[derive(Clone, Default)]
pub struct SoundStatus {
    /// The document's, the lowest first.
    pub fonts: Vec<(PathBuf, FontStatus)>,
    /// Why the font last given to `choose_font` was not taken.
    pub refused_font: Option<String>,
    pub problems: Vec<String>,
}

impl SoundStatus {
    pub fn library(&self) -> Library {
        let ready = self.fonts.iter().filter_map(|(path, status)| match status {
            FontStatus::Ready(font) => Some((path.clone(), font.clone())),
            _ => None,
        });
        Library(ready.collect())
    }

    /// The fonts that did not open, each with the cause.
    pub fn unavailable(&self) -> impl Iterator<Item = (&PathBuf, &String)> {
        self.fonts.iter().filter_map(|(path, status)| match status {
            FontStatus::Unavailable(cause) => Some((path, cause)),
            _ => None,
        })
    }
}

impl ScoreStatus {
    /// Each once, though it may have a part for each of several banks or channels.
    pub fn instruments(&self) -> impl Iterator<Item = &crate::music::Instrument> {
        let parts = self.parts.iter().enumerate();
        let firsts = parts.filter(|(index, part)| {
            self.parts[..*index]
                .iter()
                .all(|it| it.instrument != part.instrument)
        });
        firsts.map(|(_, part)| &part.instrument)
    }
}
