//! A heap of value cells, and its copying collector. Copying reclaims cycles, needs no recursion,
//! and costs only as much as is still alive.

use std::any::Any;
use std::mem;

use crate::lang::known::{ConId, FunctionId, con};
use crate::lang::value::{Site, Value};
use crate::music::Rational;

/// Something the heap holds on behalf of Rust code.
pub enum Native {
    Number(Rational),
    Other(Box<dyn Any>),
    Moved(u32),
}

impl Native {
    /// Roughly, its size in cells.
    fn weight(&self) -> usize {
        match self {
            Self::Number(number) => 8 + number.bits() as usize / 64,
            _ => 12,
        }
    }
}

/// For the two or three values that are usual, a loop beats a call of `memcpy`.
#[inline(always)]
pub fn push_all(onto: &mut Vec<Value>, values: &[Value]) {
    for &value in values {
        onto.push(value);
    }
}

#[derive(Default)]
pub struct Heap {
    pub cells: Vec<Value>,
    pub natives: Vec<Native>,
    native_weight: usize,
}

impl Heap {
    /// In cells.
    pub fn size(&self) -> usize {
        self.cells.len() + self.native_weight
    }

    pub fn next_cell(&self) -> u32 {
        self.cells.len() as u32
    }

    #[inline]
    pub fn slice(&self, at: u32, len: u16) -> &[Value] {
        &self.cells[at as usize..][..len.into()]
    }

    /// The fields of a constructor, or the arguments of an open value.
    #[inline]
    pub fn fields(&self, value: Value) -> &[Value] {
        match value {
            Value::Data { at, len, .. } | Value::Open { at, len, .. } => self.slice(at, len),
            _ => &[],
        }
    }

    /// The result of a thunk that has one, else the value itself.
    #[inline(always)]
    pub fn follow(&self, value: Value) -> Value {
        if let Value::Thunk(at) = value {
            match self.cells[at as usize] {
                Value::Suspended { .. } | Value::Running(_) => {}
                result => return result,
            }
        }
        value
    }

    #[inline]
    pub fn data(&mut self, con: ConId, fields: &[Value], site: Site) -> Value {
        let at = self.next_cell() * u32::from(!fields.is_empty());
        push_all(&mut self.cells, fields);
        Value::data(con, fields.len() as u16, at, site)
    }

    pub fn list(&mut self, items: impl DoubleEndedIterator<Item = Value>, site: Site) -> Value {
        let empty = Value::NIL.written_at(site);
        items.rfold(empty, |rest, item| {
            self.data(con::CONS, &[item, rest], site)
        })
    }

    #[inline]
    pub fn suspend(&mut self, id: FunctionId, arguments: &[Value], site: Site) -> Value {
        let thunk = self.begin_thunk(id, arguments.len() as u16, site);
        push_all(&mut self.cells, arguments);
        thunk
    }

    /// A thunk whose `len` values the caller puts in the next cells.
    #[inline(always)]
    pub fn begin_thunk(&mut self, id: FunctionId, len: u16, site: Site) -> Value {
        self.cells.push(Value::Suspended { id, len, site });
        Value::Thunk(self.next_cell() - 1)
    }

    pub fn adopt(&mut self, native: Native) -> u32 {
        self.native_weight += native.weight();
        self.natives.push(native);
        self.natives.len() as u32 - 1
    }

    pub fn clear(&mut self) {
        self.cells.clear();
        self.natives.clear();
        self.native_weight = 0;
    }
}

/// Moves what is reachable from one heap to another.
pub struct Collector<'a> {
    from: &'a mut Heap,
    to: &'a mut Heap,
    scanned: usize,
}

impl<'a> Collector<'a> {
    pub fn new(from: &'a mut Heap, to: &'a mut Heap) -> Self {
        let scanned = 0;
        Self { from, to, scanned }
    }

    /// Moves everything that these values reach, and returns the size moved so far.
    pub fn keep<'v>(&mut self, roots: impl IntoIterator<Item = &'v mut Value>) -> usize {
        for root in roots {
            *root = self.relocate(*root);
        }
        while let Some(&cell) = self.to.cells.get(self.scanned) {
            self.to.cells[self.scanned] = self.relocate(cell);
            self.scanned += 1;
        }
        self.to.size()
    }

    #[inline(always)]
    fn relocate(&mut self, mut value: Value) -> Value {
        if let Value::Thunk(at) = value {
            match self.from.cells[at as usize] {
                Value::Suspended { len, .. } => {
                    return Value::Thunk(self.copy(at, 1 + usize::from(len)));
                }
                Value::Running(_) | Value::Moved(_) => return Value::Thunk(self.copy(at, 1)),
                result => value = result,
            }
        }
        match &mut value {
            Value::Data { at, len, .. }
            | Value::Function { at, len, .. }
            | Value::Partial { at, len, .. }
            | Value::Open { at, len, .. } => {
                *at = match *len {
                    0 => 0,
                    len => self.copy(*at, len.into()),
                };
            }
            Value::Big(_, index) | Value::Native(index) => {
                let old = &mut self.from.natives[*index as usize];
                *index = match mem::replace(old, Native::Moved(0)) {
                    Native::Moved(new) => new,
                    native => self.to.adopt(native),
                };
                *old = Native::Moved(*index);
            }
            _ => {}
        }
        value
    }

    #[inline(always)]
    fn copy(&mut self, at: u32, len: usize) -> u32 {
        let cells = &mut self.from.cells[at as usize..][..len];
        if let Value::Moved(new) = cells[0] {
            return new;
        }
        let new = self.to.next_cell();
        push_all(&mut self.to.cells, cells);
        cells[0] = Value::Moved(new);
        new
    }
}
