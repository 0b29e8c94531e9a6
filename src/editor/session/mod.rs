//! What every view shares: this frame's picture of the instrument, and the ways to change it.

mod history;
mod jobs;
mod toast;

use std::path::PathBuf;
use std::sync::Arc;

pub use history::{Direction, Scope, text_of};
pub use jobs::Progress;
pub use toast::{Offer, Toast, Tone};

use super::files::Chooser;
use super::host::Host;
use crate::document::{Document, Parameter, PartName, PartSettings, Preset, Values};
use crate::editor::wording::sentence;
use crate::patch;
use crate::runtime::{FontStatus, Playback, Runtime, ScoreStatus, SoundStatus};
use crate::sequencer::ClipNote;
use crate::soundfont::Font;
use history::{History, Step};
use jobs::{Jobs, Sequel};
use toast::Toasts;

/// A pause this long ends a step of typing, or of turning a knob by the wheel.
const PAUSE_SECONDS: f64 = 0.8;
/// Some hosts make an undo step of each mark, so a run of changes shares one.
const MARK_SECONDS: f64 = 2.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tab {
    Score,
    Patch,
    Parts,
    Settings,
}

pub struct Session {
    pub runtime: Arc<Runtime>,
    pub host: Arc<dyn Host>,
    pub document: Arc<Document>,
    pub values: Values,
    pub score: Arc<ScoreStatus>,
    /// The score that is sounding, which lags `score` until the bar line.
    pub heard: Arc<ScoreStatus>,
    pub sound: Arc<SoundStatus>,
    pub playback: Playback,
    /// In seconds since the window opened.
    pub now: f64,
    pub tab: Tab,
    /// The part that the keyboard plays and the Patch view shows.
    pub part: PartName,
    /// Whether everything is as a preset or an example has it, so that replacing it loses nothing.
    pub pristine: bool,
    /// `None` until the disk has been searched.
    pub installed_fonts: Option<Vec<PathBuf>>,
    pub user_presets: Vec<PathBuf>,
    pub history: History,
    pub toasts: Toasts,
    /// Before `chooser`, which waits as it is dropped for the dialog that a job may hold.
    pub jobs: Jobs,
    pub chooser: Chooser,
    chosen_part: Option<PartName>,
    gesture: Option<Parameter>,
    changed_at: f64,
    marked_at: f64,
    unmarked: bool,
}

impl Session {
    pub fn new(runtime: Arc<Runtime>, host: Arc<dyn Host>) -> Self {
        Self {
            document: runtime.document(),
            values: host.values(),
            score: runtime.score_status(),
            heard: runtime.score_status(),
            sound: runtime.sound_status(),
            playback: runtime.monitor().playback(),
            runtime,
            host,
            now: 0.0,
            tab: Tab::Score,
            part: PartName::Channel(0),
            pristine: false,
            installed_fonts: None,
            user_presets: Vec::new(),
            history: History::default(),
            toasts: Toasts::default(),
            jobs: Jobs::default(),
            chooser: Chooser::default(),
            chosen_part: None,
            gesture: None,
            changed_at: 0.0,
            marked_at: f64::NEG_INFINITY,
            unmarked: false,
        }
    }

    pub fn begin_frame(&mut self, now: f64) {
        let monitor = self.runtime.monitor();
        monitor.watch();
        (self.now, self.playback) = (now, monitor.playback());
        (self.document, self.values) = (self.runtime.document(), self.host.values());
        let old = std::mem::replace(&mut self.sound, self.runtime.sound_status());
        self.score = self.runtime.score_status();
        // The Parts view shows this in place.
        if let Some(cause) = self
            .sound
            .refused_font
            .as_ref()
            .filter(|_| self.tab != Tab::Parts)
            && old.refused_font.as_ref() != Some(cause)
        {
            self.toasts.add(Tone::Error, sentence(cause), None);
        }
        let heard = self.heard.clip.generation;
        if heard != self.playback.generation || heard == self.score.clip.generation {
            self.heard = self.score.clone();
        }
        self.part = self.fitting_part();
        if monitor.take_blown_up() {
            let text = "A patch ran away, and its note was silenced. Look for too much feedback.";
            self.toasts.add(Tone::Warning, text.to_owned(), None);
        }
        for outcome in self.jobs.take_finished() {
            match outcome {
                Ok(sequel) => sequel(self),
                Err(cause) => self.toasts.add(Tone::Error, sentence(&cause), None),
            }
        }
    }

    pub fn end_frame(&mut self, pointer_down: bool, pointer_released: bool) {
        if pointer_down {
            return;
        }
        self.end_gesture();
        let last = self.history.next(Direction::Back).map(|step| step.scope);
        let runs_on = matches!(last, Some(Scope::Typing | Scope::Parameter(_)));
        if pointer_released || !runs_on || self.now - self.changed_at > PAUSE_SECONDS {
            self.history.seal();
        }
        if self.now - self.marked_at > MARK_SECONDS {
            self.mark_modified();
        }
    }

    /// Leaves nothing half done with the host.
    pub fn close(&mut self) {
        self.end_gesture();
        self.history.seal();
        self.mark_modified();
        self.marked_at = f64::NEG_INFINITY;
    }

    fn mark_modified(&mut self) {
        if std::mem::take(&mut self.unmarked) {
            self.marked_at = self.now;
            self.host.mark_modified();
        }
    }

    /// Runs `work` on a thread, then `sequel` here with its result. An error becomes a toast.
    pub fn in_background<T: Send + 'static>(
        &mut self,
        progress: Option<Arc<Progress>>,
        work: impl FnOnce() -> Result<T, String> + Send + 'static,
        sequel: impl FnOnce(&mut Self, T) + Send + 'static,
    ) {
        self.jobs.start(progress, move || {
            let result = work()?;
            Ok(Box::new(move |session: &mut Self| sequel(session, result)) as Sequel)
        });
    }

    pub fn font(&self) -> Option<&Arc<Font>> {
        match &self.sound.font {
            FontStatus::Ready(font) => Some(font),
            _ => None,
        }
    }

    pub fn preset(&self) -> Preset {
        Preset {
            document: (*self.document).clone(),
            values: self.values,
        }
    }

    pub fn part_settings(&self, part: &PartName) -> PartSettings {
        self.document.parts.get(part).cloned().unwrap_or_default()
    }

    /// The length of a bar, in whole notes.
    pub fn bar(&self) -> f64 {
        f64::from(self.playback.meter.beats.max(1)) / f64::from(self.playback.meter.unit.max(1))
    }

    /// The notes of `heard` that are under a playhead.
    pub fn sounding_notes(&self) -> Vec<ClipNote> {
        let clip = &self.heard.clip;
        let playheads = self.runtime.monitor().playheads(clip);
        playheads
            .into_iter()
            .flat_map(|time| clip.notes_between(time, time))
            .copied()
            .collect()
    }

    /// Whether the Mode parameter is at Keys.
    pub fn keys_launch_clips(&self) -> bool {
        self.values[Parameter::Mode] == 1.0
    }

    pub fn choose_part(&mut self, part: PartName) {
        self.part = part.clone();
        self.chosen_part = Some(part);
    }

    /// The user's choice while it exists; else the first melodic one that the score plays.
    fn fitting_part(&self) -> PartName {
        let mut cast = self
            .score
            .cast
            .iter()
            .map(|member| PartName::Score(member.instrument.clone()));
        let exists = |part: &PartName| {
            matches!(part, PartName::Channel(_)) || cast.clone().any(|other| other == *part)
        };
        let chosen = self.chosen_part.clone().filter(exists);
        chosen
            .or_else(|| cast.find(|part| !part.is_percussion()))
            .unwrap_or(PartName::Channel(0))
    }

    pub fn bpm(&self) -> f64 {
        if self.playback.host_tempo {
            self.playback.bpm
        } else {
            self.document.settings.bpm
        }
    }
}

/// Changes. Each `label` finishes the phrase "Undo …".
impl Session {
    pub fn edit_sounds(&mut self, label: &str, change: impl FnOnce(&mut Document)) {
        self.edit(label, Scope::Sounds, change);
    }

    pub fn edit_part(
        &mut self,
        label: &str,
        part: &PartName,
        change: impl FnOnce(&mut PartSettings),
    ) {
        self.edit_sounds(&format!("{label} of {part}"), |document| {
            change(document.parts.entry(part.clone()).or_default());
            document
                .parts
                .retain(|_, settings| *settings != PartSettings::default());
        });
    }

    pub fn edit(&mut self, label: &str, scope: Scope, change: impl FnOnce(&mut Document)) {
        let before = self.step(label, scope);
        self.write(change);
        if before.document != self.document {
            self.record(before);
        }
    }

    pub fn type_text(&mut self, text: &str) {
        self.edit("typing", Scope::Typing, |document| {
            history::set_text(document, text)
        });
    }

    pub fn has_draft(&self) -> bool {
        self.document.draft.is_some() && self.document.score_file.is_none()
    }

    pub fn apply(&mut self) {
        if self.has_draft() {
            self.history.seal();
            self.write(|document| document.score = document.draft.take().unwrap_or_default());
        }
    }

    /// For a change that overwrites the user's work: it says so, and offers the way back.
    pub fn replace(&mut self, name: &str, change: impl FnOnce(&mut Preset)) {
        let before = self.step(&format!("loading {name}"), Scope::Everything);
        let is_empty = text_of(&before.document).is_empty() && before.document.patches.is_empty();
        let had_work = !self.pristine && !is_empty;
        let mut preset = self.preset();
        change(&mut preset);
        self.put(preset);
        self.history.seal();
        self.record(before);
        if had_work {
            self.toasts.add(
                Tone::Done,
                format!("Loaded {name} in place of your work."),
                Some(Offer::Undo),
            );
        }
    }

    /// The document takes the font once it has opened.
    pub fn choose_font(&mut self, path: PathBuf) {
        self.record(self.step("choosing a font", Scope::Sounds));
        self.runtime.choose_font(path);
        self.unmarked = true;
    }

    /// Opens a gesture, which lasts until the pointer is released.
    pub fn turn(&mut self, parameter: Parameter, value: f32) {
        if self.gesture != Some(parameter) {
            self.end_gesture();
            self.host.begin_gesture(parameter);
            self.gesture = Some(parameter);
        }
        if parameter.spec().constrain(value) != self.values[parameter] {
            self.record(self.step(parameter.spec().name, Scope::Parameter(parameter)));
            self.values.set(parameter, value);
            self.host.set(parameter, self.values[parameter]);
        }
    }

    pub fn travel(&mut self, direction: Direction) {
        let Some(step) = self
            .history
            .travel(direction, self.document.clone(), self.values)
        else {
            return;
        };
        let mut preset = self.preset();
        step.restore(&mut preset.document, &mut preset.values);
        self.put(preset);
        self.pristine = false;
        self.toasts.withdraw_undo();
        if step.scope != Scope::Typing || self.tab != Tab::Score {
            let verb = if direction == Direction::Back {
                "Undid"
            } else {
                "Redid"
            };
            self.toasts
                .add(Tone::Done, format!("{verb} {}.", step.label), None);
        }
    }

    /// A change that is no step of the history.
    pub fn write(&mut self, change: impl FnOnce(&mut Document)) {
        self.runtime.edit(change);
        let before = std::mem::replace(&mut self.document, self.runtime.document());
        self.unmarked |= before != self.document;
    }

    fn put(&mut self, preset: Preset) {
        self.end_gesture();
        for (parameter, value) in preset.values.iter() {
            if parameter != Parameter::Panic && value != self.values[parameter] {
                self.host.begin_gesture(parameter);
                self.host.set(parameter, value);
                self.host.end_gesture(parameter);
            }
        }
        self.values = preset.values;
        self.write(|document| *document = preset.document);
    }

    fn step(&self, label: &str, scope: Scope) -> Step {
        Step {
            label: label.to_owned(),
            scope,
            document: self.document.clone(),
            values: self.values,
        }
    }

    fn record(&mut self, step: Step) {
        self.history.record(step);
        self.toasts.withdraw_undo();
        (self.changed_at, self.pristine) = (self.now, false);
    }

    fn end_gesture(&mut self) {
        if let Some(parameter) = self.gesture.take() {
            self.host.end_gesture(parameter);
        }
    }
}

/// A patch's proper name and its text. The project's own come before the bank's.
pub fn find_patch<'a>(session: &'a Session, name: &str) -> Option<(&'a str, &'a str)> {
    let own = &session.document.patches;
    let own = own.get_key_value(name).or_else(|| {
        own.iter()
            .find(|(known, _)| known.eq_ignore_ascii_case(name))
    });
    let in_bank = || {
        patch::bank()
            .by_name(name)
            .map(|entry| (&*entry.patch.name, entry.text))
    };
    own.map(|(name, text)| (name.as_str(), text.as_str()))
        .or_else(in_bank)
}
