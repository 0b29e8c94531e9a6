//! Changes to the document and the parameters. Each `label` finishes the phrase "Undo …".

use std::path::PathBuf;

use super::history::{Direction, UndoScope, UndoStep, set_text, text_of};
use super::{Session, Tab, ToastAction, ToastKind};
use crate::document::{Document, EffectSlot, Parameter, PartName, PartSettings, Preset};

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
        self.apply_draft();
    }

    /// Leaves the step of typing open, so that a whole drag is one step to undo.
    pub fn apply_with_typing(&mut self) {
        self.history.mark_applied();
        self.apply_draft();
    }

    fn apply_draft(&mut self) {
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
        self.history.mark_saved();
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

    fn record(&mut self, step: UndoStep) {
        self.history.record(step, self.now);
        self.toasts.withdraw_undo();
    }
}
