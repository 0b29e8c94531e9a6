//! The line between two areas that share a height.

use egui::{CursorIcon, Id, Rangef, Rect, Sense, Stroke, Ui, WidgetType};

use super::arrows::arrow_steps;
use super::layout::announce;
use crate::editor::theme;

const REACH: f32 = 3.0;
const STEP: f32 = 20.0;

/// Along the top of `below`. Gives the height on the screen that the user has moved it to.
pub fn divider(ui: &Ui, name: &str, below: Rect) -> Option<f32> {
    let y = below.top();
    let area = Rect::from_x_y_ranges(below.x_range(), Rangef::point(y).expand(REACH));
    let response = ui.interact(area, Id::new(name), Sense::drag());
    announce(&response, WidgetType::ResizeHandle, name);
    let color = match response.hovered() || response.dragged() {
        true => theme::DIM,
        false => theme::CONTROL,
    };
    (ui.painter()).hline(below.x_range(), y - 0.5, Stroke::new(1.0, color));
    let step = STEP * arrow_steps(ui, &response).y;
    let pointer = response.interact_pointer_pos().map(|at| at.y);
    response.on_hover_and_drag_cursor(CursorIcon::ResizeVertical);
    pointer.or((step != 0.0).then_some(y + step))
}
