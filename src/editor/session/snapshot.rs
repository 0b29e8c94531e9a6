//! The instrument as it stands in this frame, and what follows from that.

use std::sync::Arc;

use crate::document::{Document, Parameter, PartName, PartSettings, Preset, Values};
use crate::patch;
use crate::runtime::{Playback, Runtime, ScoreStatus, SoundStatus};
use crate::sequencer::ClipNote;

pub struct Snapshot {
    runtime: Arc<Runtime>,
    document: Arc<Document>,
    values: Values,
    score: Arc<ScoreStatus>,
    heard: Arc<ScoreStatus>,
    sound: Arc<SoundStatus>,
    playback: Playback,
}

impl Snapshot {
    pub(super) fn new(runtime: Arc<Runtime>, values: Values) -> Self {
        Self {
            document: runtime.document(),
            values,
            playback: runtime.monitor().playback(),
            score: runtime.score_status(),
            heard: runtime.score_status(),
            sound: runtime.sound_status(),
            runtime,
        }
    }

    /// Moves on to this frame, and gives the last one.
    pub(super) fn refresh(&mut self, values: Values) -> Self {
        let last = std::mem::replace(self, Self::new(self.runtime.clone(), values));
        let heard = last.heard.clip.generation;
        let is_heard = heard == self.playback.generation && heard != self.score.clip.generation;
        self.heard = if is_heard { &last.heard } else { &self.score }.clone();
        last
    }

    /// Changes the runtime's document. True if it differs afterwards.
    pub(super) fn write(&mut self, change: impl FnOnce(&mut Document)) -> bool {
        self.runtime.edit(change);
        std::mem::replace(&mut self.document, self.runtime.document()) != self.document
    }

    /// For a value that the host has been given, and will only show in a later frame.
    pub(super) fn set_value(&mut self, parameter: Parameter, value: f32) {
        self.values.set(parameter, value);
    }

    pub fn runtime(&self) -> &Runtime {
        &self.runtime
    }

    pub fn document(&self) -> &Arc<Document> {
        &self.document
    }

    pub fn value(&self, parameter: Parameter) -> f32 {
        self.values[parameter]
    }

    pub(super) fn values(&self) -> Values {
        self.values
    }

    pub fn score(&self) -> &Arc<ScoreStatus> {
        &self.score
    }

    /// The score that is sounding, which lags `score` until the bar line.
    pub fn heard(&self) -> &Arc<ScoreStatus> {
        &self.heard
    }

    pub fn sound(&self) -> &Arc<SoundStatus> {
        &self.sound
    }

    pub fn playback(&self) -> &Playback {
        &self.playback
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

    /// The parts that the score plays, by their first notes.
    pub fn score_parts(&self) -> Vec<PartName> {
        self.score
            .instruments()
            .cloned()
            .map(PartName::Score)
            .collect()
    }

    pub fn bpm(&self) -> f64 {
        if self.playback.host_tempo {
            self.playback.bpm
        } else {
            self.document.settings.bpm
        }
    }

    pub fn is_dock_collapsed(&self) -> bool {
        self.document.window.is_some_and(|it| it.dock_collapsed)
    }

    pub fn has_draft(&self) -> bool {
        self.document.draft.is_some() && self.document.score_file.is_none()
    }

    /// A patch's proper name and its text.
    pub fn find_patch(&self, name: &str) -> Option<(&str, &str)> {
        patch::find(&self.document.patches, name).map(|found| (found.name(), found.text()))
    }
}
