//! The controls that the views are made of.

mod buttons;
mod dialog;
mod icons;
mod knob;
mod picker;
mod scale;

use std::path::Path;

use egui::text::{LayoutJob, TextWrapping};
use egui::{
    Align, Align2, Color32, FontId, Layout, Painter, Panel, Rect, Response, RichText, Ui,
    UiBuilder, vec2,
};

pub use buttons::{
    button, drag_handle, icon_button, menu, menu_item, primary_button, segments, text_width, toggle,
};
pub use dialog::{Naming, dialog, dialog_buttons};
pub use icons::Icon;
pub use knob::{Face, Knob};
pub use picker::{Item, Select, list_row, search_list};
pub use scale::{Curve, HostScale, Ruler, Scale, split_number};

use super::theme;

/// A row of controls along the top of what is left of `ui`.
pub fn toolbar<R>(ui: &mut Ui, id: &'static str, contents: impl FnOnce(&mut Ui) -> R) -> R {
    let panel = Panel::top(id)
        .exact_size(theme::TOOLBAR_HEIGHT)
        .frame(theme::bar());
    panel
        .resizable(false)
        .show(ui, |ui| ui.horizontal_centered(contents).inner)
        .inner
}

/// Lays controls out from the right end of a row, so the first is the rightmost.
pub fn from_right<R>(ui: &mut Ui, contents: impl FnOnce(&mut Ui) -> R) -> R {
    ui.with_layout(Layout::right_to_left(Align::Center), contents)
        .inner
}

/// A row of controls in a given place, which takes no room in `ui`.
pub fn row_in(ui: &mut Ui, rect: Rect) -> Ui {
    ui.new_child(
        UiBuilder::new()
            .max_rect(rect)
            .layout(Layout::left_to_right(Align::Center)),
    )
}

pub fn caption(ui: &mut Ui, text: &str) {
    let text = RichText::new(text.to_uppercase())
        .size(10.0)
        .extra_letter_spacing(0.9);
    ui.label(text.color(theme::FAINT));
}

pub fn remark(ui: &mut Ui, text: impl Into<String>) -> Response {
    ui.label(RichText::new(text).color(theme::DIM))
}

/// A name, and its control at the right end of the line.
pub fn field<R>(ui: &mut Ui, name: &str, control: impl FnOnce(&mut Ui) -> R) -> R {
    let row = ui.horizontal(|ui| {
        remark(ui, name);
        from_right(ui, control)
    });
    row.inner
}

pub fn dot(ui: &mut Ui, color: Color32) {
    let (_, rect) = ui.allocate_space(vec2(8.0, 8.0));
    ui.painter().circle_filled(rect.center(), 4.0, color);
}

pub fn progress_bar(ui: &mut Ui, width: f32, share: f32) {
    let (_, rect) = ui.allocate_space(vec2(width, 5.0));
    ui.painter().rect_filled(rect, 2, theme::HOVER);
    let done = rect.with_max_x(rect.left() + width * share.clamp(0.0, 1.0));
    ui.painter().rect_filled(done, 2, theme::ACCENT);
}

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

/// `AcousticGrandPiano` as `Acoustic Grand Piano`.
pub fn spaced(name: &str) -> String {
    let mut text = String::new();
    for letter in name.chars() {
        let starts_word = |last: char| {
            (letter.is_uppercase() && !last.is_uppercase())
                || (letter.is_ascii_digit() && !last.is_ascii_digit())
        };
        if text
            .chars()
            .next_back()
            .is_some_and(|last| last.is_alphanumeric() && starts_word(last))
        {
            text.push(' ');
        }
        text.push(letter);
    }
    text
}

/// `first-step` as `First step`.
pub fn titled(name: &str) -> String {
    super::session::sentence(&name.replace('-', " "))
}

/// `1 bar`, `2 bars`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub fn file_name(path: &Path) -> String {
    path.file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}

pub fn file_stem(path: &Path) -> String {
    path.file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}

/// Middle C is `C4`, as in a score.
pub fn key_name(key: u8) -> String {
    const NAMES: [&str; 12] = [
        "C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B",
    ];
    format!(
        "{}{}",
        NAMES[usize::from(key % 12)],
        i32::from(key / 12) - 1
    )
}

pub fn is_black_key(key: u8) -> bool {
    matches!(key % 12, 1 | 3 | 6 | 8 | 10)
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
