//! What the parameters ask of the sequencer.

use super::clip::{BarGrid, Choice};

/// The slot of the timeline's run. Those of held keys follow it.
pub(super) const TIMELINE: usize = 0;

/// What starts the clip.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mode {
    #[default]
    Timeline,
    Keys,
    Off,
}

/// When a key launches the clip.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Launch {
    #[default]
    AtOnce,
    NextBeat,
    NextBar,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Settings {
    pub mode: Mode,
    pub launch: Launch,
    pub looping: bool,
    pub transpose: i32,
    pub choice: Choice,
    /// The position at which the timeline stops starting notes and cuts the endless ones.
    pub last_position: Option<f64>,
}

impl Settings {
    /// The bar lines on which the run in this slot repeats. A key's bars count from its launch.
    pub fn repeat(&self, slot: usize, grid: BarGrid) -> Option<BarGrid> {
        let phase = if slot == TIMELINE { grid.phase } else { 0.0 };
        self.looping.then_some(BarGrid { phase, ..grid })
    }
}
