//! What a piece can reach, found without running it.

use super::diagnostic::Diagnostic;
use super::primitives;
use super::program::{Code, Op, Program};
use super::value::Value;
use crate::music::Listening;

pub fn listening(program: &Program, start: Code) -> Listening {
    let mut listening = Listening::default();
    visit(program, start, |op| {
        if let Op::Primitive(number) = op {
            listening.to_macros |= primitives::get(number).name == "macro";
            listening.to_keys |= primitives::get(number).name == "held";
        }
    });
    listening
}

pub fn signals(program: &Program, start: Code) -> bool {
    let mut found = false;
    visit(program, start, |op| {
        found |=
            matches!(op, Op::Primitive(number) if primitives::get(number).name == "primSounding");
    });
    found
}

/// The first name in the text that it can reach, and that is not defined.
pub fn undefined(program: &Program, start: Code) -> Option<&Diagnostic> {
    if program.undefined.is_empty() {
        return None;
    }
    let mut failures = Vec::new();
    visit(program, start, |op| {
        if let Op::Fail(_, site) = op {
            failures.push(program.places[site as usize]);
        }
    });
    program.undefined.iter().find(|error| {
        failures.iter().any(|place| {
            let module = program.module_names.get(place.module as usize);
            let span = place.span.start as usize..place.span.end as usize;
            module.filter(|_| place.module > 0) == error.module.as_ref() && error.span == Some(span)
        })
    })
}

fn visit(program: &Program, start: Code, mut see: impl FnMut(Op)) {
    let mut is_seen = vec![false; program.ops.len()];
    let mut pending = vec![start];
    let body = |id: u32| program.function(id).body;
    while let Some(code) = pending.pop() {
        if is_seen
            .get_mut(code as usize)
            .is_none_or(|seen| std::mem::replace(seen, true))
        {
            continue;
        }
        let op = program.ops[code as usize];
        if let Op::Delay(_, operands, _)
        | Op::Expand(_, operands, _)
        | Op::Construct(_, operands, _)
        | Op::List(operands, _)
        | Op::Call(_, operands, _) = op
        {
            pending.extend(program.operands(operands));
        }
        match op {
            Op::Value(Value::Function { id, .. })
            | Op::Constant { id, .. }
            | Op::Closure(id, _)
            | Op::Delay(id, ..)
            | Op::Expand(id, ..) => {
                pending.push(body(id));
            }
            Op::Value(Value::Open { method, .. }) | Op::Dispatch(method) => {
                let definitions = program.instances(method).iter().flat_map(|it| &it.methods);
                pending.extend(
                    definitions
                        .filter(|(id, _)| *id == method)
                        .map(|(_, code)| code),
                );
                pending.extend(program.method(method).default);
            }
            Op::Call(callee, ..) => pending.push(callee),
            Op::Binary(_, a, b, otherwise) => pending.extend([a, b, otherwise]),
            Op::Evaluate(_, first, then)
            | Op::Let(_, first, then)
            | Op::Match {
                then,
                otherwise: first,
                ..
            } => pending.extend([first, then]),
            Op::Recursive(_, functions, then) => pending.extend(
                program
                    .operands(functions)
                    .iter()
                    .map(|&id| body(id))
                    .chain([then]),
            ),
            _ => see(op),
        }
    }
}
