//! Writes the clip as MIDI or as audio.

use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::save::{Target, report_written};
use crate::editor::session::{Progress, Session, ToastKind};
use crate::files::{SampleFormat, read_bounded, write_atomically};
use crate::limits::RENDER_RATES;
use crate::music::{Meter, Time};
use crate::runtime::{Bounce, Evaluation, Material, Report};

/// How much of an endless piece is taken, unless the user says otherwise.
pub const ENDLESS_BARS: u32 = 16;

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
    pub fn new(session: &Session, format: Format) -> Self {
        let piece = &session.score().piece_name;
        let name = match &session.document().preset_name {
            Some(preset) if piece == "main" => preset.clone(),
            Some(preset) => format!("{preset} {piece}"),
            None => piece.clone(),
        };
        let rate = session.runtime().monitor().rate() as u32;
        let is_endless = session.score().clip.length.is_none();
        Self {
            name,
            format,
            rate: rate.clamp(*RENDER_RATES.start(), *RENDER_RATES.end()),
            bars: is_endless.then_some(1..=ENDLESS_BARS),
        }
    }

    pub fn extensions(&self) -> &'static [&'static str] {
        match self.format {
            Format::Midi(_) => &["mid", "midi"],
            Format::Wav(_) => &["wav"],
            Format::Flac(_) => &["flac"],
        }
    }

    fn progress(&self) -> Arc<Progress> {
        Arc::new(Progress {
            label: format!("Exporting {}", self.name),
            ..Progress::default()
        })
    }

    fn evaluation(&self, session: &Session, progress: &Progress) -> Evaluation {
        let meter = session.playback().meter;
        let bar_line = |bar: u32| &meter.bar() * &Time::from(i64::from(bar));
        let mut evaluation = Evaluation {
            input: None,
            preset: session.preset(),
            entry: None,
            range: self
                .bars
                .as_ref()
                .map(|bars| bar_line(bars.start() - 1)..bar_line(*bars.end())),
            cancel: progress.cancel.clone(),
        };
        // What plays and what the roll shows, though the text may be broken.
        let document = &mut evaluation.preset.document;
        let playing = &session.score().playing;
        document.score = playing.text.clone();
        document.imports = playing.imports.clone();
        document.score_file = None;
        document.settings.bpm = session.bpm();
        evaluation
    }

    pub fn start(self, session: &mut Session, target: Target) {
        let progress = self.progress();
        let evaluation = self.evaluation(session, &progress);
        let meter = session.playback().meter;
        let shown = progress.clone();
        let work = move || {
            let path = target.path()?;
            match self.write(evaluation, meter, &path, &progress) {
                Err(_) if progress.cancel.load(Ordering::Relaxed) => Ok(None),
                outcome => Ok(Some((path, outcome?))),
            }
        };
        session.with_progress(Some(shown), work, |session, written| match written {
            Some((path, warnings)) => report_written(session, &path, &warnings),
            None => session.notify(ToastKind::Done, "The export was cancelled."),
        });
    }

    fn midi(
        &self,
        evaluation: &Evaluation,
        meter: Meter,
        ppq: Option<u16>,
    ) -> Result<crate::midi::Export, String> {
        let bpm = evaluation.preset.document.settings.bpm;
        let export = evaluation.export(&self.name, bpm, meter, ppq, &mut Report::default());
        export.map_err(|error| error.to_string())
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
                let export = self.midi(&evaluation, meter, ppq)?;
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

/// Writes the clip as MIDI, for the pointer to carry if it `is_dragged`. The file stays, since some
/// hosts go on reading it, and serves again for as long as the clip is the same.
pub fn save_clip(session: &mut Session, is_dragged: bool) {
    let export = Export::new(session, Format::Midi(None));
    let progress = export.progress();
    let evaluation = export.evaluation(session, &progress);
    let meter = session.playback().meter;
    let work = move || {
        let midi = export.midi(&evaluation, meter, None)?;
        let is_same = |path: &Path| {
            read_bounded(path, midi.bytes.len() as u64).is_ok_and(|bytes| bytes == midi.bytes)
        };
        let path = Target::Clip(export.name, "mid").path_or(is_same)?;
        if !path.exists() {
            write_atomically(&path, &midi.bytes).map_err(|error| error.to_string())?;
        }
        Ok((path, midi.warnings))
    };
    session.with_progress(Some(progress), work, move |session, (path, warnings)| {
        if !is_dragged || !warnings.is_empty() {
            report_written(session, &path, &warnings);
        }
        if is_dragged {
            session.host().drag_out(path);
        }
    });
}
