//! The primitives behind `mini`.

use std::rc::Rc;

use super::style::{Marking, Style, adopt, native};
use crate::lang::eval::{EvalResult, Machine, Primitive};
use crate::lang::known::{con, ty};
use crate::lang::mini::Pattern;
use crate::lang::value::{Exact, NOWHERE, Site, Value};
use crate::limits::{MAX_CONSOLE_BYTES, MAX_PATTERN_STEPS};
use crate::music::Instrument;

/// A jump finds the notes that began up to so many cycles before it.
const LONGEST_STEP_CYCLES: f64 = 256.0;

struct Written {
    pattern: Pattern,
    /// Of each character.
    sites: Vec<Site>,
}

pub const PATTERNS: &[Primitive] = &[
    Primitive::value("parsePattern", "l", |m| {
        let site = m.site;
        let (text, sites) = m.nested(characters)?;
        m.site = site;
        match Pattern::parse(&text) {
            Ok(pattern) => Ok(adopt(m, Rc::new(Written { pattern, sites }))),
            Err(error) => {
                let site = sites.get(error.at).or(sites.last());
                Err(m
                    .error_from_text(&error.message)
                    .at(site.copied().unwrap_or(NOWHERE)))
            }
        }
    }),
    Primitive::value("longestStep", "v", |m| {
        let cycles = written(m)?.pattern.longest_step().min(LONGEST_STEP_CYCLES);
        Ok(Value::int(cycles.ceil() as i64))
    }),
    Primitive::value("patternCycle", "vn", cycle),
];

fn written(machine: &Machine) -> EvalResult<Rc<Written>> {
    native(machine, machine.local(0), "a pattern")
}

fn characters(machine: &mut Machine) -> EvalResult<(Vec<char>, Vec<Site>)> {
    let list = machine.root(machine.local(0));
    let mut found = Vec::new();
    while let Some(first) = machine.pop(&list)? {
        if let Value::Char(character, site) = machine.force_as(&first, ty::CHAR)? {
            found.push((character, site));
        }
        if found.len() > MAX_CONSOLE_BYTES {
            return Err(machine.error(format!(
                "a pattern can have {MAX_CONSOLE_BYTES} characters at most"
            )));
        }
    }
    Ok(found.into_iter().unzip())
}

/// Each step's onset, length, style and value.
fn cycle(machine: &mut Machine) -> EvalResult<Value> {
    let written = written(machine)?;
    let number = machine.int(machine.local(1))?;
    let too_dense = || format!("a cycle of this pattern has more than {MAX_PATTERN_STEPS} steps");
    let steps = written.pattern.cycle(number, machine.settings.seed as u64);
    let steps = steps.map_err(|_| {
        machine
            .error(too_dense())
            .at(written.sites.first().copied().unwrap_or(NOWHERE))
    })?;
    machine.charge(100 + written.sites.len() as i64 + 50 * steps.len() as i64)?;
    let mut values = Vec::new();
    for step in steps {
        let word = step.word;
        let style = Style {
            instrument: word.is_drum.then_some(Instrument::Percussion),
            last_site: written.sites[word.place.end - 1],
            ..Style::default()
        };
        let marking = Marking {
            style: style.into(),
            site: written.sites[word.place.start],
        };
        let kind = if word.value.to_i64().is_some() {
            Exact::Whole
        } else {
            Exact::Decimal
        };
        let fields = [
            machine.exact(step.whole.start.clone(), Exact::Ratio),
            machine.exact(&step.whole.end - &step.whole.start, Exact::Ratio),
            marking.into_value(machine),
            machine.exact(word.value.clone(), kind),
        ];
        values.push(machine.heap.data(con::tuple(4), &fields, NOWHERE));
    }
    Ok(machine.heap.list(values.into_iter(), NOWHERE))
}
