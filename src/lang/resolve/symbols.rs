//! The top-level definitions of the library and a score, by number.

use std::ops::Index;
use std::sync::Arc;

use super::tree::{GlobalId, Type};
use crate::lang::known::{ClassId, ConId, MAX_TUPLE, MethodId, TypeId, con, ty};
use crate::lang::syntax::ast::{Fixity, Name};

#[derive(Clone, Copy)]
pub struct Global<'a> {
    pub name: Name<'a>,
    pub kind: GlobalKind<'a>,
    pub fixity: Fixity,
    /// The base library defines it.
    pub in_base: bool,
    /// The type or class that `Owner(..)` imports it with.
    pub owner: Option<&'a str>,
    /// With this many arguments, its signature says that it makes music.
    pub music_arity: Option<u16>,
}

#[derive(Clone, Copy)]
pub enum GlobalKind<'a> {
    Value,
    Field(TypeId),
    Constructor(ConstructorSymbol<'a>),
}

/// What a pattern or a record needs to know of a constructor.
#[derive(Clone, Copy)]
pub struct ConstructorSymbol<'a> {
    pub con: ConId,
    pub name: &'a str,
    pub arity: usize,
    /// Empty unless it is a record.
    pub labels: &'a [Name<'a>],
}

pub struct Synonym<'a> {
    pub name: &'a str,
    pub parameters: usize,
    pub body: Type<'a>,
}

#[derive(Clone, Default)]
pub struct Symbols<'a> {
    pub(super) globals: Vec<Global<'a>>,
    pub(super) synonyms: Vec<Arc<Synonym<'a>>>,
    /// Each name, and whether the base library defines it.
    pub(super) classes: Vec<(&'a str, bool)>,
    pub(super) methods: Vec<(ClassId, &'a str)>,
    /// By `known::builtin` number.
    pub(super) builtins: Vec<GlobalId>,
    types: u32,
    constructors: u32,
}

impl<'a> Index<GlobalId> for Symbols<'a> {
    type Output = Global<'a>;

    fn index(&self, id: GlobalId) -> &Global<'a> {
        &self.globals[id as usize]
    }
}

impl<'a> Symbols<'a> {
    pub fn synonym(&self, index: usize) -> &Synonym<'a> {
        &self.synonyms[index]
    }

    pub fn class_name(&self, class: ClassId) -> &'a str {
        self.classes[class as usize].0
    }

    pub fn builtin(&self, builtin: u32) -> GlobalId {
        self.builtins[builtin as usize]
    }

    pub fn constructor(&self, id: GlobalId) -> Option<ConstructorSymbol<'a>> {
        match self[id].kind {
            GlobalKind::Constructor(symbol) => Some(symbol),
            _ => None,
        }
    }

    /// One more than the highest number of a global, a type and a constructor.
    pub fn counts(&self) -> [usize; 3] {
        let types = ty::tuple(MAX_TUPLE + 1) + self.types;
        let constructors = con::tuple(MAX_TUPLE + 1) + self.constructors;
        [self.globals.len(), types as usize, constructors as usize]
    }

    pub(super) fn new_type(&mut self) -> TypeId {
        self.types += 1;
        ty::tuple(MAX_TUPLE) + self.types
    }

    pub(super) fn new_constructor(&mut self) -> ConId {
        self.constructors += 1;
        con::tuple(MAX_TUPLE) + self.constructors
    }

    pub(super) fn method(&self, class: ClassId, name: &str) -> Option<MethodId> {
        let is_wanted = |&method: &(ClassId, &str)| method == (class, name);
        Some(self.methods.iter().position(is_wanted)? as MethodId)
    }
}
