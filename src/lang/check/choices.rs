//! The instances that only types can choose: for a literal, or by a method's result.

use rustc_hash::{FxHashMap, FxHashSet};

use super::checker::Checker;
use super::types::{Node, Ty};
use crate::lang::diagnostic::Diagnostic;
use crate::lang::known::{TypeId, ty};
use crate::lang::resolve::tree::{Expr, GlobalId, Type, TypeHead};

/// Methods that find their type at run time as they always have, unless it is the score's own.
const OPEN_ENDED: [&str; 5] = ["pure", "return", "empty", "fail", "mempty"];
/// The most parts of a type that the compiler is told.
const MOST_PARTS: usize = 32;

/// For the compiler. In these types, a parameter is a variable of the top-level definition that
/// the expression stands in.
#[derive(Default)]
pub struct Choices {
    /// The type for a literal or a method, and how many arguments come before its result.
    types: FxHashMap<usize, (Type<'static>, usize)>,
    /// What a definition's variables stand for at a use of it, if its own choices depend on them.
    specializations: FxHashMap<usize, Vec<Type<'static>>>,
}

fn address(expr: &Expr) -> usize {
    std::ptr::from_ref(expr).addr()
}

impl Choices {
    pub fn type_for(&self, expr: &Expr) -> Option<&(Type<'static>, usize)> {
        self.types.get(&address(expr))
    }

    pub fn specialization(&self, expr: &Expr) -> Option<&[Type<'static>]> {
        self.specializations.get(&address(expr)).map(Vec::as_slice)
    }

    pub fn concerns(&self, expr: &Expr) -> bool {
        self.type_for(expr).is_some() || self.specialization(expr).is_some()
    }
}

pub struct Use<'c, 'a> {
    expr: &'c Expr<'a>,
    owner: Option<GlobalId>,
    kind: UseKind,
}

enum UseKind {
    /// A literal, or a function of this many arguments that makes a number.
    Number(Ty, usize),
    /// With the type that its class's parameter has here.
    Method(GlobalId, Ty),
    /// With what each of its general variables became.
    Definition(GlobalId, FxHashMap<Ty, Ty>),
}

fn has_parameter(written: &Type) -> bool {
    matches!(written.head, TypeHead::Parameter(_)) || written.arguments.iter().any(has_parameter)
}

impl<'c, 'a> Checker<'c, 'a> {
    fn note(&mut self, expr: &'c Expr<'a>, kind: UseKind) {
        let owner = self.owner;
        self.uses.push(Use { expr, owner, kind });
    }

    pub fn note_literal(&mut self, expr: &'c Expr<'a>, id: Ty) {
        if self.has_own_numbers() {
            self.note(expr, UseKind::Number(id, 0));
        }
    }

    fn has_own_numbers(&self) -> bool {
        (self.known.catalogue.numeric.iter()).any(|&id| self.is_own(id))
    }

    fn is_own(&self, id: TypeId) -> bool {
        id >= self.known.library_types
    }

    pub fn note_use(
        &mut self,
        expr: &'c Expr<'a>,
        id: GlobalId,
        fresh: Ty,
        copies: FxHashMap<Ty, Ty>,
    ) {
        if let Some(method) = self.known.methods.get(&id) {
            if let Some(&subject) = copies.get(&method.subject) {
                self.note(expr, UseKind::Method(id, subject));
            }
        } else if id >= self.known.library_globals {
            self.note(expr, UseKind::Definition(id, copies));
        } else if matches!(self.base_name(expr), Some("fromInteger" | "fromIntegral"))
            && self.has_own_numbers()
            && let Some((_, result)) = self.known.types.sides(fresh)
        {
            self.note(expr, UseKind::Number(result, 1));
        }
    }

    /// Reports the uses of a score's own classes that no instance serves.
    pub fn check_instances(&mut self) {
        for Use { expr, kind, .. } in &self.uses {
            let UseKind::Method(id, subject) = *kind else {
                continue;
            };
            let class = self.known.methods[&id].class;
            let Node::Named(named) = self.known.types.head(subject) else {
                continue;
            };
            let has = |named| self.known.catalogue.instances.contains(&(class, named));
            let is_loose = named == ty::LIST || self.known.catalogue.foldable.contains(&named);
            if id >= self.known.library_globals && !has(Some(named)) && !has(None) && !is_loose {
                let (name, found) = (self.symbols[id].name.text, self.in_words(subject));
                let class = self.symbols.class_name(class);
                let error = Diagnostic::error(format!("`{name}` does not work on {found}"))
                    .hint(format!("that type has no instance of the class `{class}`"));
                self.warnings.add(error, expr.span);
            }
        }
    }

    /// How many arguments a method takes, if none of them says which instance is meant.
    fn blind_arity(&mut self, id: GlobalId) -> Option<usize> {
        let subject = self.known.methods[&id].subject;
        let mut rest = self.known.globals[id as usize]?;
        let (mut arity, mut sees) = (0, false);
        while let Some((parameter, result)) = self.known.types.sides(rest) {
            let mut look = |_: &mut _, variable, _| sees |= variable == subject;
            self.known.types.variables(parameter, 0, &mut look).ok()?;
            arity += 1;
            rest = result;
        }
        (!sees).then_some(arity)
    }

    /// A top-level definition's variables, each as its uses see it and as its own text does.
    fn variables_of(&mut self, id: GlobalId) -> &[(Ty, Ty)] {
        let known = &mut *self.known;
        self.views.entry(id).or_insert_with(|| {
            let mut found = Vec::new();
            let mut collect = |_: &mut _, variable, _| {
                if found.len() < MOST_PARTS && !found.contains(&(variable, variable)) {
                    found.push((variable, variable));
                }
            };
            let general = known.globals[id as usize];
            let whole =
                general.is_some_and(|it| known.types.variables(it, 0, &mut collect).is_ok());
            if whole { found } else { Vec::new() }
        })
    }

    fn written(
        &mut self,
        id: Ty,
        owner: Option<GlobalId>,
        parts_left: &mut usize,
    ) -> Type<'static> {
        let (head, arguments) = self.known.types.spine(id);
        let mut innermost = self.known.types.bare(id);
        while let Node::Applied(function, _) = self.known.types.node(innermost) {
            innermost = self.known.types.bare(function);
        }
        *parts_left = parts_left.saturating_sub(1);
        let head = match head {
            _ if *parts_left == 0 => TypeHead::Unknown,
            Node::Named(id) | Node::Number(id, _) => TypeHead::Data(id),
            _ => {
                let variables = owner.map_or(&[][..], |it| self.variables_of(it));
                let at = variables
                    .iter()
                    .position(|(_, inside)| *inside == innermost);
                at.and_then(|at| at.try_into().ok())
                    .map_or(TypeHead::Unknown, TypeHead::Parameter)
            }
        };
        let arguments = arguments
            .into_iter()
            .filter(|_| matches!(head, TypeHead::Data(_)));
        let arguments = arguments
            .map(|it| self.written(it, owner, parts_left))
            .collect();
        Type { head, arguments }
    }

    pub fn choose(&mut self, choices: &mut Choices) {
        let uses = std::mem::take(&mut self.uses);
        let mut dependent = FxHashSet::default();
        for &Use {
            expr,
            owner,
            ref kind,
        } in &uses
        {
            let (id, arity, must_be_own) = match *kind {
                UseKind::Number(id, arity) => (id, arity, true),
                UseKind::Method(global, id) if let Some(arity) = self.blind_arity(global) => (
                    id,
                    arity,
                    OPEN_ENDED.contains(&self.symbols[global].name.text),
                ),
                _ => continue,
            };
            let written = self.written(id, owner, &mut MOST_PARTS.clone());
            let is_chosen = match written.head {
                TypeHead::Data(id) => !must_be_own || self.is_own(id),
                TypeHead::Parameter(_) => !must_be_own || matches!(kind, UseKind::Number(..)),
                _ => false,
            };
            if is_chosen {
                dependent.extend(owner.filter(|_| has_parameter(&written)));
                choices.types.insert(address(expr), (written, arity));
            }
        }
        let mut callers: FxHashMap<GlobalId, Vec<&Use>> = FxHashMap::default();
        for used in uses.iter().filter(|_| !dependent.is_empty()) {
            if let UseKind::Definition(id, _) = used.kind {
                callers.entry(id).or_default().push(used);
            }
        }
        let mut pending: Vec<_> = dependent.into_iter().collect();
        while let Some(id) = pending.pop() {
            for used in callers.remove(&id).unwrap_or_default() {
                let UseKind::Definition(_, copies) = &used.kind else {
                    continue;
                };
                let variables = self.variables_of(id).to_vec();
                // Inside its own definition, one with no signature keeps its variables.
                let meant = variables
                    .iter()
                    .map(|(it, _)| *copies.get(it).unwrap_or(it));
                let types: Vec<_> = meant
                    .map(|it| self.written(it, used.owner, &mut MOST_PARTS.clone()))
                    .collect();
                pending.extend(used.owner.filter(|_| types.iter().any(has_parameter)));
                choices.specializations.insert(address(used.expr), types);
            }
        }
    }
}
