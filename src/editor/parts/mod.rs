//! The Parts view: a mixer of the score's instruments and the MIDI channels, and the font browser.

mod fonts;
mod sound;
mod strip;

use egui::{Align2, Color32, Frame, Margin, Panel, ScrollArea, Ui, vec2};

pub use sound::{Sound, find_patch, sound_select};

use super::session::Session;
use super::theme;
use super::widgets::{self, Item, Select};
use crate::document::PartName;
use crate::music::Instrument;
use crate::runtime::ScoreStatus;

#[derive(Default)]
pub struct PartsView {
    searched: bool,
}

impl PartsView {
    pub fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        if !std::mem::replace(&mut self.searched, true) {
            fonts::search(session);
        }
        let width = (0.24 * ui.available_width()).clamp(236.0, 340.0);
        Panel::right("font browser")
            .exact_size(width)
            .resizable(false)
            .frame(theme::side())
            .show(ui, |ui| fonts::show(ui, session));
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
                Frame::new().inner_margin(margin).show(ui, |ui| {
                    ui.spacing_mut().item_spacing.y = 3.0;
                    let mut group = "";
                    for (place, (part, heading)) in listed(session).into_iter().enumerate() {
                        if std::mem::replace(&mut group, heading) != heading {
                            headings(ui, heading);
                        }
                        let in_score = place < session.score.cast.len();
                        strip::show(
                            ui,
                            session,
                            &part,
                            if in_score {
                                theme::instrument_color(place)
                            } else {
                                theme::BLUE
                            },
                        );
                    }
                });
            });
    }
}

/// Every part with its heading. Those that have left the score stay while they have settings,
/// since one of them may be soloed.
fn listed(session: &Session) -> Vec<(PartName, &'static str)> {
    let cast: Vec<_> = session
        .score
        .cast
        .iter()
        .map(|member| PartName::Score(member.instrument.clone()))
        .collect();
    let absent = session
        .document
        .parts
        .keys()
        .filter(|part| matches!(part, PartName::Score(_)) && !cast.contains(part));
    let absent: Vec<_> = absent
        .map(|part| (part.clone(), "Not in this clip"))
        .collect();
    let channels = (0..16).map(|channel| (PartName::Channel(channel), "MIDI input"));
    cast.into_iter()
        .map(|part| (part, "Score"))
        .chain(absent)
        .chain(channels)
        .collect()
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
        widgets::text_in(
            ui.painter(),
            place,
            align,
            title,
            theme::SMALL,
            theme::FAINT,
        );
    }
}

pub fn title(part: &PartName) -> String {
    match part {
        PartName::Score(Instrument::Program(_)) => widgets::spaced(&part.to_string()),
        _ => part.to_string(),
    }
}

/// For a note's part, as the sequencer numbers them.
pub fn color_of(score: &ScoreStatus, part: u16) -> Color32 {
    let place = score
        .cast
        .iter()
        .position(|member| member.part.index() == usize::from(part));
    theme::instrument_color(place.unwrap_or(0))
}

pub fn part_select(ui: &mut Ui, session: &mut Session, name: &str, width: f32) {
    let item = |(part, heading): (PartName, &str)| {
        Item::new(part.clone(), title(&part), part == session.part).under(heading)
    };
    let items = || {
        listed(session)
            .into_iter()
            .filter(|(_, heading)| *heading != "Not in this clip")
            .map(item)
            .collect()
    };
    let help = "The part that the keyboard below plays, and whose patch the Patch view shows.";
    if let Some(part) = Select::new(name, help, &title(&session.part))
        .width(width)
        .show(ui, items)
    {
        session.choose_part(part);
    }
}

pub fn channel_select(ui: &mut Ui, session: &mut Session, part: &PartName, width: f32) {
    let help = "Pins it to a channel of the MIDI output and of exported files.";
    let (name, current) = (
        format!("MIDI channel of {}", title(part)),
        session.part_settings(part).midi_channel,
    );
    if let Some(channel) = strip::number_select(ui, [&name, help], width, current, 16) {
        session.edit_part("the MIDI channel", part, |settings| {
            settings.midi_channel = channel
        });
    }
}
