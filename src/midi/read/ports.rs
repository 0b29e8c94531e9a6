//! Gives the ports that a file names their places.

use super::repairs::{Flaw, Repairs};
use crate::limits::{MAX_MIDI_PORTS, MAX_SONG_EVENTS};
use crate::midi::{Message, SongEvent};

/// Numbers the ports that have notes from zero. What is sent to any other goes to the first.
pub fn renumber(events: &mut [SongEvent], repairs: &mut Repairs) {
    let mut has_notes = [false; 256];
    for event in events.iter() {
        has_notes[usize::from(event.port)] |= matches!(event.message, Message::NoteOn { .. });
    }
    let mut numbers = [0; 256];
    let played = numbers
        .iter_mut()
        .zip(has_notes)
        .filter(|(_, has_notes)| *has_notes);
    for (count, (number, _)) in played.enumerate() {
        *number = (count % MAX_MIDI_PORTS) as u8;
        if count == MAX_MIDI_PORTS {
            repairs.add(Flaw::SharedPorts);
        }
    }
    for event in events {
        event.port = numbers[usize::from(event.port)];
    }
}

/// A port that gets no reset belongs to the same synthesizer as the first that does, and so shares
/// its resets and its master volume and tuning.
pub fn share_system_messages(events: &mut Vec<SongEvent>) {
    let mut is_reset = [None; MAX_MIDI_PORTS];
    for event in events.iter() {
        *is_reset[usize::from(event.port)].get_or_insert(false) |=
            matches!(event.message, Message::Reset(_));
    }
    let leader = is_reset
        .iter()
        .position(|it| *it == Some(true))
        .unwrap_or(0) as u8;
    let follows = |port: &u8| *port != leader && is_reset[usize::from(*port)] == Some(false);
    let followers: Vec<u8> = (0..MAX_MIDI_PORTS as u8).filter(follows).collect();
    if followers.is_empty() {
        return;
    }
    let with_copies = events.iter().flat_map(|event| {
        let is_shared = event.port == leader
            && matches!(
                event.message,
                Message::Reset(_)
                    | Message::MasterVolume(_)
                    | Message::MasterFineTuning { .. }
                    | Message::MasterCoarseTuning { .. }
            );
        let ports = followers.iter().filter(move |_| is_shared);
        let copies = ports.map(|&port| SongEvent {
            port,
            is_supplied: true,
            ..*event
        });
        std::iter::once(*event).chain(copies)
    });
    // One more than the limit, which is then found to be passed.
    *events = with_copies.take(MAX_SONG_EVENTS + 1).collect();
}
