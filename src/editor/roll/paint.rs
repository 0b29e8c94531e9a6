//! Paints the roll's keys and bars.

use egui::{Align2, Color32, Painter, Rect, Stroke, pos2};

use super::view::View;
use crate::editor::session::Session;
use crate::editor::theme;
use crate::editor::widgets::Text;
use crate::editor::wording::{is_black_key, key_name};

pub fn keys(painter: &Painter, view: &View, margin: Rect) {
    let on_rows = painter.with_clip_rect(view.rect);
    let on_margin = painter.with_clip_rect(margin);
    for key in view.keys.min as u8..(view.keys.max.ceil() as u8).min(128) {
        let row = view.row(key);
        if !is_black_key(key) && view.key_height() >= 3.0 {
            let area = Rect::from_x_y_ranges(view.rect.x_range(), row);
            on_rows.rect_filled(area, 0, theme::tint(theme::WELL, theme::PANEL, 0.65));
        }
        if key % 12 == 0 {
            on_rows.hline(view.rect.x_range(), row.max, Stroke::new(1.0, theme::CARD));
            let at = pos2(margin.right() - 5.0, row.center());
            if margin.shrink(5.0).y_range().contains(at.y)
                && (view.key_height() > 1.0 || key % 24 == 12)
            {
                let font = egui::FontId::proportional(9.5);
                Text::new(key_name(key), font, theme::FAINT).at(
                    &on_margin,
                    at,
                    Align2::RIGHT_CENTER,
                );
            }
        }
    }
}

pub fn bars(painter: &Painter, view: &View, ruler: Rect, session: &Session) {
    let bar = session.bar();
    let beats = session.playback().meter.beats.max(1);
    let bar_width = f64::from(view.rect.width()) * bar / view.span;
    let every = ((44.0 / bar_width).ceil() as u64)
        .max(1)
        .next_power_of_two();
    let painter = painter.with_clip_rect(view.rect.union(ruler));
    let first = (view.start / bar) as u64 / every * every;
    for number in (first..=((view.start + view.span) / bar) as u64).step_by(every as usize) {
        let x = |beat: u16| view.x(bar * (number as f64 + f64::from(beat) / f64::from(beats)));
        let stroke = Stroke::new(1.0, theme::CONTROL);
        painter.vline(x(0), ruler.top() + 4.0..=view.rect.bottom(), stroke);
        let at = pos2(x(0) + 4.0, ruler.center().y);
        Text::new((number + 1).to_string(), theme::TINY, theme::FAINT).at(
            &painter,
            at,
            Align2::LEFT_CENTER,
        );
        for beat in (1..beats).filter(|_| every == 1 && bar_width / f64::from(beats) > 12.0) {
            let stroke = Stroke::new(1.0, theme::tint(theme::WELL, theme::CARD, 0.9));
            painter.vline(x(beat), view.rect.y_range(), stroke);
        }
    }
    if let Some(length) = session.score().clip.length.filter(|length| *length > 0.0) {
        let area = view.rect.with_min_x(view.x(length));
        painter.rect_filled(area, 0, Color32::from_black_alpha(110));
    }
}
