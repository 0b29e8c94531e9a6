//! From a [`Patch`] to a [`Program`].

mod lower;
mod schedule;
mod wiring;

use std::hash::Hash;

use xxhash_rust::xxh3::Xxh3Default;

use self::lower::{Lowered, Wire};
use self::schedule::Schedule;
use self::wiring::{Plan, Wiring};
use super::program::{Footprint, Half, MAX_CHOICES, MAX_SIGNALS, Op};
use super::{Patch, PatchError, Program, validate};
use crate::limits::MAX_PATCH_DELAY_SECONDS;

impl Program {
    pub fn compile(patch: &Patch) -> Result<Self, PatchError> {
        validate::check(patch)?;
        let wiring = Wiring::new(patch)?;
        let plan = wiring.plan();
        let lowered = lower::lower(&wiring, &plan);
        let schedule = schedule::schedule(&lowered.nodes);
        if lowered.knobs.len() + schedule.order.len() > MAX_SIGNALS {
            return Err(PatchError::new("the patch has too many knobs and cables"));
        }
        let mut program = assemble(patch, &plan, lowered, schedule);
        if program.memory.seconds() > MAX_PATCH_DELAY_SECONDS {
            let problem =
                format!("a patch's delay lines can add up to {MAX_PATCH_DELAY_SECONDS} s at most");
            return Err(PatchError::new(problem));
        }
        program.shape = shape(&program);
        Ok(program)
    }
}

/// Numbers the signals, and gives each operation its state and memory.
fn assemble(patch: &Patch, plan: &Plan, lowered: Lowered, schedule: Schedule) -> Program {
    let Lowered {
        nodes,
        knobs,
        outputs,
    } = lowered;
    let mut op_of = vec![0; nodes.len()];
    for (op, &(node, half)) in schedule.order.iter().enumerate() {
        if half != Half::Absorb {
            op_of[node] = op;
        }
    }
    let signal = |wire| match wire {
        Wire::Knob(knob) => knob as u16,
        Wire::Node(node) => (knobs.len() + op_of[node]) as u16,
    };
    let mut ops: Vec<Op> = Vec::with_capacity(schedule.order.len());
    let (mut wires, mut envelopes) = (Vec::new(), Vec::new());
    let (mut state_vectors, mut memory) = (2 * knobs.len(), Footprint::default());
    for (index, half) in schedule.order {
        if half == Half::Absorb {
            ops.push(Op {
                half,
                ..ops[op_of[index]].clone()
            });
            continue;
        }
        let node = &nodes[index];
        let mut op = Op {
            kind: node.kind,
            index: ops.len(),
            identity: node.identity,
            outlet: node.outlet,
            choices: [0; MAX_CHOICES],
            half,
            follows_knobs: node.module.is_none_or(|module| plan.follows[module]),
            holds_note: node.module.is_some_and(|module| plan.holds[module]),
            wires: wires.len()..wires.len() + node.inputs.len(),
            state: state_vectors..state_vectors + node.kind.kernel.state_vectors,
            memory: memory..memory + node.memory,
            envelope: envelopes.len(),
        };
        if let Some(module) = node.module.map(|module| &patch.modules[module]) {
            op.choices[..module.choices.len()].copy_from_slice(&module.choices);
            envelopes.extend(module.kind.has_segments.then(|| module.envelope.clone()));
        }
        wires.extend(node.inputs.iter().copied().map(signal));
        (state_vectors, memory) = (op.state.end, op.memory.end);
        ops.push(op);
    }
    let (outputs, steps, ending) = (outputs.map(signal), schedule.steps, plan.ending);
    Program {
        shape: 0,
        knobs,
        ops,
        steps,
        wires,
        envelopes,
        outputs,
        state_vectors,
        memory,
        ending,
    }
}

/// A hash of all that the eight notes in a vector must have in common.
fn shape(program: &Program) -> u64 {
    let mut hasher = Xxh3Default::new();
    let Program {
        knobs,
        steps,
        wires,
        outputs,
        ending,
        ..
    } = program;
    (knobs.len(), steps, wires, outputs, ending).hash(&mut hasher);
    for op in &program.ops {
        (op.kind.name, op.outlet, op.choices, op.half).hash(&mut hasher);
        (op.follows_knobs, op.holds_note, op.wires.end, op.memory.end).hash(&mut hasher);
    }
    hasher.digest()
}
