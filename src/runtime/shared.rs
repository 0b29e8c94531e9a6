//! What the threads of one instance have in common. The audio thread touches only the atomics.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Weak};

use atomic_float::AtomicF64;
use parking_lot::Mutex;

use super::handover::Outbox;
use super::monitor::Monitor;
use super::sounds::Sounds;
use super::status::{ScoreStatus, SoundStatus};
use super::threads::WorkerState;
use crate::document::{Document, Quality, Settings};
use crate::engine::Setup;
use crate::limits::TEMPOS;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// Works ahead of need, follows files, and remembers font folders.
    Live,
    /// Works only on demand.
    Bounce,
}

/// Where a chosen font goes in the stack.
#[derive(Clone, Debug, PartialEq)]
pub enum FontPlace {
    Top,
    InsteadOf(PathBuf),
}

#[derive(Default)]
struct DocumentState {
    document: Arc<Document>,
    /// The text of a state that could not be read, until the user's first change.
    unreadable_state: Option<String>,
    state_problem: Option<String>,
    font_requests: Vec<(PathBuf, FontPlace)>,
    /// Stops the trial of a score that has since been edited again.
    trial: Option<Arc<AtomicBool>>,
    /// Stop the scores that have passed theirs.
    passed: Vec<Weak<AtomicBool>>,
}

/// The document's settings that the audio thread needs beyond the engine's setup.
pub struct AudioSettings {
    bpm: AtomicF64,
    /// For real time, then for bounces.
    best_quality: [AtomicBool; 2],
    separate_outputs: AtomicBool,
}

impl Default for AudioSettings {
    fn default() -> Self {
        let audio = Self {
            bpm: AtomicF64::default(),
            best_quality: Default::default(),
            separate_outputs: AtomicBool::default(),
        };
        audio.set(&Settings::default());
        audio
    }
}

impl AudioSettings {
    pub fn set(&self, settings: &Settings) {
        let bpm = settings.bpm.max(*TEMPOS.start()).min(*TEMPOS.end());
        self.bpm.store(bpm, Ordering::Relaxed);
        self.separate_outputs
            .store(settings.separate_outputs, Ordering::Relaxed);
        for (best, quality) in self
            .best_quality
            .iter()
            .zip([settings.quality, settings.bounce_quality])
        {
            best.store(quality == Quality::Best, Ordering::Relaxed);
        }
    }

    pub fn bpm(&self) -> f64 {
        self.bpm.load(Ordering::Relaxed)
    }

    pub fn wants_separate_outputs(&self) -> bool {
        self.separate_outputs.load(Ordering::Relaxed)
    }

    pub fn wants_best_quality(&self, offline: bool) -> bool {
        self.best_quality[usize::from(offline)].load(Ordering::Relaxed)
    }
}

pub struct Shared {
    pub purpose: Purpose,
    state: Mutex<DocumentState>,
    revision: AtomicU64,
    loads: AtomicU64,
    quitting: AtomicBool,
    pub actions_lost: AtomicBool,
    pub score_worker: WorkerState,
    pub sound_worker: WorkerState,
    pub monitor: Monitor,
    pub settings: AudioSettings,
    pub sounds: Mutex<Sounds>,
    pub score_status: Mutex<Arc<ScoreStatus>>,
    pub sound_status: Mutex<Arc<SoundStatus>>,
}

impl Shared {
    pub fn new(purpose: Purpose, setups: Outbox<Setup>) -> Self {
        Self {
            sounds: Mutex::new(Sounds::new(setups, purpose == Purpose::Live)),
            purpose,
            state: Mutex::default(),
            revision: AtomicU64::new(0),
            loads: AtomicU64::new(0),
            quitting: AtomicBool::new(false),
            actions_lost: AtomicBool::new(false),
            score_worker: WorkerState::default(),
            sound_worker: WorkerState::default(),
            monitor: Monitor::default(),
            settings: AudioSettings::default(),
            score_status: Mutex::default(),
            sound_status: Mutex::default(),
        }
    }

    pub fn document(&self) -> Arc<Document> {
        self.state.lock().document.clone()
    }

    /// Rises with each change that the workers must answer.
    pub fn revision(&self) -> u64 {
        self.revision.load(Ordering::Acquire)
    }

    /// How many times the host has replaced the document.
    pub fn loads(&self) -> u64 {
        self.loads.load(Ordering::Acquire)
    }

    pub fn edit(&self, change: impl FnOnce(&mut Document)) {
        let mut state = self.state.lock();
        let before = state.document.clone();
        let document = Arc::make_mut(&mut state.document);
        change(document);
        // Not even a preset may push these out of the project.
        document.window = document.window.or(before.window);
        document.unreadable.clone_from(&before.unreadable);
        if *document == *before {
            return;
        }
        if document.score != before.score {
            cancel(&state.trial);
        }
        state.unreadable_state = None;
        self.revise();
    }

    /// For what Hocket notes down by itself, and no worker has to answer.
    pub fn annotate(&self, change: impl FnOnce(&mut Document)) {
        change(Arc::make_mut(&mut self.state.lock().document));
    }

    /// `unreadable` is the text that the document was salvaged from, and what was wrong with it.
    pub fn replace(&self, document: Document, unreadable: Option<(String, String)>) {
        let mut state = self.state.lock();
        state.document = Arc::new(document);
        (state.unreadable_state, state.state_problem) = unreadable.unzip();
        state.font_requests.clear();
        cancel(&state.trial);
        self.loads.fetch_add(1, Ordering::AcqRel);
        self.revise();
    }

    /// The document, and the count of loads that it belongs to.
    pub fn loaded_document(&self) -> (Arc<Document>, u64) {
        let state = self.state.lock();
        (state.document.clone(), self.loads())
    }

    pub fn unreadable_state(&self) -> Option<String> {
        self.state.lock().unreadable_state.clone()
    }

    pub fn state_problem(&self) -> Option<String> {
        self.state.lock().state_problem.clone()
    }

    pub fn request_font(&self, path: PathBuf, place: FontPlace) {
        self.state.lock().font_requests.push((path, place));
        self.revise();
    }

    pub fn take_font_requests(&self) -> Vec<(PathBuf, FontPlace)> {
        std::mem::take(&mut self.state.lock().font_requests)
    }

    /// A flag that is raised if the score changes, or the instance goes, before the trial ends.
    pub fn begin_trial(&self) -> Arc<AtomicBool> {
        let mut state = self.state.lock();
        state
            .trial
            .insert(Arc::new(AtomicBool::new(self.is_quitting())))
            .clone()
    }

    /// From here on only the instance's end raises the flag. False if it was raised already.
    pub fn end_trial(&self, passed: bool) -> bool {
        let mut state = self.state.lock();
        let flag = state.trial.take();
        let cancelled = flag
            .as_ref()
            .is_some_and(|flag| flag.load(Ordering::Relaxed));
        if passed && !cancelled {
            state.passed.retain(|flag| flag.strong_count() > 0);
            state.passed.extend(flag.as_ref().map(Arc::downgrade));
        }
        !cancelled
    }

    pub fn quit(&self) {
        let state = self.state.lock();
        self.quitting.store(true, Ordering::Release);
        cancel(&state.trial);
        for flag in &state.passed {
            cancel(&flag.upgrade());
        }
    }

    pub fn is_quitting(&self) -> bool {
        self.quitting.load(Ordering::Acquire)
    }

    pub fn revise(&self) {
        self.revision.fetch_add(1, Ordering::AcqRel);
        self.score_worker.wake();
        self.sound_worker.wake();
    }
}

fn cancel(flag: &Option<Arc<AtomicBool>>) {
    if let Some(flag) = flag {
        flag.store(true, Ordering::Relaxed);
    }
}
