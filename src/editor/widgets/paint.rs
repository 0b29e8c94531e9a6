//! Painting text and curves.

use egui::text::{LayoutJob, TextWrapping};
use egui::{Align2, Color32, FontId, Painter, Pos2, Rect, Ui};

use crate::editor::theme;

/// One line to paint.
pub struct Text(String, FontId, Color32);

impl Text {
    pub fn new(text: impl Into<String>, font: FontId, color: Color32) -> Self {
        Self(text.into(), font, color)
    }

    /// Cuts it short with an ellipsis if it does not fit. Gives the place that it took.
    pub fn within(self, painter: &Painter, rect: Rect, align: Align2) -> Rect {
        let Self(text, font, color) = self;
        let mut job = LayoutJob::simple_singleline(text, font, color);
        job.wrap = TextWrapping::truncate_at_width(rect.width());
        let galley = painter.layout_job(job);
        let place = align.align_size_within_rect(galley.size(), rect);
        painter.galley(place.min, galley, color);
        place
    }

    pub fn left(self, painter: &Painter, rect: Rect) -> Rect {
        self.within(painter, rect, Align2::LEFT_CENTER)
    }

    pub fn centred(self, painter: &Painter, rect: Rect) -> Rect {
        self.within(painter, rect, Align2::CENTER_CENTER)
    }

    pub fn right(self, painter: &Painter, rect: Rect) -> Rect {
        self.within(painter, rect, Align2::RIGHT_CENTER)
    }

    pub fn at(self, painter: &Painter, point: Pos2, anchor: Align2) {
        painter.text(point, anchor, self.0, self.1, self.2);
    }
}

/// A line through `points`, which go from left to right, with a glow down to `floor`.
pub fn filled_curve(painter: &Painter, points: Vec<Pos2>, floor: f32, color: Color32) {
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
    let galley = (ui.painter()).layout_no_wrap(text.to_owned(), theme::BODY, theme::TEXT);
    galley.size().x
}
