//! Primitives that look at constructors in general. The library derives `Eq`, `Ord`, `Enum`,
//! `Show` and the rest from them.

use std::cmp::Ordering;

use super::error::EvalResult;
use super::machine::{Machine, Primitive, Step};
use crate::lang::known::{con, ty};
use crate::lang::program::{Code, Constructor, FieldRole, Slot};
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
        let has_fields = !m.heap.fields(m.local(0)).is_empty();
        Ok(Value::bool(!m.local(0).is_open() && !has_fields))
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
        let data_type = m.program.data_type(m.type_of(m.local(0)));
        Ok(Value::int(data_type.constructors.len() as i64))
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
        let labels = fields.iter().filter_map(|field| field.label.as_ref());
        let labels: Vec<_> = labels.map(|label| m.string(label)).collect();
        Ok(m.heap.list(labels.into_iter(), NOWHERE))
    }),
    Primitive::value("primFieldDepths", "c", |m| {
        let fields = constructor(m, 0)?.fields.clone();
        let depths = fields.iter().map(|field| field.depth.map_or(-1, i64::from));
        Ok(m.heap.list(depths.map(Value::int), NOWHERE))
    }),
];

fn constructor(machine: &Machine, slot: Slot) -> EvalResult<&Constructor> {
    let value = machine.local(slot);
    let found = value.con().map(|con| machine.program.constructor(con));
    found.ok_or_else(|| machine.unexpected("a value of a data type", value))
}

fn same_type(machine: &Machine, left: Value, right: Value) -> bool {
    machine.type_of(left) == machine.type_of(right) || left.is_number() && right.is_number()
}

/// Orders numbers and characters, and other values by their constructors alone.
fn compare_heads(machine: &mut Machine, code: Code) -> EvalResult<Step> {
    let left = machine.local(0);
    let right = machine.local(1);
    let index = |slot| constructor(machine, slot).map(|it| it.index);
    let order = match (left, right) {
        _ if left.is_number() && right.is_number() => machine.compare_numbers(left, right),
        (Value::Char(a, _), Value::Char(b, _)) => a.cmp(&b),
        (Value::Data { .. }, Value::Data { .. }) if same_type(machine, left, right) => {
            Ord::cmp(&index(0)?, &index(1)?)
        }
        _ if left.is_open() => return machine.retry_converted(0, code, machine.guess_type(right)),
        _ if right.is_open() => return machine.retry_converted(1, code, machine.guess_type(left)),
        _ => {
            let words = [left, right].map(|value| machine.in_words(value));
            return Err(machine.error(format!("cannot compare {}", words.join(" with "))));
        }
    };
    Ok(Step::Yield(Value::constant(match order {
        Ordering::Less => con::LESS,
        Ordering::Equal => con::EQUAL,
        Ordering::Greater => con::GREATER,
    })))
}

fn as_type_of(machine: &mut Machine, code: Code) -> EvalResult<Step> {
    match (machine.local(0), machine.local(1)) {
        (Value::Open { .. }, Value::Thunk(_)) => machine.retry_evaluated(1, code),
        (Value::Open { .. }, model) if !model.is_open() => {
            machine.retry_converted(0, code, machine.guess_type(model))
        }
        (value, _) => Ok(Step::Yield(value)),
    }
}

/// The first argument's constructor, with the fields in the list.
fn rebuild(machine: &mut Machine) -> EvalResult<Value> {
    let count = constructor(machine, 0)?.fields.len();
    let list = machine.root(machine.local(1));
    let mut roots = Vec::new();
    while roots.len() < count {
        let field = machine.nested(|machine| machine.pop(&list))?;
        roots.push(field.ok_or_else(|| machine.error("a constructor is missing a field"))?);
    }
    let model = machine.local(0);
    let declared = constructor(machine, 0)?.fields.clone();
    // A field from `read` or `minBound` learns its type here.
    let fields: Vec<_> = (roots.iter().zip(&*declared))
        .map(|(root, field)| match (field.role, field.depth) {
            (FieldRole::Other, None) => machine.lazy_cast(field.shape, root.get()),
            _ => root.get(),
        })
        .collect();
    let con = model.con().unwrap_or_default();
    Ok(machine.heap.data(con, &fields, model.site()))
}

/// The constructor with this number in the first argument's type. Its fields are placeholders.
fn sibling(machine: &mut Machine) -> EvalResult<Value> {
    let ty = machine.type_of(machine.local(0));
    let number = machine.local(1);
    let index = machine.int(number)?;
    let data_type = machine.program.data_type(ty);
    if ty == ty::CHAR
        && let Some(character) = u32::try_from(index).ok().and_then(char::from_u32)
    {
        return Ok(Value::Char(character, number.site()));
    }
    let position = usize::try_from(index).unwrap_or(usize::MAX);
    let Some(&con) = data_type.constructors.get(position) else {
        let name = &data_type.name;
        return Err(machine.error(format!("the type `{name}` has no value number {index}")));
    };
    Ok(machine.placeholder(con, number.site()))
}
