//! The evaluation loop.

use super::fault::Outcome;
use super::machine::{Continuation, Frame, Machine, Step};
use crate::lang::known::{con, ty};
use crate::lang::program::{Code, ConId, FunctionId, Op, Operands, Program, Slot};
use crate::lang::value::{NOWHERE, Site, Value, site_or};
use crate::limits::MAX_PERFORMANCE_NESTING;

impl Machine {
    /// Runs from Rust until `step` has a value. A machine that fails must not be used again.
    pub(super) fn run(&mut self, start: impl FnOnce(&mut Self) -> Outcome<Step>) -> Outcome<Value> {
        self.push_frame(Continuation::Stop);
        let program = self.program.clone();
        let mut step = start(self)?;
        loop {
            step = match step {
                Step::Run(code) => self.execute(&program, code)?,
                Step::Apply(function) => self.apply(&program, function)?,
                Step::Yield(value) => match self.heap.settle(value) {
                    Value::Thunk(at) => self.enter_thunk(&program, at)?,
                    value => match self.unwind(value) {
                        Some(step) => step,
                        None => return Ok(value),
                    },
                },
            };
        }
    }

    /// Bounds the Rust stack where Rust code and score code call each other in turn.
    pub fn nested<T>(&mut self, work: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        if self.nesting >= MAX_PERFORMANCE_NESTING {
            return Err(self.too_deep());
        }
        self.nesting += 1;
        let result = work(self);
        self.nesting -= 1;
        result
    }

    #[inline]
    fn push_frame(&mut self, continuation: Continuation) {
        let height = self.stack.len() as u32;
        self.frames.push(Frame {
            continuation,
            base: self.base,
            height,
            site: self.site,
        });
    }

    /// Arranges for the next result to land in `slot`, and for `then` to run after it.
    #[inline]
    pub(super) fn resume_at(&mut self, slot: Slot, then: Code) {
        self.push_frame(Continuation::Resume {
            target: self.index(slot) as u32,
            then,
        });
    }

    #[inline]
    fn index(&self, slot: Slot) -> usize {
        self.base.wrapping_add_signed(slot) as usize
    }

    #[inline]
    pub fn local(&self, slot: Slot) -> Value {
        self.heap.settle(self.stack[self.index(slot)])
    }

    #[inline]
    fn drop_dead_locals(&mut self) {
        self.stack
            .truncate(self.frames.last().map_or(0, |frame| frame.height as usize));
    }

    /// Hands a value to the frames that wait for it. `None` means that Rust does.
    #[inline]
    fn unwind(&mut self, value: Value) -> Option<Step> {
        loop {
            let frame = self.frames.pop()?;
            let height = frame.height as usize;
            self.stack.truncate(height);
            (self.base, self.site) = (frame.base, frame.site);
            match frame.continuation {
                Continuation::Update => {
                    if let Some(Value::Thunk(at)) = self.stack.pop() {
                        self.heap.cells[at as usize] = value;
                    }
                }
                Continuation::Resume { target, then } => {
                    match self.stack.get_mut(target as usize) {
                        Some(slot) => *slot = value,
                        None => self.stack.push(value),
                    }
                    return Some(Step::Run(then));
                }
                Continuation::Apply { count, direct } => {
                    self.arguments
                        .extend(self.stack.drain(height - count as usize..));
                    self.direct = direct;
                    return Some(Step::Apply(value));
                }
                Continuation::Stop => return None,
            }
        }
    }

    #[inline]
    fn enter_thunk(&mut self, program: &Program, at: u32) -> Outcome<Step> {
        let Value::Suspended { id, len, site } = self.heap.cells[at as usize] else {
            let site = match self.heap.cells[at as usize] {
                Value::Running(site) => site,
                _ => NOWHERE,
            };
            let fault =
                self.mistake("this value is defined in terms of itself, so it never finishes");
            return Err(fault
                .at(site)
                .hint("a name cannot be redefined from its old value; use a new name"));
        };
        self.heap.cells[at as usize] = Value::Running(site);
        self.drop_dead_locals();
        self.stack.push(Value::Thunk(at));
        self.push_frame(Continuation::Update);
        self.stack
            .extend(self.heap.slice(at + 1, len).iter().copied());
        let function = &program.functions[id as usize];
        self.base = self.stack.len() as u32 - u32::from(function.arity);
        self.site = site;
        Ok(Step::Run(function.body))
    }

    /// Sets aside the arguments from `from` on, for the function that the next result will be.
    fn postpone_arguments(&mut self, from: usize) {
        let count = (self.arguments.len() - from) as u32;
        self.stack.extend(self.arguments.drain(from..));
        self.push_frame(Continuation::Apply {
            count,
            direct: self.direct,
        });
    }

    #[inline]
    fn apply(&mut self, program: &Program, callee: Value) -> Outcome<Step> {
        self.drop_dead_locals();
        match self.heap.settle(callee) {
            callee @ Value::Function { id, len, at, site } => {
                let function = &program.functions[id as usize];
                let arity = usize::from(function.arity);
                self.site = site_or(site, self.site);
                if self.arguments.len() < arity {
                    let (at, len) = (self.heap.next_cell(), self.arguments.len() as u16 + 1);
                    self.heap.cells.push(callee);
                    self.heap.cells.append(&mut self.arguments);
                    return Ok(Step::Yield(Value::Partial {
                        len,
                        at,
                        site: self.site,
                    }));
                }
                if self.arguments.len() > arity {
                    self.postpone_arguments(arity);
                }
                self.stack.extend(self.heap.slice(at, len).iter().copied());
                self.base = self.stack.len() as u32;
                self.stack.extend(self.arguments.iter().copied());
                self.arguments.clear();
                Ok(Step::Run(function.body))
            }
            Value::Partial { len, at, site } => {
                if !self.direct {
                    self.site = site_or(site, self.site);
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
            other => Err(self
                .mistake(format!(
                    "too many arguments: {} cannot take any",
                    self.in_words(other)
                ))
                .hint(
                    "an operator such as `:+:`, a comma or a pair of parentheses may be missing",
                )),
        }
    }

    /// Counts steps where a collection would not be safe.
    #[inline]
    pub(super) fn charge_lightly(&mut self, steps: i64) {
        self.countdown -= steps;
    }

    /// The next step, calling `function` from Rust.
    pub fn call(&mut self, function: Value, arguments: &[Value]) -> Step {
        if arguments.is_empty() {
            return Step::Yield(function);
        }
        self.arguments.extend_from_slice(arguments);
        self.direct = false;
        Step::Apply(function)
    }

    #[inline]
    fn execute(&mut self, program: &Program, mut code: Code) -> Outcome<Step> {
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
                        Value::Data {
                            con: found,
                            len,
                            at,
                            site: made_at,
                        } if found == con => {
                            self.stack.truncate(self.index(fields));
                            self.stack.extend(self.heap.slice(at, len).iter().copied());
                            // A note that the library rebuilds keeps the place it came from.
                            if con == con::NOTE && site == NOWHERE {
                                self.site = site_or(made_at, self.site);
                            }
                            then
                        }
                        Value::Data { con: found, .. } if is_alternative(program, found, con) => {
                            otherwise
                        }
                        value => {
                            self.resume_at(subject, code);
                            if let Value::Thunk(at) = value {
                                return self.enter_thunk(program, at);
                            }
                            self.site = site_or(site, self.site);
                            return self.convert(value, program.constructor(con).ty);
                        }
                    }
                }
                Op::Call(callee, operands, site) => {
                    self.site = site_or(site, self.site);
                    self.direct = site != NOWHERE;
                    let callee = self.build(program, callee);
                    self.build_all(program, operands);
                    return self.apply(program, callee);
                }
                Op::Evaluate { slot, value, then } => {
                    self.stack.truncate(self.index(slot));
                    if let Some(result) = self.at_once(program, value) {
                        self.stack.push(result);
                        then
                    } else {
                        self.resume_at(slot, then);
                        value
                    }
                }
                Op::Let { slot, value, then } => {
                    let value = self.build(program, value);
                    self.stack.truncate(self.index(slot));
                    self.stack.push(value);
                    then
                }
                Op::Recursive {
                    slot,
                    functions,
                    then,
                } => {
                    self.stack.truncate(self.index(slot));
                    self.tie_together(program, program.operands(functions));
                    then
                }
                Op::Binary {
                    left,
                    right,
                    otherwise,
                    ..
                } => {
                    if let Some(result) = self.at_once(program, code) {
                        return Ok(Step::Yield(result));
                    }
                    for operand in [left, right] {
                        if let Op::Local(slot) = program.ops[operand as usize]
                            && let Value::Thunk(at) = self.local(slot)
                        {
                            self.resume_at(slot, code);
                            return self.enter_thunk(program, at);
                        }
                    }
                    otherwise
                }
                Op::Primitive(index) => return self.primitive(index, code),
                Op::Dispatch(method) => return self.dispatch(program, method, code),
                Op::Fail(message, site) => {
                    return Err(self.complaint(&program.messages[message as usize]).at(site));
                }
                _ => return Ok(Step::Yield(self.build(program, code))),
            };
        }
    }

    /// The result of code that needs no frame to work it out.
    #[inline]
    fn at_once(&mut self, program: &Program, code: Code) -> Option<Value> {
        match program.ops[code as usize] {
            Op::Binary {
                operator,
                left,
                right,
                ..
            } => {
                let (left, right) = (self.build(program, left), self.build(program, right));
                super::arithmetic::simple(program, operator, left, right)
            }
            Op::Local(slot) => {
                Some(self.local(slot)).filter(|value| !matches!(value, Value::Thunk(_)))
            }
            _ => None,
        }
    }

    /// Makes a value without evaluating anything.
    #[inline]
    pub fn build(&mut self, program: &Program, code: Code) -> Value {
        match program.ops[code as usize] {
            Op::Local(slot) => self.local(slot),
            Op::Value(value) => value,
            _ => self.allocate(program, code),
        }
    }

    #[inline]
    fn build_all(&mut self, program: &Program, operands: Operands) {
        for &operand in program.operands(operands) {
            let value = self.build(program, operand);
            self.arguments.push(value);
        }
    }

    fn allocate(&mut self, program: &Program, code: Code) -> Value {
        self.countdown -= 1;
        let mark = self.arguments.len();
        let value = match program.ops[code as usize] {
            Op::Constant { index, id } => self.constant(index, id),
            Op::Big(kind, index) => self.exact(program.numbers[index as usize].clone(), kind),
            Op::Closure(id, site) => {
                let closure = self.begin_closure(program, id, self.heap.next_cell());
                self.finish_closure(program, id, site);
                closure
            }
            Op::Delay(id, operands, site) => {
                self.build_all(program, operands);
                self.heap
                    .suspend(id, &self.arguments[mark..], site_or(site, self.site))
            }
            Op::Construct(con, operands, site) => {
                self.build_all(program, operands);
                self.heap
                    .data(con, &self.arguments[mark..], site_or(site, self.site))
            }
            Op::List(operands, site) => {
                self.build_all(program, operands);
                self.heap.list(
                    self.arguments[mark..].iter().copied(),
                    site_or(site, self.site),
                )
            }
            // Doing small sums now keeps counters from growing into chains of thunks.
            Op::Binary { otherwise, .. } => self
                .at_once(program, code)
                .unwrap_or_else(|| self.build(program, otherwise)),
            op => unreachable!("the compiler makes no operand of {op:?}"),
        };
        self.arguments.truncate(mark);
        value
    }

    /// The value of a closure whose cells will start at `at`.
    #[inline]
    fn begin_closure(&self, program: &Program, id: FunctionId, at: u32) -> Value {
        let function = &program.functions[id as usize];
        match function.arity {
            0 => Value::Thunk(at),
            _ => Value::Function {
                id,
                len: function.captures.len as u16,
                at,
                site: NOWHERE,
            },
        }
    }

    #[inline]
    fn finish_closure(&mut self, program: &Program, id: FunctionId, site: Site) {
        let function = &program.functions[id as usize];
        if function.arity == 0 {
            let (len, site) = (function.captures.len as u16, site_or(site, self.site));
            self.heap.cells.push(Value::Suspended { id, len, site });
        }
        for &slot in program.operands(function.captures) {
            self.heap.cells.push(self.stack[self.index(slot as Slot)]);
        }
    }

    /// Puts every closure in its slot before any of them captures the others.
    fn tie_together(&mut self, program: &Program, functions: &[FunctionId]) {
        let mut at = self.heap.next_cell();
        for &id in functions {
            self.stack.push(self.begin_closure(program, id, at));
            let function = &program.functions[id as usize];
            at += function.captures.len + u32::from(function.arity == 0);
        }
        for &id in functions {
            self.finish_closure(program, id, program.functions[id as usize].site);
        }
    }
}

/// Whether a pattern for `wanted` simply fails on `found`, rather than needing it converted.
#[inline]
fn is_alternative(program: &Program, found: ConId, wanted: ConId) -> bool {
    program.constructor(found).ty == program.constructor(wanted).ty
        && (!con::is_shorthand(found) || con::is_shorthand(wanted))
}
