//! The state of checking one module, and the steps that all its parts use.

use rustc_hash::FxHashMap;

use super::choices::Use;
use super::declared::Environment;
use super::types::{Checked, Node, Ty, UNKNOWN, Unsolved};
use super::unify::Unifier;
use crate::lang::diagnostic::Errors;
use crate::lang::known::TypeId;
use crate::lang::resolve::symbols::Symbols;
use crate::lang::resolve::tree::{Binding, GlobalId, Module, Target};
use crate::music::Span;

pub struct Checker<'c, 'a> {
    pub known: &'c mut Environment,
    pub symbols: &'c Symbols<'a>,
    pub module: &'c Module<'a>,
    pub code: &'c str,
    pub warnings: &'c mut Errors,
    pub locals: Vec<Option<Ty>>,
    /// The definitions that are inferred when they are first used.
    pub waiting: FxHashMap<Target, &'c Binding<'a>>,
    /// How many definitions are being inferred, one inside another.
    pub level: u32,
    /// How many expressions are, through all of those.
    pub depth: usize,
    /// The variables of the signatures around this place.
    pub declared: Vec<&'a str>,
    /// The top-level definition around this place.
    pub owner: Option<GlobalId>,
    /// For a top-level definition with a signature: each variable as its uses see it, and as its
    /// own text does.
    pub views: FxHashMap<GlobalId, Vec<(Ty, Ty)>>,
    pub uses: Vec<Use<'c, 'a>>,
    /// Each name in the text with its type and where it is defined, if that is wanted.
    pub names: Option<Vec<(Span, Ty, Option<Span>)>>,
}

impl Checker<'_, '_> {
    pub fn fresh(&mut self, unsolved: Unsolved) -> Ty {
        let level = self.level;
        (self.known.types).add(Node::Variable(Unsolved { level, ..unsolved }))
    }

    pub fn any(&mut self) -> Ty {
        self.fresh(Unsolved::default())
    }

    pub fn several(&mut self, count: usize) -> Vec<Ty> {
        (0..count).map(|_| self.any()).collect()
    }

    pub fn named(&mut self, id: TypeId, arguments: &[Ty]) -> Ty {
        self.known.types.named(id, arguments)
    }

    pub fn instantiate(&mut self, general: Ty) -> Checked<Ty> {
        (self.known.types).instantiate(general, self.level, &mut FxHashMap::default(), 0)
    }

    /// A fresh type for a value of the base library.
    pub fn base(&mut self, name: &str) -> Checked<Ty> {
        let global = self.known.base.get(name);
        let general = global.and_then(|&id| self.known.globals[id as usize]);
        self.instantiate(general.unwrap_or(UNKNOWN))
    }

    fn attempt(&mut self, keep: bool, found: Ty, wanted: Ty, span: Span) -> Checked<bool> {
        let catalogue = &self.known.catalogue;
        let unifier = Unifier { catalogue, span };
        (self.known.types).attempt(keep, |types| unifier.fits(types, found, wanted, 0))
    }

    /// Makes the two agree if they can. If not, it changes nothing.
    pub fn unify(&mut self, found: Ty, wanted: Ty, span: Span) -> Checked<bool> {
        self.attempt(true, found, wanted, span)
    }

    /// Whether they could agree. It changes nothing.
    pub fn could_fit(&mut self, found: Ty, wanted: Ty) -> Checked<bool> {
        self.known.types.is_trying = true;
        let fits = self.attempt(false, found, wanted, Span { start: 0, end: 0 });
        self.known.types.is_trying = false;
        fits
    }

    /// Up to `count` parameters of a function, and the rest of its type.
    pub fn parameters(
        &mut self,
        mut function: Ty,
        count: usize,
        span: Span,
    ) -> Checked<(Vec<Ty>, Ty)> {
        let mut parameters = Vec::with_capacity(count);
        while parameters.len() < count {
            let (parameter, result) = match self.known.types.sides(function) {
                Some(sides) => sides,
                None => {
                    let sides = (self.any(), self.any());
                    let shape = self.known.types.function(&[sides.0], sides.1);
                    if !self.unify(function, shape, span)? {
                        break;
                    }
                    sides
                }
            };
            parameters.push(parameter);
            function = result;
        }
        Ok((parameters, function))
    }

    pub fn type_of(&mut self, target: Target) -> &mut Option<Ty> {
        match target {
            Target::Local(id) => &mut self.locals[id as usize],
            Target::Global(id) => &mut self.known.globals[id as usize],
        }
    }

    pub fn note_name(&mut self, span: Span, id: Ty, target: Target) {
        if let Some(names) = &mut self.names {
            let definition = match target {
                Target::Local(id) => Some(self.module.locals[id as usize].span),
                Target::Global(id) => {
                    (id >= self.module.first_global).then(|| self.symbols[id].name.span)
                }
            };
            names.push((span, id, definition));
        }
    }
}
