//! Taking values apart from Rust, evaluating them as far as needed.

use super::error::EvalResult;
use super::machine::{Machine, Step};
use super::root::Root;
use crate::lang::known::{ConId, TypeId, con, ty};
use crate::lang::value::{NOWHERE, Value};
use crate::limits::MAX_CONSOLE_BYTES;

impl Machine {
    /// Evaluates as far as the outermost constructor.
    #[inline(always)]
    pub fn force(&mut self, root: &Root) -> EvalResult<Value> {
        if let thunk @ Value::Thunk(_) = root.get() {
            root.set(self.run(|_| Ok(Step::Yield(thunk)))?);
        }
        Ok(root.get())
    }

    #[inline(always)]
    pub fn force_as(&mut self, root: &Root, wanted: TypeId) -> EvalResult<Value> {
        let value = self.force(root)?;
        if self.is_of_type(value, wanted) {
            Ok(value)
        } else {
            self.convert_root(root, wanted)
        }
    }

    #[inline(always)]
    fn is_of_type(&self, value: Value, wanted: TypeId) -> bool {
        match value {
            Value::Data { con, .. } => self.program.constructor(con).ty == wanted,
            _ if ty::is_number(wanted) => value.is_number(),
            _ => self.type_of(value) == wanted,
        }
    }

    #[cold]
    fn convert_root(&mut self, root: &Root, wanted: TypeId) -> EvalResult<Value> {
        while !self.is_of_type(root.get(), wanted) {
            root.set(self.run(|machine| machine.convert(root.get(), wanted))?);
            self.charge(1)?;
        }
        Ok(root.get())
    }

    #[inline(always)]
    pub fn constructor_of(&mut self, root: &Root, wanted: TypeId) -> EvalResult<ConId> {
        let value = self.force_as(root, wanted)?;
        value.con().ok_or_else(|| self.mismatch(wanted, value))
    }

    /// A field of a constructor that has been forced and identified.
    #[inline]
    pub fn field(&self, root: &Root, index: usize) -> Root {
        self.root(self.peek(root, index))
    }

    /// The same, forced to a type. The result is good until the next evaluation.
    #[inline(always)]
    pub fn field_as(&mut self, root: &Root, index: usize, wanted: TypeId) -> EvalResult<Value> {
        let value = self.peek(root, index);
        if self.is_of_type(value, wanted) {
            Ok(value)
        } else {
            self.force_as(&self.root(value), wanted)
        }
    }

    /// The same as it is now, which may be a thunk.
    #[inline(always)]
    pub fn peek(&self, root: &Root, index: usize) -> Value {
        self.heap.follow(self.heap.fields(root.get())[index])
    }

    pub fn apply_now(&mut self, function: Value, arguments: &[Value]) -> EvalResult<Root> {
        let result = self.run(|machine| Ok(machine.call(function, arguments)))?;
        Ok(self.root(result))
    }

    /// Calls one of the library's builtins.
    pub fn call_builtin(&mut self, builtin: u32, arguments: &[Value]) -> EvalResult<Root> {
        self.apply_now(Value::function(self.program.builtin(builtin)), arguments)
    }

    /// Takes the first element off a list.
    pub fn pop(&mut self, list: &Root) -> EvalResult<Option<Root>> {
        self.charge(5)?;
        if self.constructor_of(list, ty::LIST)? == con::NIL {
            return Ok(None);
        }
        let first = self.field(list, 0);
        list.set(self.heap.fields(list.get())[1]);
        Ok(Some(first))
    }

    /// The text of a string, cut off just past the most that the console takes.
    pub fn text(&mut self, list: &Root) -> EvalResult<String> {
        let mut text = String::new();
        while text.len() <= MAX_CONSOLE_BYTES
            && let Some(first) = self.pop(list)?
        {
            if let Value::Char(character, _) = self.force_as(&first, ty::CHAR)? {
                text.push(character);
            }
        }
        Ok(text)
    }

    pub fn string(&mut self, text: &str) -> Value {
        let characters = text.chars().map(|it| Value::Char(it, NOWHERE));
        self.heap.list(characters, NOWHERE)
    }
}
