//! A filter's frequency response.

use egui::{Color32, Rect, Sense, Stroke, Ui, WidgetType, remap_clamp, vec2};

use crate::editor::theme;
use crate::editor::widgets::{self, filled_curve};
use crate::patch::Module;

const LOWEST_HZ: f32 = 20.0;
const HIGHEST_HZ: f32 = 20_000.0;

pub fn show(ui: &Ui, rect: Rect, module: &Module, rate: f32, color: Color32) {
    ui.painter().rect_filled(rect, 4, theme::WELL);
    let plot = rect.shrink(2.0);
    let depth = |db: f32| remap_clamp(db, -48.0..=24.0, 1.0..=0.0);
    let stroke = Stroke::new(1.0, theme::CONTROL);
    ui.painter().hline(
        plot.x_range(),
        plot.top() + depth(0.0) * plot.height(),
        stroke,
    );
    let steps = plot.width() as usize / 2;
    let point = |step: usize| {
        let share = step as f32 / steps as f32;
        let hertz = (LOWEST_HZ * (HIGHEST_HZ / LOWEST_HZ).powf(share)).min(0.49 * rate);
        let db = module
            .response_db(hertz, rate)
            .filter(|db| !db.is_nan())
            .unwrap_or(0.0);
        plot.lerp_inside(vec2(share, depth(db)))
    };
    filled_curve(
        ui.painter(),
        (0..=steps).map(point).collect(),
        plot.bottom(),
        color,
    );
    let response = ui.interact(rect, ui.id().with("response"), Sense::hover());
    let label = format!("Response of {}", module.id);
    widgets::announce(&response, WidgetType::Image, &label);
    response.on_hover_text(
        "The response from 20 Hz to 20 kHz, as the knobs stand, or as the newest note has it.",
    );
}
