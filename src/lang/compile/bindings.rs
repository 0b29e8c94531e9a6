//! Groups of definitions that may refer to each other: a `let`, a `where` or a whole module.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Compiler;
use super::emit::{NO_CODE, Prefix};
use super::shapes::Expected;
use crate::lang::Diagnostic;
use crate::lang::program::{ANY_SHAPE, Code, FunctionId, Op, ShapeId, Slot};
use crate::lang::syntax::ast::{Clause, Decl, DeclKind, Expr, ExprKind, Fixity, Name, Type};
use crate::music::Span;

#[derive(Clone, Copy)]
pub enum Body<'a> {
    Clauses(&'a [Clause<'a>]),
    /// A variable of a pattern binding, whose whole value is the member with this index.
    Part(&'a Expr<'a>, usize),
}

pub struct Member<'a> {
    /// `None` for the whole value of a pattern binding.
    pub name: Option<&'a str>,
    pub span: Span,
    pub body: Body<'a>,
    pub id: FunctionId,
    pub shape: ShapeId,
}

/// What the other declarations of a group say about its names.
#[derive(Default)]
pub struct Annotations<'a> {
    pub signatures: FxHashMap<&'a str, &'a Type<'a>>,
    pub fixities: FxHashMap<&'a str, Fixity>,
}

impl<'a> Annotations<'a> {
    pub fn of(declarations: &'a [Decl<'a>]) -> Self {
        let mut found = Self::default();
        for declaration in declarations {
            match &declaration.kind {
                DeclKind::Signature(names, declared) => found
                    .signatures
                    .extend(names.iter().map(|name| (name.text, declared))),
                DeclKind::Fixity(fixity, names) => found
                    .fixities
                    .extend(names.iter().map(|name| (name.text, *fixity))),
                DeclKind::Class(.., members) => found.fixities.extend(Self::of(members).fixities),
                _ => {}
            }
        }
        found
    }
}

fn always_matches(clause: &Clause) -> bool {
    let is_name =
        |pattern: &Expr| matches!(pattern.kind, ExprKind::Variable(_) | ExprKind::Wildcard);
    clause.patterns.iter().all(is_name)
        && clause
            .bodies
            .last()
            .is_some_and(|last| last.guards.is_empty())
}

impl<'a> Compiler<'a> {
    /// Gives each definition of a group its function, still without a body.
    pub(super) fn members(
        &mut self,
        declarations: &'a [Decl<'a>],
        annotations: &Annotations<'a>,
    ) -> Vec<Member<'a>> {
        let mut drafts: Vec<(Option<Name>, Span, Body)> = Vec::new();
        for declaration in declarations {
            match &declaration.kind {
                DeclKind::Binding(name, clauses) => {
                    drafts.push((Some(*name), name.span, Body::Clauses(clauses)))
                }
                DeclKind::PatternBinding(pattern, clause) => {
                    if let ExprKind::Constructor(name) = pattern.kind {
                        let error = Diagnostic::error(format!(
                            "`{name}` cannot be defined, as it starts with a capital letter"
                        ));
                        self.report(
                            error.hint("names of values start with a small letter"),
                            pattern.span,
                        );
                    }
                    let whole = drafts.len();
                    drafts.push((
                        None,
                        pattern.span,
                        Body::Clauses(std::slice::from_ref(clause)),
                    ));
                    drafts.extend(
                        self.variables(pattern)
                            .into_iter()
                            .map(|name| (Some(name), name.span, Body::Part(pattern, whole))),
                    );
                }
                _ => {}
            }
        }
        let mut seen = FxHashSet::default();
        let mut members = Vec::new();
        for (name, span, body) in drafts {
            let name = name.map(|name| name.text);
            if let Some(name) =
                name.filter(|&name| !seen.insert(name) && !self.scope.unread.contains(name))
            {
                self.report(Diagnostic::defined_twice(name), span);
            }
            let arity = match body {
                Body::Clauses(clauses) => clauses[0].patterns.len(),
                Body::Part(..) => 0,
            };
            let declared = name
                .and_then(|name| annotations.signatures.get(name))
                .filter(|_| self.module.is_some());
            let shape = declared.map_or(ANY_SHAPE, |declared| self.shape(declared, &[]));
            members.push(Member {
                name,
                span,
                body,
                id: self.new_function(name, arity, span),
                shape,
            });
        }
        members
    }

    /// `sibling` makes the operand for another member of the group.
    pub(super) fn define_member(
        &mut self,
        member: &Member<'a>,
        sibling: impl FnOnce(&mut Self, usize) -> Code,
    ) {
        self.define(member.id, member.span, |this| match member.body {
            Body::Clauses(clauses) => this.equations(member, clauses),
            Body::Part(pattern, whole) => {
                let part = this.closure(0, member.span, |this| {
                    let whole = sibling(this, whole);
                    this.select(pattern, member.name.unwrap_or_default(), whole)
                });
                this.lazy_cast(member.shape, part)
            }
        });
    }

    fn equations(&mut self, member: &Member<'a>, clauses: &'a [Clause<'a>]) -> Code {
        let (name, arity) = (
            member.name.unwrap_or("this pattern"),
            clauses[0].patterns.len(),
        );
        if let Some(odd) = clauses.iter().find(|clause| clause.patterns.len() != arity) {
            let error = Diagnostic::error(format!(
                "the equations of `{name}` have different numbers of arguments"
            ));
            let span = odd.patterns.first().map_or(member.span, |first| first.span);
            return self.report(
                error.hint("a constructor and its fields go in parentheses"),
                span,
            );
        }
        let (parameters, result) = self.split_function(member.shape, arity);
        let mut prefixes = Vec::new();
        let mut subjects: Vec<_> = (0..arity as Slot).collect();
        for (subject, &shape) in subjects.iter_mut().zip(&parameters) {
            if self.matters(shape) {
                let given = self.emit(Op::Local(*subject));
                *subject = self.locals.reserve(1);
                prefixes.push(Prefix::Let(*subject, self.lazy_cast(shape, given)));
            }
        }
        let shape = if parameters.len() == arity {
            result
        } else {
            ANY_SHAPE
        };
        let expected = Expected {
            shape,
            function: Some(name).filter(|_| arity > 0),
        };
        let failure = match (arity, self.module) {
            _ if clauses.last().is_some_and(always_matches) => NO_CODE,
            (0, _) => self.failure(&format!("no guard of `{name}` holds"), member.span),
            (_, Some(_)) => self.failure(
                &format!("no equation of `{name}` matches its arguments"),
                member.span,
            ),
            (_, None) => self.failure(
                &format!("`{name}` cannot work on these arguments"),
                member.span,
            ),
        };
        let body = self.clauses(clauses, &subjects, failure, expected);
        self.prefixed(prefixes, body, NO_CODE)
    }

    /// Brings a `let` or a `where` into scope.
    pub(super) fn local_bindings(
        &mut self,
        declarations: &'a [Decl<'a>],
        prefixes: &mut Vec<Prefix>,
    ) {
        if declarations.is_empty() {
            return;
        }
        let annotations = Annotations::of(declarations);
        let members = self.members(declarations, &annotations);
        let first = self.locals.reserve(members.len());
        let mut siblings = Vec::new();
        for (slot, member) in (first..).zip(&members) {
            siblings.push(self.locals.in_this_frame(slot));
            if let Some(name) = member.name {
                self.locals.bind(
                    name,
                    slot,
                    annotations.fixities.get(name).copied().unwrap_or_default(),
                );
            }
        }
        for member in &members {
            self.deeper(member.span, |this| {
                this.define_member(member, |this, index| this.local_code(siblings[index]))
            });
        }
        let functions: Vec<_> = members.iter().map(|member| member.id).collect();
        prefixes.push(Prefix::Recursive(first, self.operands(&functions)));
    }
}
