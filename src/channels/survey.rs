//! What a song asks of a synthesizer, and which of that goes unanswered.

use std::collections::BTreeMap;

use super::{Change, Channels};
use crate::limits::MAX_MIDI_PORTS;
use crate::midi::{CHANNELS, Message, Selection, Song, Standard};

pub struct Survey {
    /// Those that its resets name, each once.
    pub standards: Vec<Standard>,
    /// How many messages of each kind do nothing.
    pub ignored: BTreeMap<String, usize>,
    /// The same for controllers, which a font or a patch may yet have a use for.
    pub free_controllers: BTreeMap<u8, usize>,
}

impl Survey {
    pub fn of(song: &Song) -> Self {
        let mut survey = Self {
            standards: Vec::new(),
            ignored: song
                .ignored
                .iter()
                .map(|(kind, count)| ((*kind).to_owned(), *count))
                .collect(),
            free_controllers: BTreeMap::new(),
        };
        let count = MAX_MIDI_PORTS * usize::from(CHANNELS);
        let mut channels = Channels::new(std::iter::repeat_n(Selection::default(), count));
        for event in &song.events {
            match event.message {
                Message::Reset(standard) if !survey.standards.contains(&standard) => {
                    survey.standards.push(standard)
                }
                Message::Control { number, .. } if !has_meaning(number) => {
                    *survey.free_controllers.entry(number).or_default() += 1;
                }
                _ => {}
            }
            if let Some(Change::UnknownParameter {
                is_registered,
                number: [page, number],
            }) = channels.receive(event.port, event.message)
            {
                let kind = if is_registered { "RPN" } else { "NRPN" };
                *survey
                    .ignored
                    .entry(format!("{kind} {page}:{number}"))
                    .or_default() += 1;
            }
        }
        survey
    }
}

fn has_meaning(controller: u8) -> bool {
    matches!(controller, 0 | 1 | 5..=8 | 10 | 11 | 32 | 38 | 64..=68 | 71..=78 | 84 | 91 | 93 | 96..=101 | 120 | 121 | 123..)
}
