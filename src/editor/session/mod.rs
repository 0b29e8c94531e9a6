//! What every view shares: this frame's picture of the instrument, and the ways to change it.

mod activity;
mod audition;
mod changes;
mod chooser;
mod disk;
mod history;
mod host_link;
mod snapshot;
mod tasks;
mod toast;
mod user_files;

use std::ops::Deref;
use std::path::PathBuf;
use std::sync::Arc;

pub use chooser::DialogOptions;
pub use history::{Direction, UndoScope, text_of};
pub use tasks::{Progress, Tasks};
pub use toast::{Toast, ToastAction, ToastKind};
pub use user_files::{PATCHES, UserFiles, patch_folder, read_patch};

use super::host::Host;
use super::wording::sentence;
use crate::document::PartName;
use crate::runtime::Runtime;
use activity::Activity;
use chooser::FileChooser;
use history::{History, UndoStep};
use host_link::HostLink;
use snapshot::Snapshot;
use toast::Toasts;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tab {
    Score,
    Patch,
    Parts,
    Settings,
}

/// What the browser opens on.
#[derive(Clone, Debug, PartialEq)]
pub enum Browse {
    All,
    Presets,
    Examples,
    Sounds(PartName),
    /// For a part's chain, or with no part the mix's.
    Effects(Option<PartName>),
}

/// What a task leaves for the window's thread to do.
type Callback = Box<dyn FnOnce(&mut Session) + Send>;
type FileHandler = Box<dyn FnOnce(&mut Session, PathBuf) + Send>;

/// It reads as its [`Snapshot`], which only its own methods change.
pub struct Session {
    snapshot: Snapshot,
    /// As the last frame began.
    activity: Activity,
    link: HostLink,
    history: History,
    toasts: Toasts,
    /// Before `chooser`, which waits as it is dropped for the dialog that a task may hold.
    tasks: Tasks<Callback>,
    chooser: FileChooser<FileHandler>,
    /// In seconds since the window opened.
    now: f64,
    tab: Tab,
    part: PartName,
    chosen_part: Option<PartName>,
    open_effect: Option<String>,
    installed_fonts: Option<Vec<PathBuf>>,
    user_files: Arc<UserFiles>,
    browse: Option<Browse>,
    /// How things stood before what is being auditioned.
    before_audition: Option<UndoStep>,
}

impl Deref for Session {
    type Target = Snapshot;

    fn deref(&self) -> &Snapshot {
        &self.snapshot
    }
}

impl Session {
    pub fn new(runtime: Arc<Runtime>, host: Arc<dyn Host>) -> Self {
        Self {
            activity: Activity::of(&runtime, host.values()),
            snapshot: Snapshot::new(runtime, host.values()),
            link: HostLink::new(host),
            history: History::default(),
            toasts: Toasts::default(),
            tasks: Tasks::new(),
            chooser: FileChooser::new(),
            now: 0.0,
            tab: Tab::Score,
            part: PartName::Channel(0),
            chosen_part: None,
            open_effect: None,
            installed_fonts: None,
            user_files: Arc::default(),
            browse: None,
            before_audition: None,
        }
    }

    pub fn begin_frame(&mut self, now: f64) {
        self.now = now;
        self.runtime().monitor().watch();
        self.activity = Activity::of(self.runtime(), self.host().values());
        let last = self.snapshot.refresh(self.link.host().values());
        // The Parts view shows this in place.
        if let Some(cause) = &self.sound().refused_font
            && self.tab != Tab::Parts
            && last.sound().refused_font.as_ref() != Some(cause)
        {
            self.notify(ToastKind::Error, sentence(cause));
        }
        self.part = self.fitting_part();
        self.report_faults();
        for outcome in self.tasks.take_finished() {
            match outcome {
                Ok(callback) => callback(self),
                Err(cause) => self.notify(ToastKind::Error, sentence(&cause)),
            }
        }
    }

    /// Whether anything has changed since the last frame, other than by the user's hand.
    pub fn has_news(&mut self) -> bool {
        let runtime = self.runtime();
        runtime.monitor().watch();
        let is_same = Arc::ptr_eq(&runtime.document(), self.document())
            && Arc::ptr_eq(&runtime.score_status(), self.score())
            && Activity::of(runtime, self.host().values()) == self.activity;
        self.report_faults() || !is_same
    }

    /// Whether the passing of time alone has something to do, such as taking a toast away.
    pub fn is_waiting(&self) -> bool {
        self.history.runs_on(self.now)
            || self.link.has_unmarked_change()
            || self.toasts.will_expire()
            || self.is_asking_for_file()
    }

    /// True if there was one.
    fn report_faults(&mut self) -> bool {
        let text = "a patch ran away, and its note was silenced. Look for too much feedback";
        let in_patch = self
            .runtime()
            .monitor()
            .take_blown_up()
            .then(|| text.to_owned());
        let faults = [in_patch, self.runtime().take_effect_fault()];
        for fault in faults.iter().flatten() {
            self.notify(ToastKind::Warning, format!("{}.", sentence(fault)));
        }
        faults.iter().any(Option::is_some)
    }

    pub fn end_frame(&mut self, pointer_down: bool, pointer_released: bool) {
        if !pointer_down {
            self.link.rest(self.now);
            if pointer_released || !self.history.runs_on(self.now) {
                self.history.end_step();
            }
        }
    }

    pub fn close(&mut self) {
        self.end_audition();
        self.link.close();
        self.history.end_step();
    }

    /// After a panic: leaves the view and the dialog that may have caused it.
    pub fn recover(&mut self) {
        self.tab = Tab::Score;
        self.chooser.dismiss();
    }

    pub fn host(&self) -> &dyn Host {
        self.link.host()
    }

    pub fn history(&self) -> &History {
        &self.history
    }

    pub fn tab(&self) -> Tab {
        self.tab
    }

    pub fn choose_tab(&mut self, tab: Tab) {
        self.tab = tab;
    }

    /// Opens the browser at the end of this frame.
    pub fn browse(&mut self, what: Browse) {
        self.browse = Some(what);
    }

    pub fn take_browse(&mut self) -> Option<Browse> {
        self.browse.take()
    }

    /// The part that the keyboard plays and the Patch view shows.
    pub fn part(&self) -> &PartName {
        &self.part
    }

    pub fn choose_part(&mut self, part: PartName) {
        self.part = part.clone();
        self.chosen_part = Some(part);
        self.open_effect = None;
    }

    /// The effect that the Patch view shows in place of the part's patch.
    pub fn effect(&self) -> Option<&str> {
        self.open_effect
            .as_deref()
            .filter(|name| self.find_patch(name).is_some())
    }

    pub fn open_effect(&mut self, name: &str) {
        self.open_effect = Some(name.to_owned());
        self.tab = Tab::Patch;
    }

    /// The user's choice while it exists; else the first melodic one that the score plays.
    fn fitting_part(&self) -> PartName {
        let parts = self.score_parts();
        let exists = |part: &PartName| matches!(part, PartName::Channel(_)) || parts.contains(part);
        let chosen = self.chosen_part.clone().filter(exists);
        let melodic = parts.into_iter().find(|part| !part.is_percussion());
        chosen.or(melodic).unwrap_or(PartName::Channel(0))
    }

    pub fn notify(&mut self, kind: ToastKind, text: impl Into<String>) {
        self.toasts.add(kind, text.into(), None);
    }

    pub fn current_toasts(&mut self) -> Vec<Toast> {
        self.toasts.current(self.now)
    }

    pub fn toasts(&mut self) -> &mut Toasts {
        &mut self.toasts
    }

    fn step(&self, label: &str, scope: UndoScope) -> UndoStep {
        UndoStep {
            label: label.to_owned(),
            scope,
            document: self.document().clone(),
            values: self.values(),
            was_pristine: self.history.is_pristine(),
            is_applied: false,
        }
    }
}
