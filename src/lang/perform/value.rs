//! Reading a key, a velocity and parameters out of a note's value.

use std::sync::Arc;

use super::style::{Marking, fraction, whole};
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

const FULL_VELOCITY: i64 = 127;

#[derive(Default)]
struct Reading {
    key: i64,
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
    OutOfRange(i64),
}

pub fn to_note(machine: &mut Machine, event: NoteEvent) -> EvalResult<Played> {
    let has_length = event.duration.finite().is_none_or(Rational::is_positive);
    if !has_length || !event.onset.is_positive() && !event.onset.is_zero() {
        return Ok(Played::Silent);
    }
    let Marking { style, site } = event.marking;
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
    let key = reading.key.saturating_add(style.transposition());
    let Some(key) = u8::try_from(key).ok().filter(|key| *key < 128) else {
        return Ok(Played::OutOfRange(key));
    };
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
        onset: event.onset,
        duration: event.duration,
        instrument: style.instrument.clone().unwrap_or_default(),
        key,
        velocity: velocity.to_f64().clamp(0.0, FULL_VELOCITY as f64) as u8,
        params: reading.params,
        source: source(&machine.program, site, reading.site),
    }))
}

/// The pitch's place tells one note from the next, where the note's own call may make many.
fn source(program: &Program, note: Site, pitch: Site) -> Option<Span> {
    let span = |site: Site| {
        let place = program.places[site as usize];
        (site != NOWHERE && place.module == 0).then_some(place.span)
    };
    span(pitch).or(span(note))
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
fn read_pitch(machine: &mut Machine, value: &Root) -> EvalResult<Option<(i64, Site)>> {
    let forced = machine.force(value)?;
    if forced.is_number() || forced.is_open() {
        return Ok(Some((whole(machine, value)?, forced.site())));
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
    Ok(Some((key_of_c.saturating_add(semitone), class.site())))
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
