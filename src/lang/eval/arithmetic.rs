//! Arithmetic and comparison on values that fit in a machine word.

use std::cmp::Ordering;

use num_integer::Integer;

use crate::lang::known::con;
use crate::lang::program::{Binary, Program};
use crate::lang::value::{Exact, Value, site_or};

/// The result, if it needs no allocation, no class instance and no error.
#[inline]
pub fn simple(program: &Program, operator: Binary, left: Value, right: Value) -> Option<Value> {
    if let Binary::Max | Binary::Min = operator {
        let in_order = ordinary(program, Binary::AtMost, left, right)?.con() == Some(con::TRUE);
        let takes_left = in_order == (operator == Binary::Min);
        return Some(if takes_left { left } else { right });
    }
    ordinary(program, operator, left, right)
}

#[inline]
fn ordinary(program: &Program, operator: Binary, left: Value, right: Value) -> Option<Value> {
    match (left, right) {
        (Value::Int(left_site, a), Value::Int(right_site, b)) => {
            let result = match operator {
                Binary::Add => a.checked_add(b)?,
                Binary::Subtract => a.checked_sub(b)?,
                Binary::Multiply => a.checked_mul(b)?,
                Binary::Div if b > 0 => a.div_euclid(b),
                Binary::Mod if b > 0 => a.rem_euclid(b),
                Binary::Divide => return fractions(operator, left, right),
                _ => return comparison(operator, a.cmp(&b)),
            };
            // In `root + step` it is usually the step that tells one note from the next.
            Some(Value::Int(site_or(right_site, left_site), result))
        }
        (Value::Char(a, _), Value::Char(b, _)) => comparison(operator, a.cmp(&b)),
        (Value::Data { con: a, len: 0, .. }, Value::Data { con: b, len: 0, .. }) => {
            let a = program.constructor(a);
            let b = program.constructor(b);
            let plain = a.ty == b.ty && !program.data_type(a.ty).own_order;
            comparison(operator, a.index.cmp(&b.index)).filter(|_| plain)
        }
        (Value::Float(_), _) | (_, Value::Float(_)) => {
            floats(operator, small_float(left)?, small_float(right)?)
        }
        _ => fractions(operator, left, right),
    }
}

#[inline]
fn comparison(operator: Binary, order: Ordering) -> Option<Value> {
    Some(Value::bool(match operator {
        Binary::Equal => order.is_eq(),
        Binary::Unequal => order.is_ne(),
        Binary::Less => order.is_lt(),
        Binary::AtMost => order.is_le(),
        Binary::Greater => order.is_gt(),
        Binary::AtLeast => order.is_ge(),
        _ => return None,
    }))
}

pub fn small_float(value: Value) -> Option<f64> {
    match value {
        Value::Float(float) => Some(float),
        Value::Int(_, whole) => Some(whole as f64),
        Value::Fraction(_, top, bottom) => Some(f64::from(top) / f64::from(bottom)),
        _ => None,
    }
}

pub fn floats(operator: Binary, a: f64, b: f64) -> Option<Value> {
    Some(Value::Float(match operator {
        Binary::Add => a + b,
        Binary::Subtract => a - b,
        Binary::Multiply => a * b,
        Binary::Divide => a / b,
        Binary::Div | Binary::Mod => return None,
        _ => match a.partial_cmp(&b) {
            Some(order) => return comparison(operator, order),
            None => return Some(Value::bool(operator == Binary::Unequal)),
        },
    }))
}

/// Products of these parts cannot overflow.
fn parts(value: Value) -> Option<(Exact, i64, i64)> {
    match value {
        Value::Int(_, whole) => Some((Exact::Decimal, i32::try_from(whole).ok()?.into(), 1)),
        Value::Fraction(kind, top, bottom) => Some((kind, top.into(), bottom.into())),
        _ => None,
    }
}

fn fractions(operator: Binary, left: Value, right: Value) -> Option<Value> {
    let (left_kind, a, b) = parts(left)?;
    let (right_kind, c, d) = parts(right)?;
    let (numerator, denominator) = match operator {
        Binary::Add => (a * d + c * b, b * d),
        Binary::Subtract => (a * d - c * b, b * d),
        Binary::Multiply => (a * c, b * d),
        Binary::Divide if c != 0 => (a * d * c.signum(), b * c.abs()),
        _ => return comparison(operator, (a * d).cmp(&(c * b))),
    };
    // Most lengths have a power of two below, and those reduce by a shift.
    let (numerator, denominator) = if (denominator as u64).is_power_of_two() {
        let shift = (numerator | denominator).trailing_zeros();
        (numerator >> shift, denominator >> shift)
    } else {
        let common = numerator.gcd(&denominator);
        (numerator / common, denominator / common)
    };
    Some(Value::Fraction(
        left_kind.max(right_kind),
        numerator.try_into().ok()?,
        denominator.try_into().ok()?,
    ))
}
