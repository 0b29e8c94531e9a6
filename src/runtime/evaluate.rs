//! Evaluates a score once, away from playback: for listings, checks and MIDI export.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use thiserror::Error;

use super::controls;
use super::excerpt::{KeyChange, excerpt, excerpt_with_keys};
use super::listen;
use super::pager::error;
use super::staged::Staging;
use super::threads::panic_message;
use crate::document::{Document, Parameter, Preset};
use crate::lang::{self, Diagnostic, Piece, Score, Settings, Source};
use crate::midi::{self, Export, ExportOptions, Song};
use crate::music::{Instrument, Length, Meter, Performance, PlayerInput, Time};
use crate::sequencer::Choice;

/// A new score must get through this many pages before it replaces the one playing.
pub const TRIAL_PAGES: u64 = 64;

pub fn source_of(document: &Document) -> Source {
    let file = document
        .score_file
        .as_ref()
        .map(|path| path.display().to_string());
    Source {
        name: file.unwrap_or_else(|| "score".to_owned()),
        text: document.score.clone(),
        imports: document.imports.clone(),
    }
}

pub enum Selection<'a> {
    Named(&'a str),
    /// As the Clip parameter counts. Past the last piece, the main one plays.
    Counted(u32),
}

impl<'a> Selection<'a> {
    pub fn new(entry: Option<&'a str>, choice: Choice) -> Self {
        entry.map_or(Self::Counted(choice.clip), Self::Named)
    }

    pub fn piece(&self, score: &Score) -> Result<Piece, Diagnostic> {
        match *self {
            Self::Named(name) => score.piece(Some(name)),
            Self::Counted(0) => score.piece(None),
            Self::Counted(number) => {
                score.piece(score.clips().get(number as usize - 1).map(String::as_str))
            }
        }
    }
}

/// A score's diagnostics, each with its place in the text.
#[derive(Debug, Error)]
pub enum ScoreError {
    #[error("{0}")]
    Broken(String),
    #[error("{0} has no end, or none within reach; say how many whole notes to take")]
    Endless(String),
}

impl ScoreError {
    pub(super) fn new(diagnostics: &[Diagnostic], source: &Source) -> Self {
        let rendered: Vec<String> = diagnostics.iter().map(|d| d.render(source)).collect();
        Self::Broken(rendered.join("\n\n"))
    }
}

#[derive(Debug, Error)]
pub enum ExportError {
    #[error(transparent)]
    Score(#[from] ScoreError),
    #[error(transparent)]
    Midi(#[from] midi::ExportError),
}

/// What a score said besides its notes.
#[derive(Debug, Default)]
pub struct Report {
    pub console: Vec<String>,
    /// Warnings and notes, rendered.
    pub notices: Vec<String>,
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.console
            .iter()
            .chain(&self.notices)
            .try_for_each(|line| writeln!(out, "{line}"))
    }
}

/// The piece that a preset plays, or a stretch of it. Its methods block; they run the score on a
/// thread of their own, so any thread but the audio thread may call them.
#[derive(Clone, Debug, Default)]
pub struct Evaluation {
    pub preset: Preset,
    /// A top-level name, instead of the Clip parameter's choice.
    pub entry: Option<String>,
    /// In whole notes. Takes the notes that start in it, uncut. An endless piece needs one.
    pub range: Option<Range<Time>>,
    /// MIDI that arrives while the score plays, as from a host.
    pub input: Option<Arc<Song>>,
    pub cancel: Arc<AtomicBool>,
}

impl Evaluation {
    /// The notes as they would play, Transpose and Program applied. Times count from the range's
    /// start, and endless notes are cut at its end.
    pub fn performance(&self, report: &mut Report) -> Result<Performance, ScoreError> {
        let range = self.range_with_input(report)?;
        let whole = self.with_piece(report, |piece| match &range {
            _ if !piece.listening().to_keys => match &range {
                Some(range) => excerpt(piece, range).map(Some),
                None => piece.perform(),
            },
            Some(range) => {
                excerpt_with_keys(piece, range, self.knobs(), &self.key_changes()).map(Some)
            }
            None => piece
                .with_input(self.knobs())
                .perform()
                .or(Ok(Some(Performance::default()))),
        })?;
        let mut performance = whole.ok_or_else(|| self.endless())?;
        let transpose = self.preset.values[Parameter::Transpose] as i8;
        let program = controls::program(&self.preset.values);
        performance.notes.retain_mut(|note| {
            if let (Instrument::Program(0), Some(program)) = (&note.instrument, program) {
                note.instrument = Instrument::Program(program);
            }
            if note.instrument != Instrument::Percussion {
                note.key = note.key.checked_add_signed(transpose).unwrap_or(u8::MAX);
            }
            note.key < 128
        });
        for change in &mut performance.automation.controls {
            if let (Instrument::Program(0), Some(program)) = (&change.instrument, program) {
                change.instrument = Instrument::Program(program);
            }
        }
        Ok(performance)
    }

    fn knobs(&self) -> PlayerInput {
        controls::player_input(&self.preset.values)
    }

    fn key_changes(&self) -> Vec<KeyChange> {
        let bpm = self.preset.document.settings.bpm;
        self.input
            .as_ref()
            .map_or_else(Vec::new, |song| KeyChange::all(song, bpm))
    }

    /// Unless told otherwise, a piece that reads the keys plays to the bar in which the input ends.
    pub(super) fn range_with_input(
        &self,
        report: &mut Report,
    ) -> Result<Option<Range<Time>>, ScoreError> {
        match &self.input {
            Some(song)
                if self.range.is_none()
                    && self.with_piece(report, |piece| Ok(piece.listening().to_keys))? =>
            {
                let bars = (song.seconds * self.preset.document.settings.bpm / 240.0 - 1e-6).ceil();
                Ok(Some(Time::ZERO..Time::from(bars as i64)))
            }
            _ => Ok(self.range.clone()),
        }
    }

    /// Runs the whole piece, as far as it can be run, without keeping its notes.
    pub fn length(&self, report: &mut Report) -> Result<Length, ScoreError> {
        self.with_piece(report, |piece| {
            let length = piece.length()?;
            match piece.listening().to_keys {
                true => piece
                    .with_input(self.knobs())
                    .length()
                    .or(Ok(Length::Finite(Time::ZERO))),
                false => Ok(length),
            }
        })
    }

    /// Runs the first bar only.
    pub(super) fn check_start(&self, report: &mut Report) -> Result<(), ScoreError> {
        self.with_piece(report, |piece| {
            excerpt(piece, &(Time::ZERO..Time::ONE)).map(drop)
        })
    }

    /// Runs a piece to its end, if that is near. Of any other, it runs at least as much as
    /// playback would before accepting it.
    pub fn check(&self, report: &mut Report) -> Result<(), ScoreError> {
        let opening = Time::ZERO..Time::from(TRIAL_PAGES as i64);
        self.with_piece(report, |piece| {
            let is_endless = piece.nearby_end()? == Length::Endless;
            let mut sounds = Arc::default();
            let mut staging = Staging::new(piece, &mut sounds)?;
            if is_endless || staging.has_instruments() {
                for note in excerpt(piece, &opening)?.notes {
                    staging.circuit_for(&note, &mut sounds)?;
                }
            }
            Ok(())
        })
    }

    pub fn export(
        &self,
        name: &str,
        bpm: f64,
        meter: Meter,
        ppq: Option<u16>,
        report: &mut Report,
    ) -> Result<Export, ExportError> {
        let options = ExportOptions {
            name: name.to_owned(),
            bpm,
            meter,
            ppq,
            pinned: self.preset.document.pinned_channels(),
        };
        Ok(midi::export(&self.performance(report)?, &options)?)
    }

    pub(super) fn endless(&self) -> ScoreError {
        ScoreError::Endless(source_of(&self.preset.document).name)
    }

    fn with_piece<T: Send>(
        &self,
        report: &mut Report,
        work: impl FnOnce(&Piece) -> Result<T, Diagnostic> + Send,
    ) -> Result<T, ScoreError> {
        let source = source_of(&self.preset.document);
        let choice = controls::choice(&self.preset.values);
        let selection = Selection::new(self.entry.as_deref(), choice);
        let run = || {
            let settings = Settings {
                seed: choice.seed.into(),
                input: self.knobs(),
                cancel: self.cancel.clone(),
            };
            let score = Score::compile(&source, settings.clone())?;
            let result = listen::choose(&score, &settings, |score| selection.piece(score))
                .and_then(|(piece, _)| work(&piece));
            report.console.extend(score.take_console());
            report.notices.extend(
                score
                    .take_notices()
                    .iter()
                    .map(|notice| notice.render(&source)),
            );
            result.map_err(|error| vec![error])
        };
        let outcome = std::thread::scope(|scope| {
            let thread = std::thread::Builder::new().stack_size(lang::STACK_BYTES);
            let spawned = thread
                .spawn_scoped(scope, run)
                .map_err(|cause| format!("cannot start a thread: {cause}"))?;
            spawned.join().map_err(|panic| panic_message(&*panic))
        });
        let outcome = outcome.unwrap_or_else(|message| Err(vec![error(message)]));
        outcome.map_err(|diagnostics| ScoreError::new(&diagnostics, &source))
    }
}
