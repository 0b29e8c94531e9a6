//! A score's own sounds as patches. Their modules are not in the menu, and have no text form.

mod arithmetic;
mod generators;
mod memory;
mod sounds;

use super::kind::Kind;
use super::modules::{input, note, output};
use super::{Cable, Jack, Module, Patch, PatchError, Port, Program};
use crate::music::circuit::{Circuit, Operand, Operation};
pub use sounds::{ScoreSounds, StagedSound};

const PORTS: &[Port] = &[
    Port::signal("a", ""),
    Port::signal("b", ""),
    Port::signal("c", ""),
    Port::signal("d", ""),
    Port::signal("e", ""),
    Port::signal("f", ""),
];

/// The first so many.
const fn ports(count: usize) -> &'static [Port] {
    PORTS.split_at(count).0
}

fn kind_of(operation: Operation, inputs: usize) -> &'static Kind {
    match operation {
        Operation::Sum => &memory::SUM,
        Operation::Delay => &memory::DELAY,
        Operation::Line => &memory::LINE,
        Operation::Biquad => &memory::BIQUAD,
        Operation::Oscillator => &generators::OSCILLATOR,
        Operation::Harmonics => &generators::HARMONICS,
        Operation::Lookup => &generators::LOOKUP,
        Operation::Noise => &generators::NOISE,
        Operation::Segment => &arithmetic::SEGMENT,
        Operation::Pitch => &note::KIND,
        Operation::Input => &input::KIND,
        _ if operation.is_stateless() => &arithmetic::OPERATIONS[inputs.clamp(1, 3) - 1],
        _ => &arithmetic::NOTE_VALUE,
    }
}

impl Patch {
    /// An input with no cable holds its knob's value.
    pub fn of_circuit(name: &str, circuit: &Circuit) -> Self {
        let mut patch = Self {
            name: name.to_owned(),
            ..Self::default()
        };
        let jack = |index: u32| {
            let node = &circuit.nodes[index as usize];
            let is_right =
                node.operation == Operation::Input && node.inputs == [Operand::Constant(1.0)];
            Jack {
                module: format!(
                    "{}{index}",
                    Operation::NAMES[node.operation as usize].to_lowercase()
                ),
                port: usize::from(is_right),
            }
        };
        let mut add = |mut module: Module, inputs: &mut dyn Iterator<Item = (usize, &Operand)>| {
            for (port, input) in inputs {
                match (*input, module.knobs.get_mut(port)) {
                    (Operand::Constant(value), Some(knob)) => *knob = value as f32,
                    (Operand::Node(node), Some(_)) => {
                        let to = Jack {
                            module: module.id.clone(),
                            port,
                        };
                        patch.cables.insert(
                            Cable {
                                to,
                                from: jack(node),
                            },
                            1.0,
                        );
                    }
                    (_, None) => {}
                }
            }
            patch.modules.push(module);
        };
        for (index, node) in (0..).zip(&circuit.nodes) {
            let mut module = Module::new(
                jack(index).module,
                kind_of(node.operation, node.inputs.len()),
            );
            if module
                .kind
                .choices
                .first()
                .is_some_and(|it| it.options == Operation::NAMES)
            {
                module.choices[0] = node.operation as usize;
            }
            add(module, &mut node.inputs.iter().enumerate());
        }
        // A signal of 1 is full scale, whatever the velocity.
        let mut out = Module::new("out".to_owned(), &output::KIND);
        output::LEVEL_PORTS
            .iter()
            .for_each(|&port| out.knobs[port] = 0.0);
        match &circuit.outputs {
            [left, right] if left == right => add(out, &mut [(0, left)].into_iter()),
            sides => add(out, &mut (1..).zip(sides)),
        }
        patch
    }
}

impl Program {
    pub fn of_circuit(circuit: &Circuit) -> Result<Self, PatchError> {
        let mut program = Self::unchecked(&Patch::of_circuit("", circuit), None)?;
        program.cycles.clone_from(&circuit.tables);
        Ok(program)
    }
}
