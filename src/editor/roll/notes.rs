//! Paints the notes. Their shapes are kept until the view or the score changes.

use std::sync::Arc;

use egui::{Color32, Mesh, Painter, Rect, Shape, vec2};

use super::curves;
use super::view::{Shown, View};
use crate::editor::{parts, theme};
use crate::runtime::ScoreStatus;

/// Past this many, notes lose their rounded corners, which nobody could see.
const MOST_ROUNDED: usize = 1500;
/// For each so many notes in view, a gap of one more point is closed.
const NOTES_PER_POINT: f32 = 10_000.0;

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

    /// Notes of one part that touch on one key become one rectangle. The denser the crowd, the wider
    /// the gaps that are closed, and the specks of other parts that are taken in.
    fn crowd(&self, shown: &[Shown]) -> Mesh {
        let slack = (shown.len() as f32 / NOTES_PER_POINT).max(0.5);
        let mut runs: Vec<(Rect, u16, Color32)> = Vec::new();
        let mut last = [usize::MAX; 128];
        for note in shown {
            let face = face(note.place);
            let key = usize::from(note.key & 127);
            let joined = runs.get_mut(last[key]).filter(|(run, part, _)| {
                let touches = face.top() == run.top() && face.left() <= run.right() + slack;
                touches && (*part == note.part || run.width().max(face.width()) < 2.0 * slack)
            });
            if let Some((run, ..)) = joined {
                run.max.x = run.max.x.max(face.right());
            } else {
                last[key] = runs.len();
                runs.push((face, note.part, self.color(note)));
            }
        }
        let mut mesh = Mesh::default();
        mesh.reserve_vertices(4 * runs.len());
        mesh.reserve_triangles(2 * runs.len());
        for (run, _, color) in runs {
            mesh.add_colored_rect(run, color);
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
