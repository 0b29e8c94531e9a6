//! A piece as the audio thread sees it: immutable pages of notes, one whole note long each.

use std::sync::Arc;

use crate::music::{
    Controller, Curve, Listening, NoteCurves, NoteParams, NoteSegment, PlayerInput, Span,
};
use crate::patch::ScoreSounds;

/// A block takes up where the last one ended, which is a little before the host's position.
const LOOK_BACK: f64 = 1.0 / 8.0;

/// Which piece of a score plays, and with which seed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Choice {
    /// 0 is the score's main piece; the others count its top-level pieces from 1.
    pub clip: u32,
    pub seed: i32,
}

/// A note ready to play. Times are in whole notes from the start of the clip.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ClipNote {
    pub start: f64,
    /// Infinite for an endless note.
    pub end: f64,
    /// The index of the engine part that plays it.
    pub part: u16,
    /// The channel on which it leaves by the MIDI output.
    pub channel: u8,
    pub percussion: bool,
    pub key: u8,
    /// Semitones from the key to the pitch.
    pub detune: f32,
    /// Its id is the same whenever the piece is worked out.
    pub curves: Option<NoteCurves>,
    pub velocity: u8,
    pub params: NoteParams,
    pub source: Option<Span>,
}

/// A controller of a part taking a value, or with `None` its default.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ClipControl {
    pub time: f64,
    pub part: u16,
    pub channel: u8,
    pub controller: Controller,
    pub value: Option<f32>,
}

/// One whole note of a piece.
#[derive(Debug, Default)]
pub struct Page {
    /// Those that sound in it, in order of start. Those held over come first.
    pub notes: Vec<ClipNote>,
    /// In order of note, curve and time.
    pub segments: Vec<NoteSegment>,
    /// In order of time. First come the values that earlier pages have left.
    pub controls: Vec<ClipControl>,
}

static EMPTY_PAGE: Page = Page {
    notes: Vec::new(),
    segments: Vec::new(),
    controls: Vec::new(),
};

impl Page {
    pub fn segments_of(&self, note: u64, curve: Curve) -> &[NoteSegment] {
        let start = self
            .segments
            .partition_point(|it| (it.note, it.curve) < (note, curve));
        let end = self
            .segments
            .partition_point(|it| (it.note, it.curve) <= (note, curve));
        &self.segments[start..end]
    }
}

/// As much of a piece as has been worked out so far.
#[derive(Clone, Debug, Default)]
pub struct Clip {
    /// Shared by all snapshots of one piece; each piece has its own.
    pub generation: u64,
    /// The request that this answers.
    pub choice: Choice,
    /// Whether it came with a saved state. It then replaces silence without waiting for a bar line.
    pub loaded: bool,
    /// In whole notes; `None` for as long as no end has been found.
    pub length: Option<f64>,
    /// No note starts on this page or later: the piece ended, or failed, before it.
    pub silent_from: Option<u64>,
    /// By rising page number, with gaps.
    pub pages: Vec<(u64, Arc<Page>)>,
    pub listening: Listening,
    /// What it has heard of the player.
    pub input: PlayerInput,
    /// A bit for each channel of the MIDI output that a part has.
    pub channels: u16,
    /// The engine keeps those that its notes play for as long as a clip holds them.
    pub sounds: Arc<ScoreSounds>,
}

impl Clip {
    pub fn silence() -> Self {
        Self {
            length: Some(0.0),
            silent_from: Some(0),
            ..Self::default()
        }
    }

    /// `None` if the page has not been worked out yet.
    pub fn page(&self, number: u64) -> Option<&Page> {
        if self.silent_from.is_some_and(|first| number >= first) {
            return Some(&EMPTY_PAGE);
        }
        let found = self.pages.binary_search_by_key(&number, |page| page.0);
        Some(&self.pages.get(found.ok()?)?.1)
    }

    /// The known notes that sound between two times, each once, in order of start.
    pub fn notes_between(&self, from: f64, to: f64) -> impl Iterator<Item = &ClipNote> {
        let first = self.pages.partition_point(|page| page.0 < from as u64);
        let pages = self.pages[first..].iter();
        pages
            .take_while(move |page| page.0 as f64 <= to)
            .enumerate()
            .flat_map(|(index, (number, page))| {
                let is_new = move |note: &&ClipNote| index == 0 || note.start >= *number as f64;
                page.notes.iter().filter(is_new)
            })
            .filter(move |note| note.end > from && note.start <= to)
    }

    /// The pass through the clip that is under way `elapsed` whole notes after its launch.
    pub fn pass_at(&self, elapsed: f64, repeat: Option<BarGrid>) -> Pass {
        let (Some(length), Some(grid)) = (self.length.filter(|length| *length > 0.0), repeat)
        else {
            return Pass {
                start: 0.0,
                end: f64::INFINITY,
            };
        };
        let first_end = grid.line_from(length);
        if elapsed < first_end {
            return Pass {
                start: 0.0,
                end: first_end,
            };
        }
        let period = BarGrid { phase: 0.0, ..grid }
            .line_from(length)
            .max(grid.bar);
        let start_of = |count: f64| first_end + count * period;
        let mut count = ((elapsed - first_end) / period).floor();
        if start_of(count + 1.0) <= elapsed {
            count += 1.0;
        }
        Pass {
            start: start_of(count),
            end: start_of(count + 1.0),
        }
    }

    /// The first page not yet worked out among those needed from `elapsed` for `ahead` whole notes.
    pub fn first_missing(&self, elapsed: f64, ahead: f64, repeat: Option<BarGrid>) -> Option<u64> {
        self.pages_needed(elapsed, ahead, repeat)
            .find(|number| self.page(*number).is_none())
    }

    /// The pages that play from `elapsed` for `ahead` whole notes, in the order they are needed.
    pub fn pages_needed(
        &self,
        elapsed: f64,
        ahead: f64,
        repeat: Option<BarGrid>,
    ) -> impl Iterator<Item = u64> + use<> {
        let pass = self.pass_at(elapsed - LOOK_BACK, repeat);
        let from = elapsed - LOOK_BACK - pass.start;
        let to = elapsed + ahead;
        let this_pass = from as u64..=(to.min(pass.end) - pass.start) as u64;
        this_pass.chain(0..(to - pass.end).ceil() as u64)
    }
}

/// One playing of a clip from its top, in whole notes since the launch.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pass {
    pub start: f64,
    pub end: f64,
}

/// Bar lines at `phase`, and at every `bar` whole notes before and after it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BarGrid {
    pub bar: f64,
    pub phase: f64,
}

impl BarGrid {
    /// The first line at or after `time`, forgiving the rounding of a time that is on a line.
    pub fn line_from(self, time: f64) -> f64 {
        self.phase + ((time - self.phase) / self.bar - 1e-9).ceil() * self.bar
    }
}
