//! Paints the notes. Their shapes are kept until the view or the score changes.

use std::sync::Arc;

use egui::{Color32, Mesh, Painter, Rect, Shape, vec2};

use super::curves;
use super::view::View;
use crate::editor::{parts, theme};
use crate::runtime::ScoreStatus;
use crate::sequencer::ClipNote;

/// Past this many, notes lose their rounded corners, which nobody could see.
const MOST_ROUNDED: usize = 1500;

#[derive(Default)]
pub struct Notes {
    of: (Arc<ScoreStatus>, View),
    /// For each part of the engine.
    colors: Vec<Color32>,
    faces: Vec<Shape>,
    curves: Vec<Shape>,
}

impl Notes {
    pub fn paint(
        &mut self,
        painter: &Painter,
        view: &View,
        score: &Arc<ScoreStatus>,
        playheads: &[f64],
    ) {
        if !Arc::ptr_eq(&self.of.0, score) || self.of.1 != *view {
            self.of = (score.clone(), *view);
            let shown = view.visible(&score.clip);
            self.colors = parts::colors(score);
            self.curves = curves::of_notes(view, &score.clip, &shown);
            self.faces = match shown.len() {
                ..=MOST_ROUNDED => shown
                    .iter()
                    .map(|(place, note)| rounded(*place, self.color(note)))
                    .collect(),
                _ => vec![Shape::mesh(self.crowd(&shown))],
            };
        }
        painter.extend(self.faces.iter().cloned());
        let sounding = playheads
            .iter()
            .flat_map(|time| score.clip.notes_between(*time, *time));
        for note in sounding.take(MOST_ROUNDED) {
            let color = theme::tint(self.colors[usize::from(note.part)], Color32::WHITE, 0.65);
            painter.add(rounded(view.place(note), color));
        }
        painter.extend(self.curves.iter().cloned());
    }

    fn color(&self, note: &ClipNote) -> Color32 {
        let strength = 0.5 + 0.45 * f32::from(note.velocity) / 127.0;
        theme::tint(theme::WELL, self.colors[usize::from(note.part)], strength)
    }

    /// Notes of one part that touch on one key become one rectangle.
    fn crowd(&self, shown: &[(Rect, &ClipNote)]) -> Mesh {
        let mut runs: Vec<(Rect, &ClipNote)> = Vec::with_capacity(shown.len());
        let mut last = [usize::MAX; 128];
        for (place, note) in shown {
            let face = face(*place);
            let key = usize::from(note.key & 127);
            match runs.get_mut(last[key]) {
                Some((run, first))
                    if (first.part, first.detune) == (note.part, note.detune)
                        && face.left() <= run.right() + 0.5 =>
                {
                    run.max.x = run.max.x.max(face.right());
                }
                _ => {
                    last[key] = runs.len();
                    runs.push((face, note));
                }
            }
        }
        let mut mesh = Mesh::default();
        mesh.reserve_vertices(4 * runs.len());
        mesh.reserve_triangles(2 * runs.len());
        for (run, note) in runs {
            mesh.add_colored_rect(run, self.color(note));
        }
        mesh
    }
}

/// With a gap to its neighbours where there is room for one.
fn face(place: Rect) -> Rect {
    let size = place.size();
    let gaps = vec2(f32::from(size.x > 4.0), f32::from(size.y > 5.0));
    Rect::from_min_size(place.min, (size - gaps).max(vec2(0.0, 2.0)))
}

fn rounded(place: Rect, color: Color32) -> Shape {
    Shape::rect_filled(face(place), if place.height() > 5.0 { 2 } else { 0 }, color)
}
