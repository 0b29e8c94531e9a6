//! Which times and keys the roll shows, and its notes as rectangles.

use egui::{Pos2, Rangef, Rect};

use crate::sequencer::{Clip, ClipNote, Page};

/// In whole notes.
pub const SPANS: std::ops::RangeInclusive<f64> = 0.125..=1024.0;
const FEWEST_KEYS: f32 = 12.0;
/// The least width of a note. Notes that crowd closer than this are drawn as one.
const GRAIN: f32 = 2.0;
/// With more notes in view the grain grows in proportion, up to `COARSEST_GRAIN`.
const CROWD: f32 = 12_000.0;
const COARSEST_GRAIN: f32 = 6.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct View {
    pub rect: Rect,
    /// In whole notes.
    pub start: f64,
    pub span: f64,
    /// From the bottom of the lowest key to the top of the highest.
    pub keys: Rangef,
}

/// A note in view. What painting needs is copied, since a crowd of notes overflows the cache.
pub struct Shown<'a> {
    pub place: Rect,
    pub part: u16,
    pub velocity: u8,
    pub note: &'a ClipNote,
}

impl Default for View {
    fn default() -> Self {
        Self {
            rect: Rect::ZERO,
            start: 0.0,
            span: 4.0,
            keys: Rangef::new(48.0, 73.0),
        }
    }
}

impl View {
    pub fn x(&self, time: f64) -> f32 {
        // Far-off times are brought near, since endless notes end at infinity.
        let share = ((time - self.start) / self.span).clamp(-1.0, 2.0);
        self.rect.left() + share as f32 * self.rect.width()
    }

    pub fn time(&self, x: f32) -> f64 {
        self.start + self.span * f64::from((x - self.rect.left()) / self.rect.width())
    }

    pub fn key_height(&self) -> f32 {
        self.rect.height() / self.keys.span()
    }

    pub fn row(&self, key: u8) -> Rangef {
        let bottom = self.rect.bottom() - (f32::from(key) - self.keys.min) * self.key_height();
        Rangef::new(bottom - self.key_height(), bottom)
    }

    pub fn zoom(&mut self, factor: f32, around_x: f32) {
        let fixed = self.time(around_x);
        let span = (self.span / f64::from(factor)).clamp(*SPANS.start(), *SPANS.end());
        self.start = (fixed - (fixed - self.start) * span / self.span).max(0.0);
        self.span = span;
    }

    /// Keeps the range within the keyboard, and tall enough to read.
    pub fn show_keys(&mut self, middle: f32, count: f32) {
        let half = 0.5 * count.clamp(FEWEST_KEYS, 128.0);
        self.keys = Rangef::point(middle.clamp(half, 128.0 - half)).expand(half);
    }

    pub fn place(&self, note: &ClipNote) -> Rect {
        let left = self.x(note.start);
        Rect::from_x_y_ranges(
            left..=self.x(note.end).max(left + GRAIN),
            self.row(note.key),
        )
        .translate(egui::vec2(0.0, -note.detune * self.key_height()))
    }

    pub fn notes<'a>(&self, clip: &'a Clip) -> impl Iterator<Item = &'a ClipNote> + use<'a> {
        clip.notes_between(self.start, self.start + self.span)
    }

    pub fn pages<'a>(&self, clip: &'a Clip) -> impl Iterator<Item = &'a Page> + use<'a> {
        pages_between(clip, self.start, self.start + self.span)
    }

    /// Leaves out the notes that others would hide, so that the count is bounded by the pixels.
    pub fn visible<'a>(&self, clip: &'a Clip) -> Vec<Shown<'a>> {
        // Most notes of a crowded view are left out, so that is decided before they are placed.
        let count: usize = self.pages(clip).map(|page| page.notes.len()).sum();
        let width = (GRAIN * count as f32 / CROWD).clamp(GRAIN, COARSEST_GRAIN);
        let grain = self.span * f64::from(width / self.rect.width());
        let mut last_start = [f64::NEG_INFINITY; 128];
        let mut covered_to = [f64::NEG_INFINITY; 128];
        let mut shown = Vec::with_capacity(count.min(CROWD as usize));
        self.notes(clip).for_each(|note| {
            let key = usize::from(note.key & 127);
            if note.start >= last_start[key] + grain || note.end > covered_to[key] + grain {
                let place = self.place(note);
                let place = place.with_max_x(place.right().max(place.left() + width));
                if place.intersects(self.rect) {
                    last_start[key] = note.start;
                    covered_to[key] = covered_to[key].max(note.end).max(note.start + grain);
                    shown.push(Shown {
                        place,
                        part: note.part,
                        velocity: note.velocity,
                        note,
                    });
                }
            }
        });
        shown
    }

    /// The nearest, and of several the one that is drawn on top.
    pub fn note_at<'a>(&self, clip: &'a Clip, point: Pos2) -> Option<&'a ClipNote> {
        const REACH: f32 = 3.0;
        let from = self.time(point.x - REACH - GRAIN).max(self.start);
        let near = clip.notes_between(from, self.time(point.x + REACH));
        near.map(|note| (self.place(note).distance_to_pos(point), note))
            .filter(|(distance, _)| *distance <= REACH)
            .max_by(|a, b| b.0.total_cmp(&a.0))
            .map(|(_, note)| note)
    }
}

pub fn pages_between(clip: &Clip, from: f64, to: f64) -> impl Iterator<Item = &Page> {
    let first = clip.pages.partition_point(|page| page.0 < from as u64);
    clip.pages[first..]
        .iter()
        .take_while(move |page| (page.0 as f64) < to)
        .map(|page| &*page.1)
}

#[cfg(test)]
mod tests {
    use egui::vec2;

    use super::*;

    fn view(span: f64) -> View {
        View {
            rect: Rect::from_min_size(Pos2::ZERO, vec2(1000.0, 200.0)),
            span,
            ..View::default()
        }
    }

    #[test]
    fn a_hundred_thousand_notes_cost_no_more_shapes_than_there_are_pixels() {
        let note = |index: u64| ClipNote {
            start: index as f64 / 100.0,
            end: (index + 1) as f64 / 100.0,
            key: 60 + (index % 4) as u8,
            ..ClipNote::default()
        };
        let pages = (0..1000).map(|page| {
            (
                page,
                Page {
                    notes: (100 * page..100 * (page + 1)).map(note).collect(),
                    ..Default::default()
                }
                .into(),
            )
        });
        let clip = Clip {
            pages: pages.collect(),
            ..Clip::default()
        };
        assert_eq!(view(1000.0).notes(&clip).count(), 100_000);
        assert!((640..=670).contains(&view(1000.0).visible(&clip).len()));
        assert_eq!(view(0.995).visible(&clip).len(), 100);
    }

    #[test]
    fn zooming_keeps_the_time_under_the_pointer() {
        let mut view = View {
            start: 10.0,
            ..view(8.0)
        };
        view.zoom(4.0, 250.0);
        assert_eq!((view.span, view.time(250.0)), (2.0, 12.0));
    }
}
