//! Working by keyboard: showing the focus, keeping it in view, and not losing its place.

use egui::{Id, Key, Stroke, StrokeKind, Ui, WidgetRect};

use super::theme;

/// Enough to get back out of any dialog.
const LONGEST_TRAIL: usize = 256;

#[derive(Default)]
pub struct Focus {
    /// The controls that have had the focus since the pointer was last pressed, the latest last.
    trail: Vec<Id>,
    /// Whether the user has left the last of them, as with Esc.
    has_left: bool,
}

fn focused(ui: &Ui) -> Option<Id> {
    ui.memory(|memory| memory.focused())
}

/// A widget, if it has been drawn in this frame.
fn drawn(ui: &Ui, id: Id) -> Option<WidgetRect> {
    ui.ctx()
        .viewport(|it| it.this_pass.widgets.get(id).copied())
}

impl Focus {
    /// Tab goes on from where the user left off. That is the way past the score's text.
    pub fn begin_frame(&self, ui: &Ui) {
        if focused(ui).is_none()
            && ui.input(|input| input.key_pressed(Key::Tab))
            && let Some(last) = self.trail.last()
        {
            ui.memory_mut(|memory| memory.request_focus(*last));
        }
    }

    /// A field that is being typed in shows its cursor, and needs no ring.
    pub fn end_frame(&mut self, ui: &Ui, is_typing: bool) {
        if ui.input(|input| input.pointer.any_down() || input.pointer.any_released()) {
            self.trail.clear();
        } else if let Some(id) = focused(ui) {
            self.note(id);
        } else if ui.memory(|memory| memory.top_modal_layer().is_none()) {
            self.come_back(ui);
        }
        match focused(ui).map(|id| drawn(ui, id)) {
            Some(Some(widget)) if !is_typing => ring(ui, widget),
            // egui takes a frame to notice that it has gone.
            Some(None) => ui.ctx().request_repaint(),
            _ => {}
        }
    }

    fn note(&mut self, id: Id) {
        if std::mem::take(&mut self.has_left) {
            self.trail.clear();
        }
        self.trail.retain(|known| *known != id);
        self.trail.push(id);
        self.trail
            .drain(..self.trail.len().saturating_sub(LONGEST_TRAIL));
    }

    /// When a list or a dialog has closed, the focus returns to the control that opened it.
    fn come_back(&mut self, ui: &Ui) {
        let is_there = |id: &Id| drawn(ui, *id).is_some_and(|widget| widget.enabled);
        self.has_left = self.trail.last().is_none_or(is_there);
        if !self.has_left {
            self.trail.retain(is_there);
            if let Some(id) = self.trail.last() {
                ui.memory_mut(|memory| memory.request_focus(*id));
            }
        }
    }
}

fn ring(ui: &Ui, widget: WidgetRect) {
    if widget.interact_rect.is_positive() {
        let painter = egui::Painter::new(ui.ctx().clone(), widget.layer_id, egui::Rect::EVERYTHING);
        let stroke = Stroke::new(1.5, theme::TEXT);
        painter.rect_stroke(
            widget.interact_rect,
            theme::RADIUS,
            stroke,
            StrokeKind::Middle,
        );
    }
}

/// For the contents of a scroll area: scrolls to the one of them that gets the focus.
pub fn followed<R>(ui: &mut Ui, contents: impl FnOnce(&mut Ui) -> R) -> R {
    let layer = ui.layer_id();
    let earlier = (ui.ctx()).viewport(|it| it.this_pass.widgets.get_layer(layer).count());
    let result = contents(ui);
    let id = focused(ui);
    let inside = ui.ctx().viewport(|it| {
        let mut widgets = it.this_pass.widgets.get_layer(layer).skip(earlier);
        widgets.find(|widget| Some(widget.id) == id).copied()
    });
    let key = ui.id().with("followed");
    let last = ui.data_mut(|data| std::mem::replace(data.get_temp_mut_or_default(key), id));
    if let Some(widget) = inside.filter(|_| last != id) {
        ui.scroll_to_rect_animation(widget.rect, None, egui::style::ScrollAnimation::none());
    }
    result
}
