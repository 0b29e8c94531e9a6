//! Which names are visible: locally, in the module, and from its imports.

use rustc_hash::{FxHashMap, FxHashSet};

use super::tree::{GlobalId, LocalId, TypeHead};
use crate::lang::library;
use crate::lang::syntax::ast::{Fixity, Name};
use crate::lang::syntax::lexer::split_qualifier;

#[derive(Clone, Default)]
pub struct Namespace<'a> {
    pub values: FxHashMap<&'a str, GlobalId>,
    pub types: FxHashMap<&'a str, TypeHead<'a>>,
}

/// The top-level names of one module, in the order in which they hide each other.
#[derive(Default)]
pub struct ModuleScope<'a> {
    pub name: Option<&'a str>,
    pub own: Namespace<'a>,
    pub imported: Namespace<'a>,
    /// By qualifier.
    pub qualified: FxHashMap<&'a str, Namespace<'a>>,
    /// Qualifiers that stand for the base library.
    pub base_aliases: Vec<&'a str>,
    /// The base library as this module may name it. `None` in the base library itself.
    pub base: Option<&'a Namespace<'a>>,
    /// Names whose definitions have syntax errors.
    pub unparsed: FxHashSet<&'a str>,
    /// Names that cannot run, each with the reason.
    pub unsupported: FxHashMap<&'a str, String>,
    /// An imported module that is missing, and may have had any name.
    pub missing_module: Option<&'a str>,
}

impl<'a> ModuleScope<'a> {
    pub fn is_base(&self) -> bool {
        self.base.is_none()
    }

    /// What to say if a name that is not defined is needed, provided that it may be no mistake.
    pub fn excuse(&self, name: &str) -> Option<String> {
        let bare = split_qualifier(name).1;
        if let Some(reason) = self.unsupported.get(bare) {
            return Some(format!("`{name}` cannot run\n{reason}"));
        }
        if let Some(reason) = library::missing_feature(bare) {
            return Some(format!("`{name}` is not supported\n{reason}"));
        }
        match self.missing_module {
            Some(module) => Some(format!("`{name}` is not defined\n{}", missing(module))),
            None => self.unparsed.contains(name).then(String::new),
        }
    }

    /// Where to look for a name with this qualifier.
    pub fn namespaces(&self, qualifier: Option<&str>) -> impl Iterator<Item = &Namespace<'a>> {
        let spaces = match qualifier {
            None => [Some(&self.own), Some(&self.imported), self.base],
            Some(qualifier) => [
                Some(&self.own).filter(|_| self.name.unwrap_or("Main") == qualifier),
                self.qualified.get(qualifier),
                self.base.filter(|_| self.base_aliases.contains(&qualifier)),
            ],
        };
        spaces.into_iter().flatten()
    }

    pub fn value(&self, name: &str) -> Option<GlobalId> {
        let (qualifier, bare) = split_qualifier(name);
        self.namespaces(qualifier)
            .find_map(|space| space.values.get(bare).copied())
    }

    pub fn type_named(&self, name: &str) -> Option<TypeHead<'a>> {
        let (qualifier, bare) = split_qualifier(name);
        self.namespaces(qualifier)
            .find_map(|space| space.types.get(bare).copied())
    }
}

pub fn missing(module: &str) -> String {
    let path = module.replace('.', "/");
    format!("the module `{module}` is not supported, and no file `{path}.hs` is beside the score")
}

/// A module's local variables, and which of them are visible.
#[derive(Default)]
pub struct Locals<'a> {
    all: Vec<Name<'a>>,
    innermost: FxHashMap<&'a str, (LocalId, Fixity)>,
    /// The visible names from the outside in, each with what it hides.
    visible: Vec<(&'a str, Option<(LocalId, Fixity)>)>,
}

impl<'a> Locals<'a> {
    pub fn add(&mut self, name: Name<'a>) -> LocalId {
        self.all.push(name);
        self.all.len() as LocalId - 1
    }

    pub fn show(&mut self, id: LocalId, fixity: Fixity) {
        let name = self.all[id as usize].text;
        let hidden = self.innermost.insert(name, (id, fixity));
        self.visible.push((name, hidden));
    }

    /// Adds a variable of a pattern, and makes it visible.
    pub fn bind(&mut self, name: Name<'a>) -> LocalId {
        let id = self.add(name);
        self.show(id, Fixity::DEFAULT);
        id
    }

    pub fn get(&self, name: &str) -> Option<(LocalId, Fixity)> {
        self.innermost.get(name).copied()
    }

    pub fn visible(&self) -> impl ExactSizeIterator<Item = &'a str> {
        self.visible.iter().map(|&(name, _)| name)
    }

    /// Leaves only the outermost `count` names visible.
    pub fn truncate(&mut self, count: usize) {
        for (name, hidden) in self.visible.drain(count..).rev() {
            match hidden {
                Some(outer) => self.innermost.insert(name, outer),
                None => self.innermost.remove(name),
            };
        }
    }

    pub fn into_names(self) -> Vec<Name<'a>> {
        self.all
    }
}
