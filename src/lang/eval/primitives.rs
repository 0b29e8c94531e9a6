//! Functions written in Rust. The library declares each with a signature and no definition.

use std::ops::{Div, Rem};

use num_integer::Integer;

use super::error::EvalResult;
use super::machine::{Body, Machine, Primitive, Step};
use super::number::truncate;
use crate::lang::known::{builtin, con, ty};
use crate::lang::program::{Binary, Code, Slot};
use crate::lang::syntax::literal;
use crate::lang::value::{Exact, NOWHERE, Value, site_or};
use crate::music::Rational;

impl Machine {
    pub(super) fn primitive(&mut self, number: u32, code: Code) -> EvalResult<Step> {
        let primitive = Primitive::numbered(self.primitives, number);
        for (slot, want) in (0..).zip(primitive.wants.bytes()) {
            let value = self.local(slot);
            let wanted = match (want, value) {
                (b'l', _) => continue,
                (_, Value::Thunk(_)) => return self.retry_evaluated(slot, code),
                (b'n' | b'f', _) if value.con() == Some(con::SIGNAL) => {
                    return Ok(self.on_signals(primitive));
                }
                (b'c', Value::Open { .. }) => self.guess_type(value),
                (b'h', _) if self.type_of(value) != ty::CHAR => ty::CHAR,
                (b'n', _) if !value.is_number() => ty::INT,
                (b'f', _) if !value.is_number() => ty::RATIO,
                _ => continue,
            };
            return self.retry_converted(slot, code, wanted);
        }
        self.count_steps(5);
        match primitive.body {
            Body::Value(body) => body(self).map(Step::Yield),
            Body::Step(body) => body(self, code),
        }
    }

    /// Arithmetic on a signal makes another.
    #[cold]
    fn on_signals(&mut self, primitive: &Primitive) -> Step {
        let count = primitive.wants.len() as Slot;
        let arguments: Vec<_> = (0..count).map(|slot| self.local(slot)).collect();
        let arguments = self.heap.list(arguments.into_iter(), self.site);
        let name = self.string(primitive.name);
        let function = Value::function(self.program.builtin(builtin::ON_SIGNALS));
        self.call(function, &[name, arguments])
    }

    /// `libm` gives the same bits on every machine.
    fn floating(&mut self, function: fn(f64) -> f64) -> EvalResult<Value> {
        self.count_steps(4);
        Ok(Value::Float(function(self.float(self.local(0)))))
    }

    fn floating_pair(&mut self, function: fn(f64, f64) -> f64) -> EvalResult<Value> {
        self.count_steps(8);
        let second = self.float(self.local(1));
        Ok(Value::Float(function(self.float(self.local(0)), second)))
    }

    fn on_character(&self, function: fn(char) -> Value) -> EvalResult<Value> {
        Ok(match self.local(0) {
            Value::Char(character, site) => function(character).written_at(site),
            other => other,
        })
    }

    fn text_argument(&mut self) -> EvalResult<String> {
        let list = self.root(self.local(0));
        self.nested(|machine| machine.text(&list))
    }
}

pub const NUMBERS: &[Primitive] = &[
    Primitive::value("primAdd", "nn", |m| m.binary(Binary::Add)),
    Primitive::value("primSubtract", "nn", |m| m.binary(Binary::Subtract)),
    Primitive::value("primMultiply", "ff", |m| m.binary(Binary::Multiply)),
    Primitive::value("primDivide", "ff", |m| m.binary(Binary::Divide)),
    Primitive::value("div", "nn", |m| {
        m.divide_wholes(Integer::div_floor, Integer::div_floor)
    }),
    Primitive::value("mod", "nn", |m| {
        m.divide_wholes(Integer::mod_floor, Integer::mod_floor)
    }),
    Primitive::value("quot", "nn", |m| {
        m.divide_wholes(|a, b| a.div(b), |a, b| a.div(b))
    }),
    Primitive::value("rem", "nn", |m| {
        m.divide_wholes(|a, b| a.rem(b), |a, b| a.rem(b))
    }),
    Primitive::value("floor", "f", |m| m.round_with(f64::floor, Rational::floor)),
    Primitive::value("ceiling", "f", |m| m.round_with(f64::ceil, Rational::ceil)),
    Primitive::value("truncate", "f", |m| m.round_with(f64::trunc, truncate)),
    Primitive::value("round", "f", |m| {
        m.round_with(f64::round_ties_even, Rational::round_ties_even)
    }),
    Primitive::value("toRational", "f", |m| {
        Ok(m.exact(m.rational(m.local(0))?, Exact::Ratio))
    }),
    Primitive::value("primDecimal", "f", |m| {
        Ok(m.relabel(m.local(0), Exact::Decimal))
    }),
    Primitive::value("primIsWhole", "n", |m| {
        Ok(Value::bool(m.local(0).number_type() == Some(ty::INT)))
    }),
    Primitive::value("toInteger", "n", |m| Ok(m.local(0))),
    Primitive::value("denominator", "f", |m| {
        let (_, denominator) = m.rational(m.local(0))?.to_big().into_raw();
        Ok(m.exact(denominator.into(), Exact::Whole))
    }),
    Primitive::value("primFloat", "f", |m| m.floating(|x| x)),
    Primitive::value("sqrt", "f", |m| m.floating(libm::sqrt)),
    Primitive::value("exp", "f", |m| m.floating(libm::exp)),
    Primitive::value("log", "f", |m| m.floating(libm::log)),
    Primitive::value("sin", "f", |m| m.floating(libm::sin)),
    Primitive::value("cos", "f", |m| m.floating(libm::cos)),
    Primitive::value("tan", "f", |m| m.floating(libm::tan)),
    Primitive::value("asin", "f", |m| m.floating(libm::asin)),
    Primitive::value("acos", "f", |m| m.floating(libm::acos)),
    Primitive::value("atan", "f", |m| m.floating(libm::atan)),
    Primitive::value("sinh", "f", |m| m.floating(libm::sinh)),
    Primitive::value("cosh", "f", |m| m.floating(libm::cosh)),
    Primitive::value("tanh", "f", |m| m.floating(libm::tanh)),
    Primitive::value("**", "ff", |m| m.floating_pair(libm::pow)),
    Primitive::value("atan2", "ff", |m| m.floating_pair(libm::atan2)),
    Primitive::value("primShowNumber", "n", |m| {
        let text = m.show_number(m.local(0));
        m.count_steps((20 + text.len() * (1 + text.len() / 2048)) as i64);
        Ok(m.string(&text))
    }),
    Primitive::value("primReadNumber", "l", |m| {
        let text = m.text_argument()?;
        let number =
            literal::number(&text).filter(|_| text.starts_with(|c: char| c.is_ascii_digit()));
        let value = number.map(|(number, whole)| {
            m.exact(number, if whole { Exact::Whole } else { Exact::Decimal })
        });
        Ok(m.heap.list(value.into_iter(), m.site))
    }),
    Primitive::value("seed", "", |m| Ok(Value::int(m.settings.seed))),
    Primitive::value("reseed", "nn", |m| {
        Ok(Value::int(scramble(m.int(m.local(0))?, m.int(m.local(1))?)))
    }),
];

/// SplitMix64 over both numbers, cut to 62 bits. Saved scores depend on these exact values.
fn scramble(seed: i64, index: i64) -> i64 {
    let mix = |mut bits: u64| {
        bits = bits.wrapping_add(0x9e37_79b9_7f4a_7c15);
        bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        bits ^ bits >> 31
    };
    (mix(mix(seed as u64).wrapping_add(index as u64)) >> 2) as i64
}

/// A letter whose other case takes several, as `ß` does, stays as it is.
fn recased(letter: char, mut other: impl ExactSizeIterator<Item = char>) -> Value {
    let single = other.next().filter(|_| other.len() == 0);
    Value::Char(single.unwrap_or(letter), NOWHERE)
}

pub const OTHERS: &[Primitive] = &[
    Primitive::value("seq", "vl", |m| Ok(m.local(1))),
    Primitive::value("error", "l", |m| {
        let message = m.text_argument()?;
        Err(m.error_from_text(&message))
    }),
    Primitive::value("primExpected", "lv", |m| {
        let text = m.text_argument()?;
        Err(match text.split_once('\n') {
            Some((wanted, hint)) => m.unexpected(wanted, m.local(1)).hint(hint),
            None => m.unexpected(&text, m.local(1)),
        })
    }),
    Primitive::value("primPrint", "ll", |m| {
        let text = m.text_argument()?;
        m.print(&text);
        Ok(m.local(1))
    }),
    Primitive::value("primWrittenLike", "vv", |m| {
        Ok(m.local(1)
            .written_at(site_or(m.local(0).site(), m.local(1).site())))
    }),
    Primitive::value("isSpace", "h", |m| {
        m.on_character(|c| Value::bool(c.is_whitespace()))
    }),
    Primitive::value("isAlpha", "h", |m| {
        m.on_character(|c| Value::bool(c.is_alphabetic()))
    }),
    Primitive::value("toUpper", "h", |m| {
        m.on_character(|c| recased(c, c.to_uppercase()))
    }),
    Primitive::value("toLower", "h", |m| {
        m.on_character(|c| recased(c, c.to_lowercase()))
    }),
];
