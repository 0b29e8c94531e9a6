//! Feeds a MIDI file to the processor, block by block.

use std::sync::Arc;

use super::evaluate::Report;
use crate::engine::{Action, Event};
use crate::font::Font;
use crate::limits::MAX_BLOCK_EVENTS;
use crate::midi::{CHANNELS, Message, Song, cc};

/// What ends the notes that a song leaves on.
const LETTING_GO: [u8; 3] = [cc::SUSTAIN, cc::SOSTENUTO, cc::ALL_NOTES_OFF];

/// The sounds that the song brings. If they cannot be read it plays without them, with a warning.
pub fn song_font(song: &Song, report: &mut Report) -> Option<Arc<Font>> {
    let bank = song.bank.as_ref()?;
    let font = Font::embedded(bank.bytes.clone(), bank.offset);
    font.map_err(|error| report.notices.push(format!("warning: {error}")))
        .ok()
}

pub struct SongPlayer {
    song: Song,
    ports: u8,
    rate: f64,
    frame: u64,
    next: usize,
    finished: bool,
    events: Vec<Event>,
}

impl SongPlayer {
    pub fn new(song: Song, rate: f64) -> Self {
        Self {
            ports: song.ports(),
            song,
            rate,
            frame: 0,
            next: 0,
            finished: false,
            events: Vec::with_capacity(MAX_BLOCK_EVENTS),
        }
    }

    pub fn is_finished(&self) -> bool {
        self.finished
    }

    /// The next block's length and events. It is shorter than asked where events are too dense,
    /// down to no frames at all. Never allocates.
    pub fn next_block(&mut self, most_frames: usize) -> (usize, &[Event]) {
        self.events.clear();
        let offset_of =
            |seconds: f64| ((seconds * self.rate).round() as u64).saturating_sub(self.frame);
        let mut frames = most_frames as u64;
        let event = |offset: u64, port: u8, message: Message| Event {
            frame: offset as u32,
            action: Action::Midi(port, message),
        };
        // Events of the frame that ends a shortened block wait for the next one.
        if let Some(overflow) = self.song.events.get(self.next + MAX_BLOCK_EVENTS / 2) {
            frames = frames.min(offset_of(overflow.seconds));
        }
        for due in self.song.events[self.next..]
            .iter()
            .take(MAX_BLOCK_EVENTS / 2)
        {
            let offset = offset_of(due.seconds);
            if offset >= frames.max(1) {
                break;
            }
            self.events.push(event(offset, due.port, due.message));
        }
        self.next += self.events.len();
        let end = offset_of(self.song.seconds);
        if !self.finished && self.next == self.song.events.len() && end < frames {
            self.finished = true;
            for port in 0..self.ports {
                for channel in 0..CHANNELS {
                    let messages = LETTING_GO.map(|number| Message::Control {
                        channel,
                        number,
                        value: 0,
                    });
                    self.events
                        .extend(messages.map(|message| event(end, port, message)));
                }
            }
        }
        self.frame += frames;
        (frames as usize, &self.events)
    }
}
