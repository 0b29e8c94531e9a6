//! Puts each note on a channel where its note-off cannot be taken for another's.
//!
//! Readers end the oldest note on a key first. That is right unless one note lies wholly inside
//! another on the same key, and then the inner one borrows a channel that is idle meanwhile. So does
//! a note that bends or moves apart from those that are sounding.

use super::channels::{Busy, melodic_channels};
use super::notes::{Part, TickNote, count_of_notes};
use crate::music::Instrument;

#[derive(Clone, Copy)]
pub struct Placed {
    pub note: TickNote,
    pub part: usize,
    pub channel: u8,
}

/// Every note, in the order in which a player meets their note-ons.
pub fn place(parts: &[Part], channels: &[u8], warnings: &mut Vec<String>) -> Vec<Placed> {
    let mut placed: Vec<Placed> = Vec::new();
    for (part, (Part { notes, .. }, &channel)) in parts.iter().zip(channels).enumerate() {
        placed.extend(notes.iter().map(|&note| Placed {
            note,
            part,
            channel,
        }));
    }
    placed.sort_by_key(|placed| placed.note.start);

    let mut spares = Spares::new(&placed, parts);
    let mut last_ends = vec![[0; 128]; parts.len()];
    let mut swapped = vec![0; parts.len()];
    // For each part: the shape of the notes on its own channel, and when they end.
    let mut shapes = vec![(0, 0); parts.len()];
    let mut misshapen = vec![0; parts.len()];
    for Placed {
        note,
        part,
        channel,
    } in &mut placed
    {
        let last_end = &mut last_ends[*part][usize::from(note.key & 127)];
        let instrument = parts[*part].instrument;
        // Drums would be melodic on any other channel, and a pin is the user's decision.
        let may_move = *instrument != Instrument::Percussion && parts[*part].pin.is_none();
        let (shape, until) = &mut shapes[*part];
        let is_alike = *shape == note.shape || *until <= note.start;
        let is_inside = *last_end > note.end;
        if (is_inside || !is_alike)
            && may_move
            && let Some(spare) = spares.borrow(*part, note)
        {
            *channel = spare;
            continue;
        }
        swapped[*part] += usize::from(is_inside);
        misshapen[*part] += usize::from(!is_alike);
        *last_end = note.end.max(*last_end);
        *until = note.end.max(*until);
        *shape = note.shape;
    }
    for (part, count) in parts.iter().zip(misshapen).filter(|(_, count)| *count > 0) {
        warnings.push(format!(
            "{} has {} with curves or a tuning apart from those around, and no other channel to use, so they share them",
            part.instrument,
            count_of_notes(count)
        ));
    }
    for (part, count) in parts.iter().zip(swapped).filter(|(_, count)| *count > 0) {
        warnings.push(format!(
            "{} has {} inside a longer one on the same key, and no other channel to use, so their ends are exchanged",
            part.instrument,
            count_of_notes(count)
        ));
    }
    placed
}

struct Spare {
    channel: u8,
    /// When the channel's own instruments play.
    busy: Busy,
    /// The part that last borrowed it, and when that part's notes there end.
    guest: Option<(usize, u64)>,
    shape: u64,
    last_ends: [u64; 128],
}

/// The channels that can be borrowed.
struct Spares(Vec<Spare>);

impl Spares {
    fn new(placed: &[Placed], parts: &[Part]) -> Self {
        let reserved = |channel: &u8| parts.iter().any(|part| part.pin == Some(*channel));
        let spare = |channel: u8| {
            let own: Vec<TickNote> = placed
                .iter()
                .filter(|placed| placed.channel == channel)
                .map(|placed| placed.note)
                .collect();
            Spare {
                channel,
                busy: Busy::of(&own),
                guest: None,
                shape: 0,
                last_ends: [0; 128],
            }
        };
        Self(
            melodic_channels()
                .filter(|channel| !reserved(channel))
                .map(spare)
                .collect(),
        )
    }

    /// Notes must come in order of their starts.
    fn borrow(&mut self, part: usize, note: &TickNote) -> Option<u8> {
        let key = usize::from(note.key & 127);
        let is_free = |spare: &&mut Spare| {
            spare.guest.is_none_or(|(guest, until)| {
                until < note.start
                    || (guest == part && (spare.shape == note.shape || until == note.start))
            }) && spare.last_ends[key] <= note.end
                && !spare.busy.touches(note.start..note.end)
        };
        // A channel changes hands only when it must, because some sequencers ignore program changes.
        let changes_hands = |spare: &&mut Spare| {
            !spare.busy.is_empty() || spare.guest.is_some_and(|(guest, _)| guest != part)
        };
        let spare = self
            .0
            .iter_mut()
            .filter(is_free)
            .min_by_key(changes_hands)?;
        spare.guest = Some((
            part,
            spare.guest.map_or(0, |(_, until)| until).max(note.end),
        ));
        spare.last_ends[key] = note.end;
        spare.shape = note.shape;
        Some(spare.channel)
    }
}
