//! The notes that start in a range of a piece.

use std::collections::HashMap;
use std::ops::Range;

use super::controls::{HeldKeys, key_event};
use super::pager::error;
use crate::engine::Action;
use crate::lang::{Diagnostic, Piece};
use crate::limits::{MAX_CURVE_POINTS, MAX_SCORE_NOTES};
use crate::midi::Song;
use crate::music::{Instrument, Length, Note, NoteSegment, Performance, PlayerInput, Time};

/// The player's times are rounded to so many to the whole note, which a MIDI file can hold.
const KEY_TICKS: i64 = 4 * 7680;
/// The curves of notes that outlast a range are followed for so many whole notes past it.
const LONGEST_OVERHANG: f64 = 64.0;

/// From this time on, these keys are down.
pub struct KeyChange {
    time: Time,
    held: u128,
}

impl KeyChange {
    pub fn all(song: &Song, bpm: f64) -> Vec<Self> {
        let mut keys = HeldKeys::default();
        let mut changes: Vec<Self> = Vec::new();
        for event in &song.events {
            let Some(key) = key_event(&Action::Midi(event.port, event.message)) else {
                continue;
            };
            keys.follow(key);
            let time = Time::new(
                (event.seconds * bpm / 240.0 * KEY_TICKS as f64).round() as i64,
                KEY_TICKS,
            );
            changes.pop_if(|last| last.time == time);
            if changes.last().map_or(0, |last| last.held) != keys.all() {
                changes.push(Self {
                    time,
                    held: keys.all(),
                });
            }
        }
        changes
    }
}

/// Times count from the range's start, and endless notes are cut at its end.
pub fn excerpt(piece: &Piece, range: &Range<Time>) -> Result<Performance, Diagnostic> {
    let mut performance = sounding_in(piece, range)?;
    performance.notes.retain(|note| note.onset >= range.start);
    Ok(counted_from_start(performance, range))
}

/// As playback has it: at each change, the notes that are no longer in the piece end, and those that
/// have come into it are joined.
pub fn excerpt_with_keys(
    piece: &Piece,
    range: &Range<Time>,
    knobs: PlayerInput,
    changes: &[KeyChange],
) -> Result<Performance, Diagnostic> {
    let mut whole = Performance {
        length: range.end.clone(),
        ..Performance::default()
    };
    let mut sounding: Vec<usize> = Vec::new();
    let first = changes.partition_point(|it| it.time <= range.start);
    let mut held = first.checked_sub(1).map_or(0, |index| changes[index].held);
    let mut start = range.start.clone();
    let last = KeyChange {
        time: range.end.clone(),
        held: 0,
    };
    for change in changes[first..]
        .iter()
        .take_while(|it| it.time < range.end)
        .chain([&last])
    {
        let part = match sounding_in(
            &piece.with_input(PlayerInput { held, ..knobs }),
            &(start.clone()..change.time.clone()),
        ) {
            Err(_) if held == 0 => Performance::default(),
            part => part?,
        };
        let until = if change.time < range.end {
            change.time.to_f64()
        } else {
            f64::INFINITY
        };
        splice(&mut whole, &mut sounding, part, &start, until);
        check_size(&whole)?;
        held = change.held;
        start = change.time.clone();
    }
    Ok(counted_from_start(whole, range))
}

fn splice(
    whole: &mut Performance,
    sounding: &mut Vec<usize>,
    part: Performance,
    start: &Time,
    until: f64,
) {
    let now = start.to_f64();
    let mut old: Vec<usize> = sounding
        .drain(..)
        .filter(|&index| whole.notes[index].end() > now)
        .collect();
    let mut ids = HashMap::new();
    for mut note in part.notes {
        let lasting_from = |onset: &Time| match &note.duration {
            Length::Finite(length) => Length::Finite(&(&note.onset + length) - onset),
            Length::Endless => Length::Endless,
        };
        let sound = |it: &Note| (it.instrument.clone(), it.variant, it.key, it.detune);
        let is_under_way = note.onset < *start;
        let continued = old
            .iter()
            .position(|&index| is_under_way && sound(&whole.notes[index]) == sound(&note));
        let own_id = note.curves.map(|it| it.id);
        let index = continued.map_or(whole.notes.len(), |place| old.swap_remove(place));
        if continued.is_some() {
            whole.notes[index].duration = lasting_from(&whole.notes[index].onset);
        } else if note.instrument == Instrument::Percussion
            && now - note.onset.to_f64() > crate::sequencer::LATEST_HIT
        {
            continue;
        } else {
            let onset = (&note.onset).max(start).clone();
            note.duration = lasting_from(&onset);
            note.onset = onset;
            note.curves.iter_mut().for_each(|it| it.id = index as u64);
            whole.notes.push(note);
        }
        ids.extend(own_id.map(|id| (id, index as u64)));
        sounding.push(index);
    }
    for index in old {
        whole.notes[index].duration = Length::Finite(start - &whole.notes[index].onset);
    }
    let segments = part
        .automation
        .segments
        .into_iter()
        .filter(|it| it.segment.start < until);
    let renamed = |it: NoteSegment| {
        Some(NoteSegment {
            note: *ids.get(&it.note)?,
            segment: it.segment.clipped(now, until),
            ..it
        })
    };
    whole
        .automation
        .segments
        .extend(segments.filter_map(renamed));
    whole.automation.controls.extend(
        part.automation
            .controls
            .into_iter()
            .filter(|it| it.time < until),
    );
}

/// With the notes that are under way at its start. The length is where the range or the piece ends.
fn sounding_in(piece: &Piece, range: &Range<Time>) -> Result<Performance, Diagnostic> {
    let mut stream = piece.notes_from(&range.start)?;
    let mut found = Performance::default();
    let mut reached: Time = range.start.clone();
    // A bar at a time, since each call has a budget of its own.
    while reached < range.end && stream.length().is_none() {
        reached = (&reached + &Time::ONE).min(range.end.clone());
        stream.fill(&reached, &mut found.notes)?;
        found.automation.append(stream.take_automation());
        check_size(&found)?;
    }
    let end = stream.length().unwrap_or(reached.clone());
    found.length = end.clamp(
        range.start.clone(),
        range.end.clone().max(range.start.clone()),
    );
    let moving = found
        .notes
        .iter()
        .filter(|note| note.curves.is_some())
        .map(Note::end);
    let last = moving
        .filter(|end| end.is_finite())
        .fold(0.0, f64::max)
        .min(range.end.to_f64() + LONGEST_OVERHANG);
    while reached.to_f64() < last {
        reached = &reached + &Time::ONE;
        // A mistake out there is none of this range's.
        if stream.fill(&reached, &mut Vec::new()).is_ok() {
            found
                .automation
                .segments
                .append(&mut stream.take_automation().segments);
        }
    }
    Ok(found)
}

fn check_size(performance: &Performance) -> Result<(), Diagnostic> {
    let too_many = match performance {
        _ if performance.notes.len() > MAX_SCORE_NOTES => format!("{MAX_SCORE_NOTES} notes"),
        _ if performance.automation.points() > MAX_CURVE_POINTS => {
            format!("{MAX_CURVE_POINTS} points of curves")
        }
        _ => return Ok(()),
    };
    Err(error(format!(
        "this stretch holds more than {too_many}; take less"
    )))
}

fn counted_from_start(mut performance: Performance, range: &Range<Time>) -> Performance {
    for note in &mut performance.notes {
        if note.duration == Length::Endless {
            note.duration = Length::Finite(&range.end - &note.onset);
        }
        note.onset = &note.onset - &range.start;
    }
    performance.automation.start_at(range.start.to_f64());
    performance.length = &performance.length - &range.start;
    performance
}
