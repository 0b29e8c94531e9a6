//! Reading a key, a velocity and parameters out of a note's value.

use std::sync::Arc;

use super::style::{Marking, fraction, real};
use super::walker::NoteEvent;
use crate::lang::eval::{EvalResult, Machine, Root};
use crate::lang::known::{builtin, con, ty};
use crate::lang::program::Program;
use crate::lang::value::{NOWHERE, Site, Value};
use crate::music::{NOTE_PARAMS, Note, Rational, Span};

/// Semitones above C of each pitch class, in the order of their constructors.
#[rustfmt::skip]
pub const SEMITONES: [i8; 35] = [
    -2, -1, 0, 0, 1, 1, 2, 2, 2, 3, 3, 3, 4, 4, 4, 5, 5, 5,
    6, 6, 6, 7, 7, 7, 8, 8, 9, 9, 9, 10, 10, 11, 11, 12, 13,
];

const LONGEST_WORD_BYTES: u32 = 32;
const FULL_VELOCITY: i64 = 127;

#[derive(Default)]
struct Reading {
    key: f64,
    /// Where the pitch was written, if it was one of a row.
    site: Site,
    volume: Option<Rational>,
    params: Option<Arc<[f32]>>,
}

/// What comes of an event.
pub enum Played {
    Note(Note),
    /// It has no length, or starts before the piece does.
    Silent,
    OutOfRange(f64),
}

pub fn to_note(machine: &mut Machine, event: &NoteEvent) -> EvalResult<Played> {
    let has_length = event.duration.finite().is_none_or(Rational::is_positive);
    if !has_length || !event.onset.is_positive() && !event.onset.is_zero() {
        return Ok(Played::Silent);
    }
    let Marking { ref style, site } = event.marking;
    machine.blame(site);
    let reading = match read(machine, &event.value)? {
        Some(reading) => reading,
        None => {
            let converted = machine.call_builtin(builtin::CONVERT_NOTE, &[event.value.get()])?;
            read(machine, &converted)?.ok_or_else(|| {
                machine.unexpected("a pitch with attributes from `toMusic1`", converted.get())
            })?
        }
    };
    let pitch = style.pitch(reading.key);
    let key = (pitch - 0.5).ceil();
    if !(0.0..128.0).contains(&key) {
        return Ok(Played::OutOfRange(pitch));
    }
    let mut velocity = match reading.volume.as_ref().or(style.loudness.as_ref()) {
        Some(volume) if volume.to_i64().is_some() => volume.clone(),
        Some(volume) => volume.round_ties_even(),
        None => FULL_VELOCITY.into(),
    };
    for gain in &style.gains {
        velocity = (&velocity * gain).round_ties_even();
        machine.charge_fraction(&velocity)?;
        machine.charge(8)?;
    }
    Ok(Played::Note(Note {
        onset: event.onset.clone(),
        duration: event.duration.clone(),
        instrument: style.instrument.clone().unwrap_or_default(),
        variant: style.variant(),
        key: key as u8,
        // A tuning's rounding must not take a whole key off its pitch.
        detune: (((pitch - key) * 1e6).round() / 1e6) as f32 + 0.0,
        curves: None,
        velocity: velocity.to_f64().clamp(0.0, FULL_VELOCITY as f64) as u8,
        params: reading.params,
        source: source(&machine.program, [site, reading.site, style.last_site]),
    }))
}

/// The pitch's place tells one note from the next, where the note's own call may make many.
fn source(program: &Program, [note, pitch, last]: [Site; 3]) -> Option<Span> {
    let span = |site: Site| {
        let place = program.places[site as usize];
        (site != NOWHERE && place.module == 0).then_some(place.span)
    };
    let first = span(pitch).or(span(note))?;
    let word =
        span(last).filter(|last| (first.end..first.end + LONGEST_WORD_BYTES).contains(&last.end));
    Some(Span {
        end: word.unwrap_or(first).end,
        ..first
    })
}

/// The number that a note of a curve holds.
pub fn to_number(machine: &mut Machine, event: &NoteEvent) -> EvalResult<f64> {
    machine.blame(event.marking.site);
    match read(machine, &event.value)? {
        Some(reading) if reading.key.is_finite() => {
            Ok(reading.key + event.marking.style.transposition())
        }
        _ => Err(machine.unexpected("a finite number as this curve's value", event.value.get())),
    }
}

/// `None` if the value is of no type that can be played.
fn read(machine: &mut Machine, value: &Root) -> EvalResult<Option<Reading>> {
    let plain = |(key, site)| Reading {
        key,
        site,
        ..Reading::default()
    };
    if let Some(pitch) = read_pitch(machine, value)? {
        return Ok(Some(plain(pitch)));
    }
    if value.get().con() != Some(con::PAIR) {
        return Ok(None);
    }
    let Some(mut reading) = read_pitch(machine, &machine.field(value, 0))?.map(plain) else {
        return Ok(None);
    };
    let extra = machine.field(value, 1);
    let forced = machine.force(&extra)?;
    if forced.is_number() || forced.is_open() {
        reading.volume = Some(fraction(machine, &extra)?);
    } else if machine.type_of(forced) == ty::LIST {
        while let Some(attribute) = machine.pop(&extra)? {
            match machine.constructor_of(&attribute, ty::ATTRIBUTE)? {
                con::VOLUME if reading.volume.is_none() => {
                    reading.volume = Some(fraction(machine, &machine.field(&attribute, 0))?)
                }
                con::PARAMS if reading.params.is_none() => {
                    reading.params = Some(read_params(machine, &machine.field(&attribute, 0))?)
                }
                _ => {}
            }
        }
    } else {
        return Ok(None);
    }
    Ok(Some(reading))
}

/// The key, and where it was written.
fn read_pitch(machine: &mut Machine, value: &Root) -> EvalResult<Option<(f64, Site)>> {
    let forced = machine.force(value)?;
    if forced.is_number() || forced.is_open() {
        return Ok(Some((real(machine, value)?, forced.site())));
    }
    if forced.con() != Some(con::PAIR) {
        return Ok(None);
    }
    let mut class = machine.peek(value, 0);
    if let Value::Thunk(_) = class {
        class = machine.force(&machine.root(class))?;
    }
    if machine.type_of(class) != ty::PITCH_CLASS && !class.is_open() {
        return Ok(None);
    }
    let class = machine.field_as(value, 0, ty::PITCH_CLASS)?;
    let constructor = machine.program.constructor(class.con().unwrap_or_default());
    let semitone = SEMITONES[constructor.index as usize].into();
    let octave = machine.field_as(value, 1, ty::INT)?;
    let hint = "the octave comes before the duration, as in `c 4 qn`";
    let octave = machine.int(octave).map_err(|error| error.hint(hint))?;
    let key_of_c = octave.saturating_add(1).saturating_mul(12);
    Ok(Some((
        key_of_c.saturating_add(semitone) as f64,
        class.site(),
    )))
}

fn read_params(machine: &mut Machine, list: &Root) -> EvalResult<Arc<[f32]>> {
    let mut params = Vec::new();
    while params.len() < NOTE_PARAMS
        && let Some(param) = machine.pop(list)?
    {
        let param = machine.force_as(&param, ty::DOUBLE)?;
        let param = machine.float(param) as f32;
        params.push(if param.is_finite() { param } else { 0.0 });
    }
    Ok(params.into())
}
