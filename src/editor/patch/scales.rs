//! The scales of a module's knobs and of its cables' amounts.

use crate::editor::widgets::{Scale, split_number};
use crate::patch::{Cable, Port, PortKind, Unit};

/// Three digits, without the zeros at the end.
fn short(value: f32) -> String {
    let decimals = (2.0 - value.abs().max(0.1).log10().floor()).max(0.0) as usize;
    let text = format!("{value:.decimals$}");
    let text = if text.contains('.') {
        text.trim_end_matches('0').trim_end_matches('.')
    } else {
        &text
    };
    if text == "-0" { "0" } else { text }.to_owned()
}

pub fn written(value: f32, unit: Unit) -> String {
    match unit {
        Unit::Hertz if value.abs() >= 1000.0 => format!("{} kHz", short(value / 1000.0)),
        Unit::Seconds if value.abs() < 1.0 => format!("{} ms", short(value * 1000.0)),
        Unit::Plain | Unit::Cycles | Unit::Samples => short(value),
        Unit::Cents => format!("{} ct", short(value)),
        _ => format!("{} {}", short(value), unit.symbol()),
    }
}

/// Four digits of a number of any size.
pub fn constant(value: f32) -> String {
    let rounded: f32 = format!("{value:.3e}").parse().unwrap_or(value);
    match rounded == 0.0 || (1e-3..1e6).contains(&rounded.abs()) {
        true => rounded.to_string(),
        false => format!("{value:.1e}"),
    }
}

pub fn read(text: &str) -> Option<f32> {
    let (number, unit) = split_number(text.trim_start_matches(['×', 'x', '*']));
    let factor = match unit.as_str() {
        "k" | "khz" => 1000.0,
        "ms" => 0.001,
        "%" => 0.01,
        _ => 1.0,
    };
    Some(number? * factor)
}

impl Scale for Port {
    fn position(&self, value: f32) -> f32 {
        self.position_of(value)
    }

    fn value_at(&self, position: f32) -> f32 {
        Port::value_at(self, position)
    }

    fn default(&self) -> f32 {
        self.default
    }

    fn text(&self, value: f32) -> String {
        written(value, self.unit)
    }

    fn parse(&self, text: &str) -> Option<f32> {
        let value = read(text)?.clamp(self.min, self.max);
        Some(if self.is_stepped() {
            value.round()
        } else {
            value
        })
    }

    fn is_stepped(&self) -> bool {
        self.kind == PortKind::Number
    }
}

/// What a cable into this port is multiplied by. Its travel can take the port across its range.
pub struct Amount<'a>(pub &'a Port);

impl Amount<'_> {
    fn reach(&self) -> f32 {
        (self.0.max - self.0.min).max(8.0)
    }
}

impl Scale for Amount<'_> {
    fn position(&self, value: f32) -> f32 {
        0.5 + 0.5 * (value / self.reach()).clamp(-1.0, 1.0).cbrt()
    }

    fn value_at(&self, position: f32) -> f32 {
        let value = self.reach() * (2.0 * position - 1.0).powi(3);
        format!("{value:.2e}").parse().unwrap_or(value)
    }

    fn default(&self) -> f32 {
        1.0
    }

    fn text(&self, value: f32) -> String {
        format!("× {}", short(value))
    }

    fn parse(&self, text: &str) -> Option<f32> {
        Some(read(text)?.clamp(-Cable::MAX_AMOUNT, Cable::MAX_AMOUNT))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::patch::registry;

    #[test]
    fn every_knob_reads_back_what_it_shows() {
        let ports = registry()
            .iter()
            .flat_map(|kind| kind.inputs)
            .filter(|port| port.kind != PortKind::Signal);
        for port in ports {
            for scale in [port as &dyn Scale, &Amount(port)] {
                for step in 0..=20 {
                    let text = scale.text(scale.value_at(step as f32 / 20.0));
                    assert_eq!(
                        scale.text(scale.parse(&text).unwrap()),
                        text,
                        "{}",
                        port.name
                    );
                }
            }
        }
    }
}
