//! How a knob's travel maps to values, and how those are written.

use std::ops::RangeInclusive;

use crate::document::Parameter;
use crate::editor::host::Host;

pub trait Scale {
    /// From 0 to 1.
    fn position(&self, value: f32) -> f32;
    fn value_at(&self, position: f32) -> f32;
    /// What a double click restores.
    fn default(&self) -> f32;
    fn text(&self, value: f32) -> String;
    fn parse(&self, text: &str) -> Option<f32>;

    /// The next value up or down, for the wheel and the arrow keys.
    fn nudge(&self, value: f32, steps: f32) -> f32 {
        if self.is_stepped() {
            return (value + steps.signum()).clamp(self.value_at(0.0), self.value_at(1.0));
        }
        let after = |times: u8| {
            let travel = 0.02 * steps * f32::from(times);
            self.value_at((self.position(value) + travel).clamp(0.0, 1.0))
        };
        // Where the scale is finest, one whole step may be too small to show.
        let shows = |moved: &f32| self.text(*moved) != self.text(value);
        match (1..=4)
            .map(after)
            .find(shows)
            .filter(|_| steps.abs() >= 1.0)
        {
            Some(moved) if self.text(moved) == self.text(self.default()) => self.default(),
            moved => moved.unwrap_or(after(1)),
        }
    }

    fn is_stepped(&self) -> bool {
        false
    }
}

/// A parameter, spaced as the host spaces it.
pub struct HostScale<'a>(pub &'a dyn Host, pub Parameter);

impl Scale for HostScale<'_> {
    fn position(&self, value: f32) -> f32 {
        self.0.position(self.1, value)
    }

    fn value_at(&self, position: f32) -> f32 {
        self.0.value_at(self.1, position)
    }

    fn default(&self) -> f32 {
        self.1.spec().default
    }

    fn text(&self, value: f32) -> String {
        self.1.spec().text(value)
    }

    fn parse(&self, text: &str) -> Option<f32> {
        self.1.spec().parse(text)
    }

    fn is_stepped(&self) -> bool {
        self.1.spec().is_stepped()
    }
}

#[derive(Clone, Copy)]
pub enum Curve {
    Linear,
    /// Above 1 it is finest at the bottom, below 1 at the top.
    Power(f32),
    /// Equal turns give equal ratios. The range is above zero.
    Ratio,
}

/// A scale for a value of the document.
pub struct RangeScale {
    pub range: RangeInclusive<f32>,
    pub default: f32,
    pub curve: Curve,
    pub write: fn(f32) -> String,
    /// Given the number that was typed, if there was one, and the rest of the text in lower case.
    pub read: fn(Option<f32>, &str) -> Option<f32>,
}

impl RangeScale {
    pub fn new(
        range: RangeInclusive<f32>,
        default: f32,
        curve: Curve,
        write: fn(f32) -> String,
    ) -> Self {
        Self {
            range,
            default,
            curve,
            write,
            read: |number, _| number,
        }
    }

    pub fn percent(range: RangeInclusive<f32>, default: f32, curve: Curve) -> Self {
        Self {
            read: |number, _| Some(number? / 100.0),
            ..Self::new(range, default, curve, |value| {
                format!("{:.0} %", value * 100.0)
            })
        }
    }

    fn clamp(&self, value: f32) -> f32 {
        value.max(*self.range.start()).min(*self.range.end())
    }
}

impl Scale for RangeScale {
    fn position(&self, value: f32) -> f32 {
        let (low, high) = self.range.clone().into_inner();
        let value = self.clamp(value);
        match self.curve {
            Curve::Linear => (value - low) / (high - low),
            Curve::Power(power) => ((value - low) / (high - low)).powf(power.recip()),
            Curve::Ratio => (value / low).ln() / (high / low).ln(),
        }
    }

    fn value_at(&self, position: f32) -> f32 {
        let (low, high) = self.range.clone().into_inner();
        self.clamp(match self.curve {
            Curve::Linear => low + (high - low) * position,
            Curve::Power(power) => low + (high - low) * position.powf(power),
            Curve::Ratio => low * (high / low).powf(position),
        })
    }

    fn default(&self) -> f32 {
        self.default
    }

    fn text(&self, value: f32) -> String {
        (self.write)(value)
    }

    fn parse(&self, text: &str) -> Option<f32> {
        let (number, unit) = split_number(text);
        Some(self.clamp((self.read)(number, &unit)?))
    }
}

/// The number that a text starts with, and the rest in lower case.
pub fn split_number(text: &str) -> (Option<f32>, String) {
    let text = text
        .trim()
        .to_lowercase()
        .replace(',', ".")
        .replace('−', "-");
    let unit =
        text.trim_start_matches(|letter: char| letter.is_ascii_digit() || "+-.".contains(letter));
    (
        text[..text.len() - unit.len()].parse().ok(),
        unit.trim().to_owned(),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_and_values_are_inverses() {
        for curve in [
            Curve::Linear,
            Curve::Power(0.5),
            Curve::Power(3.0),
            Curve::Ratio,
        ] {
            let scale = RangeScale::percent(0.2..=30.0, 1.0, curve);
            for position in [0.0, 0.3, 0.75, 1.0] {
                assert!((scale.position(scale.value_at(position)) - position).abs() < 1e-4);
            }
        }
    }

    #[test]
    fn a_step_always_shows_and_a_step_back_finds_the_default() {
        let scale = RangeScale::percent(0.0..=1.0, 0.0, Curve::Power(2.0));
        let up = scale.nudge(0.0, 1.0);
        assert_eq!(scale.text(up), "1 %");
        assert_eq!(scale.nudge(up, -1.0), 0.0);
    }

    #[test]
    fn typed_values_are_read_loosely_and_kept_in_range() {
        let scale = RangeScale::percent(0.0..=1.0, 0.0, Curve::Linear);
        let read = ["12,5 %", " 50", "900", "loud"].map(|text| scale.parse(text));
        assert_eq!(read, [Some(0.125), Some(0.5), Some(1.0), None]);
    }
}
