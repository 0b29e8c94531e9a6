//! A document made live: the workers that prepare its score and sounds, and the processor that
//! plays them.
//!
//! [`Runtime`] is for any thread but the audio thread, which gets the [`Processor`].

mod bounce;
mod controls;
mod effects;
mod evaluate;
mod excerpt;
mod factory;
mod font_search;
mod handover;
mod library;
mod listen;
mod monitor;
mod own_patches;
mod pager;
mod prepared;
mod processor;
mod score_file;
mod score_parts;
mod score_worker;
mod shared;
#[cfg(test)]
mod signal_tests;
mod song_player;
mod sound_choice;
mod sound_worker;
mod sounds;
mod staged;
mod standby;
mod status;
#[cfg(test)]
mod tests;
mod threads;
mod worker;

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use parking_lot::Mutex;

pub use bounce::{Bounce, BounceError, Material};
pub use effects::problems as effect_problems;
pub use evaluate::{Evaluation, Report, ScoreError};
pub use factory::{factory_presets, preset_for_score};
pub use font_search::installed_fonts;
pub use monitor::{Monitor, Playback};
pub use processor::{Activation, Block, Processor};
pub use score_file::read_score;
pub use score_parts::engine_part;
pub use shared::FontPlace;
pub use song_player::SongPlayer;
#[cfg(feature = "standalone")]
pub use song_player::song_font;
#[cfg(feature = "plugin")]
pub use sound_choice::Chosen;
pub use status::{FontStatus, ScoreStatus, SoundStatus};
pub use threads::wait_until;

use crate::document::{Document, Values, Window};
use crate::engine::{Action, Part};
use crate::music::NoteParams;
use crate::sequencer::Clip;
use score_worker::ScoreWorker;
use shared::{Purpose, Shared};
use sound_worker::SoundWorker;
use worker::Worker;

/// How long loading a state may keep the host waiting. The work goes on afterwards.
const LOAD_PATIENCE: Duration = Duration::from_secs(10);
/// And how much longer for the clips on standby, one of which may run away.
const STANDBY_PATIENCE: Duration = Duration::from_millis(100);

/// Dropping it stops its workers and waits for them.
pub struct Runtime {
    shared: Arc<Shared>,
    actions: Mutex<rtrb::Producer<Action>>,
    /// What is saved in place of the document, during an audition.
    held_state: Mutex<Option<String>>,
    workers: Vec<Worker>,
}

impl Runtime {
    /// With an empty document.
    pub fn new() -> (Self, Processor) {
        Self::playing_entry(None)
    }

    /// `entry` names the piece to play, whatever the Clip parameter says.
    pub fn playing_entry(entry: Option<String>) -> (Self, Processor) {
        Self::start(Purpose::Live, entry)
    }

    fn start(purpose: Purpose, entry: Option<String>) -> (Self, Processor) {
        let (clips, clip_inbox) = handover::channel();
        let (setups, setup_inbox) = handover::channel();
        let (actions, action_inbox) = rtrb::RingBuffer::new(controls::MAX_EDITOR_ACTIONS);
        let shared = Arc::new(Shared::new(purpose, setups));
        let silence = Arc::new(Clip::silence());
        let workers = vec![
            Worker::spawn("hocket score", &shared, |shared| &shared.score_worker, {
                let silence = silence.clone();
                move |shared| ScoreWorker::new(shared, clips, silence, entry)
            }),
            Worker::spawn(
                "hocket sounds",
                &shared,
                |shared| &shared.sound_worker,
                SoundWorker::new,
            ),
        ];
        let processor = Processor::new(
            shared.clone(),
            silence,
            clip_inbox,
            setup_inbox,
            action_inbox,
        );
        let runtime = Self {
            shared,
            actions: Mutex::new(actions),
            held_state: Mutex::default(),
            workers,
        };
        (runtime, processor)
    }

    pub fn document(&self) -> Arc<Document> {
        self.shared.document()
    }

    /// Changes the document and returns at once; the sound follows. Replacing it whole is fine.
    pub fn edit(&self, change: impl FnOnce(&mut Document)) {
        self.shared.edit(change);
    }

    /// Unlike an edit, this leaves a state that could not be read to be saved back untouched.
    pub fn remember_window(&self, window: Window) {
        self.shared
            .annotate(|document| document.window = Some(window));
    }

    /// The document takes the font only once it has opened; see [`SoundStatus::refused_font`].
    pub fn choose_font(&self, path: PathBuf, place: FontPlace) {
        self.shared.request_font(path, place);
    }

    /// Replaces the document with a host's saved state, and waits until its first sample is ready.
    pub fn restore(&self, state: &str, values: &Values) {
        let restored = Document::from_state(state);
        let unreadable = restored.problem.map(|problem| (state.to_owned(), problem));
        self.load(restored.document, unreadable, values);
    }

    fn load(&self, document: Document, unreadable: Option<(String, String)>, values: &Values) {
        self.hold_state(false);
        self.shared.monitor.set_choice(controls::choice(values));
        self.shared
            .monitor
            .set_input(controls::player_input(values));
        self.shared.replace(document, unreadable);
        self.wait_until_settled(LOAD_PATIENCE);
        self.wait_for_standby(STANDBY_PATIENCE);
        if let Some(program) = controls::program(values) {
            self.shared.sounds.lock().preload(Part::program(program));
        }
    }

    /// A state that could not be read is given back as it came, until the user changes something.
    pub fn save(&self) -> String {
        let held = self.held_state.lock().clone();
        held.or_else(|| self.shared.unreadable_state())
            .unwrap_or_else(|| self.document().to_state())
    }

    /// While held, `save` gives the state as it is now, whatever is edited. Loading a state ends that.
    pub fn hold_state(&self, hold: bool) {
        let state = hold.then(|| self.save());
        *self.held_state.lock() = state;
    }

    pub fn holds_state(&self) -> bool {
        self.held_state.lock().is_some()
    }

    /// Why the state that the host last loaded could not be read whole.
    pub fn state_problem(&self) -> Option<String> {
        self.shared.state_problem()
    }

    /// Whether the workers have caught up with the document.
    pub fn is_settled(&self) -> bool {
        let revision = self.shared.revision();
        let states = [&self.shared.score_worker, &self.shared.sound_worker];
        states
            .iter()
            .all(|state| state.settled.load(Ordering::Acquire) >= revision)
    }

    pub fn wait_until_settled(&self, patience: Duration) {
        wait_until(patience, || self.is_settled());
    }

    fn wait_for_standby(&self, patience: Duration) {
        let finished = &self.shared.score_worker.finished;
        let revision = self.shared.revision();
        wait_until(patience, || finished.load(Ordering::Acquire) >= revision);
    }

    pub fn score_status(&self) -> Arc<ScoreStatus> {
        self.shared.score_status.lock().clone()
    }

    pub fn sound_status(&self) -> Arc<SoundStatus> {
        self.shared.sound_status.lock().clone()
    }

    /// Says which effect has been taken out of its chain since this was last asked, and why.
    pub fn take_effect_fault(&self) -> Option<String> {
        let fault = self.monitor().take_effect_fault()?;
        Some(effects::describe(fault, &self.document()))
    }

    pub fn monitor(&self) -> &Monitor {
        &self.shared.monitor
    }

    /// Asks for the clip's notes from this time on to be in [`ScoreStatus::clip`].
    pub fn look_at(&self, whole_notes: f64) {
        if self.shared.monitor.set_view(whole_notes) {
            self.shared.score_worker.wake();
        }
    }

    /// Presses a key of a part at this velocity, or with `None` lifts it.
    pub fn audition(&self, part: Part, key: u8, velocity: Option<f32>) {
        let id = None;
        let params = NoteParams::default();
        let seed = key.into();
        self.act(match velocity {
            Some(velocity) => Action::NoteOn {
                part,
                key,
                velocity,
                id,
                params,
                seed,
            },
            None => Action::NoteOff { part, key, id },
        });
    }

    pub fn panic(&self) {
        self.act(Action::Panic);
    }

    fn act(&self, action: Action) {
        if self.actions.lock().push(action).is_err() {
            // The host has stopped processing. An ending may be among what was lost.
            self.shared.actions_lost.store(true, Ordering::Relaxed);
        }
    }

    /// Lays the sounds that a song brings over the document's.
    pub fn set_song_font(&self, font: Option<Arc<crate::font::Font>>) {
        self.shared.sounds.lock().set_song_font(font);
    }
}

impl Drop for Runtime {
    fn drop(&mut self) {
        self.shared.quit();
        self.workers.clear();
    }
}
