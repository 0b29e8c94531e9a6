//! Values that the editor has set and the host has not yet passed back.
//!
//! A parameter changes only in the next block, and some hosts send none to a bypassed or idle
//! plugin. Without this, the editor's knobs would not turn there.

use crate::document::{Parameter, Values};

/// The block under way may have missed the change; the one after it has not.
const BLOCKS_TO_ARRIVE: u64 = 2;

struct Change {
    parameter: Parameter,
    from: f32,
    to: f32,
    block: u64,
}

#[derive(Default)]
pub struct Pending(Vec<Change>);

impl Pending {
    /// `block` counts the blocks processed so far.
    pub fn add(&mut self, parameter: Parameter, to: f32, actual: &Values, block: u64) {
        self.0.retain(|change| change.parameter != parameter);
        self.0.push(Change {
            parameter,
            from: actual[parameter],
            to,
            block,
        });
    }

    /// A change shows until the host moves the parameter, or has had its chance to.
    pub fn over(&mut self, mut actual: Values, block: u64) -> Values {
        self.0.retain(|change| {
            actual[change.parameter] == change.from && block < change.block + BLOCKS_TO_ARRIVE
        });
        for change in &self.0 {
            actual.set(change.parameter, change.to);
        }
        actual
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_knob_turns_in_an_idle_host_and_obeys_a_running_one() {
        let shown = |host_value: f32, block: u64| {
            let (mut pending, mut actual) = (Pending::default(), Values::default());
            pending.add(Parameter::Cutoff, -12.0, &actual, 7);
            actual.set(Parameter::Cutoff, host_value);
            pending.over(actual, block)[Parameter::Cutoff]
        };
        assert_eq!(shown(0.0, 7), -12.0);
        assert_eq!(shown(5.0, 7), 5.0);
        assert_eq!(shown(0.0, 9), 0.0);
    }
}
