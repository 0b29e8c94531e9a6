//! Finds whether a piece can reach `macro` or `held`, without running it.

use super::primitives;
use super::program::{Code, Op, Program};
use super::value::Value;
use crate::music::Listening;

pub fn of(program: &Program, start: Code) -> Listening {
    let mut listening = Listening::default();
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
            Op::Primitive(number) => {
                listening.to_macros |= primitives::get(number).name == "macro";
                listening.to_keys |= primitives::get(number).name == "held";
            }
            _ => {}
        }
    }
    listening
}
