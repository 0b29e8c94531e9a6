//! The primitives through which the library sees a piece as a lazy list of timed items.

use std::rc::Rc;

use super::style::{Marking, Style};
use super::value::SEMITONES;
use super::walker::{Progress, Walker};
use crate::lang::eval::{EvalResult, Machine, Native, Primitive};
use crate::lang::known::{builtin, con, ty};
use crate::lang::program::Slot;
use crate::lang::value::{Exact, NOWHERE, Value, site_or};
use crate::music::{Instrument, Length, PROGRAM_NAMES, Time};

/// Constructor numbers of `C`, `Cs`, `D` and so on up the octave.
const SHARP_SPELLINGS: [usize; 12] = [2, 4, 7, 9, 13, 16, 19, 22, 24, 27, 29, 32];

pub const ITEMS: &[Primitive] = &[
    Primitive::value("itemsFrom", "fl", |m| {
        let from = m.rational(m.local(0))?;
        let walker = Walker::new(m.root(m.local(1)), from.clone());
        Ok(Box::new(ItemCursor { walker, tick: from }).suspend(m))
    }),
    Primitive::value("primNextItems", "v", next_items),
    Primitive::value("within", "vv", |m| {
        let inner = marking(m, 0)?;
        let outer = marking(m, 1)?;
        let style = Style::nested(&inner.style, &outer.style);
        let site = site_or(inner.site, outer.site);
        Ok(Marking { style, site }.into_value(m))
    }),
    Primitive::value("withSourceOf", "vv", |m| {
        let site = marking(m, 0)?.site;
        let style = marking(m, 1)?.style;
        Ok(Marking { style, site }.into_value(m))
    }),
    Primitive::value("untransposed", "v", |m| {
        let style = marking(m, 0)?.style;
        if style.semitones == 0.0 && style.tuning.is_none() {
            return Ok(m.local(0));
        }
        restyle(m, 0, |style| {
            style.semitones = 0.0;
            style.drum_semitones = 0.0;
            style.tuning = None;
        })
    }),
    Primitive::value("withDetune", "fv", |m| {
        let semitones = m.float(m.local(0));
        restyle(m, 1, |style| style.detune += semitones)
    }),
    Primitive::value("isEuterpean", "v", |m| {
        Ok(Value::bool(marking(m, 0)?.style.is_euterpean()))
    }),
    Primitive::value("soundingKey", "vn", |m| {
        Ok(number(marking(m, 0)?.style.pitch(m.float(m.local(1)))))
    }),
    Primitive::value("withInstrument", "nv", |m| {
        let program = m.int(m.local(0))? as u8 & 127;
        restyle(m, 1, |style| {
            style.instrument = Some(Instrument::Program(program))
        })
    }),
    Primitive::value("withGain", "fv", |m| {
        let gain = m.rational(m.local(0))?;
        restyle(m, 1, |style| style.gains.push(gain))
    }),
    Primitive::value("transposition", "v", |m| {
        Ok(number(marking(m, 0)?.style.transposition()))
    }),
    Primitive::value("styleParts", "v", style_parts),
    Primitive::value("markedNote", "vll", |m| {
        let site = marking(m, 0)?.site;
        Ok(m.heap.data(con::NOTE, &[m.local(1), m.local(2)], site))
    }),
    Primitive::value("holdingUpTo", "fl", |m| {
        m.longest_hold = m.longest_hold.max(m.float(m.local(0)));
        Ok(m.local(1))
    }),
    Primitive::value("pcToInt", "v", semitones),
    Primitive::value("pitch", "n", |m| {
        let key = m.int(m.local(0))?;
        let classes = &m.program.data_type(ty::PITCH_CLASS).constructors;
        let class = Value::constant(classes[SHARP_SPELLINGS[key.rem_euclid(12) as usize]]);
        let octave = Value::int(key.div_euclid(12) - 1);
        let fields = [class.written_at(m.local(0).site()), octave];
        Ok(m.heap.data(con::PAIR, &fields, m.site))
    }),
];

/// Whole if it can be.
pub fn number(value: f64) -> Value {
    if value.fract() == 0.0 {
        Value::int(value as i64)
    } else {
        Value::Float(value)
    }
}

fn semitones(machine: &mut Machine) -> EvalResult<Value> {
    let class = machine.root(machine.local(0));
    let con = machine.nested(|machine| machine.constructor_of(&class, ty::PITCH_CLASS))?;
    let semitone = SEMITONES[machine.program.constructor(con).index as usize];
    Ok(Value::Int(class.get().site(), semitone.into()))
}

fn marking(machine: &mut Machine, slot: Slot) -> EvalResult<Marking> {
    let marking = Marking::of(machine, machine.local(slot))?;
    machine.charge(4 + (marking.style.gains.len() + marking.style.curves.len()) as i64)?;
    Ok(marking)
}

fn restyle(
    machine: &mut Machine,
    slot: Slot,
    change: impl FnOnce(&mut Style),
) -> EvalResult<Value> {
    let mut marking = marking(machine, slot)?;
    change(Rc::make_mut(&mut marking.style));
    Ok(marking.into_value(machine))
}

/// The instrument and the loudness, each in a list of at most one, and the gains.
fn style_parts(machine: &mut Machine) -> EvalResult<Value> {
    let style = marking(machine, 0)?.style;
    let instrument = style.instrument.as_ref().map(|instrument| {
        let (index, name) = match instrument {
            Instrument::Program(program) => (usize::from(*program), None),
            Instrument::Percussion => (PROGRAM_NAMES.len(), None),
            Instrument::Custom(name) => (PROGRAM_NAMES.len() + 1, Some(machine.string(name))),
        };
        let con = machine.program.data_type(ty::INSTRUMENT).constructors[index];
        machine.heap.data(con, name.as_slice(), NOWHERE)
    });
    let [loudness, gains] = [style.loudness.as_slice(), &style.gains[..]].map(|numbers| {
        let exact = |number| machine.exact(number, Exact::Ratio);
        numbers.iter().cloned().map(exact).collect::<Vec<_>>()
    });
    let parts = [instrument.as_slice(), &loudness, &gains]
        .map(|part| machine.heap.list(part.iter().copied(), NOWHERE));
    Ok(machine.heap.data(con::tuple(3), &parts, NOWHERE))
}

/// A walk in progress, owned by the thunk that will go on with it.
struct ItemCursor {
    walker: Walker,
    /// The time of the last tick.
    tick: Time,
}

impl ItemCursor {
    fn suspend(self: Box<Self>, machine: &mut Machine) -> Value {
        let cursor = Value::Native(machine.heap.adopt(Native::Other(self)));
        let next_items = machine.program.builtin(builtin::NEXT_ITEMS);
        machine.heap.suspend(next_items, &[cursor], machine.site)
    }

    fn take(machine: &mut Machine) -> Option<Box<Self>> {
        let Value::Native(index) = machine.local(0) else {
            return None;
        };
        let native = &mut machine.heap.natives[index as usize];
        match std::mem::replace(native, Native::Number(Time::ZERO)) {
            Native::Other(cursor) => cursor.downcast().ok(),
            _ => None,
        }
    }
}

fn length_value(machine: &mut Machine, length: Length) -> Value {
    match length {
        Length::Finite(time) => machine.exact(time, Exact::Ratio),
        Length::Endless => Value::Float(f64::INFINITY),
    }
}

/// A tick comes at least once a bar, so that an endless silence never blocks whoever reads it.
fn next_items(machine: &mut Machine) -> EvalResult<Value> {
    let mut cursor = ItemCursor::take(machine)
        .ok_or_else(|| machine.error("this piece was walked twice at once"))?;
    let until = &cursor.tick + &Time::ONE;
    let site = machine.site;
    let progress = machine.nested(|machine| cursor.walker.advance(machine, &until))?;
    machine.site = site;
    Ok(match progress {
        Progress::Event(event) => {
            let fields = [
                machine.exact(event.onset, Exact::Ratio),
                length_value(machine, event.duration),
                event.marking.into_value(machine),
                event.value.get(),
                cursor.suspend(machine),
            ];
            machine.heap.data(con::SOUND, &fields, NOWHERE)
        }
        Progress::Waiting(time) => {
            cursor.tick = time.clone();
            let fields = [machine.exact(time, Exact::Ratio), cursor.suspend(machine)];
            machine.heap.data(con::TICK, &fields, NOWHERE)
        }
        Progress::Finished(length) => {
            let length = length_value(machine, length);
            machine.heap.data(con::END, &[length], NOWHERE)
        }
    })
}
