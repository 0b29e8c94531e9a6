//! An instrument's controllers and curves, and the values that they move.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::opcodes::Opcodes;
use crate::font::{Amount, Input, Mapping, Response};
use crate::midi::cc;

/// The built-in curve that squares a controller.
pub const SQUARE_CURVE: u16 = 4;

pub struct Controls {
    /// From 0 to 1.
    pub first_values: BTreeMap<u16, f32>,
    pub curves: BTreeMap<u16, Response>,
    /// A bit for each controller that some region listens to.
    pub used: u128,
    /// Random numbers handed out so far. The first chooses among regions.
    draws: u32,
}

fn table(at: impl Fn(f32) -> f32) -> Response {
    Response::Table(Arc::new(std::array::from_fn(|index| {
        at(index as f32 / 127.0)
    })))
}

/// Straight lines through the points that follow the prefix, from 0 to 1 unless they say otherwise.
pub fn curve(opcodes: &mut Opcodes, prefix: &str) -> Response {
    let mut points = BTreeMap::from([(0, 0.0), (127, 1.0)]);
    for number in opcodes.numbers(prefix).into_iter().filter(|&it| it < 128) {
        points.extend(
            opcodes
                .number(&format!("{prefix}{number}"))
                .map(|it| (usize::from(number), it)),
        );
    }
    let mut values = [0.0; 128];
    for ((&left, from), (&right, to)) in points.iter().zip(points.iter().skip(1)) {
        for (step, value) in values[left..=right].iter_mut().enumerate() {
            *value = from + (to - from) * step as f32 / (right - left) as f32;
        }
    }
    Response::Table(values.into())
}

impl Controls {
    pub fn new() -> Self {
        let curves = [
            Response::Linear,
            table(|x| 2.0 * x - 1.0),
            table(|x| 1.0 - x),
            table(|x| 1.0 - 2.0 * x),
            table(|x| x * x),
            table(f32::sqrt),
            table(|x| (1.0 - x).sqrt()),
        ];
        let first_values = [
            (cc::VOLUME, 100.0 / 127.0),
            (cc::PAN, 0.5),
            (cc::EXPRESSION, 1.0),
        ];
        Self {
            first_values: first_values
                .map(|(number, value)| (number.into(), value))
                .into(),
            curves: (0..).zip(curves).collect(),
            used: 0,
            draws: 0,
        }
    }

    pub fn draw(&mut self) -> u32 {
        self.draws += 1;
        self.draws
    }

    pub fn first_value(&self, number: u16) -> f32 {
        self.first_values.get(&number).copied().unwrap_or(0.0)
    }

    /// Numbers past MIDI's stand for other things. None for one that Hocket does not have.
    pub fn input(&mut self, number: u16) -> Option<Input> {
        Some(match number {
            0..128 => {
                self.used |= 1 << number;
                Input::Controller(number as u8, self.first_value(number))
            }
            128 => Input::Bend,
            129 => Input::ChannelPressure,
            130 => Input::KeyPressure,
            131 => Input::Velocity,
            133 => Input::Key,
            135 => Input::Random(self.draw()),
            136 => Input::BipolarRandom(self.draw()),
            137 => Input::Alternate,
            132..=142 => return None,
            _ => Input::Fixed(self.first_value(number)),
        })
    }

    pub fn response(&self, curve: u16) -> Response {
        self.curves.get(&curve).cloned().unwrap_or(Response::Linear)
    }

    /// An opcode, with all the controllers on it.
    pub fn amount(&mut self, opcodes: &mut Opcodes, name: &str, default: f32) -> Amount {
        if !opcodes.has_any(name) {
            return default.into();
        }
        let mut amount = Amount::from(opcodes.number(name).unwrap_or(default));
        for number in opcodes.numbers(&format!("{name}_oncc")) {
            let Some(input) = self.input(number) else {
                continue;
            };
            let depth = opcodes
                .number(&format!("{name}_oncc{number}"))
                .unwrap_or(0.0);
            let curve = opcodes.whole(&format!("{name}_curvecc{number}"), 0..=u16::MAX.into());
            let step = opcodes
                .number(&format!("{name}_stepcc{number}"))
                .unwrap_or(0.0);
            let mapping = Mapping {
                response: self.response(curve.unwrap_or(0) as u16),
                step: Some((step / depth).abs())
                    .filter(|it| (1e-6..=1.0).contains(it))
                    .unwrap_or(0.0),
                ..Mapping::linear(input)
            };
            amount.controls.push((mapping, depth));
        }
        amount
    }

    /// `PREFIX_STAGE`, to which `PREFIX_vel2STAGE` adds.
    pub fn stage(
        &mut self,
        opcodes: &mut Opcodes,
        prefix: &str,
        stage: &str,
        default: f32,
    ) -> Amount {
        let mut amount = self.amount(opcodes, &format!("{prefix}_{stage}"), default);
        amount.add(
            Input::Velocity,
            opcodes
                .number(&format!("{prefix}_vel2{stage}"))
                .unwrap_or(0.0),
        );
        amount
    }

    /// Adds what the key, the velocity and chance do, by the opcodes with this prefix.
    pub fn track(&mut self, opcodes: &mut Opcodes, prefix: &str, amount: &mut Amount) {
        if !opcodes.has_any(prefix) {
            return;
        }
        let mut number = |name: &str| opcodes.number(&format!("{prefix}{name}")).unwrap_or(0.0);
        let per_key = number("keytrack");
        amount.add(Input::Key, 127.0 * per_key);
        amount.add(Input::Velocity, number("veltrack"));
        amount.add(Input::Random(self.draw()), number("random"));
        amount.base -=
            per_key * f32::from(opcodes.key(&format!("{prefix}keycenter")).unwrap_or(60));
    }
}
