//! Numbers the signals, and gives each operation its state, its delay line and its buffer.

use super::lower::{Lowered, Wire};
use super::rates::Rate;
use super::schedule::Scheduled;
use super::wiring::{Plan, Wiring};
use crate::patch::context::{Half, MAX_CHOICES, Placement};
use crate::patch::program::{Code, Op};

pub fn assemble(wiring: &Wiring, plan: &Plan, lowered: Lowered, order: &[Scheduled]) -> Code {
    let mut op_of = vec![0; lowered.nodes.len()];
    for (op, scheduled) in order.iter().enumerate() {
        if scheduled.half != Half::Absorb {
            op_of[scheduled.node] = op;
        }
    }
    let knobs = lowered.knobs.len();
    let signal = |wire: &Wire| match *wire {
        Wire::Knob(knob) => knob as u16,
        Wire::Node(node) => (knobs + op_of[node]) as u16,
    };
    let mut code = Code {
        wiring: wiring.fingerprint(),
        knobs: lowered.knobs.iter().map(|(knob, _)| *knob).collect(),
        oversampled_knobs: lowered
            .knobs
            .iter()
            .map(|(_, rate)| *rate == Rate::Oversampled)
            .collect(),
        doublings: lowered.doublings,
        ops: Vec::with_capacity(order.len()),
        next_active: Vec::new(),
        wires: Vec::new(),
        outputs: lowered.outputs.each_ref().map(signal),
        state_vectors: 0,
        delay_ticks: 0,
        ending: plan.ending,
        is_effect: wiring.is_effect,
    };
    for scheduled in order {
        let buffer = knobs + code.ops.len();
        if scheduled.half == Half::Absorb {
            let mut op = code.ops[op_of[scheduled.node]].clone();
            op.placement.half = Half::Absorb;
            op.feedback = None;
            op.buffer = buffer;
            code.ops.push(op);
            continue;
        }
        let node = &lowered.nodes[scheduled.node];
        let mut placement = Placement {
            identity: node.identity,
            module: node.module,
            outlet: node.outlet,
            choices: [0; MAX_CHOICES],
            half: scheduled.half,
            follows_knobs: node.module.is_none_or(|module| plan.follows[module]),
            holds_note: node.module.is_some_and(|module| plan.holds[module]),
            lets_go: plan.ending.dies && !plan.ending.has_gaps,
            cabled: 0,
            is_oversampled: node.rate == Rate::Oversampled,
            would_alias: node.would_alias,
        };
        if let Some(module) = node.module.map(|module| &wiring.modules[module]) {
            placement.choices[..module.choices.len()].copy_from_slice(module.choices);
            for (port, wire) in node.inputs.iter().enumerate() {
                placement.cabled |= u32::from(matches!(wire, Wire::Node(_))) << port;
            }
        }
        let is_passive = |wire: &Wire| match *wire {
            Wire::Knob(_) => true,
            Wire::Node(node) => code.ops.get(op_of[node]).is_some_and(|op| op.is_passive),
        };
        let op = Op {
            kind: node.kind,
            placement,
            is_passive: node.kind.is_passive && node.inputs.iter().all(is_passive),
            feedback: scheduled.feedback,
            wires: code.wires.len()..code.wires.len() + node.inputs.len(),
            buffer,
            state: code.state_vectors..code.state_vectors + node.kind.state_vectors,
            delay_ticks: code.delay_ticks..code.delay_ticks + node.delay_ticks,
        };
        code.wires.extend(node.inputs.iter().map(signal));
        code.state_vectors = op.state.end;
        code.delay_ticks = op.delay_ticks.end;
        code.ops.push(op);
    }
    reuse_buffers(&mut code);
    code.next_active = next_active(&code.ops);
    code
}

fn next_active(ops: &[Op]) -> Vec<u16> {
    let mut places: Vec<_> = (0..=ops.len() as u16).collect();
    for (index, op) in ops.iter().enumerate().rev() {
        if op.is_passive && op.feedback.is_none() {
            places[index] = places[index + 1];
        }
    }
    places
}

/// Hands each buffer on once its last reader has run. Passive operations seldom write theirs.
fn reuse_buffers(code: &mut Code) {
    let knobs = code.knobs.len();
    let mut last_reader = vec![0; code.signals()];
    // A loop reads its inputs again for each piece, so they must last to its end.
    let mut loop_end = 0;
    for (index, op) in code.ops.iter().enumerate() {
        loop_end = loop_end.max(index + op.feedback.map_or(0, |feedback| feedback.ops - 1));
        last_reader[knobs + index] = loop_end;
        for &signal in &code.wires[op.wires.clone()] {
            last_reader[usize::from(signal)] = loop_end;
        }
    }
    for signal in code.outputs {
        last_reader[usize::from(signal)] = usize::MAX;
    }
    let mut free = Vec::new();
    for index in 0..code.ops.len() {
        if !code.ops[index].is_passive
            && let Some(buffer) = free.pop()
        {
            code.ops[index].buffer = buffer;
        }
        let readers = code.ops.iter().zip(&last_reader[knobs..]);
        let done = readers.filter(|&(op, &reader)| reader == index && !op.is_passive);
        free.extend(done.map(|(op, _)| op.buffer));
    }
}
