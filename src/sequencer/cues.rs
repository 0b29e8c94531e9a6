//! What the sequencer has to say about a block.

use super::clip::ClipNote;
use crate::limits::{MAX_BLOCK_CURVE_POINTS, MAX_SCORE_CONTROLLERS, MAX_SEQUENCED_NOTES};
use crate::music::{Controller, Curve};

/// The most that one block can hold: an end for each sounding note, a start and an end for as many
/// again, the points of curves, and a return of every controller to its default.
pub const MAX_CUES: usize =
    3 * MAX_SEQUENCED_NOTES + MAX_BLOCK_CURVE_POINTS + MAX_SCORE_CONTROLLERS;

/// On one frame they come in this order.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CueKind {
    /// Another clip starts, whose own sounds have this signature. Its note means nothing.
    Takeover(u64),
    End,
    /// Of its note, only the part and the channel count.
    Control(Controller, Option<f32>),
    Start,
    Ramp {
        curve: Curve,
        ends: [f32; 2],
        frames: u32,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cue {
    pub frame: u32,
    pub kind: CueKind,
    /// The same for all the cues of one note. Those of controls rise as they come.
    pub id: u64,
    /// With its key and velocity as played.
    pub note: ClipNote,
}

impl Cue {
    pub fn starts(&self) -> bool {
        self.kind == CueKind::Start
    }
}

#[derive(Debug)]
pub(super) struct Cues {
    list: Vec<Cue>,
    /// How many are points of curves.
    points: usize,
}

impl Cues {
    pub fn new() -> Self {
        Self {
            list: Vec::with_capacity(MAX_CUES),
            points: 0,
        }
    }

    pub fn clear(&mut self) {
        self.list.clear();
        self.points = 0;
    }

    /// Counts one, if so.
    pub fn has_room_for_point(&mut self) -> bool {
        self.points += 1;
        self.points <= MAX_BLOCK_CURVE_POINTS
    }

    pub fn push(&mut self, cue: Cue) {
        if self.list.len() < MAX_CUES {
            self.list.push(cue);
        }
    }

    pub fn sort(&mut self) {
        let rank = |kind: CueKind| match kind {
            CueKind::Takeover(_) => (0, None),
            CueKind::End => (1, None),
            CueKind::Control(..) => (2, None),
            CueKind::Start => (3, None),
            CueKind::Ramp { curve, .. } => (3, Some(curve)),
        };
        self.list
            .sort_unstable_by_key(|cue| (cue.frame, rank(cue.kind).0, cue.id, rank(cue.kind).1));
    }

    pub fn as_slice(&self) -> &[Cue] {
        &self.list
    }
}
