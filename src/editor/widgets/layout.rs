//! Rows, panels and labels.

use egui::{
    Align, Color32, Frame, Id, Layout, Panel, Rect, Response, RichText, Ui, UiBuilder, WidgetInfo,
    WidgetType, vec2,
};

use crate::editor::theme;

/// A row of controls along the top of what is left of `ui`.
pub fn toolbar<R>(ui: &mut Ui, id: &'static str, contents: impl FnOnce(&mut Ui) -> R) -> R {
    let panel = fixed(Panel::top(id), theme::TOOLBAR_HEIGHT, theme::bar());
    let shown = panel.show(ui, |ui| ui.horizontal_centered(contents).inner);
    shown.inner
}

/// Controls at the right end of a row. They go from left to right, as Tab then does, so their
/// width is taken from the pass before.
pub fn right_end<R>(ui: &mut Ui, contents: impl FnOnce(&mut Ui) -> R) -> R {
    let room = ui.available_rect_before_wrap();
    let known = right_end_width(ui);
    let mut row = row_in(ui, room.with_min_x(room.right() - known));
    let result = contents(&mut row);
    let width = row.min_rect().width();
    if (width - known).abs() > 0.1 {
        ui.data_mut(|data| data.insert_temp(right_end_id(ui), width));
        ui.ctx().request_discard("a row has a new width");
        ui.ctx().request_repaint();
    }
    ui.advance_cursor_after_rect(room);
    result
}

/// What is left of a row between its last control and its [`right_end`].
pub fn before_right_end(ui: &Ui) -> Rect {
    let room = ui.available_rect_before_wrap();
    room.with_max_x(room.right() - right_end_width(ui) - ui.spacing().item_spacing.x)
}

fn right_end_id(ui: &Ui) -> Id {
    ui.unique_id().with("right end")
}

fn right_end_width(ui: &Ui) -> f32 {
    ui.data(|data| data.get_temp(right_end_id(ui)).unwrap_or(0.0))
}

/// For one control at the right end of a row, or for what Tab does not visit.
pub fn from_right<R>(ui: &mut Ui, contents: impl FnOnce(&mut Ui) -> R) -> R {
    ui.with_layout(Layout::right_to_left(Align::Center), contents)
        .inner
}

/// A row of controls in a given place, which takes no room in `ui`.
pub fn row_in(ui: &mut Ui, rect: Rect) -> Ui {
    let layout = Layout::left_to_right(Align::Center);
    ui.new_child(UiBuilder::new().max_rect(rect).layout(layout))
}

/// A part of `ui` in a given place. Unlike panels, these can be filled in the order for Tab.
pub fn region(ui: &mut Ui, name: &str, rect: Rect) -> Ui {
    let mut region = ui.new_child(
        UiBuilder::new()
            .id(Id::new(("region", name)))
            .max_rect(rect),
    );
    region.shrink_clip_rect(rect);
    region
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

/// Gives a control its kind and name for screen readers.
pub fn announce(response: &Response, kind: WidgetType, name: &str) {
    response.widget_info(|| WidgetInfo::labeled(kind, response.enabled(), name));
}

pub fn fixed(panel: Panel, size: f32, frame: Frame) -> Panel {
    panel.exact_size(size).resizable(false).frame(frame)
}
