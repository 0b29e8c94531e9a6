//! The evaluation loop.

use super::error::EvalResult;
use super::heap::push_all;
use super::machine::{Continuation, Machine, Step};
use crate::lang::known::{ConId, builtin, con, ty};
use crate::lang::program::{Code, Op, Program};
use crate::lang::value::{NOWHERE, Value, site_or};

/// What the loop does next. Any value is in `Machine::held`, so that this fits in a register.
#[derive(Clone, Copy)]
enum Transfer {
    Run(Code),
    /// Evaluates the thunk in this cell.
    Enter(u32),
    Return,
    Apply,
    /// The value is for Rust.
    Done,
}

impl Machine {
    /// Runs from Rust until `step` has a value. A machine that fails must not be used again.
    pub(super) fn run(
        &mut self,
        start: impl FnOnce(&mut Self) -> EvalResult<Step>,
    ) -> EvalResult<Value> {
        self.push_frame(Continuation::Stop);
        let step = start(self)?;
        let first = self.take_step(step);
        self.run_from(first)
    }

    /// A condition that is a signal takes both ways, in this frame, and selects between them.
    #[cold]
    fn run_both(&mut self, condition: Value, if_true: bool, ways: [Code; 2]) -> EvalResult<Step> {
        let condition = self.root(condition);
        let mut results = Vec::new();
        for code in ways {
            // Guards that cover every case need not say so.
            if results.is_empty() || !matches!(self.program.ops[code as usize], Op::Fail(..)) {
                self.push_frame(Continuation::Stop);
                let result = self.nested(|machine| machine.run_from(Transfer::Run(code)))?;
                results.push(self.root(result));
            }
        }
        let [matched, other] = &results[..] else {
            return Ok(Step::Yield(results[0].get()));
        };
        let [yes, no] = if if_true {
            [matched, other]
        } else {
            [other, matched]
        };
        let choose = Value::function(self.program.builtin(builtin::CHOOSE));
        Ok(self.call(choose, &[condition.get(), yes.get(), no.get()]))
    }

    /// The one copy of the loop, with its parts inlined.
    #[inline(never)]
    fn run_from(&mut self, mut flow: Transfer) -> EvalResult<Value> {
        let program = self.program.clone();
        loop {
            flow = match flow {
                Transfer::Run(code) => self.execute(&program, code)?,
                Transfer::Enter(at) => {
                    let body = self.enter_thunk(&program, at)?;
                    Transfer::Run(body)
                }
                Transfer::Return => self.unwind(),
                Transfer::Apply => self.apply(&program)?,
                Transfer::Done => return Ok(self.held),
            };
        }
    }

    fn take_step(&mut self, step: Step) -> Transfer {
        match step {
            Step::Yield(value) => self.give(self.heap.follow(value)),
            Step::Apply(function) => {
                self.held = self.heap.follow(function);
                Transfer::Apply
            }
        }
    }

    /// Returns a value, after evaluating it if it is a thunk.
    #[inline(always)]
    fn give(&mut self, value: Value) -> Transfer {
        if let Value::Thunk(at) = value {
            return Transfer::Enter(at);
        }
        self.held = value;
        Transfer::Return
    }

    #[inline(always)]
    fn drop_dead_locals(&mut self) {
        self.stack
            .truncate(self.frames.last().map_or(0, |frame| frame.height as usize));
    }

    /// Hands the held value to the frames that wait for it.
    #[inline(always)]
    fn unwind(&mut self) -> Transfer {
        while let Some(frame) = self.frames.pop() {
            let height = frame.height as usize;
            self.stack.truncate(height);
            self.base = frame.base;
            self.site = frame.site;
            match frame.continuation {
                Continuation::Update => {
                    if let Some(Value::Thunk(at)) = self.stack.pop() {
                        self.heap.cells[at as usize] = self.held;
                    }
                }
                Continuation::Resume { target, then } => {
                    match self.stack.get_mut(target as usize) {
                        Some(slot) => *slot = self.held,
                        None => self.stack.push(self.held),
                    }
                    return Transfer::Run(then);
                }
                Continuation::Apply { count, direct } => {
                    self.arguments
                        .extend(self.stack.drain(height - count as usize..));
                    self.direct = direct;
                    return Transfer::Apply;
                }
                Continuation::Stop => break,
            }
        }
        Transfer::Done
    }

    #[inline(always)]
    fn enter_thunk(&mut self, program: &Program, at: u32) -> EvalResult<Code> {
        let Value::Suspended { id, len, site } = self.heap.cells[at as usize] else {
            return Err(self.self_reference(self.heap.cells[at as usize].site()));
        };
        self.heap.cells[at as usize] = Value::Running(site);
        self.drop_dead_locals();
        self.stack.push(Value::Thunk(at));
        self.push_frame(Continuation::Update);
        push_all(&mut self.stack, self.heap.slice(at + 1, len));
        let function = program.function(id);
        self.base = self.stack.len() as u32 - u32::from(function.arity);
        self.site = site;
        Ok(function.body)
    }

    /// Sets aside the arguments from `from` on, for the function that the next result will be.
    fn postpone_arguments(&mut self, from: usize) {
        let count = (self.arguments.len() - from) as u32;
        self.stack.extend(self.arguments.drain(from..));
        let direct = self.direct;
        self.push_frame(Continuation::Apply { count, direct });
    }

    /// Calls the held value.
    #[inline(always)]
    fn apply(&mut self, program: &Program) -> EvalResult<Transfer> {
        self.drop_dead_locals();
        if let Value::Function { id, len, at, site } = self.held
            && let function = program.function(id)
            && self.arguments.len() >= function.arity.into()
        {
            self.blame(site);
            if self.arguments.len() > function.arity.into() {
                self.postpone_arguments(function.arity.into());
            }
            push_all(&mut self.stack, self.heap.slice(at, len));
            self.base = self.stack.len() as u32;
            push_all(&mut self.stack, &self.arguments);
            self.arguments.clear();
            return Ok(Transfer::Run(function.body));
        }
        let step = self.apply_otherwise()?;
        Ok(self.take_step(step))
    }

    /// For anything but a function that has all its arguments.
    #[inline(never)]
    fn apply_otherwise(&mut self) -> EvalResult<Step> {
        match self.held {
            callee @ Value::Function { site, .. } => {
                let at = self.heap.next_cell();
                let len = self.arguments.len() as u16 + 1;
                let site = site_or(site, self.site);
                self.heap.cells.push(callee);
                self.heap.cells.append(&mut self.arguments);
                Ok(Step::Yield(Value::Partial { len, at, site }))
            }
            Value::Partial { len, at, site } => {
                if !self.direct {
                    self.blame(site);
                }
                self.arguments
                    .splice(..0, self.heap.slice(at + 1, len - 1).iter().copied());
                Ok(Step::Apply(self.heap.cells[at as usize]))
            }
            thunk @ Value::Thunk(_) => {
                self.postpone_arguments(0);
                Ok(Step::Yield(thunk))
            }
            open @ Value::Open { .. } => {
                self.postpone_arguments(0);
                let open = self.root(open);
                self.charge(1)?;
                self.convert(open.get(), ty::FUNCTION)
            }
            // The Haskell School of Expression writes `Tempo 2 m`.
            control if self.type_of(control) == ty::CONTROL => {
                self.arguments.insert(0, control);
                Ok(Step::Apply(Value::function(
                    self.program.builtin(builtin::MODIFY_WITH),
                )))
            }
            other => Err(self.not_a_function(other)),
        }
    }

    #[inline(always)]
    fn execute(&mut self, program: &Program, mut code: Code) -> EvalResult<Transfer> {
        // Everything alive is on the stack here, so this is where the collector may run.
        self.charge(1)?;
        loop {
            self.countdown -= 1;
            code = match program.ops[code as usize] {
                Op::Match {
                    subject,
                    con,
                    fields,
                    then,
                    otherwise,
                    site,
                } => {
                    match self.local(subject) {
                        value @ Value::Data { len, at, .. } if value.con() == Some(con) => {
                            self.stack.truncate(self.index(fields));
                            push_all(&mut self.stack, self.heap.slice(at, len));
                            // A note that the library rebuilds keeps the place it came from.
                            if con == con::NOTE && site == NOWHERE {
                                self.blame(value.site());
                            }
                            then
                        }
                        Value::Data { con: found, .. } if is_alternative(program, found, con) => {
                            otherwise
                        }
                        value
                            if value.con() == Some(con::SIGNAL)
                                && matches!(con, con::TRUE | con::FALSE) =>
                        {
                            self.blame(site);
                            self.stack.truncate(self.index(fields));
                            let step = self.run_both(value, con == con::TRUE, [then, otherwise])?;
                            return Ok(self.take_step(step));
                        }
                        value => {
                            self.resume_at(subject, code);
                            if let Value::Thunk(at) = value {
                                return Ok(Transfer::Enter(at));
                            }
                            self.blame(site);
                            let step = self.convert(value, program.constructor(con).ty)?;
                            return Ok(self.take_step(step));
                        }
                    }
                }
                Op::Call(callee, operands, site) => {
                    self.blame(site);
                    self.direct = site != NOWHERE;
                    self.build_all(program, operands);
                    self.held = self.build(program, callee);
                    return Ok(Transfer::Apply);
                }
                Op::Evaluate(slot, value, then) => {
                    self.stack.truncate(self.index(slot));
                    if let Some(result) = self.at_once(program, value) {
                        self.stack.push(result);
                        then
                    } else {
                        self.resume_at(slot, then);
                        value
                    }
                }
                Op::Let(slot, value, then) => {
                    let value = self.build(program, value);
                    self.stack.truncate(self.index(slot));
                    self.stack.push(value);
                    then
                }
                Op::Recursive(slot, functions, then) => {
                    self.stack.truncate(self.index(slot));
                    self.build_recursive(program, program.operands(functions));
                    then
                }
                Op::Binary(_, left, right, otherwise) => {
                    if let Some(result) = self.at_once(program, code) {
                        return Ok(self.give(result));
                    }
                    for operand in [left, right] {
                        if let Op::Local(slot) = program.ops[operand as usize]
                            && let Value::Thunk(at) = self.local(slot)
                        {
                            self.resume_at(slot, code);
                            return Ok(Transfer::Enter(at));
                        }
                    }
                    otherwise
                }
                Op::Primitive(index) => {
                    let step = self.primitive(index, code)?;
                    return Ok(self.take_step(step));
                }
                Op::Dispatch(method) => {
                    let step = self.dispatch(program, method, code)?;
                    return Ok(self.take_step(step));
                }
                Op::Fail(message, site) => {
                    return Err(self
                        .error_from_text(&program.messages[message as usize])
                        .at(site));
                }
                Op::Construct(con, operands, site) => {
                    self.held = self.construct(program, con, operands, site);
                    return Ok(Transfer::Return);
                }
                _ => {
                    let value = self.build(program, code);
                    return Ok(self.give(value));
                }
            };
        }
    }
}

/// Whether a pattern for `wanted` simply fails on `found`, rather than needing it converted.
#[inline(always)]
fn is_alternative(program: &Program, found: ConId, wanted: ConId) -> bool {
    program.constructor(found).ty == program.constructor(wanted).ty
        && (!con::is_shorthand(found) || con::is_shorthand(wanted))
}
