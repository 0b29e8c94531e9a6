//! Taking values apart from Rust, evaluating them as far as needed.

use super::fault::Outcome;
use super::{Machine, Root, Step};
use crate::lang::known::{con, ty};
use crate::lang::program::{ConId, TypeId};
use crate::lang::value::{NOWHERE, Value};
use crate::limits::MAX_CONSOLE_BYTES;

impl Machine {
    /// Evaluates as far as the outermost constructor.
    #[inline]
    pub fn force(&mut self, root: &Root) -> Outcome<Value> {
        let value = match self.heap.settle(root.get()) {
            thunk @ Value::Thunk(_) => self.run(|_| Ok(Step::Yield(thunk)))?,
            value => value,
        };
        root.set(value);
        Ok(value)
    }

    #[inline]
    pub fn force_as(&mut self, root: &Root, wanted: TypeId) -> Outcome<Value> {
        let mut value = self.force(root)?;
        while self.type_of(value) != wanted && !(value.is_number() && ty::is_number(wanted)) {
            root.set(self.run(|machine| machine.convert(value, wanted))?);
            self.charge(1)?;
            value = root.get();
        }
        Ok(value)
    }

    pub fn constructor_of(&mut self, root: &Root, wanted: TypeId) -> Outcome<ConId> {
        let value = self.force_as(root, wanted)?;
        value.con().ok_or_else(|| self.mismatch(wanted, value))
    }

    /// A field of a constructor that has been forced and identified.
    #[inline]
    pub fn field(&self, root: &Root, index: usize) -> Root {
        self.root(self.heap.fields(root.get())[index])
    }

    pub fn apply_now(&mut self, function: Value, arguments: &[Value]) -> Outcome<Root> {
        let result = self.run(|machine| Ok(machine.call(function, arguments)))?;
        Ok(self.root(result))
    }

    /// Calls one of the library's hooks.
    pub fn ask(&mut self, hook: u32, arguments: &[Value]) -> Outcome<Root> {
        self.apply_now(Value::function(self.hook(hook)), arguments)
    }

    /// Takes the first element off a list.
    pub fn pop(&mut self, list: &Root) -> Outcome<Option<Root>> {
        self.charge(2)?;
        if self.constructor_of(list, ty::LIST)? == con::NIL {
            return Ok(None);
        }
        let first = self.field(list, 0);
        list.set(self.heap.fields(list.get())[1]);
        Ok(Some(first))
    }

    /// The text of a string, cut off just past the most that the console takes.
    pub fn text(&mut self, list: &Root) -> Outcome<String> {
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
        self.heap.list(
            text.chars()
                .map(|character| Value::Char(character, NOWHERE)),
            NOWHERE,
        )
    }
}
