//! What the controls around a note have to say about it.

use std::rc::Rc;

use crate::lang::eval::{EvalResult, Machine, Native, Root};
use crate::lang::known::{con, ty};
use crate::lang::value::{Site, Value};
use crate::music::{Instrument, Length, PROGRAM_NAMES, Rational, Time};

/// Who plays a note and how. It stays with the note through the temporal-media operations.
#[derive(Clone, Default)]
pub struct Style {
    pub instrument: Option<Instrument>,
    pub semitones: i64,
    pub loudness: Option<Rational>,
    /// Factors on the velocity, innermost first. Each result is rounded, as Euterpea does.
    pub gains: Vec<Rational>,
}

impl Style {
    /// `inner` where it says anything, and else `outer`.
    pub fn nested(inner: &Rc<Self>, outer: &Rc<Self>) -> Rc<Self> {
        match (inner.is_plain(), outer.is_plain()) {
            (_, true) => inner.clone(),
            (true, _) => outer.clone(),
            _ => Rc::new(inner.within(outer)),
        }
    }

    fn is_plain(&self) -> bool {
        self.instrument.is_none()
            && self.semitones == 0
            && self.loudness.is_none()
            && self.gains.is_empty()
    }

    fn within(&self, outer: &Self) -> Self {
        Self {
            instrument: Option::or(self.instrument.clone(), outer.instrument.clone()),
            semitones: self.semitones.saturating_add(outer.semitones),
            loudness: self.loudness.as_ref().or(outer.loudness.as_ref()).cloned(),
            gains: [&self.gains[..], &outer.gains[..]].concat(),
        }
    }

    /// Drums are chosen by key, so they are never transposed.
    pub fn transposition(&self) -> i64 {
        match self.instrument {
            Some(Instrument::Percussion) => 0,
            _ => self.semitones,
        }
    }
}

/// A note's style and where it was written, as the library carries them about.
#[derive(Clone)]
pub struct Marking {
    pub style: Rc<Style>,
    pub site: Site,
}

impl Marking {
    pub fn of(machine: &Machine, value: Value) -> EvalResult<Self> {
        if let Value::Native(index) = value
            && let Native::Other(native) = &machine.heap.natives[index as usize]
            && let Some(marking) = native.downcast_ref::<Self>()
        {
            return Ok(marking.clone());
        }
        Err(machine.unexpected("the style of a note", value))
    }

    pub fn into_value(self, machine: &mut Machine) -> Value {
        Value::Native(machine.heap.adopt(Native::Other(Box::new(self))))
    }
}

/// Everything that applies to a part of a piece.
#[derive(Clone)]
pub struct Context {
    /// How long a written whole note lasts.
    pub scale: Time,
    /// How long a note sounds for its length.
    pub hold: Rational,
    pub style: Rc<Style>,
    /// The `KeySig` control in force, for ornaments.
    pub key: Option<Root>,
}

impl Default for Context {
    fn default() -> Self {
        Self {
            scale: Time::ONE,
            hold: Rational::ONE,
            style: Rc::default(),
            key: None,
        }
    }
}

impl Context {
    /// Applies any control but a phrase.
    pub fn modify(&mut self, machine: &mut Machine, control: &Root) -> EvalResult<()> {
        let kind = machine.constructor_of(control, ty::CONTROL)?;
        let argument = machine.field(control, 0);
        machine.charge(4 + self.style.gains.len() as i64)?;
        match kind {
            con::TEMPO => {
                let rate = fraction(machine, &argument)?;
                let scale = self.scale.checked_div(&rate).filter(Time::is_positive);
                let message = || format!("a tempo must be above zero, but this one is {rate}");
                self.scale = scale.ok_or_else(|| machine.error(message()))?;
                machine.charge_fraction(&self.scale)?;
            }
            con::TRANSPOSE => {
                let style = Rc::make_mut(&mut self.style);
                style.semitones = style.semitones.saturating_add(whole(machine, &argument)?);
            }
            con::INSTRUMENT => {
                Rc::make_mut(&mut self.style).instrument = Some(instrument(machine, &argument)?)
            }
            con::SET_LOUDNESS => {
                Rc::make_mut(&mut self.style).loudness = Some(fraction(machine, &argument)?)
            }
            con::SCALE_LOUDNESS => Rc::make_mut(&mut self.style)
                .gains
                .insert(0, fraction(machine, &argument)?),
            con::SCALE_LENGTHS => {
                self.hold = &self.hold * &fraction(machine, &argument)?;
                machine.charge_fraction(&self.hold)?;
                machine.longest_hold = machine.longest_hold.max(self.hold.to_f64());
            }
            con::KEY_SIGNATURE => self.key = Some(control.clone()),
            _ => {}
        }
        Ok(())
    }

    /// The length written in a field, as it is played. An infinite one never ends.
    #[inline]
    pub fn length(&self, machine: &mut Machine, holder: &Root, field: usize) -> EvalResult<Length> {
        Ok(match machine.field_as(holder, field, ty::RATIO)? {
            Value::Float(f64::INFINITY) => Length::Endless,
            number => Length::Finite(&machine.rational(number)? * &self.scale),
        })
    }
}

pub fn fraction(machine: &mut Machine, number: &Root) -> EvalResult<Rational> {
    let number = machine.force_as(number, ty::RATIO)?;
    machine.rational(number)
}

pub fn whole(machine: &mut Machine, number: &Root) -> EvalResult<i64> {
    let number = machine.force_as(number, ty::INT)?;
    machine.int(number)
}

fn instrument(machine: &mut Machine, name: &Root) -> EvalResult<Instrument> {
    let con = machine.constructor_of(name, ty::INSTRUMENT)?;
    Ok(match machine.program.constructor(con).index as usize {
        program if program < PROGRAM_NAMES.len() => Instrument::Program(program as u8),
        next if next == PROGRAM_NAMES.len() => Instrument::Percussion,
        _ => Instrument::Custom(machine.text(&machine.field(name, 0))?.into()),
    })
}
