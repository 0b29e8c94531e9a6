//! The list of parts, their names and colours, and choosing a part or its channel.

use egui::{Color32, Ui};

use crate::document::PartName;
use crate::editor::session::Session;
use crate::editor::theme;
use crate::editor::widgets::{Item, Select};
use crate::editor::wording::spaced;
use crate::music::Instrument;
use crate::runtime::ScoreStatus;

/// Every part with its heading. Those that have left the score stay while they have settings,
/// since one of them may be soloed.
pub fn listed(session: &Session) -> Vec<(PartName, &'static str)> {
    let cast: Vec<_> = session
        .score()
        .cast
        .iter()
        .map(|member| PartName::Score(member.instrument.clone()))
        .collect();
    let absent = session
        .document()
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

pub fn title(part: &PartName) -> String {
    match part {
        PartName::Score(Instrument::Program(_)) => spaced(&part.to_string()),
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
        Item::new(part.clone(), title(&part), part == *session.part()).under(heading)
    };
    let items = || {
        listed(session)
            .into_iter()
            .filter(|(_, heading)| *heading != "Not in this clip")
            .map(item)
            .collect()
    };
    let help = "The part that the keyboard below plays, and whose patch the Patch view shows.";
    if let Some(part) = Select::new(name, help, &title(session.part()))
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
    let items = || {
        numbers
            .map(|number| Item::new(number, write(number), number == current))
            .collect()
    };
    Select::new(name, help, &write(current))
        .width(width)
        .faint(current.is_none())
        .show(ui, items)
}
