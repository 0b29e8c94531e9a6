//! The Parts view: a mixer of the score's instruments and the MIDI channels, and the fonts.

mod effects;
mod fonts;
mod select;
mod sound;
mod strip;

use egui::{Align2, Frame, Margin, Panel, ScrollArea, Ui, vec2};

pub use effects::is_effect;
pub use select::{channel_select, color_of, colors, part_select, place_of, title};
pub use sound::{Sound, sound_select};

use super::session::Session;
use super::{focus, theme, widgets};
use crate::editor::widgets::Text;

#[derive(Default)]
pub struct PartsView {
    searched: bool,
}

impl PartsView {
    pub fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        if !std::mem::replace(&mut self.searched, true) {
            session.search_for_fonts();
        }
        let width = (0.24 * ui.available_width()).clamp(236.0, 340.0);
        widgets::fixed(Panel::right("font browser"), width, theme::side())
            .show(ui, |ui| fonts::show(ui, session));
        widgets::fixed(Panel::bottom("effects"), effects::HEIGHT, theme::bar())
            .show(ui, |ui| effects::show(ui, session));
        let margin = Margin {
            left: 10,
            right: 10,
            top: 4,
            bottom: 10,
        };
        ScrollArea::vertical()
            .id_salt("parts")
            .auto_shrink(false)
            .show(ui, |ui| {
                let frame = Frame::new().inner_margin(margin);
                focus::followed(ui, |ui| frame.show(ui, |ui| strips(ui, session)));
            });
    }
}

fn strips(ui: &mut Ui, session: &mut Session) {
    ui.spacing_mut().item_spacing.y = 3.0;
    let mut group = "";
    for (place, (part, heading)) in select::listed(session).into_iter().enumerate() {
        if std::mem::replace(&mut group, heading) != heading {
            headings(ui, heading);
        }
        let color = match heading {
            "Score" => theme::instrument_color(place),
            _ => theme::BLUE,
        };
        strip::show(ui, session, &part, color);
    }
}

fn headings(ui: &mut Ui, group: &str) {
    let (_, row) = ui.allocate_space(vec2(ui.available_width(), 24.0));
    let row = row.with_min_y(row.top() + 6.0);
    widgets::caption(
        &mut widgets::row_in(ui, row.shrink2(vec2(10.0, 0.0))),
        group,
    );
    for (title, place) in strip::columns(row)
        .into_iter()
        .filter(|(title, _)| *title != "MIDI ch" || group != "MIDI input")
    {
        let (place, align) = if title == "Sound" {
            (place.shrink2(vec2(9.0, 0.0)), Align2::LEFT_CENTER)
        } else {
            (place, Align2::CENTER_CENTER)
        };
        Text::new(title, theme::SMALL, theme::FAINT).within(ui.painter(), place, align);
    }
}
