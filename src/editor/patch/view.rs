//! Which part of the canvas is seen, and how large.

use egui::emath::TSTransform;
use egui::{
    DragPanButtons, Id, LayerId, Pos2, Rect, Response, Scene, Sense, Stroke, Ui, UiBuilder, Vec2,
};

use crate::editor::theme;

const LEAST_SCALE: f32 = 0.25;
const MOST_SCALE: f32 = 1.5;
/// The bounds of a patch have a margin, which may be lost unseen.
const CUT_SLACK: f32 = 8.0;
const GRID: f32 = 48.0;

#[derive(Default)]
pub struct View {
    /// From the patch's coordinates to the screen's.
    transform: TSTransform,
    /// Whether it keeps the whole patch in sight, as it does until the user moves something.
    follows: bool,
    /// Whether it may shrink the patch for that. A patch opens at full size, to be read.
    shrinks: bool,
    /// Whether some of the patch is out of sight.
    is_cut: bool,
    /// The room that it was last fitted to.
    fitted: Option<Rect>,
    focused: Option<Id>,
}

impl View {
    pub fn open(&mut self) {
        self.fit();
        self.shrinks = false;
    }

    pub fn fit(&mut self) {
        self.follow();
        self.fitted = None;
    }

    /// Fits the patch only if some of it is out of sight.
    pub fn follow(&mut self) {
        self.follows = true;
        self.shrinks = true;
    }

    /// Around the middle of the room.
    pub fn zoom(&mut self, factor: f32) {
        let middle = self.fitted.map_or(Pos2::ZERO, |room| room.center());
        let scale = (self.scale() * factor).clamp(LEAST_SCALE, MOST_SCALE);
        let shift = middle.to_vec2() - self.to_canvas(middle).to_vec2() * scale;
        self.transform = TSTransform::new(shift.round(), scale);
        self.hold();
    }

    pub fn is_cut(&self) -> bool {
        self.is_cut
    }

    pub fn hold(&mut self) {
        self.follows = false;
    }

    pub fn to_screen(&self, place: Pos2) -> Pos2 {
        self.transform * place
    }

    pub fn to_canvas(&self, place: Pos2) -> Pos2 {
        self.transform.inverse() * place
    }

    pub fn scale(&self) -> f32 {
        self.transform.scaling
    }

    /// Gives the canvas, in the patch's coordinates, and what its ground has felt.
    pub fn begin(&mut self, ui: &mut Ui, room: Rect, bounds: Rect) -> (Ui, Response) {
        let is_settled = self.fitted == Some(room)
            && self.scale() >= 1.0
            && room.contains_rect(self.transform * bounds);
        let is_held = self.fitted == Some(room) && ui.input(|input| input.pointer.any_down());
        if self.follows && !is_settled && !is_held && bounds.is_finite() {
            let scale = (room.size() / bounds.size()).min_elem();
            let scale = scale.clamp(if self.shrinks { LEAST_SCALE } else { 1.0 }, 1.0);
            // In the middle, or from its start if it is too large.
            let margin = (0.5 * (room.size() - bounds.size() * scale)).max(Vec2::ZERO);
            let shift = room.min.to_vec2() + margin - bounds.min.to_vec2() * scale;
            self.transform = TSTransform::new(shift.round(), scale);
            self.fitted = Some(room);
        }
        let id = Id::new("patch graph");
        let layer = LayerId::new(ui.layer_id().order, id);
        ui.ctx().set_sublayer(ui.layer_id(), layer);
        ui.advance_cursor_after_rect(room);
        let seen = self.transform.inverse() * room;
        let mut canvas = ui.new_child(UiBuilder::new().id(id).layer_id(layer).max_rect(seen));
        canvas.set_clip_rect(seen);
        let mut ground = canvas.interact(seen, id.with("ground"), Sense::CLICK | Sense::DRAG);

        // A drag with Shift selects.
        let buttons = match ui.input(|input| input.modifiers.shift) {
            true => DragPanButtons::MIDDLE,
            false => DragPanButtons::PRIMARY | DragPanButtons::MIDDLE,
        };
        let before = self.transform;
        let scene = Scene::new().zoom_range(LEAST_SCALE..=MOST_SCALE);
        (scene.drag_pan_buttons(buttons)).register_pan_and_zoom(
            ui,
            &mut ground,
            &mut self.transform,
        );
        self.reveal_focus(ui, layer, room);
        self.follows &= self.transform == before;
        ui.ctx().set_transform_layer(layer, self.transform);
        canvas.set_clip_rect(self.transform.inverse() * room);
        self.is_cut = bounds.is_finite()
            && !room
                .expand(CUT_SLACK)
                .contains_rect(self.transform * bounds);
        self.paint_grid(&canvas);
        (canvas, ground)
    }

    /// Moves to a control that the keyboard has just reached.
    fn reveal_focus(&mut self, ui: &Ui, layer: LayerId, room: Rect) {
        let focused = ui.memory(|memory| memory.focused());
        if std::mem::replace(&mut self.focused, focused) != focused
            && let Some(control) = focused.and_then(|id| ui.ctx().read_response(id))
            && control.layer_id == layer
        {
            self.reveal(control.rect, room);
        }
    }

    /// Moves as little as brings a place on the canvas into sight.
    pub fn reveal(&mut self, place: Rect, room: Rect) {
        let place = self.transform * place;
        let shift = (room.max - place.max)
            .min(Vec2::ZERO)
            .max(room.min - place.min);
        self.transform.translation += shift.round();
    }

    fn paint_grid(&self, canvas: &Ui) {
        let area = canvas.clip_rect();
        let step = if self.scale() < 0.7 { 2.0 * GRID } else { GRID };
        let first = (area.min.to_vec2() / step).ceil() * step;
        let count = area.size() / step;
        let color = theme::tint(theme::WELL, theme::PANEL, 0.8);
        let stroke = Stroke::new(1.0 / self.scale(), color);
        for line in 0..=count.max_elem().min(500.0) as usize {
            let at = first + Vec2::splat(line as f32 * step);
            canvas.painter().vline(at.x, area.y_range(), stroke);
            canvas.painter().hline(area.x_range(), at.y, stroke);
        }
    }
}
