//! What the editor has begun with the host: a gesture, and changes that it has yet to hear of.

use std::sync::Arc;

use crate::document::Parameter;
use crate::editor::host::Host;

/// Some hosts make an undo step of each mark, so a run of changes shares one.
const MARK_SECONDS: f64 = 2.0;

pub struct HostLink {
    host: Arc<dyn Host>,
    gesture: Option<Parameter>,
    marked_at: f64,
    modified: bool,
}

impl HostLink {
    pub fn new(host: Arc<dyn Host>) -> Self {
        Self {
            host,
            gesture: None,
            marked_at: f64::NEG_INFINITY,
            modified: false,
        }
    }

    pub fn host(&self) -> &dyn Host {
        &*self.host
    }

    /// Makes this the one parameter that is in a gesture.
    pub fn touch(&mut self, parameter: Option<Parameter>) {
        if self.gesture != parameter {
            self.gesture.inspect(|old| self.host.end_gesture(*old));
            self.gesture = parameter.inspect(|new| self.host.begin_gesture(*new));
        }
    }

    pub fn note_change(&mut self) {
        self.modified = true;
    }

    pub fn has_unmarked_change(&self) -> bool {
        self.modified
    }

    /// Ends any gesture, and tells the host of changes unless it was told a moment ago.
    pub fn rest(&mut self, now: f64) {
        self.touch(None);
        if now - self.marked_at > MARK_SECONDS && std::mem::take(&mut self.modified) {
            self.marked_at = now;
            self.host.mark_modified();
        }
    }

    /// Leaves nothing half done. The next window's clock starts again from zero.
    pub fn close(&mut self) {
        self.touch(None);
        self.marked_at = f64::NEG_INFINITY;
        if std::mem::take(&mut self.modified) {
            self.host.mark_modified();
        }
    }
}
