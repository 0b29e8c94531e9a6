//! The editor's way to the host. On X11 the editor has a thread of its own, while a host takes
//! edits only on its main thread, so they wait here for that.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use parking_lot::Mutex;

use super::params::{EDITED, HocketParams};
use crate::document::{Parameter, Values};
use crate::editor::Host;

/// Each names a parameter by its place among the host's. Values are from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Edit {
    Begin(usize),
    Set(usize, f32),
    End(usize),
}

pub struct Link {
    params: Arc<HocketParams>,
    edits: Mutex<Vec<Edit>>,
    dragged_file: Mutex<Option<PathBuf>>,
    standalone: AtomicBool,
}

impl Link {
    pub fn new(params: Arc<HocketParams>) -> Self {
        Self {
            params,
            edits: Mutex::default(),
            dragged_file: Mutex::default(),
            standalone: AtomicBool::new(false),
        }
    }

    pub fn set_standalone(&self, standalone: bool) {
        self.standalone.store(standalone, Ordering::Relaxed);
    }

    pub fn has_edits(&self) -> bool {
        !self.edits.lock().is_empty()
    }

    pub fn take_edits(&self) -> Vec<Edit> {
        std::mem::take(&mut self.edits.lock())
    }

    pub fn take_dragged_file(&self) -> Option<PathBuf> {
        self.dragged_file.lock().take()
    }

    /// The value counts at once, since some hosts pass none back to a bypassed or idle plugin.
    fn set_normalized(&self, place: usize, value: f32) {
        self.params.set_normalized(place, value);
        let mut edits = self.edits.lock();
        edits.pop_if(|last| matches!(last, Edit::Set(other, _) if *other == place));
        edits.push(Edit::Set(place, value));
    }
}

impl Host for Link {
    fn values(&self) -> Values {
        self.params.values()
    }

    fn is_standalone(&self) -> bool {
        self.standalone.load(Ordering::Relaxed)
    }

    fn position(&self, parameter: Parameter, value: f32) -> f32 {
        self.params.normalize(parameter, value)
    }

    fn value_at(&self, parameter: Parameter, position: f32) -> f32 {
        self.params.denormalize(parameter, position)
    }

    fn begin_gesture(&self, parameter: Parameter) {
        self.edits.lock().push(Edit::Begin(parameter.index()));
    }

    fn set(&self, parameter: Parameter, value: f32) {
        self.set_normalized(parameter.index(), self.position(parameter, value));
    }

    fn end_gesture(&self, parameter: Parameter) {
        self.edits.lock().push(Edit::End(parameter.index()));
    }

    fn mark_modified(&self) {
        self.edits.lock().push(Edit::Begin(EDITED));
        self.set_normalized(EDITED, f32::from(!self.params.edited.value()));
        self.edits.lock().push(Edit::End(EDITED));
    }

    fn drag_out(&self, file: PathBuf) {
        *self.dragged_file.lock() = Some(file);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::runtime::Runtime;

    #[test]
    fn a_knob_turns_at_once_and_the_host_gets_its_last_value_within_the_gesture() {
        let params = HocketParams::new(Arc::new(Runtime::new().0), &Values::default());
        let link = Link::new(Arc::new(params));
        let knob = Parameter::Macro(2);
        link.begin_gesture(knob);
        link.set(knob, 0.25);
        link.set(knob, 0.75);
        link.end_gesture(knob);
        assert_eq!(link.values()[knob], 0.75);
        let place = knob.index();
        let wanted = [Edit::Begin(place), Edit::Set(place, 0.75), Edit::End(place)];
        assert_eq!(link.take_edits(), wanted);
        assert!(!link.has_edits());
    }
}
