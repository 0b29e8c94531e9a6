//! How far each signal of a patch can swing, worked out from its knobs and cables.

use std::collections::HashMap;

use egui::Rangef;

use crate::patch::{Jack, Module, Patch, PortKind};

const UNIPOLAR: Rangef = Rangef { min: 0.0, max: 1.0 };
const BIPOLAR: Rangef = Rangef {
    min: -1.0,
    max: 1.0,
};
/// A piano's keys, in octaves from middle C.
const KEYS: Rangef = Rangef {
    min: -3.25,
    max: 4.0,
};

/// A range is `None` where the patch does not bound it, as in a loop or with a score's numbers.
pub struct Ranges<'a> {
    patch: &'a Patch,
    known: HashMap<(&'a str, usize), Option<Rangef>>,
}

fn spanning(values: impl IntoIterator<Item = f32>) -> Rangef {
    values.into_iter().fold(Rangef::NOTHING, |range, value| {
        Rangef::new(range.min.min(value), range.max.max(value))
    })
}

/// For a formula that has its extremes at the ends of its inputs.
fn combined(a: Rangef, b: Rangef, formula: impl Fn(f32, f32) -> f32) -> Rangef {
    let corners = [a.min, a.max].map(|a| [b.min, b.max].map(|b| formula(a, b)));
    spanning(corners.into_iter().flatten())
}

fn product(a: Rangef, b: Rangef) -> Rangef {
    combined(a, b, |a, b| a * b)
}

fn sum(a: Rangef, b: Rangef) -> Rangef {
    Rangef::new(a.min + b.min, a.max + b.max)
}

impl<'a> Ranges<'a> {
    pub fn new(patch: &'a Patch) -> Self {
        Self {
            patch,
            known: HashMap::new(),
        }
    }

    /// Its knob with all of its cables.
    pub fn of_input(&mut self, module: &Module, port: usize) -> Option<Rangef> {
        let cables = self.patch.cables.iter();
        let mut cables = cables
            .filter(|(cable, _)| cable.to.port == port && cable.to.module == module.id)
            .peekable();
        let is_replaced =
            module.kind.inputs[port].kind == PortKind::Signal && cables.peek().is_some();
        let mut range = Rangef::point(if is_replaced { 0.0 } else { module.knobs[port] });
        for (cable, amount) in cables {
            let brought = product(self.of_output(&cable.from)?, Rangef::point(*amount));
            range = sum(range, brought);
        }
        Some(range).filter(|range| range.span().is_finite())
    }

    fn of_output(&mut self, jack: &'a Jack) -> Option<Rangef> {
        let key = (jack.module.as_str(), jack.port);
        if let Some(known) = self.known.get(&key) {
            return *known;
        }
        self.known.insert(key, None);
        let range = self.work_out(self.patch.module(&jack.module)?, jack.port);
        self.known.insert(key, range);
        range
    }

    fn work_out(&mut self, module: &Module, outlet: usize) -> Option<Rangef> {
        let kind = module.kind;
        let mut input = |name: &str| {
            let port = kind.inputs.iter().position(|port| port.name == name)?;
            self.of_input(module, port)
        };
        if let Some((start, envelope)) = module.points() {
            let levels = envelope.segments.iter().map(|segment| segment.level);
            return Some(spanning(levels.chain([start])));
        }
        Some(match (kind.name, kind.outputs.get(outlet)?.name) {
            ("note", "pitch" | "key") => KEYS,
            ("note", "bend") => BIPOLAR,
            ("note" | "gate" | "cc" | "macros", _) | ("tempo", "phase") => UNIPOLAR,
            ("tempo" | "params" | "period" | "compressor", _) => return None,
            ("lfo" | "ping", _) => product(BIPOLAR, input("level")?),
            ("amp", _) => product(product(input("in")?, input("gain")?), input("level")?),
            ("follower", _) => {
                let range = input("in")?;
                Rangef::new(0.0, range.max.max(-range.min))
            }
            ("mixer", _) => {
                let mut mix = Rangef::point(0.0);
                for name in ["a", "b", "c", "d"] {
                    mix = sum(mix, product(input(name)?, input(&format!("level_{name}"))?));
                }
                mix
            }
            ("math", _) => {
                let operation = kind.choices[0].options[module.choices[0]];
                arithmetic(operation, input("a")?, input("b")?)?
            }
            ("shaper", _) => BIPOLAR,
            // Filters and delays are taken to leave the size of a signal as it is.
            _ if kind.inputs.iter().any(|port| port.name == "in") => input("in")?,
            _ => BIPOLAR,
        })
    }
}

fn arithmetic(operation: &str, a: Rangef, b: Rangef) -> Option<Rangef> {
    Some(match operation {
        "add" => sum(a, b),
        "subtract" => combined(a, b, |a, b| a - b),
        "multiply" => product(a, b),
        "divide" if !b.contains(0.0) => combined(a, b, |a, b| a / b),
        "min" => combined(a, b, f32::min),
        "max" => combined(a, b, f32::max),
        "distance" => Rangef::new(0.0, combined(a, b, |a, b| (a - b).abs()).max),
        "greater" => UNIPOLAR,
        "octaves" => combined(a, b, |a, b| a * b.exp2()),
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sweep(modules: &str) -> Option<Rangef> {
        let text = format!("hocket patch 1\nnote: note\n{modules}\nout: output in = it");
        let patch = Patch::parse(&text).unwrap();
        Ranges::new(&patch).of_input(patch.module("it").unwrap(), 2)
    }

    #[test]
    fn a_range_is_the_knob_and_the_reach_of_each_cable() {
        let modules = "wave: lfo level = 1 + note.wheel\nshape: adsr\n\
            it: ladder sweep = 1 + 0.5 * wave - 3 * shape";
        assert_eq!(sweep(modules), Some(Rangef::new(-3.0, 2.0)));
        let modules = "top: math operation = max, a = note.key\nit: ladder sweep = top";
        assert_eq!(sweep(modules), Some(Rangef::new(0.0, 4.0)));
    }

    #[test]
    fn a_loop_has_none() {
        assert_eq!(sweep("it: ladder in = it, sweep = it"), None);
    }
}
