//! The primitives behind the library's curves, changes of tempo and listening.

use std::cell::Cell;
use std::rc::Rc;

use super::curve::CurveReader;
use super::placement::{TimeMap, Warp};
use super::style::{Marking, adopt, native};
use crate::lang::eval::{EvalResult, Machine, Primitive};
use crate::lang::known::con;
use crate::lang::value::{Exact, NOWHERE, Value};
use crate::music::{Segment, Time};
use crate::parameters::MACROS;

/// Under a changing tempo, times are rounded to so many to the whole note. A MIDI file can hold that.
const WARPED_TICKS: i64 = 4 * 30_720;

pub const EXPRESSION: &[Primitive] = &[
    Primitive::value("macro", "n", |m| {
        let number = m.int(m.local(0))?;
        let knob = usize::try_from(number - 1)
            .ok()
            .and_then(|index| m.settings.input.macros.get(index));
        let message = || format!("the macros go from 1 to {MACROS}, but this one is {number}");
        Ok(Value::Float(
            (*knob.ok_or_else(|| m.error(message()))?).into(),
        ))
    }),
    Primitive::value("held", "", |m| {
        let held = m.settings.input.held;
        let keys: Vec<_> = (0..128)
            .filter(|key| held >> key & 1 == 1)
            .map(Value::int)
            .collect();
        Ok(m.heap.list(keys.into_iter(), NOWHERE))
    }),
    Primitive::value("primWarn", "ll", |m| {
        let text = m.root(m.local(0));
        let text = m.nested(|machine| machine.text(&text))?;
        m.warn(&text);
        Ok(m.local(1))
    }),
    Primitive::value("curveLines", "ffl", |m| {
        let [from, to] = [0, 1].map(|slot| m.float(m.local(slot)));
        let lines = read_curve(m, from, to)?.into_iter().map(|line| {
            let fields = [line.end - line.start, line.from, line.to].map(Value::Float);
            m.heap.data(con::tuple(3), &fields, NOWHERE)
        });
        let lines: Vec<_> = lines.collect();
        Ok(m.heap.list(lines.into_iter(), NOWHERE))
    }),
    Primitive::value("warpOf", "ffl", |m| {
        let [from, to] = [0, 1].map(|slot| m.float(m.local(slot)));
        let mut speeds = read_curve(m, from, to)?;
        for speed in &mut speeds {
            if speed.from.is_nan() {
                *speed = Segment::flat(speed.start, speed.end, 1.0);
            } else if speed.from.min(speed.to) < 1e-6 {
                let slowest = speed.from.min(speed.to);
                return Err(m.error(format!(
                    "a pace must be above zero, but this one is {slowest}"
                )));
            }
        }
        let warp = Warp::new(speeds.into_iter());
        m.longest_hold = m.longest_hold.max(warp.slowest().recip().min(16.0));
        Ok(adopt(m, Rc::new(warp)))
    }),
    Primitive::value("playedTime", "vf", |m| {
        let time = warp(m)?.played(m.float(m.local(1)));
        Ok(on_grid(m, time, f64::round))
    }),
    Primitive::value("writtenTime", "vf", |m| {
        let time = warp(m)?.written(m.float(m.local(1)) - 1.0 / WARPED_TICKS as f64);
        Ok(on_grid(m, time.max(0.0), f64::floor))
    }),
    Primitive::value("warpedStyle", "vv", |m| {
        let map = TimeMap::Warped(warp(m)?);
        moved(m, 1, map, f64::INFINITY)
    }),
    Primitive::value("movedStyle", "ffv", |m| {
        let [offset, end] = [0, 1].map(|slot| m.float(m.local(slot)));
        moved(m, 2, TimeMap::Linear { offset, scale: 1.0 }, end)
    }),
];

fn warp(machine: &Machine) -> EvalResult<Rc<Warp>> {
    native(machine, machine.local(0), "a change of tempo")
}

fn read_curve(machine: &mut Machine, from: f64, to: f64) -> EvalResult<Vec<Segment>> {
    let music = machine.root(machine.local(2));
    machine.nested(|machine| CurveReader::default().read(machine, &music, from, to))
}

fn on_grid(machine: &mut Machine, time: f64, round: fn(f64) -> f64) -> Value {
    match time.is_finite() {
        true => machine.exact(
            Time::new(round(time * WARPED_TICKS as f64) as i64, WARPED_TICKS),
            Exact::Ratio,
        ),
        false => Value::Float(time),
    }
}

fn moved(machine: &mut Machine, slot: i32, map: TimeMap, end: f64) -> EvalResult<Value> {
    let Marking { style, site } = Marking::of(machine, machine.local(slot))?;
    if style.curves.is_empty() {
        return Ok(machine.local(slot));
    }
    let style = style.moved(machine, map, Some(&Rc::new(Cell::new(end))))?;
    Ok(Marking { style, site }.into_value(machine))
}
