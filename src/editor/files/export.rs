//! Writes the clip as MIDI or as audio.

use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::{Target, report_written};
use crate::editor::session::{Progress, Session, Tone};
use crate::files::{SampleFormat, write_atomically};
use crate::music::{Meter, Time};
use crate::runtime::{Bounce, Evaluation, Material, Report};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    /// With this many ticks to a quarter note, or as many as hold the notes exactly.
    Midi(Option<u16>),
    Wav(SampleFormat),
    Flac(SampleFormat),
}

#[derive(Clone)]
pub struct Export {
    pub name: String,
    pub format: Format,
    pub rate: u32,
    /// Counted from 1. `None` takes the whole piece.
    pub bars: Option<RangeInclusive<u32>>,
}

impl Export {
    pub fn extensions(&self) -> &'static [&'static str] {
        match self.format {
            Format::Midi(_) => &["mid", "midi"],
            Format::Wav(_) => &["wav"],
            Format::Flac(_) => &["flac"],
        }
    }

    pub(super) fn start(self, session: &mut Session, target: Target) {
        let progress = Arc::new(Progress {
            label: format!("Exporting {}", self.name),
            ..Progress::default()
        });
        let meter = session.playback.meter;
        let bar_line = |bar: u32| &meter.bar() * &Time::from(i64::from(bar));
        let mut evaluation = Evaluation {
            preset: session.preset(),
            entry: None,
            range: self
                .bars
                .as_ref()
                .map(|bars| bar_line(bars.start() - 1)..bar_line(*bars.end())),
            cancel: progress.cancel.clone(),
        };
        // What plays and what the roll shows, though the text may be broken.
        let (document, playing) = (&mut evaluation.preset.document, &session.score.playing);
        (document.score, document.imports) = (playing.text.clone(), playing.imports.clone());
        (document.score_file, document.settings.bpm) = (None, session.bpm());
        let shown = progress.clone();
        let work = move || {
            let path = target.path()?;
            match self.write(evaluation, meter, &path, &progress) {
                Err(_) if progress.cancel.load(Ordering::Relaxed) => Ok(None),
                outcome => Ok(Some((path, outcome?))),
            }
        };
        session.in_background(Some(shown), work, |session, written| match written {
            Some((path, warnings)) => report_written(session, &path, &warnings),
            None => session
                .toasts
                .add(Tone::Done, "The export was cancelled.".to_owned(), None),
        });
    }

    /// Gives the warnings.
    fn write(
        &self,
        evaluation: Evaluation,
        meter: Meter,
        path: &Path,
        progress: &Progress,
    ) -> Result<Vec<String>, String> {
        let mut report = Report::default();
        match self.format {
            Format::Midi(ppq) => {
                let bpm = evaluation.preset.document.settings.bpm;
                let export = evaluation.export(&self.name, bpm, meter, ppq, &mut report);
                let export = export.map_err(|error| error.to_string())?;
                write_atomically(path, &export.bytes).map_err(|error| error.to_string())?;
                Ok(export.warnings)
            }
            Format::Wav(format) | Format::Flac(format) => {
                // One core is enough, and leaves the others to the host's audio.
                let bounce = Bounce {
                    rate: self.rate,
                    format,
                    threads: 1,
                    ..Bounce::new(evaluation, Material::Score)
                };
                let written = bounce.write(path, &mut report, |share| {
                    progress.share.store(share, Ordering::Relaxed)
                });
                written.map_err(|error| error.to_string())?;
                report
                    .notices
                    .retain(|notice| notice.starts_with("warning"));
                Ok(report.notices)
            }
        }
    }
}
