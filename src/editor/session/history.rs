//! One undo history for the score, the sounds and the parameters.

use std::collections::VecDeque;
use std::sync::Arc;

use crate::document::{Document, Parameter, Values};
use crate::limits::{MAX_UNDO_BYTES, MAX_UNDO_STEPS};

/// A pause this long ends a step of typing, or of turning a knob by the wheel.
const PAUSE_SECONDS: f64 = 0.8;

/// What a step changed. Undoing it leaves the rest alone, so it never fights automation, and
/// undoing plain typing never changes what plays.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum UndoScope {
    Typing,
    Sounds,
    Parameter(Parameter),
    Everything,
}

/// How things stood before a change.
#[derive(Clone)]
pub struct UndoStep {
    pub label: String,
    pub scope: UndoScope,
    pub document: Arc<Document>,
    pub values: Values,
    /// See [`History::is_pristine`].
    pub was_pristine: bool,
    /// For typing that applied itself, as a dragged number does. Undoing that is heard too.
    pub is_applied: bool,
}

impl UndoStep {
    pub fn restore(&self, document: &mut Document, values: &mut Values) {
        let old = &*self.document;
        match self.scope {
            // The text of a followed file is not the editor's to change.
            UndoScope::Typing if document.score_file.is_some() => {}
            UndoScope::Typing if self.is_applied => {
                document.score.clone_from(&old.score);
                document.draft.clone_from(&old.draft);
            }
            UndoScope::Typing => set_text(document, text_of(old)),
            UndoScope::Sounds => {
                document.edit_fonts(|fonts| *fonts = old.fonts().cloned().collect());
                document.patches.clone_from(&old.patches);
                document.patch.clone_from(&old.patch);
                document.parts.clone_from(&old.parts);
                document.effects.clone_from(&old.effects);
                document.macro_names.clone_from(&old.macro_names);
                document.settings = old.settings;
            }
            UndoScope::Parameter(parameter) => values.set(parameter, self.values[parameter]),
            UndoScope::Everything => {
                *document = Document {
                    window: document.window,
                    ..old.clone()
                };
                *values = self.values;
            }
        }
    }

    fn bytes(&self) -> usize {
        let document = &self.document;
        let texts = document.patches.values().chain(document.imports.values());
        let texts = texts.chain(&document.draft).chain([&document.score]);
        texts.map(String::len).sum()
    }
}

/// The score as the editor shows it.
pub fn text_of(document: &Document) -> &str {
    match (&document.draft, &document.score_file) {
        (Some(draft), None) => draft,
        _ => &document.score,
    }
}

pub fn set_text(document: &mut Document, text: &str) {
    document.draft = (text != document.score).then(|| text.to_owned());
}

#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    Back,
    Forward,
}

#[derive(Default)]
pub struct History {
    back: VecDeque<UndoStep>,
    forward: VecDeque<UndoStep>,
    /// Whether more of the same change joins the last step, as the rest of a drag does.
    open: bool,
    changed_at: f64,
    pristine: bool,
}

impl History {
    pub fn record(&mut self, step: UndoStep, now: f64) {
        self.forward.clear();
        let same = |last: &UndoStep| last.scope == step.scope && last.label == step.label;
        if !(self.open && self.back.back().is_some_and(same)) {
            self.back.push_back(step);
            self.trim();
        }
        self.open = true;
        self.changed_at = now;
        self.pristine = false;
    }

    /// Whether the last step may yet be joined by more, though no button is down.
    pub fn runs_on(&self, now: f64) -> bool {
        let last = self.back.back().map(|step| step.scope);
        self.open
            && matches!(last, Some(UndoScope::Typing | UndoScope::Parameter(_)))
            && now - self.changed_at <= PAUSE_SECONDS
    }

    /// Whether everything is as a preset or an example has it, so that replacing it loses nothing.
    pub fn is_pristine(&self) -> bool {
        self.pristine
    }

    pub fn mark_pristine(&mut self) {
        self.pristine = true;
    }

    /// The saved preset may have replaced the one that another step was equal to.
    pub fn mark_saved(&mut self) {
        for step in self.back.iter_mut().chain(&mut self.forward) {
            step.was_pristine = false;
        }
        self.open = false;
        self.pristine = true;
    }

    pub fn mark_applied(&mut self) {
        if let Some(last) = self.back.back_mut() {
            last.is_applied = true;
        }
    }

    pub fn end_step(&mut self) {
        self.open = false;
    }

    pub fn next(&self, direction: Direction) -> Option<&UndoStep> {
        match direction {
            Direction::Back => self.back.back(),
            Direction::Forward => self.forward.back(),
        }
    }

    /// Gives the step to restore, and keeps the present as the way to return.
    pub fn undo_or_redo(&mut self, direction: Direction, present: UndoStep) -> Option<UndoStep> {
        let (from, to) = match direction {
            Direction::Back => (&mut self.back, &mut self.forward),
            Direction::Forward => (&mut self.forward, &mut self.back),
        };
        let step = from.pop_back()?;
        to.push_back(UndoStep {
            label: step.label.clone(),
            scope: step.scope,
            is_applied: step.is_applied,
            ..present
        });
        self.open = false;
        self.pristine = step.was_pristine;
        Some(step)
    }

    /// Small steps go first: a replaced project must outlive an afternoon of turning knobs.
    fn trim(&mut self) {
        let mut bytes: usize = self.back.iter().map(UndoStep::bytes).sum();
        while self.back.len() > MAX_UNDO_STEPS || (bytes > MAX_UNDO_BYTES && self.back.len() > 2) {
            let mut older = self.back.iter().take(self.back.len() / 2);
            let place = older.position(|step| step.scope != UndoScope::Everything);
            let removed = self.back.remove(place.unwrap_or(0));
            bytes -= removed.map_or(0, |step| step.bytes());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn step(label: &str, scope: UndoScope) -> UndoStep {
        UndoStep {
            label: label.to_owned(),
            scope,
            document: Arc::default(),
            values: Values::default(),
            was_pristine: false,
            is_applied: false,
        }
    }

    #[test]
    fn a_replaced_project_outlives_any_number_of_small_steps() {
        let mut history = History::default();
        history.record(step("load", UndoScope::Everything), 0.0);
        for number in 0..3 * MAX_UNDO_STEPS {
            history.record(step(&number.to_string(), UndoScope::Sounds), 0.0);
        }
        assert_eq!(history.back.len(), MAX_UNDO_STEPS);
        assert_eq!(history.back[0].label, "load");
    }

    #[test]
    fn undoing_back_to_a_preset_leaves_nothing_to_lose_until_another_is_saved() {
        let mut history = History::default();
        let present = || step("", UndoScope::Everything);
        let mute = || UndoStep {
            was_pristine: true,
            ..step("mute", UndoScope::Sounds)
        };
        history.record(mute(), 0.0);
        history.undo_or_redo(Direction::Back, present());
        assert!(history.is_pristine());
        history.record(mute(), 0.0);
        history.mark_saved();
        history.undo_or_redo(Direction::Back, present());
        assert!(!history.is_pristine());
    }

    #[test]
    fn undoing_typing_leaves_what_plays() {
        let mut document = Document {
            score: "main = c 4 qn".to_owned(),
            ..Document::default()
        };
        step("typing", UndoScope::Typing).restore(&mut document, &mut Values::default());
        assert_eq!(
            (document.score.as_str(), text_of(&document)),
            ("main = c 4 qn", "")
        );
    }
}
