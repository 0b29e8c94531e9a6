//! The first screen: what to do with an empty score.

use egui::{Align2, Id, Rect, Sense, Ui, WidgetInfo, WidgetType, vec2};

use super::page::ROW_HEIGHT;
use crate::editor::keys::COMMAND;
use crate::editor::session::Session;
use crate::editor::widgets::{Icon, text_in};
use crate::editor::wording::titled;
use crate::editor::{files, theme};
use crate::lang::{EXAMPLES, Example};

const CARD: egui::Vec2 = vec2(200.0, 54.0);
const GAP: f32 = 8.0;
const FIRST_LINE: &str = "main = line [c 4 qn, e 4 qn, g 4 hn]";

pub fn load(session: &mut Session, example: &Example) {
    let name = titled(example.name);
    session.load(&name, |preset| {
        files::put_score(preset, example.text.to_owned(), Default::default());
        preset.document.preset_name = Some(name.clone());
    });
}

/// The first sentence of an example's opening comment, or else its first line.
pub fn summary(example: &Example) -> String {
    let lines = example
        .text
        .lines()
        .map_while(|line| line.strip_prefix("--"))
        .map(str::trim);
    let text = lines
        .filter(|line| !line.starts_with("tempo:"))
        .collect::<Vec<_>>()
        .join(" ");
    let text = if text.is_empty() {
        example.text.lines().next().unwrap_or_default()
    } else {
        &text
    };
    text.split_inclusive(". ")
        .next()
        .unwrap_or_default()
        .trim()
        .replace('`', "")
}

/// Drawn over the empty text, which still takes the clicks that fall between the cards.
pub fn show(ui: &Ui, session: &mut Session, rect: Rect) {
    let (painter, left) = (ui.painter_at(rect), rect.left() + 43.0);
    let line = |top: f32, height: f32| {
        Rect::from_x_y_ranges(left..=rect.right() - 24.0, top..=top + height)
    };
    let first = line(rect.top() + 8.0, ROW_HEIGHT);
    text_in(
        &painter,
        first,
        Align2::LEFT_CENTER,
        FIRST_LINE,
        theme::CODE,
        theme::tint(theme::WELL, theme::FAINT, 0.7),
    );
    let roomy = rect.height() > 300.0;
    let title = line(first.bottom() + if roomy { 34.0 } else { 12.0 }, 24.0);
    text_in(
        &painter,
        title,
        Align2::LEFT_CENTER,
        "Write a line of music, or hear an example",
        theme::TITLE,
        theme::TEXT,
    );
    let advice = format!(
        "Click above, type a line like that one and press {COMMAND}+Enter. Or just play: the keyboard is live."
    );
    let advice = text_in(
        &painter,
        line(title.bottom(), 22.0),
        Align2::LEFT_CENTER,
        &advice,
        theme::BODY,
        theme::DIM,
    );

    let room = line(
        advice.bottom() + 14.0,
        rect.bottom() - advice.bottom() - 20.0,
    );
    let fit = (room.size() + vec2(GAP, GAP)) / (CARD + vec2(GAP, GAP));
    let (columns, rows) = ((fit.x as usize).clamp(1, 4), (fit.y as usize).min(3));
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
            load(session, example);
            session.runtime().monitor().set_internal_play(true);
        }
    }
}

fn card(ui: &Ui, rect: Rect, example: &Example, color: egui::Color32) -> bool {
    let response = ui.interact(rect, Id::new(("example", example.name)), Sense::click());
    response.widget_info(|| {
        WidgetInfo::labeled(
            WidgetType::Button,
            true,
            format!("Hear {}", titled(example.name)),
        )
    });
    let (painter, summary) = (ui.painter(), summary(example));
    painter.rect_filled(
        rect,
        8,
        if response.hovered() || response.has_focus() {
            theme::CONTROL
        } else {
            theme::CARD
        },
    );
    let badge = rect.left_center() + vec2(24.0, 0.0);
    painter.circle_filled(badge, 14.0, theme::tint(theme::CARD, color, 0.2));
    Icon::Play.paint(painter, badge, color);
    let (name, rest) = rect
        .shrink(9.0)
        .with_min_x(rect.left() + 47.0)
        .split_top_bottom_at_fraction(0.5);
    text_in(
        painter,
        name,
        Align2::LEFT_CENTER,
        &titled(example.name),
        theme::BODY,
        theme::TEXT,
    );
    text_in(
        painter,
        rest,
        Align2::LEFT_CENTER,
        &summary,
        theme::SMALL,
        theme::FAINT,
    );
    response.on_hover_text(summary).clicked()
}
