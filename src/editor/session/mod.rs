//! What every view shares: this frame's picture of the instrument, and the ways to change it.

mod activity;
mod chooser;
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
use crate::document::{Document, EffectSlot, Parameter, PartName, PartSettings, Preset};
use crate::runtime::{Runtime, installed_fonts};
use activity::Activity;
use chooser::FileChooser;
use history::{History, UndoStep, set_text};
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
}

/// The disk.
impl Session {
    /// Runs `work` on a thread, then `callback` here with its result. An error becomes a toast.
    pub fn in_background<T: Send + 'static>(
        &mut self,
        work: impl FnOnce() -> Result<T, String> + Send + 'static,
        callback: impl FnOnce(&mut Self, T) + Send + 'static,
    ) {
        self.with_progress(None, work, callback);
    }

    /// The same for a long task, which the user can follow and cancel.
    pub fn with_progress<T: Send + 'static>(
        &mut self,
        progress: Option<Arc<Progress>>,
        work: impl FnOnce() -> Result<T, String> + Send + 'static,
        callback: impl FnOnce(&mut Self, T) + Send + 'static,
    ) {
        self.tasks.start(progress, move || {
            let result = work()?;
            Ok(Box::new(move |session: &mut Self| callback(session, result)) as Callback)
        });
    }

    pub fn tasks(&self) -> &Tasks<Callback> {
        &self.tasks
    }

    pub fn ask_for_file(&mut self, options: DialogOptions, handler: FileHandler) {
        let kind = options.kind;
        let work = self.chooser.prepare(options);
        self.in_background(
            move || Ok(work()),
            move |session, dialog| session.chooser.present(dialog, kind, handler),
        );
    }

    pub fn is_asking_for_file(&self) -> bool {
        self.chooser.is_open()
    }

    pub fn show_file_dialog(&mut self, context: &egui::Context) {
        if let Some((handler, path)) = self.chooser.show(context) {
            handler(self, path);
        }
    }

    /// `None` until the disk has been searched.
    pub fn installed_fonts(&self) -> Option<&[PathBuf]> {
        self.installed_fonts.as_deref()
    }

    pub fn search_for_fonts(&mut self) {
        let work = || Ok(Some(installed_fonts()));
        self.in_background(work, |session, fonts| session.installed_fonts = fonts);
    }

    pub fn user_files(&self) -> &Arc<UserFiles> {
        &self.user_files
    }

    pub fn search_for_user_files(&mut self) {
        let work = || Ok(Arc::new(UserFiles::search()));
        self.in_background(work, |session, files| session.user_files = files);
    }
}

/// Auditions. One is heard, but is not saved, not undone and not told to the host. Any real change
/// ends it first.
impl Session {
    /// Takes the place of the audition before it. `scope` is what `change` may touch.
    pub fn audition(&mut self, scope: UndoScope, change: impl FnOnce(&mut Document)) {
        let last = self.take_audition();
        let mut before = self.step("", scope);
        self.runtime().hold_state(true);
        self.snapshot.write(|document| {
            if let Some(last) = last {
                last.restore(document, &mut before.values);
            }
            before.document = Arc::new(document.clone());
            change(document);
        });
        self.before_audition = Some(before);
    }

    pub fn is_auditioning(&self) -> bool {
        self.before_audition.is_some()
    }

    pub fn end_audition(&mut self) {
        if let Some(before) = self.take_audition() {
            let mut values = before.values;
            (self.snapshot).write(|document| before.restore(document, &mut values));
            self.runtime().hold_state(false);
        }
    }

    /// If the host has loaded another project meanwhile, there is nothing to go back to.
    fn take_audition(&mut self) -> Option<UndoStep> {
        let before = self.before_audition.take();
        before.filter(|_| self.runtime().holds_state())
    }
}

/// Changes. Each `label` finishes the phrase "Undo …".
impl Session {
    pub fn edit_sounds(&mut self, label: &str, change: impl FnOnce(&mut Document)) {
        self.edit(label, UndoScope::Sounds, change);
    }

    pub fn edit_part(
        &mut self,
        label: &str,
        part: &PartName,
        change: impl FnOnce(&mut PartSettings),
    ) {
        self.edit_sounds(&format!("{label} of {part}"), |document| {
            change(document.parts.entry(part.clone()).or_default());
            (document.parts).retain(|_, settings| *settings != PartSettings::default());
        });
    }

    /// A part's chain of effects, or with no part the mix's.
    pub fn edit_chain(
        &mut self,
        label: &str,
        part: Option<&PartName>,
        change: impl FnOnce(&mut Vec<EffectSlot>),
    ) {
        match part {
            Some(part) => self.edit_part(label, part, |settings| change(&mut settings.effects)),
            None => self.edit_sounds(&format!("{label} of the mix"), |it| change(&mut it.effects)),
        }
    }

    /// Stores an effect in the project after `first`, and opens it.
    pub fn put_effect(
        &mut self,
        label: &str,
        name: &str,
        text: String,
        first: impl FnOnce(&mut Document),
    ) {
        self.edit_sounds(label, |document| {
            first(document);
            document.patches.insert(name.to_owned(), text);
        });
        self.open_effect(name);
    }

    /// Stores a patch in the project, and gives it to the chosen part, after `first`.
    pub fn put_patch(
        &mut self,
        label: &str,
        name: &str,
        text: String,
        first: impl FnOnce(&mut Document),
    ) {
        self.open_effect = None;
        let part = self.part.clone();
        self.edit_sounds(label, |document| {
            first(document);
            document.patches.insert(name.to_owned(), text);
            document.parts.entry(part).or_default().patch = Some(name.to_owned());
        });
    }

    pub fn edit(&mut self, label: &str, scope: UndoScope, change: impl FnOnce(&mut Document)) {
        self.end_audition();
        let before = self.step(label, scope);
        if self.write(change) {
            self.record(before);
        }
    }

    /// `is_new_step` keeps this from joining the typing before it.
    pub fn type_text(&mut self, text: &str, is_new_step: bool) {
        if is_new_step {
            self.history.end_step();
        }
        self.edit("typing", UndoScope::Typing, |document| {
            set_text(document, text)
        });
    }

    pub fn apply(&mut self) {
        if self.has_draft() {
            self.history.end_step();
        }
        self.apply_with_typing();
    }

    /// Leaves the step of typing open, so that a whole drag is one step to undo.
    pub fn apply_with_typing(&mut self) {
        self.end_audition();
        if self.has_draft() {
            self.write(|document| document.score = document.draft.take().unwrap_or_default());
        }
    }

    /// For a change that overwrites the user's work: it says so, and offers the way back.
    pub fn replace(&mut self, name: &str, change: impl FnOnce(&mut Preset)) {
        self.end_audition();
        let before = self.step(&format!("loading {name}"), UndoScope::Everything);
        let is_empty = text_of(&before.document).is_empty() && before.document.patches.is_empty();
        let had_work = !self.history.is_pristine() && !is_empty;
        self.put(change);
        self.history.end_step();
        self.record(before);
        if had_work {
            let text = format!("Loaded {name} in place of your work.");
            self.toasts
                .add(ToastKind::Done, text, Some(ToastAction::Undo));
        }
    }

    /// As `replace`, with a preset or an example that can be loaded again.
    pub fn load(&mut self, name: &str, change: impl FnOnce(&mut Preset)) {
        self.replace(name, change);
        self.history.mark_pristine();
    }

    pub fn mark_saved_as(&mut self, preset_name: String) {
        self.end_audition();
        self.write(|document| document.preset_name = Some(preset_name));
        self.history.mark_pristine();
    }

    /// The document takes the font once it has opened.
    pub fn choose_font(&mut self, path: PathBuf, place: crate::runtime::FontPlace) {
        self.end_audition();
        self.record(self.step("choosing a font", UndoScope::Sounds));
        self.runtime().choose_font(path, place);
        self.link.note_change();
    }

    /// Opens a gesture, which lasts until the pointer is released.
    pub fn turn(&mut self, parameter: Parameter, value: f32) {
        self.link.touch(Some(parameter));
        let value = parameter.spec().constrain(value);
        if value != self.value(parameter) {
            let name = self.document().parameter_name(parameter);
            self.record(self.step(&name, UndoScope::Parameter(parameter)));
            self.snapshot.set_value(parameter, value);
            self.host().set(parameter, value);
        }
    }

    pub fn undo_or_redo(&mut self, direction: Direction) {
        self.end_audition();
        let present = self.step("", UndoScope::Everything);
        let Some(step) = self.history.undo_or_redo(direction, present) else {
            return;
        };
        self.put(|preset| step.restore(&mut preset.document, &mut preset.values));
        self.toasts.withdraw_undo();
        if step.scope != UndoScope::Typing || self.tab != Tab::Score {
            let verb = match direction {
                Direction::Back => "Undid",
                Direction::Forward => "Redid",
            };
            self.notify(ToastKind::Done, format!("{verb} {}.", step.label));
        }
    }

    /// A change that is no step of the history. True if it changed anything.
    fn write(&mut self, change: impl FnOnce(&mut Document)) -> bool {
        let changed = self.snapshot.write(change);
        if changed {
            self.link.note_change();
        }
        changed
    }

    fn put(&mut self, change: impl FnOnce(&mut Preset)) {
        let mut preset = self.preset();
        change(&mut preset);
        self.link.touch(None);
        for (parameter, value) in preset.values.iter() {
            if parameter != Parameter::Panic && value != self.value(parameter) {
                self.link.touch(Some(parameter));
                self.host().set(parameter, value);
            }
            self.snapshot.set_value(parameter, value);
        }
        self.link.touch(None);
        self.write(|document| *document = preset.document);
    }

    fn step(&self, label: &str, scope: UndoScope) -> UndoStep {
        UndoStep {
            label: label.to_owned(),
            scope,
            document: self.document().clone(),
            values: self.values(),
        }
    }

    fn record(&mut self, step: UndoStep) {
        self.history.record(step, self.now);
        self.toasts.withdraw_undo();
    }
}
