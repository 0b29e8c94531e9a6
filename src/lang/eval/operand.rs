//! Building values and closures, which never evaluates anything and never collects garbage.

use super::arithmetic::simple;
use super::heap::push_all;
use super::machine::Machine;
use crate::lang::known::{ConId, FunctionId};
use crate::lang::program::{Code, Op, Operands, Program, Slot};
use crate::lang::value::{Site, Value, site_or};

impl Machine {
    /// The result of code that needs no frame to work it out.
    #[inline(always)]
    pub(super) fn at_once(&mut self, program: &Program, code: Code) -> Option<Value> {
        match program.ops[code as usize] {
            Op::Binary(operator, left, right, _) => {
                let left = self.build(program, left);
                simple(program, operator, left, self.build(program, right))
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
    fn fill_cells(&mut self, program: &Program, operands: Operands) -> u32 {
        let first = self.heap.cells.len();
        let end = first + operands.len as usize;
        self.heap.cells.resize(end, Value::NIL);
        for (cell, &operand) in (first..).zip(program.operands(operands)) {
            self.heap.cells[cell] = self.build(program, operand);
        }
        if operands.len == 0 { 0 } else { first as u32 }
    }

    #[inline(always)]
    pub(super) fn construct(
        &mut self,
        program: &Program,
        con: ConId,
        fields: Operands,
        site: Site,
    ) -> Value {
        let at = self.fill_cells(program, fields);
        Value::data(con, fields.len as u16, at, site_or(site, self.site))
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
                let site = site_or(site, self.site);
                let thunk = self.heap.begin_thunk(id, operands.len as u16, site);
                self.fill_cells(program, operands);
                thunk
            }
            Op::Expand(id, operands, site) => {
                self.build_all(program, operands);
                let outer_base = std::mem::replace(&mut self.base, self.stack.len() as u32);
                let outer_site = self.site;
                self.blame(site);
                push_all(&mut self.stack, &self.arguments[mark..]);
                let value = self.allocate(program, program.function(id).body);
                self.stack.truncate(self.base as usize);
                self.base = outer_base;
                self.site = outer_site;
                value
            }
            Op::Construct(con, operands, site) => self.construct(program, con, operands, site),
            Op::List(operands, site) => {
                self.build_all(program, operands);
                let items = self.arguments[mark..].iter().copied();
                self.heap.list(items, site_or(site, self.site))
            }
            // Doing small sums now keeps counters from growing into chains of thunks.
            Op::Binary(.., otherwise) => self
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
            _ => Value::closure(id, function.captures.len as u16, at),
        }
    }

    #[inline(always)]
    fn finish_closure(&mut self, program: &Program, id: FunctionId, site: Site) {
        let function = program.function(id);
        if function.arity == 0 {
            let len = function.captures.len as u16;
            self.heap.begin_thunk(id, len, site_or(site, self.site));
        }
        for &slot in program.operands(function.captures) {
            self.heap.cells.push(self.stack[self.index(slot as Slot)]);
        }
    }

    /// Puts every closure in its slot before any of them captures the others.
    pub(super) fn build_recursive(&mut self, program: &Program, functions: &[FunctionId]) {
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
