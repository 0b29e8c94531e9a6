//! Paints the notes. Their shapes are kept until the view or the score changes.

use std::sync::Arc;

use egui::{Color32, Mesh, Painter, Rect, Shape, vec2};

use super::curves;
use super::view::{Shown, View};
use crate::editor::{parts, theme};
use crate::runtime::ScoreStatus;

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
                    .map(|note| rounded(note.place, self.color(note)))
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

    fn color(&self, note: &Shown) -> Color32 {
        let strength = 0.5 + 0.45 * f32::from(note.velocity) / 127.0;
        theme::tint(theme::WELL, self.colors[usize::from(note.part)], strength)
    }

    fn crowd(&self, shown: &[Shown]) -> Mesh {
        let mut mesh = Mesh::default();
        mesh.reserve_vertices(4 * shown.len());
        mesh.reserve_triangles(2 * shown.len());
        for note in shown {
            mesh.add_colored_rect(face(note.place), self.color(note));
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
