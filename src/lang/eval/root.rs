//! Handles by which Rust code holds values while the collector moves them.

use std::cell::RefCell;
use std::rc::Rc;

use crate::lang::value::Value;

#[derive(Default)]
pub struct RootTable {
    pub values: Vec<Value>,
    free: Vec<u32>,
}

impl RootTable {
    pub fn in_use(&self) -> usize {
        self.values.len() - self.free.len()
    }
}

pub struct Root {
    table: Rc<RefCell<RootTable>>,
    index: u32,
}

impl Root {
    #[inline]
    pub(super) fn new(table: &Rc<RefCell<RootTable>>, value: Value) -> Self {
        let mut roots = table.borrow_mut();
        let index = roots.free.pop().unwrap_or_else(|| {
            roots.values.push(value);
            roots.values.len() as u32 - 1
        });
        roots.values[index as usize] = value;
        let table = table.clone();
        Self { table, index }
    }

    /// Good only until the machine next evaluates something.
    #[inline]
    pub fn get(&self) -> Value {
        self.table.borrow().values[self.index as usize]
    }

    #[inline]
    pub fn set(&self, value: Value) {
        self.table.borrow_mut().values[self.index as usize] = value;
    }
}

impl Clone for Root {
    fn clone(&self) -> Self {
        Self::new(&self.table, self.get())
    }
}

impl Drop for Root {
    #[inline]
    fn drop(&mut self) {
        let mut roots = self.table.borrow_mut();
        roots.values[self.index as usize] = Value::NIL;
        roots.free.push(self.index);
    }
}
