//! The list of parts, their names and colours, and choosing a part or its channel.

use egui::{Color32, Ui};

use crate::document::PartName;
use crate::editor::session::Session;
use crate::editor::theme;
use crate::editor::widgets::{Item, Select};
use crate::editor::wording::spaced;
use crate::engine::Part;
use crate::music::Instrument;
use crate::runtime::ScoreStatus;

/// Every part with its heading. Those that have left the score stay while they have settings,
/// since one of them may be soloed.
pub fn listed(session: &Session) -> Vec<(PartName, &'static str)> {
    let playing = session.score_parts();
    let is_absent =
        |part: &&PartName| matches!(part, PartName::Score(_)) && !playing.contains(part);
    let absent = session.document().parts.keys().filter(is_absent);
    let mut parts: Vec<_> = playing.iter().map(|it| (it.clone(), "Score")).collect();
    parts.extend(absent.map(|part| (part.clone(), "Not in this clip")));
    parts.extend((0..16).map(|channel| (PartName::Channel(channel), "MIDI input")));
    parts
}

pub fn title(part: &PartName) -> String {
    match part {
        PartName::Score(Instrument::Program(_)) => spaced(&part.to_string()),
        _ => part.to_string(),
    }
}

/// Where among the score's parts a note's part is, which the sequencer numbers in its own way.
pub fn place_of(score: &ScoreStatus, part: u16) -> Option<usize> {
    let assigned = score
        .parts
        .iter()
        .find(|it| it.part.index() == usize::from(part))?;
    score
        .instruments()
        .position(|it| *it == assigned.instrument)
}

pub fn color_of(score: &ScoreStatus, part: u16) -> Color32 {
    theme::instrument_color(place_of(score, part).unwrap_or(0))
}

/// `color_of` for every part of the engine at once.
pub fn colors(score: &ScoreStatus) -> Vec<Color32> {
    let instruments: Vec<_> = score.instruments().collect();
    let mut colors = vec![theme::instrument_color(0); Part::COUNT];
    for assigned in &score.parts {
        let place = instruments
            .iter()
            .position(|it| **it == assigned.instrument);
        colors[assigned.part.index()] = theme::instrument_color(place.unwrap_or(0));
    }
    colors
}

pub fn part_select(ui: &mut Ui, session: &mut Session, name: &str, width: f32) {
    let item = |(part, heading): (PartName, &str)| {
        Item::new(part.clone(), title(&part), part == *session.part()).under(heading)
    };
    let is_present = |(_, heading): &(_, &str)| *heading != "Not in this clip";
    let items = || (listed(session).into_iter().filter(is_present).map(item)).collect();
    let help = "The part that the keyboard below plays, and whose patch the Patch view shows.";
    if let Some(part) = Select::new(name, help, &title(session.part()))
        .width(width)
        .show(ui, items)
    {
        session.choose_part(part);
    }
}

pub fn channel_select(ui: &mut Ui, session: &mut Session, part: &PartName, width: f32) {
    let help = "This part's channel in the MIDI output and in exported files.";
    let name = format!("MIDI channel of {}", title(part));
    let current = session.part_settings(part).midi_channel;
    if let Some(channel) = number_select(ui, [&name, help], width, current, 16) {
        session.edit_part("the MIDI channel", part, |settings| {
            settings.midi_channel = channel
        });
    }
}

/// A number from 1, or Auto.
pub fn number_select(
    ui: &mut Ui,
    [name, help]: [&str; 2],
    width: f32,
    current: Option<u8>,
    most: u8,
) -> Option<Option<u8>> {
    let write = |number: Option<u8>| number.map_or("Auto".to_owned(), |number| number.to_string());
    let numbers = std::iter::once(None).chain((1..=most).map(Some));
    let shown = write(current);
    let select = Select::new(name, help, &shown).faint(current.is_none());
    select.width(width).values(ui, numbers, current, write)
}
