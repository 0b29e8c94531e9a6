//! Sees that each note has one note-off, so that ending the oldest note of a key first is right.

use super::error::ReadError;
use super::repairs::{Flaw, Repairs};
use crate::limits::MAX_SONG_EVENTS;
use crate::midi::message::{DEFAULT_RELEASE_VELOCITY, ends_all_notes};
use crate::midi::{CHANNELS, DRUM_CHANNEL, Message, SongEvent};

/// A note-on, by the indices of events.
#[derive(Clone, Copy)]
struct Press {
    index: usize,
    /// The next on its key.
    next: Option<usize>,
    /// A note-off that ended nothing came before it on the same tick.
    follows_spare_off: bool,
}

#[derive(Clone, Default)]
struct Key {
    /// Matched as brackets are, the newest first. Those left are the ones after which the count of
    /// notes on the key never came down again, and so the ones that lost their note-offs.
    open: Vec<Press>,
    spare_off_tick: Option<u64>,
}

/// `events` are in order. The song ends at the tick `end`.
pub fn supply(
    events: &mut Vec<SongEvent>,
    end: u64,
    repairs: &mut Repairs,
) -> Result<(), ReadError> {
    let lost = find_lost(events);
    // A note counts as two events, released or not, so that the limit bounds the notes too.
    if events.len() + lost.len() > MAX_SONG_EVENTS {
        return Err(ReadError::TooManyEvents);
    }
    let mut supplied = Vec::new();
    for (press, reaches_end) in lost {
        let on = events[press.index];
        let Message::NoteOn { channel, key, .. } = on.message else {
            continue;
        };
        let (before, tick, flaw) = match press.next {
            _ if press.follows_spare_off => (press.index + 1, on.tick, Flaw::EarlyNoteOff),
            Some(next) => (next, events[next].tick, Flaw::LostNoteOff),
            None if reaches_end && channel != DRUM_CHANNEL => {
                (events.len(), end, Flaw::HangingNote)
            }
            None => continue,
        };
        // Many files never release their drums, which die away unaided.
        if channel != DRUM_CHANNEL {
            repairs.add(flaw);
        }
        let message = Message::NoteOff {
            channel,
            key,
            velocity: DEFAULT_RELEASE_VELOCITY,
        };
        supplied.push((
            before,
            SongEvent {
                message,
                tick,
                is_supplied: true,
                ..on
            },
        ));
    }
    // In place and from the back, since a song can be large.
    supplied.sort_by_key(|(before, event)| (*before, event.tick));
    let mut unmoved = events.len();
    events.extend(supplied.iter().map(|(_, event)| *event));
    for (earlier, (before, event)) in supplied.into_iter().enumerate().rev() {
        events.copy_within(before..unmoved, before + earlier + 1);
        events[before + earlier] = event;
        unmoved = before;
    }
    Ok(())
}

/// Each with whether nothing else ends it before the song does.
fn find_lost(events: &[SongEvent]) -> Vec<(Press, bool)> {
    let ports = events.iter().map(|event| usize::from(event.port) + 1).max();
    let mut channels = vec![vec![Key::default(); 128]; ports.unwrap_or(0) * usize::from(CHANNELS)];
    let mut lost = Vec::new();
    let mut close = |keys: &mut [Key], reaches_end: bool| {
        let open = keys.iter_mut().flat_map(|key| key.open.drain(..));
        lost.extend(open.map(|press| (press, reaches_end)));
    };
    for (index, event) in events.iter().enumerate() {
        match event.message {
            Message::NoteOn { channel, key, .. } => {
                let key = &mut channels[event.place_of(channel)][usize::from(key)];
                if let Some(last) = key.open.last_mut() {
                    last.next.get_or_insert(index);
                }
                let follows_spare_off = key.spare_off_tick.take() == Some(event.tick);
                key.open.push(Press {
                    index,
                    next: None,
                    follows_spare_off,
                });
            }
            Message::NoteOff { channel, key, .. } => {
                let key = &mut channels[event.place_of(channel)][usize::from(key)];
                key.spare_off_tick = key.open.pop().is_none().then_some(event.tick);
            }
            Message::Control {
                channel, number, ..
            } if ends_all_notes(number) => {
                close(&mut channels[event.place_of(channel)], false);
            }
            _ => {}
        }
    }
    channels.iter_mut().for_each(|keys| close(keys, true));
    lost
}
