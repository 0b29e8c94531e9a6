//! What names mean: locally, in the module, and in the library.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Compiler;
use crate::lang::Diagnostic;
use crate::lang::program::{ClassId, Code, ConId, FunctionId, Op, Slot, TypeId};
use crate::lang::syntax::ast::{Fixity, Type};
use crate::lang::syntax::lexer::split_qualifier;
use crate::music::Span;

#[derive(Clone, Copy, Debug)]
pub enum Meaning {
    Local(Local),
    /// The operand that gives it, and its function if it takes arguments.
    Global(Code, Option<FunctionId>),
    Constructor(ConId),
}

#[derive(Clone, Copy, Debug)]
pub struct Entity<'a> {
    pub meaning: Meaning,
    pub fixity: Fixity,
    /// Its name in the base library, by which the compiler knows `$`, `+` and the like.
    pub library_name: Option<&'a str>,
    /// The type or class that `Owner(..)` imports it with.
    pub owner: Option<&'a str>,
    /// The type it is a field of.
    pub record: Option<TypeId>,
    /// With this many arguments, its signature says that it makes music.
    pub music_arity: Option<usize>,
}

impl Entity<'_> {
    pub fn new(meaning: Meaning) -> Self {
        Self {
            meaning,
            fixity: Fixity::default(),
            library_name: None,
            owner: None,
            record: None,
            music_arity: None,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum TypeEntity<'a> {
    Data(TypeId),
    Class(ClassId),
    Synonym {
        parameters: &'a [&'a str],
        body: &'a Type<'a>,
        in_library: bool,
    },
}

#[derive(Clone, Debug, Default)]
pub struct Namespace<'a> {
    pub values: FxHashMap<&'a str, Entity<'a>>,
    pub types: FxHashMap<&'a str, TypeEntity<'a>>,
}

/// The top-level names of one module, in the order in which they hide each other.
#[derive(Default)]
pub struct Scope<'a> {
    pub name: Option<&'a str>,
    pub own: Namespace<'a>,
    pub imported: Namespace<'a>,
    /// By qualifier.
    pub qualified: FxHashMap<&'a str, Namespace<'a>>,
    /// Qualifiers that stand for the base library.
    pub base_aliases: Vec<&'a str>,
    /// The base library as this module may name it. `None` in the base library itself.
    pub base: Option<&'a Namespace<'a>>,
    /// The whole base library, private names included.
    pub core: Option<&'a Namespace<'a>>,
    /// Names whose definitions have syntax errors.
    pub unread: FxHashSet<&'a str>,
}

impl<'a> Scope<'a> {
    /// Where to look for a name, and the name without its qualifier.
    fn search<'s, 'n>(
        &'s self,
        name: &'n str,
    ) -> (impl Iterator<Item = &'s Namespace<'a>>, &'n str) {
        let (qualifier, bare) = split_qualifier(name);
        let spaces = match qualifier {
            None => [Some(&self.own), Some(&self.imported), self.base],
            Some(qualifier) => [
                Some(&self.own).filter(|_| self.name.unwrap_or("Main") == qualifier),
                self.qualified.get(qualifier),
                self.base.filter(|_| self.base_aliases.contains(&qualifier)),
            ],
        };
        (spaces.into_iter().flatten(), bare)
    }

    pub fn value(&self, name: &str) -> Option<Entity<'a>> {
        let (mut spaces, bare) = self.search(name);
        spaces.find_map(|space| space.values.get(bare).copied())
    }

    pub fn type_named(&self, name: &str) -> Option<TypeEntity<'a>> {
        let (mut spaces, bare) = self.search(name);
        spaces.find_map(|space| space.types.get(bare).copied())
    }

    pub fn core(&self) -> &Namespace<'a> {
        self.core.unwrap_or(&self.own)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Local {
    frame: usize,
    slot: Slot,
}

#[derive(Default)]
struct Frame {
    next_slot: Slot,
    /// This frame's slot for each slot that it captures from the one around it.
    captures: FxHashMap<Slot, Slot>,
}

/// The functions being compiled, one inside the other, and their variables.
#[derive(Default)]
pub struct Locals<'a> {
    frames: Vec<Frame>,
    meanings: FxHashMap<&'a str, Vec<(Local, Fixity)>>,
    bound: Vec<&'a str>,
}

impl<'a> Locals<'a> {
    pub fn enter_frame(&mut self, parameters: Slot) {
        self.frames.push(Frame {
            next_slot: parameters,
            ..Frame::default()
        });
    }

    /// The slots that the frame captured, from its lowest slot up.
    pub fn leave_frame(&mut self) -> Vec<u32> {
        let mut captures: Vec<_> = self
            .frames
            .pop()
            .unwrap_or_default()
            .captures
            .into_iter()
            .collect();
        captures.sort_unstable_by_key(|&(_, inner)| inner);
        captures
            .into_iter()
            .map(|(outer, _)| outer as u32)
            .collect()
    }

    fn top(&mut self) -> &mut Frame {
        let last = self.frames.len() - 1;
        &mut self.frames[last]
    }

    pub fn reserve(&mut self, count: usize) -> Slot {
        let first = self.top().next_slot;
        self.top().next_slot += count as Slot;
        first
    }

    pub fn in_this_frame(&self, slot: Slot) -> Local {
        Local {
            frame: self.frames.len() - 1,
            slot,
        }
    }

    pub fn bind(&mut self, name: &'a str, slot: Slot, fixity: Fixity) {
        let local = self.in_this_frame(slot);
        self.meanings.entry(name).or_default().push((local, fixity));
        self.bound.push(name);
    }

    pub fn mark(&mut self) -> (usize, Slot) {
        (self.bound.len(), self.top().next_slot)
    }

    pub fn restore(&mut self, (names, next_slot): (usize, Slot)) {
        for name in self.bound.drain(names..) {
            self.meanings.get_mut(name).and_then(Vec::pop);
        }
        self.top().next_slot = next_slot;
    }

    /// Where the innermost frame finds a variable, capturing it through every frame between.
    pub fn slot(&mut self, local: Local) -> Slot {
        self.frames[local.frame + 1..]
            .iter_mut()
            .fold(local.slot, |outer, frame| {
                let next = -1 - frame.captures.len() as Slot;
                *frame.captures.entry(outer).or_insert(next)
            })
    }
}

impl<'a> Compiler<'a> {
    pub(super) fn lookup(&self, name: &str) -> Option<Entity<'a>> {
        match self
            .locals
            .meanings
            .get(name)
            .and_then(|meanings| meanings.last())
        {
            Some(&(local, fixity)) => Some(Entity {
                fixity,
                ..Entity::new(Meaning::Local(local))
            }),
            None => self.scope.value(name),
        }
    }

    /// As `lookup`, but reports a name that is not in scope.
    pub(super) fn resolve(&mut self, name: &str, span: Span) -> Option<Entity<'a>> {
        let found = self.lookup(name);
        if found.is_none() && !self.scope.unread.contains(name) && self.has_room_for_errors() {
            let error = Diagnostic::error(format!("`{name}` is not defined"));
            self.report(
                Diagnostic {
                    hint: self.suggestion(name),
                    ..error
                },
                span,
            );
        }
        found
    }

    fn suggestion(&self, name: &str) -> Option<String> {
        let letters = name.trim_end_matches(|c: char| c.is_ascii_digit());
        if letters.len() + 1 == name.len()
            && self
                .lookup(letters)
                .is_some_and(|entity| entity.music_arity == Some(2) && letters.len() <= 3)
        {
            return Some(format!(
                "a space goes before the octave: `{letters} {}`",
                &name[letters.len()..]
            ));
        }
        let (spaces, bare) = self.scope.search(name);
        let qualifier = &name[..name.len() - bare.len()];
        let globals = spaces.flat_map(|space| space.values.keys());
        let is_word = |name: &str| name.starts_with(|c: char| c.is_alphabetic() || c == '_');
        let lowered = bare.to_lowercase();
        let tolerance = 1 + bare.len() / 4;
        let nearest = (self
            .locals
            .bound
            .iter()
            .filter(|_| qualifier.is_empty())
            .chain(globals))
        .filter(|other| other.len().abs_diff(bare.len()) <= tolerance && bare.len() < 64)
        .filter(|other| is_word(other) == is_word(bare))
        .map(|&other| {
            let distance = strsim::osa_distance(&lowered, &other.to_lowercase());
            let same_start = other
                .chars()
                .zip(bare.chars())
                .take_while(|(a, b)| a == b)
                .count();
            let is_library = self
                .lookup(other)
                .is_some_and(|entity| entity.library_name.is_some());
            (
                distance,
                Reverse(same_start),
                is_library,
                other.len().abs_diff(bare.len()),
                other,
            )
        })
        .filter(|&(distance, ..)| distance <= tolerance)
        .min();
        match nearest {
            Some((.., other)) => Some(format!("did you mean `{qualifier}{other}`?")),
            None if qualifier.is_empty() => Some("check its spelling, or define it".into()),
            None => Some(format!(
                "check what is imported as `{}`",
                qualifier.trim_end_matches('.')
            )),
        }
    }

    /// A name of the base library, whatever the module has defined.
    pub(super) fn builtin(&self, name: &str) -> Entity<'a> {
        self.scope.core().values[name]
    }

    pub(super) fn builtin_code(&mut self, name: &str, span: Span) -> Code {
        self.entity_code(self.builtin(name), span)
    }

    pub(super) fn local_code(&mut self, local: Local) -> Code {
        let slot = self.locals.slot(local);
        self.emit(Op::Local(slot))
    }

    pub(super) fn entity_code(&mut self, entity: Entity, span: Span) -> Code {
        match entity.meaning {
            Meaning::Local(local) => self.local_code(local),
            Meaning::Global(code, _) => code,
            Meaning::Constructor(con) => self.constructor_code(con, span),
        }
    }

    pub(super) fn resolve_constructor(&mut self, name: &str, span: Span) -> Option<ConId> {
        match self.resolve(name, span)?.meaning {
            Meaning::Constructor(con) => Some(con),
            _ => {
                let error = Diagnostic::error(format!(
                    "`{name}` is a function here, so it cannot be matched"
                ));
                self.report(
                    error.hint("match `Modify (Transpose n) m` or `Modify (Instrument i) m`"),
                    span,
                );
                None
            }
        }
    }
}
