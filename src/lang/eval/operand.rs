//! Building values and closures, which never evaluates anything and never collects garbage.

use super::Machine;
use super::heap::push_all;
use crate::lang::known::FunctionId;
use crate::lang::program::{Code, Op, Operands, Program, Slot};
use crate::lang::value::{NOWHERE, Site, Value, site_or};

impl Machine {
    /// The result of code that needs no frame to work it out.
    #[inline(always)]
    pub(super) fn at_once(&mut self, program: &Program, code: Code) -> Option<Value> {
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
    #[inline(always)]
    pub fn build(&mut self, program: &Program, code: Code) -> Value {
        match program.ops[code as usize] {
            Op::Local(slot) => self.local(slot),
            Op::Value(value) => value,
            Op::Constant { index, id } => self.constant(index, id),
            _ => self.allocate(program, code),
        }
    }

    #[inline(always)]
    pub(super) fn build_all(&mut self, program: &Program, operands: Operands) {
        for &operand in program.operands(operands) {
            let value = self.build(program, operand);
            self.arguments.push(value);
        }
    }

    /// Builds operands straight into the heap's next cells, and returns the first of those.
    #[inline(always)]
    pub(super) fn fill_cells(&mut self, program: &Program, operands: Operands) -> u32 {
        let first = self.heap.cells.len();
        self.heap
            .cells
            .resize(first + operands.len as usize, Value::NIL);
        for (cell, &operand) in (first..).zip(program.operands(operands)) {
            self.heap.cells[cell] = self.build(program, operand);
        }
        if operands.len == 0 { 0 } else { first as u32 }
    }

    fn allocate(&mut self, program: &Program, code: Code) -> Value {
        self.countdown -= 1;
        let mark = self.arguments.len();
        let value = match program.ops[code as usize] {
            Op::Big(kind, index) => self.exact(program.numbers[index as usize].clone(), kind),
            Op::Closure(id, site) => {
                let closure = self.begin_closure(program, id, self.heap.next_cell());
                self.finish_closure(program, id, site);
                closure
            }
            Op::Delay(id, operands, site) => {
                let (at, len) = (self.heap.next_cell(), operands.len as u16);
                self.heap.cells.push(Value::Suspended {
                    id,
                    len,
                    site: site_or(site, self.site),
                });
                self.fill_cells(program, operands);
                Value::Thunk(at)
            }
            Op::Expand(id, operands, site) => {
                self.build_all(program, operands);
                let outer = (self.base, self.site);
                (self.base, self.site) = (self.stack.len() as u32, site_or(site, self.site));
                push_all(&mut self.stack, &self.arguments[mark..]);
                let value = self.allocate(program, program.function(id).body);
                self.stack.truncate(self.base as usize);
                (self.base, self.site) = outer;
                value
            }
            Op::Construct(con, operands, site) => {
                let (len, at) = (operands.len as u16, self.fill_cells(program, operands));
                Value::Data {
                    con,
                    len,
                    at,
                    site: site_or(site, self.site),
                }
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
    #[inline(always)]
    fn begin_closure(&self, program: &Program, id: FunctionId, at: u32) -> Value {
        let function = program.function(id);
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

    #[inline(always)]
    fn finish_closure(&mut self, program: &Program, id: FunctionId, site: Site) {
        let function = program.function(id);
        if function.arity == 0 {
            let (len, site) = (function.captures.len as u16, site_or(site, self.site));
            self.heap.cells.push(Value::Suspended { id, len, site });
        }
        for &slot in program.operands(function.captures) {
            self.heap.cells.push(self.stack[self.index(slot as Slot)]);
        }
    }

    /// Puts every closure in its slot before any of them captures the others.
    pub(super) fn tie_together(&mut self, program: &Program, functions: &[FunctionId]) {
        let mut at = self.heap.next_cell();
        for &id in functions {
            self.stack.push(self.begin_closure(program, id, at));
            let function = program.function(id);
            at += function.captures.len + u32::from(function.arity == 0);
        }
        for &id in functions {
            self.finish_closure(program, id, program.function(id).site);
        }
    }
}
