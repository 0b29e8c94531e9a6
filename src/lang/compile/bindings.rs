//! Definitions, each of which becomes a function.

use super::compiler::{Compiler, NO_CODE};
use super::shapes::Expected;
use crate::lang::known::FunctionId;
use crate::lang::program::{ANY_SHAPE, Code, Op, ShapeId, Slot};
use crate::lang::resolve::tree::{
    Binding, Clause, LocalId, Pattern, PatternKind, Target, Variable,
};

#[derive(Clone, Copy)]
pub enum Equations<'a> {
    Clauses(&'a [Clause<'a>]),
    /// A variable of the pattern that this target is matched with.
    Part(LocalId, &'a Pattern<'a>, Target),
}

/// A variable of a group of bindings, with its function.
pub struct Member<'a> {
    pub variable: &'a Variable<'a>,
    pub equations: Equations<'a>,
    pub id: FunctionId,
    pub shape: ShapeId,
}

fn always_matches(clause: &Clause) -> bool {
    let is_name =
        |it: &Pattern| matches!(it.kind, PatternKind::Variable(_) | PatternKind::Wildcard);
    let is_unguarded = clause.bodies.last().is_some_and(|it| it.guards.is_empty());
    is_unguarded && clause.patterns.iter().all(is_name)
}

impl<'a> Compiler<'a> {
    /// Gives each variable of a group its function, still without a body.
    pub(super) fn members(&mut self, bindings: &'a [Binding<'a>]) -> Vec<Member<'a>> {
        let mut members = Vec::with_capacity(bindings.len());
        for binding in bindings {
            let whole = &binding.variable;
            members.push(self.member(whole, Equations::Clauses(&binding.clauses)));
            if let Some((pattern, parts)) = &binding.parts {
                members.extend(parts.iter().map(|(variable, source)| {
                    self.member(variable, Equations::Part(*source, pattern, whole.target))
                }));
            }
        }
        members
    }

    pub(super) fn member(
        &mut self,
        variable: &'a Variable<'a>,
        equations: Equations<'a>,
    ) -> Member<'a> {
        let arity = match equations {
            Equations::Clauses(clauses) => clauses[0].patterns.len(),
            Equations::Part(..) => 0,
        };
        let id = self.new_function(variable.name, arity, variable.span);
        if let Target::Global(global) = variable.target {
            self.set_function(global, id);
        }
        let signature = variable.signature.as_ref().filter(|_| !self.in_library());
        Member {
            variable,
            equations,
            id,
            shape: signature.map_or(ANY_SHAPE, |declared| self.shape(declared, 0)),
        }
    }

    pub(super) fn define_member(&mut self, member: &Member<'a>) {
        let span = member.variable.span;
        self.define(member.id, span, |this| match member.equations {
            Equations::Clauses(clauses) => this.equations(member, clauses),
            Equations::Part(source, pattern, whole) => {
                let part = this.select(source, pattern, span, |this| this.variable(whole));
                this.lazy_cast(member.shape, part)
            }
        });
    }

    fn equations(&mut self, member: &Member<'a>, clauses: &'a [Clause<'a>]) -> Code {
        let name = member.variable.name.unwrap_or("this pattern");
        let arity = clauses[0].patterns.len();
        let (parameters, result) = self.split_function(member.shape, arity);
        let mut subjects: Vec<_> = (0..arity as Slot).collect();
        for (subject, &shape) in subjects.iter_mut().zip(&parameters) {
            if self.needs_cast(shape) {
                *subject = self.push_cast(shape, *subject);
            }
        }
        let is_complete = parameters.len() == arity;
        let expected = Expected {
            shape: if is_complete { result } else { ANY_SHAPE },
            function: Some(name).filter(|_| arity > 0),
        };
        let mut failure = NO_CODE;
        if !clauses.last().is_some_and(always_matches) {
            let message = match arity {
                0 => format!("no guard of `{name}` holds"),
                _ if self.in_library() => format!("`{name}` cannot work on these arguments"),
                _ => format!("no equation of `{name}` matches its arguments"),
            };
            failure = self.failure(&message, member.variable.span);
        }
        self.clauses(clauses, &subjects, failure, expected)
    }

    /// Adds a `let` or a `where` to the open block.
    pub(super) fn push_bindings(&mut self, bindings: &'a [Binding<'a>]) {
        if bindings.is_empty() {
            return;
        }
        let members = self.members(bindings);
        let functions: Vec<_> = members.iter().map(|member| member.id).collect();
        let functions = self.operands(&functions);
        let first = self.push(members.len(), |slot, then| {
            Op::Recursive(slot, functions, then)
        });
        for (slot, member) in (first..).zip(&members) {
            if let Target::Local(variable) = member.variable.target {
                self.bind(variable, slot);
            }
        }
        members.iter().for_each(|member| self.define_member(member));
    }
}
