//! Reads the graph behind a signal.
//!
//! A signal is `Varying serial name inputs`. Besides the operations of a circuit, the names are
//! those of tables, `detuning`, and three that say when part of a graph runs: `gated` starts such a part,
//! `outside` ends it, and `running` is whether it runs now.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::tables;
use crate::lang::eval::{EvalError, EvalResult, Machine, Primitive, Root};
use crate::lang::known::{con, ty};
use crate::lang::value::Value;
use crate::limits::{MAX_CIRCUIT_NODES, MAX_DELAY_SECONDS, MAX_TABLE_SIZE};
use crate::music::circuit::{Circuit, Node, Operand, Operation};

pub const SIGNALS: &[Primitive] = &[
    Primitive::value("primSignal", "ll", |m| {
        let fields = [Value::int(m.next_serial() as i64), m.local(0), m.local(1)];
        Ok(m.heap.data(con::SIGNAL, &fields, m.site))
    }),
    // Only marks the pieces that bring their own sounds.
    Primitive::value("primSounding", "l", |m| Ok(m.local(0))),
    Primitive::value("primPerformances", "l", |m| {
        let signals = m.root(m.local(0));
        let found = m.nested(|m| performances(m, &signals))?;
        Ok(m.heap.list(found.iter().map(Root::get), m.site))
    }),
];

/// By shape and settings.
pub type Tables = FxHashMap<(String, Vec<u64>), Arc<[f32]>>;

struct Signal {
    serial: i64,
    name: String,
    inputs: Vec<Root>,
}

fn too_large(machine: &Machine) -> Box<EvalError> {
    let message = format!("this sound has more than {MAX_CIRCUIT_NODES} parts");
    machine
        .error(message)
        .hint("a signal function that uses itself, even through `switch`, never ends")
}

fn elements(machine: &mut Machine, list: &Root) -> EvalResult<Vec<Root>> {
    let mut all = Vec::new();
    while let Some(element) = machine.pop(list)? {
        all.push(element);
        if all.len() > MAX_CIRCUIT_NODES {
            return Err(too_large(machine));
        }
    }
    Ok(all)
}

/// Its serial number, if it is a signal.
fn serial(machine: &mut Machine, value: &Root) -> EvalResult<Option<i64>> {
    let forced = machine.force(value)?;
    if forced.con() != Some(con::SIGNAL) {
        return Ok(None);
    }
    machine.blame(forced.site());
    machine.int(machine.peek(value, 0)).map(Some)
}

fn read(machine: &mut Machine, value: &Root, serial: i64) -> EvalResult<Signal> {
    Ok(Signal {
        serial,
        name: machine.text(&machine.field(value, 1))?,
        inputs: elements(machine, &machine.field(value, 2))?,
    })
}

/// What each `renderSF` behind these signals plays. An `input` has that as its third input, and
/// as its second a signal that both sides share.
fn performances(machine: &mut Machine, signals: &Root) -> EvalResult<Vec<Root>> {
    let mut pending = elements(machine, signals)?;
    let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
    while let Some(value) = pending.pop() {
        let Some(number) = serial(machine, &value)?.filter(|it| seen.insert(*it)) else {
            continue;
        };
        if seen.len() > 4 * MAX_CIRCUIT_NODES {
            return Err(too_large(machine));
        }
        match read(machine, &value, number)? {
            Signal { name, inputs, .. } if name != "input" => pending.extend(inputs),
            Signal { inputs, .. } => {
                if let [_, shared, played] = &inputs[..]
                    && serial(machine, shared)?.is_some_and(|it| seen.insert(it))
                {
                    found.push(played.clone());
                }
            }
        }
    }
    Ok(found)
}

/// `sides` is a list of the left and the right signal, and for an instrument its `detuning`.
pub fn circuit(machine: &mut Machine, sides: &Root, known: &mut Tables) -> EvalResult<Circuit> {
    let sides = elements(machine, sides)?;
    let mut reader = Reader {
        machine,
        known,
        nodes: Vec::new(),
        tables: Vec::new(),
        scopes: vec![(0, Operand::Constant(1.0))],
        made: FxHashMap::default(),
        postponed: Vec::new(),
        results: FxHashMap::default(),
        detuning: Operand::Constant(1.0),
        depth: 0,
    };
    if let Some(detuning) = sides.get(2) {
        reader.detuning = reader.operand(detuning, 0)?;
    }
    let mut outputs = [Operand::Constant(0.0); 2];
    for (output, side) in outputs.iter_mut().zip(&sides) {
        *output = reader.operand(side, 0)?;
    }
    while let Some((node, input, scope)) = reader.postponed.pop() {
        reader.nodes[node].inputs[0] = reader.operand(&input, scope)?;
    }
    Ok(Circuit {
        nodes: reader.nodes,
        outputs,
        tables: reader.tables,
    })
}

struct Reader<'r> {
    machine: &'r mut Machine,
    known: &'r mut Tables,
    nodes: Vec<Node>,
    tables: Vec<Arc<[f32]>>,
    /// Each with the one around it, and whether it runs.
    scopes: Vec<(usize, Operand)>,
    /// By serial number and scope. `None` while its inputs are read.
    made: FxHashMap<(i64, usize), Option<Operand>>,
    /// The first inputs of delays, which may lead back to them: node, signal and scope.
    postponed: Vec<(usize, Root, usize)>,
    /// By operation and inputs, each of those a constant or a node.
    results: FxHashMap<(Operation, Vec<(bool, u64)>), Operand>,
    detuning: Operand,
    depth: usize,
}

impl Reader<'_> {
    fn operand(&mut self, value: &Root, scope: usize) -> EvalResult<Operand> {
        let Some(number) = serial(self.machine, value)? else {
            return self.constant(value).map(Operand::Constant);
        };
        match self.made.get(&(number, scope)) {
            Some(Some(made)) => return Ok(*made),
            Some(None) => {
                let error = self
                    .machine
                    .error("this signal depends on itself with no delay");
                return Err(error.hint("put `delay 0` or a delay line in the loop"));
            }
            None if self.made.len() > 4 * MAX_CIRCUIT_NODES || self.depth > MAX_CIRCUIT_NODES => {
                return Err(too_large(self.machine));
            }
            None => self.made.insert((number, scope), None),
        };
        let signal = read(self.machine, value, number)?;
        self.depth += 1;
        let made = self.signal(&signal, scope, value)?;
        self.depth -= 1;
        self.made.insert((signal.serial, scope), Some(made));
        Ok(made)
    }

    fn constant(&mut self, value: &Root) -> EvalResult<f64> {
        match self.machine.force(value)? {
            truth if matches!(truth.con(), Some(con::TRUE | con::FALSE)) => {
                Ok(f64::from(truth.con() == Some(con::TRUE)))
            }
            number if number.is_number() || number.is_open() => {
                let number = self.machine.force_as(value, ty::DOUBLE)?;
                Ok(self.machine.float(number))
            }
            other => Err(self
                .machine
                .unexpected("a number as this signal's value", other)),
        }
    }

    fn operands(&mut self, values: &[Root], scope: usize) -> EvalResult<Vec<Operand>> {
        values.iter().map(|it| self.operand(it, scope)).collect()
    }

    fn signal(&mut self, signal: &Signal, scope: usize, value: &Root) -> EvalResult<Operand> {
        match (signal.name.as_str(), &signal.inputs[..]) {
            ("running", _) => return Ok(self.scopes[scope].1),
            ("detuning", _) => return Ok(self.detuning),
            ("outside", [inner]) => return self.operand(inner, self.scopes[scope].0),
            ("gated", [gate, inner]) => {
                let gate = self.operand(gate, scope)?;
                let both = self.add(Operation::Multiply, vec![self.scopes[scope].1, gate])?;
                // Both sides of one signal function share their nodes.
                let same = self
                    .scopes
                    .iter()
                    .skip(1)
                    .position(|it| *it == (scope, both));
                let inside = same.map_or(self.scopes.len(), |at| at + 1);
                if same.is_none() {
                    self.scopes.push((scope, both));
                }
                return self.operand(inner, inside);
            }
            _ => {}
        }
        let named = Operation::NAMES.iter().position(|it| *it == signal.name);
        let Some(operation) = named.map(|at| Operation::ALL[at]) else {
            let settings = self.operands(&signal.inputs, scope)?;
            self.machine.blame(value.get().site());
            return self.table(&signal.name, &settings);
        };
        let inputs = match (operation, &signal.inputs[..]) {
            (Operation::Input, [side, ..]) => vec![self.operand(side, scope)?],
            (Operation::Sum | Operation::Delay | Operation::Line, [first, rest @ ..]) => {
                let mut inputs = self.operands(rest, scope)?;
                inputs.insert(0, Operand::Constant(0.0));
                self.postponed
                    .push((self.nodes.len(), first.clone(), scope));
                inputs
            }
            (_, inputs) => self.operands(inputs, scope)?,
        };
        self.machine.blame(value.get().site());
        let longest = f64::from(MAX_DELAY_SECONDS);
        match (operation, inputs.get(1)) {
            (Operation::Line, Some(Operand::Constant(seconds)))
                if (0.0..=longest).contains(seconds) => {}
            (Operation::Line, _) => {
                let message =
                    format!("a delay line needs a fixed size of at most {longest} seconds");
                return Err(self
                    .machine
                    .error(message)
                    .hint("`delayLine1` has a length that can move"));
            }
            _ => {}
        }
        self.add(operation, inputs)
    }

    fn add(&mut self, operation: Operation, inputs: Vec<Operand>) -> EvalResult<Operand> {
        use Operand::Constant;
        let mut known = [0.0; 3];
        let fixed = (known.iter_mut().zip(&inputs))
            .all(|(known, input)| matches!(*input, Constant(value) if { *known = value; true }));
        Ok(match (operation, &inputs[..]) {
            _ if fixed && let Some(value) = operation.apply(known) => Constant(value),
            (Operation::Multiply, &[Constant(1.0), other] | &[other, Constant(1.0)])
            | (Operation::Add, &[Constant(0.0), other] | &[other, Constant(0.0)])
            | (Operation::Divide, &[other, Constant(1.0)]) => other,
            (Operation::Select, &[Constant(truth), yes, no]) => {
                if truth != 0.0 {
                    yes
                } else {
                    no
                }
            }
            _ if self.nodes.len() >= MAX_CIRCUIT_NODES => return Err(too_large(self.machine)),
            // Each partial of a sound may work out the same frequency.
            _ if operation.is_stateless() => {
                let bits = inputs.iter().map(|input| match *input {
                    Constant(value) => (true, value.to_bits()),
                    Operand::Node(node) => (false, node.into()),
                });
                *self
                    .results
                    .entry((operation, bits.collect()))
                    .or_insert_with(|| {
                        self.nodes.push(Node { operation, inputs });
                        Operand::Node(self.nodes.len() as u32 - 1)
                    })
            }
            _ => {
                self.nodes.push(Node { operation, inputs });
                Operand::Node(self.nodes.len() as u32 - 1)
            }
        })
    }

    /// Its place among the circuit's tables.
    fn table(&mut self, shape: &str, settings: &[Operand]) -> EvalResult<Operand> {
        let fixed = settings.iter().map(|it| match *it {
            Operand::Constant(value) => Ok(value),
            Operand::Node(_) => Err(self.machine.error("a table cannot depend on a signal")),
        });
        let settings = fixed.collect::<EvalResult<Vec<_>>>()?;
        let size = settings.first().copied().unwrap_or(0.0);
        let wrong_size = |machine: &Machine| {
            machine.error(format!("a table has from 1 to {MAX_TABLE_SIZE} values"))
        };
        if !(1.0..=MAX_TABLE_SIZE as f64).contains(&size) {
            return Err(wrong_size(self.machine));
        }
        let key = (
            shape.to_owned(),
            settings.iter().map(|it| it.to_bits()).collect(),
        );
        let table = match self.known.get(&key) {
            Some(table) => table.clone(),
            None => {
                // Counted first, so that a budget also bounds the memory.
                self.machine
                    .charge(size as i64 * (4 + settings.len() as i64 / 3))?;
                let table =
                    tables::make(shape, &settings).ok_or_else(|| wrong_size(self.machine))?;
                self.known.entry(key).or_insert(table).clone()
            }
        };
        let place = self.tables.iter().position(|it| Arc::ptr_eq(it, &table));
        let place = place.unwrap_or_else(|| {
            self.tables.push(table);
            self.tables.len() - 1
        });
        Ok(Operand::Constant(place as f64))
    }
}
