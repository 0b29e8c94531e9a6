//! The first screen: what to do with an empty score.

use egui::{Id, Rect, Sense, Ui, WidgetType, vec2};

use super::grid::ROW_HEIGHT;
use crate::editor::keys::COMMAND;
use crate::editor::session::Session;
use crate::editor::widgets::{self, Icon, Text};
use crate::editor::wording::{summary, titled};
use crate::editor::{files, theme};
use crate::lang::{EXAMPLES, Example};

const CARD: egui::Vec2 = vec2(200.0, 54.0);
const GAP: f32 = 8.0;
const FIRST_LINE: &str = "main = line [c 4 qn, e 4 qn, g 4 hn]";

/// Drawn over the empty text, which still takes the clicks that fall between the cards.
pub fn show(ui: &Ui, session: &mut Session, rect: Rect) {
    let painter = ui.painter_at(rect);
    let left = rect.left() + 43.0;
    let line = |top: f32, height: f32| {
        Rect::from_x_y_ranges(left..=rect.right() - 24.0, top..=top + height)
    };
    let first = line(rect.top() + 8.0, ROW_HEIGHT);
    Text::new(
        FIRST_LINE,
        theme::CODE,
        theme::tint(theme::WELL, theme::FAINT, 0.7),
    )
    .left(&painter, first);
    let roomy = rect.height() > 300.0;
    let title = line(first.bottom() + if roomy { 34.0 } else { 12.0 }, 24.0);
    Text::new(
        "Write a line of music, or hear an example",
        theme::TITLE,
        theme::TEXT,
    )
    .left(&painter, title);
    let advice = format!(
        "Click above, type a line like that one and press {COMMAND}+Enter. Or play the keyboard below."
    );
    let advice =
        Text::new(&advice, theme::BODY, theme::DIM).left(&painter, line(title.bottom(), 22.0));

    let room = line(
        advice.bottom() + 14.0,
        rect.bottom() - advice.bottom() - 20.0,
    );
    let fit = (room.size() + vec2(GAP, GAP)) / (CARD + vec2(GAP, GAP));
    let columns = (fit.x as usize).clamp(1, 4);
    let rows = (fit.y as usize).min(3);
    let size = vec2(
        ((room.width() + GAP) / columns as f32 - GAP).min(280.0),
        CARD.y,
    );
    for (index, example) in EXAMPLES.iter().enumerate().take(columns * rows) {
        let cell =
            vec2((index % columns) as f32, (index / columns) as f32) * (size + vec2(GAP, GAP));
        if card(
            ui,
            Rect::from_min_size(room.min + cell, size),
            example,
            theme::instrument_color(index),
        ) {
            let name = titled(example.name);
            session.load(&name, |preset| files::put_example(preset, example));
            session.runtime().monitor().set_internal_play(true);
        }
    }
}

fn card(ui: &Ui, rect: Rect, example: &Example, color: egui::Color32) -> bool {
    let response = ui.interact(rect, Id::new(("example", example.name)), Sense::click());
    let label = format!("Hear {}", titled(example.name));
    widgets::announce(&response, WidgetType::Button, &label);
    let painter = ui.painter();
    let summary = summary(example);
    let fill = if response.hovered() || response.has_focus() {
        theme::CONTROL
    } else {
        theme::CARD
    };
    painter.rect_filled(rect, 8, fill);
    let badge = rect.left_center() + vec2(24.0, 0.0);
    painter.circle_filled(badge, 14.0, theme::tint(theme::CARD, color, 0.2));
    Icon::Play.paint(painter, badge, color);
    let (name, rest) = rect
        .shrink(9.0)
        .with_min_x(rect.left() + 47.0)
        .split_top_bottom_at_fraction(0.5);
    Text::new(titled(example.name), theme::BODY, theme::TEXT).left(painter, name);
    Text::new(&summary, theme::SMALL, theme::FAINT).left(painter, rest);
    response.on_hover_text(summary).clicked()
}
