//! The window's size and scale.

use egui::{
    CursorIcon, Id, Rect, ScrollArea, Sense, Stroke, Ui, UiBuilder, Vec2, ViewportCommand,
    WidgetType, vec2,
};

use super::session::Session;
use super::{focus, theme, widgets};
use crate::document::{Document, Window};

const DEFAULT: Vec2 = vec2(1200.0, 780.0);
pub const LEAST: Vec2 = vec2(960.0, 620.0);
const MOST: Vec2 = vec2(4096.0, 4096.0);
/// How far an arrow key moves the corner.
const STEP: f32 = 40.0;
pub const ZOOMS: [f32; 6] = [0.75, 1.0, 1.25, 1.5, 1.75, 2.0];

/// The saved size and scale, made sensible.
pub fn opening_window(document: &Document) -> Window {
    let saved = document
        .window
        .filter(|window| (window.width + window.height + window.zoom).is_finite());
    let zoom = saved.map_or(1.0, |window| {
        window.zoom.clamp(ZOOMS[0], ZOOMS[ZOOMS.len() - 1])
    });
    let size = saved.map_or(DEFAULT, |window| {
        vec2(window.width, window.height).clamp(LEAST, MOST / zoom)
    });
    Window {
        width: size.x,
        height: size.y,
        zoom,
        dock_collapsed: saved.is_some_and(|window| window.dock_collapsed),
    }
}

/// In the system's logical pixels. With no scale given, the least at any scale.
pub fn least_size(zoom: Option<f32>) -> Vec2 {
    LEAST * zoom.unwrap_or(ZOOMS[0])
}

/// A host or a small screen may give less than the least size. Then the whole editor scrolls.
pub fn with_room<R>(ui: &mut Ui, contents: impl FnOnce(&mut Ui) -> R) -> R {
    let room = ui.available_size();
    let in_place = |ui: &mut Ui| {
        let rect = Rect::from_min_size(ui.cursor().min, room.max(LEAST - Vec2::ONE));
        ui.scope_builder(
            UiBuilder::new().id(Id::new("editor")).max_rect(rect),
            contents,
        )
        .inner
    };
    if (room - LEAST).min_elem() >= -1.0 {
        in_place(ui)
    } else {
        ScrollArea::both()
            .show(ui, |ui| focus::followed(ui, in_place))
            .inner
    }
}

#[derive(Default)]
pub struct ResizeGrip {
    /// From the pointer to the window's corner, while that is dragged.
    grip: Vec2,
}

impl ResizeGrip {
    /// The corner to drag, since some hosts give a plugin's window no frame to resize.
    pub fn show(&mut self, ui: &Ui, session: &Session) {
        let window = ui.ctx().content_rect();
        let corner = Rect::from_min_max(window.max - Vec2::splat(14.0), window.max);
        let response = ui.interact(corner, Id::new("corner"), Sense::drag());
        widgets::announce(&response, WidgetType::ResizeHandle, "Resize");
        let mut wanted = window.size() + STEP * widgets::arrow_steps(ui, &response);
        if let Some(pointer) = response.interact_pointer_pos() {
            if response.drag_started() {
                self.grip = window.max
                    - ui.input(|input| input.pointer.press_origin())
                        .unwrap_or(pointer);
            }
            wanted = (pointer + self.grip).to_vec2();
        }
        let allowed = wanted.round().clamp(LEAST, MOST);
        if wanted != window.size() && (allowed - window.size()).length() > 1.0 {
            ui.send_viewport_cmd(ViewportCommand::InnerSize(allowed));
        }
        let color = if response.hovered() || response.dragged() {
            theme::TEXT
        } else {
            theme::FAINT
        };
        for reach in [5.0, 9.0] {
            let ends = [vec2(reach, 2.0), vec2(2.0, reach)].map(|inset| window.max - inset);
            ui.painter().line_segment(ends, Stroke::new(1.0, color));
        }
        response
            .on_hover_and_drag_cursor(CursorIcon::ResizeNwSe)
            .on_hover_text("Drag to resize the window.");

        let saved = session.runtime().document().window;
        let now = Window {
            width: window.width().round(),
            height: window.height().round(),
            zoom: ui.ctx().zoom_factor(),
            dock_collapsed: saved.is_some_and(|window| window.dock_collapsed),
        };
        if saved != Some(now) {
            session.runtime().remember_window(now);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_damaged_size_still_opens_a_usable_window() {
        let opened = |width, height, zoom| {
            let window = opening_window(&Document {
                window: Some(Window {
                    width,
                    height,
                    zoom,
                    dock_collapsed: false,
                }),
                ..Document::default()
            });
            (vec2(window.width, window.height), window.zoom)
        };
        assert_eq!(opened(1000.0, 700.0, 1.5), (vec2(1000.0, 700.0), 1.5));
        assert_eq!(opened(-5.0, 1e9, 0.0).1, 0.75);
        assert_eq!(opened(-5.0, 1e9, 2.0).0, vec2(LEAST.x, 2048.0));
        assert_eq!(opened(f32::NAN, 700.0, 2.0), (DEFAULT, 1.0));
    }
}
