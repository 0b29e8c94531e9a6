//! Painting text and curves.

use egui::text::{LayoutJob, TextWrapping};
use egui::{Align2, Color32, FontId, Painter, Rect, Ui};

use crate::editor::theme;

/// One line, cut short with an ellipsis if it does not fit. Gives the place that it took.
pub fn text_in(
    painter: &Painter,
    rect: Rect,
    align: Align2,
    text: &str,
    font: FontId,
    color: Color32,
) -> Rect {
    let mut job = LayoutJob::simple_singleline(text.to_owned(), font, color);
    job.wrap = TextWrapping::truncate_at_width(rect.width());
    let galley = painter.layout_job(job);
    let place = align.align_size_within_rect(galley.size(), rect);
    painter.galley(place.min, galley, color);
    place
}

/// A line through `points`, which go from left to right, with a glow down to `floor`.
pub fn filled_curve(painter: &Painter, points: Vec<egui::Pos2>, floor: f32, color: Color32) {
    let mut glow = egui::Mesh::default();
    for (index, point) in (0..).step_by(2).zip(&points) {
        glow.colored_vertex(*point, color.gamma_multiply(0.2));
        glow.colored_vertex(egui::pos2(point.x, floor), color.gamma_multiply(0.2));
        if index > 0 {
            glow.add_triangle(index - 2, index - 1, index);
            glow.add_triangle(index - 1, index, index + 1);
        }
    }
    painter.add(glow);
    painter.add(egui::Shape::line(points, egui::Stroke::new(1.3, color)));
}

pub fn text_width(ui: &Ui, text: &str) -> f32 {
    ui.painter()
        .layout_no_wrap(text.to_owned(), theme::BODY, theme::TEXT)
        .size()
        .x
}
