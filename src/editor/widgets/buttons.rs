//! Buttons. Each takes its tooltip, so that none is without one.

use egui::{
    Button, Color32, Rect, Response, RichText, Sense, Ui, Vec2, WidgetInfo, WidgetType, vec2,
};

use super::icons::Icon;
use super::layout::announce;
use super::paint::{Text, text_width};
use crate::editor::theme::{self, CONTROL_HEIGHT, RADIUS};

fn explain(response: Response, help: &str) -> Response {
    response.on_hover_text(help).on_disabled_hover_text(help)
}

pub fn button(ui: &mut Ui, text: &str, help: &str) -> Response {
    explain(ui.button(text), help)
}

/// Looks like a button, and is dragged.
pub fn drag_handle(ui: &mut Ui, text: &str, help: &str) -> Response {
    let handle = ui.add(Button::new(text).sense(Sense::click_and_drag()));
    explain(handle.on_hover_cursor(egui::CursorIcon::Grab), help)
}

/// The one thing to do next. It is plain while disabled.
pub fn primary_button(ui: &mut Ui, enabled: bool, text: &str, help: &str) -> Response {
    let lit = Button::new(RichText::new(text).color(theme::WELL)).fill(theme::ACCENT);
    explain(
        ui.add_enabled(enabled, if enabled { lit } else { Button::new(text) }),
        help,
    )
}

pub fn icon_button(ui: &mut Ui, icon: Icon, name: &str, help: &str) -> Response {
    let response = ui.allocate_response(Vec2::splat(CONTROL_HEIGHT), Sense::click());
    announce(&response, WidgetType::Button, name);
    let lit = response.hovered() || response.has_focus();
    if lit {
        ui.painter()
            .rect_filled(response.rect, RADIUS, theme::HOVER);
    }
    icon.paint(
        ui.painter(),
        response.rect.center(),
        if lit { theme::TEXT } else { theme::DIM },
    );
    explain(response, help)
}

/// A button that stays lit while `on`. `name` is for screen readers, where `text` is too short.
pub fn toggle(
    ui: &mut Ui,
    on: bool,
    color: Color32,
    [text, name]: [&str; 2],
    help: &str,
) -> Response {
    let width = text_width(ui, text) + if text.len() == 1 { 0.0 } else { 18.0 };
    let response = ui.allocate_response(
        vec2(width.max(CONTROL_HEIGHT), CONTROL_HEIGHT),
        Sense::click(),
    );
    response.widget_info(|| WidgetInfo::selected(WidgetType::Checkbox, ui.is_enabled(), on, name));
    paint_switch(ui, &response, on.then_some(color), theme::CONTROL, text);
    explain(response, help)
}

/// One choice among a few, all in view. Gives the one that was clicked.
pub fn segments(
    ui: &mut Ui,
    width: f32,
    names: &[&str],
    chosen: Option<usize>,
    help: &str,
) -> Option<usize> {
    let (id, rect) = ui.allocate_space(vec2(width, CONTROL_HEIGHT));
    ui.painter().rect_filled(rect, RADIUS, theme::CONTROL);
    let widths: Vec<f32> = names.iter().map(|name| text_width(ui, name)).collect();
    let padding = (width - widths.iter().sum::<f32>()) / names.len() as f32;
    let mut left = rect.left();
    let mut clicked = None;
    for (index, (name, width)) in names.iter().zip(widths).enumerate() {
        let place = Rect::from_x_y_ranges(left..=left + width + padding, rect.y_range());
        left = place.right();
        let response = ui.interact(place, id.with(index), Sense::click());
        let on = chosen == Some(index);
        response.widget_info(|| {
            WidgetInfo::selected(WidgetType::RadioButton, ui.is_enabled(), on, name)
        });
        paint_switch(
            ui,
            &response,
            on.then_some(theme::ACCENT),
            Color32::TRANSPARENT,
            name,
        );
        if explain(response, help).clicked() {
            clicked = Some(index);
        }
    }
    clicked
}

fn paint_switch(ui: &Ui, response: &Response, lit: Option<Color32>, ground: Color32, text: &str) {
    let hovered = response.hovered() || response.has_focus();
    let (fill, ink) = match lit {
        Some(color) => (
            theme::tint(theme::CONTROL, color, if hovered { 0.3 } else { 0.2 }),
            color,
        ),
        None if hovered => (theme::HOVER, theme::TEXT),
        None => (ground, theme::DIM),
    };
    ui.painter().rect_filled(response.rect, RADIUS, fill);
    Text::new(text, theme::BODY, ink).centred(ui.painter(), response.rect);
}

pub fn menu_item(ui: &mut Ui, text: &str, help: &str) -> bool {
    let item = Button::new(text).wrap_mode(egui::TextWrapMode::Extend);
    let clicked = explain(ui.add(item), help).clicked();
    if clicked {
        // egui closes a menu by itself only for the pointer.
        ui.close();
    }
    clicked
}
