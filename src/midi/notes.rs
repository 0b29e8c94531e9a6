//! Pairs a song's note-ons with its note-offs, and finds who plays each note.

use std::collections::VecDeque;

use super::message::ends_all_notes;
use super::{CHANNELS, DRUM_CHANNEL, Message, Selection, Song, Standard, cc};
use crate::music::{Instrument, Length, Note, Performance};

/// A note in ticks, as its file has it.
#[derive(Clone, Copy, Debug)]
pub struct SongNote {
    pub start: u64,
    /// After `start`.
    pub end: u64,
    pub track: u16,
    /// From 0, and on through the ports.
    pub channel: u8,
    /// For percussion, the kit.
    pub bank: u8,
    /// `None` for percussion.
    pub program: Option<u8>,
    pub key: u8,
    pub velocity: u8,
}

impl SongNote {
    pub fn instrument(&self) -> Instrument {
        self.program
            .map_or(Instrument::Percussion, Instrument::Program)
    }
}

/// As much of sixteen channels as says what each plays.
#[derive(Clone)]
struct Port {
    standard: Standard,
    banks: [[u8; 2]; 16],
    drum_parts: [bool; 16],
    selections: [Selection; 16],
}

impl Port {
    fn new(standard: Standard) -> Self {
        let drum_parts = std::array::from_fn(|channel| channel == usize::from(DRUM_CHANNEL));
        Self {
            standard,
            banks: Default::default(),
            drum_parts,
            selections: drum_parts.map(|drums| Selection {
                drums,
                ..Selection::default()
            }),
        }
    }

    fn follow(&mut self, message: Message) {
        match message {
            Message::Control {
                channel,
                number: number @ (cc::BANK | cc::BANK_FINE),
                value,
            } => {
                self.banks[usize::from(channel)][usize::from(number == cc::BANK_FINE)] = value;
            }
            Message::Program { channel, program } => {
                let at = usize::from(channel);
                self.selections[at] =
                    Selection::of(program, self.banks[at], self.drum_parts[at], self.standard);
            }
            Message::DrumPart { channel, setup } => {
                self.drum_parts[usize::from(channel)] = setup.is_some();
                self.selections[usize::from(channel)].drums = setup.is_some();
            }
            Message::Reset(standard) => *self = Self::new(standard),
            _ => {}
        }
    }
}

impl Song {
    /// The notes, with exact times in whole notes. Pedals, bends and tempo changes are not in them.
    pub fn performance(&self) -> Performance {
        let note = |note: SongNote| {
            let length = Length::Finite(self.time(note.end - note.start));
            Note::plain(
                self.time(note.start),
                length,
                note.instrument(),
                note.key,
                note.velocity,
            )
        };
        let notes = self.notes();
        Performance {
            length: self.time(self.length_with(&notes)),
            notes: notes.into_iter().map(note).collect(),
            automation: Default::default(),
        }
    }

    /// In ticks. A note on the song's last tick lengthens it.
    pub fn length_with(&self, notes: &[SongNote]) -> u64 {
        notes.iter().map(|note| note.end).fold(self.ticks, u64::max)
    }

    /// In order of onset. On one key, the first note-off ends the first note-on.
    /// A note of no length, or a drum that is never released, still sounds, so it lasts one tick.
    pub fn notes(&self) -> Vec<SongNote> {
        let mut notes: Vec<SongNote> = Vec::new();
        let places = usize::from(self.ports()) * usize::from(CHANNELS);
        let mut held = vec![[const { VecDeque::<usize>::new() }; 128]; places];
        let mut ports = vec![Port::new(Standard::Gs); self.ports().into()];
        for event in &self.events {
            let mut release = |index: usize| {
                let note = &mut notes[index];
                if note.program.is_some() || !event.is_supplied {
                    note.end = note.end.max(event.tick);
                }
            };
            match event.message {
                Message::NoteOn {
                    channel,
                    key,
                    velocity,
                } => {
                    held[event.place_of(channel)][usize::from(key)].push_back(notes.len());
                    let Selection {
                        drums,
                        program,
                        bank,
                        ..
                    } = ports[usize::from(event.port)].selections[usize::from(channel)];
                    notes.push(SongNote {
                        start: event.tick,
                        end: event.tick + 1,
                        track: event.track,
                        channel: event.place_of(channel) as u8,
                        bank: if drums { program } else { bank as u8 },
                        program: (!drums).then_some(program),
                        key,
                        velocity,
                    });
                }
                Message::NoteOff { channel, key, .. } => {
                    if let Some(index) = held[event.place_of(channel)][usize::from(key)].pop_front()
                    {
                        release(index);
                    }
                }
                Message::Control {
                    channel, number, ..
                } if ends_all_notes(number) => {
                    let keys = held[event.place_of(channel)].iter_mut();
                    keys.flat_map(|key| key.drain(..)).for_each(release);
                }
                message => ports[usize::from(event.port)].follow(message),
            }
        }
        // A drum channel that was made melodic can leave a melodic note unreleased.
        for &index in held.iter().flatten().flatten() {
            let note = &mut notes[index];
            if note.program.is_some() {
                note.end = note.end.max(self.ticks);
            }
        }
        notes
    }
}

#[cfg(test)]
mod tests {
    use crate::midi::read::tests::song_of;
    use crate::music::{Instrument, Time};

    fn rows(events: &[u8]) -> Vec<String> {
        let notes = song_of(events).performance().notes;
        let row = |n: &crate::music::Note| {
            format!(
                "{} {} {} {}",
                n.onset,
                n.duration.finite().unwrap(),
                n.instrument,
                n.key
            )
        };
        notes.iter().map(row).collect()
    }

    #[test]
    fn overlapping_notes_end_in_the_order_they_began() {
        let events = b"\0\xc0\x44\0\x90\x3c\x40\x10\x3c\x40\x20\x3c\0\x30\x3c\0";
        assert_eq!(rows(events), ["0 1/4 Oboe 60", "1/12 5/12 Oboe 60"]);
    }

    #[test]
    fn hits_of_no_length_are_kept() {
        let events = b"\0\x99\x24\x40\0\x24\0\x30\x26\x40\x30\xff\x01\0";
        assert_eq!(
            rows(events),
            ["0 1/192 Percussion 36", "1/4 1/192 Percussion 38"]
        );
    }

    #[test]
    fn all_notes_off_ends_notes() {
        let song = song_of(b"\0\x90\x3c\x40\x30\xb0\x7b\0\x30\xff\x01\0");
        let performance = song.performance();
        assert_eq!(
            performance.notes[0].duration.finite(),
            Some(&Time::new(1, 4))
        );
        assert_eq!(
            (performance.length, song.repairs.len()),
            (Time::new(1, 2), 0)
        );
    }

    #[test]
    fn drum_parts_follow_gs_and_xg() {
        let gs = b"\0\xf0\x0a\x41\x10\x42\x12\x40\x11\x15\x01\x19\xf7\0\x90\x24\x40\x01\x24\0";
        let xg =
            b"\0\xf0\x08\x43\x10\x4c\0\0\x7e\0\xf7\0\xb0\0\x7f\0\xc0\0\0\x90\x24\x40\x01\x24\0";
        for events in [&gs[..], xg] {
            assert_eq!(
                song_of(events).performance().notes[0].instrument,
                Instrument::Percussion
            );
        }
    }
}
