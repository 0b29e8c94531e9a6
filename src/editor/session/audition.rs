//! An audition is heard, but is not saved, not undone and not told to the host. Any real change
//! ends it first.

use std::sync::Arc;

use super::Session;
use super::history::{UndoScope, UndoStep};
use crate::document::Document;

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
