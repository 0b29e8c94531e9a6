//! Numbers of any size, and the cost of working with them.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_traits::Zero;

use super::arithmetic::{floats, simple, small_float};
use super::error::{EvalError, EvalResult};
use super::heap::Native;
use super::machine::Machine;
use crate::lang::program::Binary;
use crate::lang::value::{Exact, Value};
use crate::limits::{MAX_FRACTION_BITS, MAX_INTEGER_BITS};
use crate::music::Rational;

/// Past this size a fraction that GHC would hold as a `Double` becomes one, so that iterating a
/// formula on `0.5` does not double its digits for ever.
const MAX_DECIMAL_BITS: u64 = 1024;

impl Machine {
    pub fn exact(&mut self, number: Rational, kind: Exact) -> Value {
        Value::small(&number, kind)
            .unwrap_or_else(|| Value::Big(kind, self.heap.adopt(Native::Number(number))))
    }

    /// `None` for anything but an exact number.
    fn exact_parts(&self, value: Value) -> Option<(Rational, Exact)> {
        match value {
            Value::Int(_, whole) => Some((whole.into(), Exact::Whole)),
            Value::Fraction(kind, top, bottom) => {
                Some((Rational::in_lowest_terms(top, bottom), kind))
            }
            Value::Big(kind, index) => match &self.heap.natives[index as usize] {
                Native::Number(number) => Some((number.clone(), kind)),
                _ => None,
            },
            _ => None,
        }
    }

    pub fn float(&self, value: Value) -> f64 {
        small_float(value)
            .or_else(|| Some(self.exact_parts(value)?.0.to_f64()))
            .unwrap_or(f64::NAN)
    }

    pub fn rational(&self, value: Value) -> EvalResult<Rational> {
        let exact = match value {
            Value::Float(float) => Rational::from_f64(float),
            _ => self.exact_parts(value).map(|(number, _)| number),
        };
        exact.ok_or_else(|| self.unexpected("a finite number", value))
    }

    pub fn int(&self, value: Value) -> EvalResult<i64> {
        if let Value::Int(_, whole) = value {
            return Ok(whole);
        }
        let number = self.whole(value)?;
        i64::try_from(number).map_err(|_| self.error("this number is too large to use here"))
    }

    fn whole(&self, value: Value) -> EvalResult<BigInt> {
        let number = self.rational(value)?.to_big();
        if number.is_integer() {
            Ok(number.into_raw().0)
        } else {
            Err(self.unexpected("a whole number", value))
        }
    }

    /// The same number as another kind. Floats stay as they are.
    pub(super) fn relabel(&mut self, value: Value, kind: Exact) -> Value {
        self.exact_parts(value)
            .map_or(value, |(number, _)| self.exact(number, kind))
    }

    fn too_large(&self) -> Box<EvalError> {
        self.error("this number has grown too large").hint(format!(
            "whole numbers may have {MAX_INTEGER_BITS} binary digits, and fractions {MAX_FRACTION_BITS}"
        ))
    }

    /// Counts the work of reducing a large fraction, and refuses one past the limit.
    pub fn charge_fraction(&mut self, number: &Rational) -> EvalResult<()> {
        if number.to_i64_pair().is_none() {
            let bits = number.bits();
            if bits > MAX_FRACTION_BITS {
                return Err(self.too_large());
            }
            self.count_steps((bits * 4 + bits * bits / 256) as i64);
        }
        Ok(())
    }

    /// Applies an operator to the first two locals.
    pub(super) fn binary(&mut self, operator: Binary) -> EvalResult<Value> {
        let left = self.local(0);
        let right = self.local(1);
        if let Some(result) = simple(&self.program, operator, left, right) {
            return Ok(result);
        }
        let exact = self.exact_parts(left).zip(self.exact_parts(right));
        let Some(((a, left_kind), (b, right_kind))) = exact else {
            let result = floats(operator, self.float(left), self.float(right));
            return result.ok_or_else(|| self.unexpected("a whole number", left));
        };
        let kind = left_kind.max(right_kind);
        let is_whole = kind == Exact::Whole;
        let result = match operator {
            Binary::Divide => (a.checked_div(&b)).ok_or_else(|| self.error("division by zero"))?,
            Binary::Add if is_whole => return self.on_wholes(|a, b| a + b),
            Binary::Subtract if is_whole => return self.on_wholes(|a, b| a - b),
            _ if is_whole => return self.on_wholes(|a, b| a * b),
            _ if a.bits().max(b.bits()) > MAX_FRACTION_BITS => return Err(self.too_large()),
            Binary::Add => &a + &b,
            Binary::Subtract => &a - &b,
            _ => &a * &b,
        };
        self.charge_fraction(&result)?;
        if kind != Exact::Ratio && result.bits() > MAX_DECIMAL_BITS && result.to_f64().is_finite() {
            return Ok(Value::Float(result.to_f64()));
        }
        Ok(self.exact(result, kind.max(Exact::Decimal)))
    }

    fn on_wholes(&mut self, operate: fn(&BigInt, &BigInt) -> BigInt) -> EvalResult<Value> {
        let a = self.whole(self.local(0))?;
        let b = self.whole(self.local(1))?;
        let [m, n] = [&a, &b].map(|number| number.bits() / 64 + 1);
        self.count_steps((40 + m + n + m * n / 16) as i64);
        let result = operate(&a, &b);
        if result.bits() > MAX_INTEGER_BITS {
            return Err(self.too_large());
        }
        Ok(self.exact(result.into(), Exact::Whole))
    }

    /// One of the four integer divisions of the first two locals.
    pub(super) fn divide_wholes(
        &mut self,
        small: fn(&i64, &i64) -> i64,
        big: fn(&BigInt, &BigInt) -> BigInt,
    ) -> EvalResult<Value> {
        match (self.local(0), self.local(1)) {
            (Value::Int(site, a), Value::Int(_, b)) if b > 0 => Ok(Value::Int(site, small(&a, &b))),
            (_, divisor) if self.whole(divisor)?.is_zero() => Err(self.error("division by zero")),
            _ => self.on_wholes(big),
        }
    }

    pub(super) fn round_with(
        &mut self,
        float: fn(f64) -> f64,
        exact: fn(&Rational) -> Rational,
    ) -> EvalResult<Value> {
        match self.local(0) {
            whole @ (Value::Int(..) | Value::Big(Exact::Whole, _)) => Ok(whole),
            Value::Float(value) if value.abs() < 1e18 => Ok(Value::int(float(value) as i64)),
            other => {
                let number = self.rational(other)?;
                self.charge_fraction(&number)?;
                Ok(self.exact(exact(&number), Exact::Whole))
            }
        }
    }

    pub(super) fn compare_numbers(&mut self, left: Value, right: Value) -> Ordering {
        match (self.exact_parts(left), self.exact_parts(right)) {
            (Some((a, _)), Some((b, _))) => {
                self.count_steps(((a.bits() + b.bits()) / 16) as i64);
                a.cmp(&b)
            }
            _ => {
                f64::partial_cmp(&self.float(left), &self.float(right)).unwrap_or(Ordering::Greater)
            }
        }
    }

    pub(super) fn show_number(&self, value: Value) -> String {
        match self.exact_parts(value) {
            Some((whole, Exact::Whole)) => whole.to_string(),
            Some((ratio, Exact::Ratio)) => match ratio.to_big().into_raw() {
                (top, bottom) if top < BigInt::ZERO => format!("({top}) % {bottom}"),
                (top, bottom) => format!("{top} % {bottom}"),
            },
            _ => show_float(self.float(value)),
        }
    }
}

pub fn truncate(number: &Rational) -> Rational {
    if number.is_positive() {
        number.floor()
    } else {
        number.ceil()
    }
}

/// As GHC shows a `Double`.
fn show_float(value: f64) -> String {
    if !value.is_finite() {
        return value.to_string().replace("inf", "Infinity");
    }
    let plain = value == 0.0 || (0.1..1e7).contains(&value.abs());
    let mut text = if plain {
        value.to_string()
    } else {
        format!("{value:e}")
    };
    if !text.contains('.') {
        text.insert_str(text.find('e').unwrap_or(text.len()), ".0");
    }
    text
}
