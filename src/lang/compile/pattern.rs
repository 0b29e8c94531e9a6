//! Patterns, guards and clauses: each is tried in turn, and falls through to the next.

use super::compiler::{Compiler, NO_CODE};
use super::shapes::Expected;
use crate::lang::known::{builtin, con};
use crate::lang::program::{Binary, Code, Op, Slot};
use crate::lang::resolve::tree::{
    Clause, Guarded, LocalId, Pattern, PatternKind, Statement, Target,
};
use crate::music::Span;

/// Whether matching surely evaluates the subject.
pub fn forces(pattern: &Pattern) -> bool {
    use PatternKind::{As, Lazy, Typed, Variable, View, Wildcard};
    match &pattern.kind {
        As(_, inner) | Typed(inner, _) => forces(inner),
        kind => !matches!(kind, Variable(_) | Wildcard | Lazy(..) | View(..)),
    }
}

impl<'a> Compiler<'a> {
    pub(super) fn clauses(
        &mut self,
        clauses: &'a [Clause<'a>],
        subjects: &[Slot],
        failure: Code,
        expected: Expected<'a>,
    ) -> Code {
        clauses.iter().rfold(failure, |otherwise, clause| {
            self.block(otherwise, |this| {
                for (pattern, &subject) in clause.patterns.iter().zip(subjects) {
                    this.push_pattern(pattern, subject);
                }
                this.push_bindings(&clause.locals);
                this.guarded(&clause.bodies, otherwise, expected)
            })
        })
    }

    pub(super) fn guarded(
        &mut self,
        bodies: &'a [Guarded<'a>],
        failure: Code,
        expected: Expected<'a>,
    ) -> Code {
        bodies.iter().rfold(failure, |otherwise, guarded| {
            self.block(otherwise, |this| {
                guarded.guards.iter().for_each(|it| this.push_guard(it));
                this.result(&guarded.body, expected)
            })
        })
    }

    pub(super) fn push_guard(&mut self, guard: &'a Statement<'a>) {
        match guard {
            Statement::Plain(condition) => self.push_condition(condition, true),
            Statement::Let(bindings) => self.push_bindings(bindings),
            Statement::Bind(pattern, value) => {
                let subject = self.push_subject(value, forces(pattern));
                self.push_pattern(pattern, subject);
            }
        }
    }

    /// Adds the tests that `subject` must pass, and gives the pattern's variables their slots.
    pub(super) fn push_pattern(&mut self, pattern: &'a Pattern<'a>, subject: Slot) {
        let span = pattern.span;
        let test = |this: &mut Self, subject, con| {
            let site = this.site(span);
            this.push_match(subject, con, site)
        };
        match &pattern.kind {
            PatternKind::Wildcard => {}
            PatternKind::Variable(variable) => self.bind(*variable, subject),
            PatternKind::As(variable, inner) => {
                self.bind(*variable, subject);
                self.push_pattern(inner, subject);
            }
            PatternKind::Literal(literal) => {
                let mut operands = [self.emit(Op::Local(subject)), self.lazy(literal)];
                if self.choices.concerns(literal) {
                    let slot = self.push_let(operands[1]);
                    operands[1] = self.emit(Op::Local(slot));
                }
                let call = self.call_builtin(builtin::EQUALS, &operands, span);
                let comparison = self.binary(Some(Binary::Equal), &operands, call);
                let slot = self.push_evaluate(comparison);
                test(self, slot, con::TRUE);
            }
            PatternKind::Constructor(con, fields) => {
                let first = test(self, subject, *con);
                for (position, field) in fields {
                    self.push_pattern(field, first + *position as Slot);
                }
            }
            PatternKind::List(items) => {
                let rest = items.iter().fold(subject, |list, item| {
                    let first = test(self, list, con::CONS);
                    self.push_pattern(item, first);
                    first + 1
                });
                test(self, rest, con::NIL);
            }
            PatternKind::Typed(inner, declared) => {
                let shape = self.shape(declared, 0);
                let slot = self.push_cast(shape, subject);
                self.push_pattern(inner, slot);
            }
            PatternKind::Strict(inner) => {
                let value = self.emit(Op::Local(subject));
                let slot = self.push_evaluate(value);
                self.push_pattern(inner, slot);
            }
            PatternKind::View(function, inner) => {
                let function = self.lazy(function);
                let value = self.emit(Op::Local(subject));
                let call = self.emit_with(Op::Call, function, &[value], span);
                let slot = self.push_evaluate(call);
                self.push_pattern(inner, slot);
            }
            PatternKind::Lazy(inner, variables) => {
                let whole = self.frames.location(subject);
                let first = self.frames.reserve(0);
                for &variable in variables {
                    let part = self.select(variable, inner, span, |this| this.load(whole));
                    self.push_let(part);
                }
                // Each thunk gave the variables slots of its own, so these come last.
                for (slot, &variable) in (first..).zip(variables) {
                    self.bind(variable, slot);
                }
            }
        }
    }

    /// A thunk that matches the operand `whole`, and gives one of the pattern's variables.
    pub(super) fn select(
        &mut self,
        variable: LocalId,
        pattern: &'a Pattern<'a>,
        span: Span,
        whole: impl FnOnce(&mut Self) -> Code,
    ) -> Code {
        if self.is_full() {
            return NO_CODE;
        }
        self.closure(0, span, |this| {
            let failure = this.failure("the value does not match this pattern", pattern.outer_span);
            this.block(failure, |this| {
                let whole = whole(this);
                let slot = this.push_let(whole);
                this.push_pattern(pattern, slot);
                this.variable(Target::Local(variable))
            })
        })
    }
}
