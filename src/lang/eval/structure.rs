//! Primitives that look at constructors in general. The library derives `Eq`, `Ord`, `Enum`,
//! `Show` and the rest from them.

use std::cmp::Ordering;

use super::fault::Outcome;
use super::machine::{Machine, Primitive, Step};
use crate::lang::known::{con, hook, ty};
use crate::lang::program::{Code, Constructor, Role, Slot};
use crate::lang::value::{NOWHERE, Value};

pub const STRUCTURE: &[Primitive] = &[
    Primitive::step("primCompareHeads", "vv", compare_heads),
    Primitive::step("asTypeOf", "vl", as_type_of),
    Primitive::step("primCast", "vv", |m, code| {
        m.cast(m.int(m.local(0))? as u32, m.local(1), code)
    }),
    Primitive::value("primSameType", "vv", |m| {
        Ok(Value::bool(same_type(m, m.local(0), m.local(1))))
    }),
    Primitive::value("isAtom", "v", |m| {
        Ok(Value::bool(
            !m.local(0).is_open() && m.heap.fields(m.local(0)).is_empty(),
        ))
    }),
    Primitive::value("primIsOpen", "v", |m| Ok(Value::bool(m.local(0).is_open()))),
    Primitive::value("primFields", "v", |m| {
        let fields = m.heap.fields(m.local(0)).to_vec();
        Ok(m.heap.list(fields.into_iter(), NOWHERE))
    }),
    Primitive::value("primRebuild", "cl", rebuild),
    Primitive::value("primIndex", "c", |m| match m.local(0) {
        Value::Char(character, site) => Ok(Value::Int(site, u32::from(character).into())),
        value => Ok(Value::Int(value.site(), constructor(m, 0)?.index.into())),
    }),
    Primitive::value("primSibling", "cn", sibling),
    Primitive::value("primSiblingCount", "c", |m| {
        Ok(Value::int(
            m.program
                .data_type(m.type_of(m.local(0)))
                .constructors
                .len() as i64,
        ))
    }),
    Primitive::value("primName", "c", |m| {
        let name = constructor(m, 0)?.name.clone();
        Ok(m.string(&name))
    }),
    Primitive::value("primPrecedence", "c", |m| {
        Ok(Value::int(constructor(m, 0)?.precedence.into()))
    }),
    Primitive::value("primLabels", "c", |m| {
        let fields = constructor(m, 0)?.fields.clone();
        let labels: Vec<_> = fields
            .iter()
            .filter_map(|field| Some(m.string(field.label.as_ref()?)))
            .collect();
        Ok(m.heap.list(labels.into_iter(), NOWHERE))
    }),
    Primitive::value("primFieldDepths", "c", |m| {
        let fields = constructor(m, 0)?.fields.clone();
        let depths = fields
            .iter()
            .map(|field| Value::int(field.depth.map_or(-1, i64::from)));
        Ok(m.heap.list(depths, NOWHERE))
    }),
];

fn constructor(machine: &Machine, slot: Slot) -> Outcome<&Constructor> {
    let value = machine.local(slot);
    let con = value
        .con()
        .ok_or_else(|| machine.unexpected("a value of a data type", value))?;
    Ok(machine.program.constructor(con))
}

fn same_type(machine: &Machine, left: Value, right: Value) -> bool {
    machine.type_of(left) == machine.type_of(right) || left.is_number() && right.is_number()
}

/// Orders numbers and characters, and other values by their constructors alone.
fn compare_heads(machine: &mut Machine, code: Code) -> Outcome<Step> {
    let (left, right) = (machine.local(0), machine.local(1));
    let order = match (left, right) {
        _ if left.is_number() && right.is_number() => machine.compare_numbers(left, right),
        (Value::Char(a, _), Value::Char(b, _)) => a.cmp(&b),
        (Value::Data { .. }, Value::Data { .. }) if same_type(machine, left, right) => {
            constructor(machine, 0)?
                .index
                .cmp(&constructor(machine, 1)?.index)
        }
        _ => {
            let (words, other_words) = (machine.in_words(left), machine.in_words(right));
            return match (left.is_open(), right.is_open()) {
                (false, false) => {
                    Err(machine.mistake(format!("cannot compare {words} with {other_words}")))
                }
                (true, _) => give_type(machine, 0, right, code),
                (false, true) => give_type(machine, 1, left, code),
            };
        }
    };
    Ok(Step::Yield(Value::constant(match order {
        Ordering::Less => con::LESS,
        Ordering::Equal => con::EQUAL,
        Ordering::Greater => con::GREATER,
    })))
}

/// Resolves the open value in `slot` to the type of `model`, then runs `code` again.
fn give_type(machine: &mut Machine, slot: Slot, model: Value, code: Code) -> Outcome<Step> {
    machine.resume_at(slot, code);
    machine.convert(machine.local(slot), machine.guess_type(model))
}

fn as_type_of(machine: &mut Machine, code: Code) -> Outcome<Step> {
    match (machine.local(0), machine.local(1)) {
        (Value::Open { .. }, model @ Value::Thunk(_)) => {
            machine.resume_at(1, code);
            Ok(Step::Yield(model))
        }
        (Value::Open { .. }, model) if !model.is_open() => give_type(machine, 0, model, code),
        (value, _) => Ok(Step::Yield(value)),
    }
}

/// The first argument's constructor, with the fields in the list.
fn rebuild(machine: &mut Machine) -> Outcome<Value> {
    let count = constructor(machine, 0)?.fields.len();
    let list = machine.root(machine.local(1));
    let mut roots = Vec::new();
    while roots.len() < count {
        let field = machine.nested(|machine| machine.pop(&list))?;
        roots.push(field.ok_or_else(|| machine.mistake("a constructor is missing a field"))?);
    }
    let (model, declared) = (machine.local(0), constructor(machine, 0)?.fields.clone());
    let cast = machine.program.hook(hook::CAST);
    // A field from `read` or `minBound` learns its type here.
    let fields: Vec<_> = (roots.iter().zip(&*declared))
        .map(|(field, declared)| match declared.role {
            Role::Other if declared.depth.is_none() => machine.heap.suspend(
                cast,
                &[Value::int(declared.shape.into()), field.get()],
                machine.site,
            ),
            _ => field.get(),
        })
        .collect();
    Ok(machine
        .heap
        .data(model.con().unwrap_or_default(), &fields, model.site()))
}

/// The constructor with this number in the first argument's type. Its fields are placeholders.
fn sibling(machine: &mut Machine) -> Outcome<Value> {
    let (ty, number) = (machine.type_of(machine.local(0)), machine.local(1));
    let index = machine.int(number)?;
    let data_type = machine.program.data_type(ty);
    if ty == ty::CHAR
        && let Some(character) = u32::try_from(index).ok().and_then(char::from_u32)
    {
        return Ok(Value::Char(character, number.site()));
    }
    let Some(&con) = usize::try_from(index)
        .ok()
        .and_then(|index| data_type.constructors.get(index))
    else {
        return Err(machine.mistake(format!(
            "the type `{}` has no value number {index}",
            data_type.name
        )));
    };
    let fields = vec![Value::NIL; machine.program.constructor(con).fields.len()];
    Ok(machine.heap.data(con, &fields, number.site()))
}
