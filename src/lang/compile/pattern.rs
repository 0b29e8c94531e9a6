//! Patterns, guards and clauses: each is tried in turn, and falls through to the next.

use super::Compiler;
use super::emit::{NO_CODE, Prefix};
use super::operators::{Form, Node};
use super::shapes::Expected;
use crate::lang::Diagnostic;
use crate::lang::known::con;
use crate::lang::program::{Binary, Code, ConId, Op, Slot};
use crate::lang::syntax::ast::{Clause, Expr, ExprKind, Fixity, Guarded, Name, Record, Statement};
use crate::lang::syntax::lexer::split_qualifier;
use crate::limits::MAX_FIELDS;
use crate::music::Span;

/// Whether matching surely evaluates the subject.
pub fn forces(pattern: &Expr) -> bool {
    match &pattern.kind {
        ExprKind::Parenthesized(inner) | ExprKind::As(_, inner) | ExprKind::Typed(inner, _) => {
            forces(inner)
        }
        ExprKind::Variable(_) | ExprKind::Wildcard | ExprKind::Lazy(_) | ExprKind::View(..) => {
            false
        }
        _ => true,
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
            self.scoped(|this| {
                let mut prefixes = Vec::new();
                for (pattern, &subject) in clause.patterns.iter().zip(subjects) {
                    this.pattern(pattern.into(), subject, &mut prefixes);
                }
                this.local_bindings(&clause.locals, &mut prefixes);
                let body = this.guarded(&clause.bodies, otherwise, expected);
                this.prefixed(prefixes, body, otherwise)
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
            self.scoped(|this| {
                let mut prefixes = Vec::new();
                for guard in &guarded.guards {
                    match guard {
                        Statement::Plain(condition) => {
                            this.condition(condition.into(), true, &mut prefixes)
                        }
                        Statement::Let(declarations) => {
                            this.local_bindings(declarations, &mut prefixes)
                        }
                        Statement::Bind(pattern, value) => {
                            let subject =
                                this.subject(value.into(), forces(pattern), &mut prefixes);
                            this.pattern(pattern.into(), subject, &mut prefixes);
                        }
                    }
                }
                let body = this.result(&guarded.body, expected);
                this.prefixed(prefixes, body, otherwise)
            })
        })
    }

    /// Adds the tests that `subject` must pass, and brings the pattern's variables into scope.
    pub(super) fn pattern(&mut self, node: Node<'a>, subject: Slot, prefixes: &mut Vec<Prefix>) {
        let span = node.span();
        self.deeper(span, |this| match this.outer_form(node, MAX_FIELDS) {
            Form::Plain(expr) => this.plain_pattern(expr, subject, prefixes),
            Form::Apply(
                Node::Expr(Expr {
                    kind: ExprKind::Constructor(name),
                    span: at,
                }),
                fields,
            ) => {
                let con = this.resolve_constructor(name, *at);
                this.constructor_pattern(con, &fields, subject, span, prefixes);
            }
            Form::Negate(operand) => match this.negative_literal(operand) {
                Some(literal) => this.literal_pattern(literal, subject, span, prefixes),
                None => this.not_a_pattern(span),
            },
            _ => this.not_a_pattern(span),
        });
    }

    fn not_a_pattern(&mut self, span: Span) {
        let error = Diagnostic::error("this is not a pattern").hint(
            "a pattern is made of names, literals and constructors, such as `Prim (Note d p)`",
        );
        self.report(error, span);
    }

    fn plain_pattern(&mut self, expr: &'a Expr<'a>, subject: Slot, prefixes: &mut Vec<Prefix>) {
        let span = expr.span;
        match &expr.kind {
            ExprKind::Wildcard => {}
            ExprKind::Variable(name) => self.locals.bind(name, subject, Fixity::default()),
            ExprKind::As(name, inner) => {
                self.locals.bind(name, subject, Fixity::default());
                self.pattern(Node::Expr(inner), subject, prefixes);
            }
            ExprKind::Constructor(name) => {
                let con = self.resolve_constructor(name, span);
                self.constructor_pattern(con, &[], subject, span, prefixes);
            }
            ExprKind::Number(_) | ExprKind::Character(_) | ExprKind::Text(_) => {
                let literal = self.lazy(expr);
                self.literal_pattern(literal, subject, span, prefixes);
            }
            ExprKind::Tuple(components) if components.iter().all(Option::is_some) => {
                let fields: Vec<_> = components.iter().flatten().map(Node::Expr).collect();
                let con = self.tuple(fields.len(), span);
                self.constructor_pattern(Some(con), &fields, subject, span, prefixes);
            }
            ExprKind::List(items) => {
                let rest = items.iter().fold(subject, |list, item| {
                    let first = self.test(list, con::CONS, span, prefixes);
                    self.pattern(item.into(), first, prefixes);
                    first + 1
                });
                self.test(rest, con::NIL, span, prefixes);
            }
            ExprKind::Record(record) => self.record_pattern(record, subject, span, prefixes),
            ExprKind::Typed(inner, declared) => {
                let (shape, value) = (self.shape(declared, &[]), self.emit(Op::Local(subject)));
                let cast = self.lazy_cast(shape, value);
                let slot = self.locals.reserve(1);
                prefixes.push(Prefix::Let(slot, cast));
                self.pattern(Node::Expr(inner), slot, prefixes);
            }
            ExprKind::Strict(inner) => {
                let (value, slot) = (self.emit(Op::Local(subject)), self.locals.reserve(1));
                prefixes.push(Prefix::Evaluate(slot, value));
                self.pattern(Node::Expr(inner), slot, prefixes);
            }
            ExprKind::View(function, inner) => {
                let (function, value) = (self.lazy(&**function), self.emit(Op::Local(subject)));
                let (site, slot) = (self.site(span), self.locals.reserve(1));
                prefixes.push(Prefix::Evaluate(
                    slot,
                    self.emit_call(function, &[value], site),
                ));
                self.pattern(Node::Expr(inner), slot, prefixes);
            }
            ExprKind::Lazy(inner) => {
                let whole = self.locals.in_this_frame(subject);
                for name in self.variables(inner) {
                    let part = self.closure(0, span, |this| {
                        let whole = this.local_code(whole);
                        this.select(inner, name.text, whole)
                    });
                    let slot = self.locals.reserve(1);
                    prefixes.push(Prefix::Let(slot, part));
                    self.locals.bind(name.text, slot, Fixity::default());
                }
            }
            _ => self.not_a_pattern(span),
        }
    }

    /// Code that matches the operand `whole` and gives one of the pattern's variables.
    pub(super) fn select(&mut self, pattern: &'a Expr<'a>, name: &str, whole: Code) -> Code {
        if self.is_full() || !self.has_room_for_errors() {
            return NO_CODE;
        }
        let slot = self.locals.reserve(1);
        let mut prefixes = vec![Prefix::Let(slot, whole)];
        self.pattern(pattern.into(), slot, &mut prefixes);
        let part = self
            .lookup(name)
            .map_or(NO_CODE, |entity| self.entity_code(entity, pattern.span));
        let failure = self.failure("the value does not match this pattern", pattern.span);
        self.prefixed(prefixes, part, failure)
    }

    fn constructor_pattern(
        &mut self,
        con: Option<ConId>,
        fields: &[Node<'a>],
        subject: Slot,
        span: Span,
        prefixes: &mut Vec<Prefix>,
    ) {
        let arity = con.map(|con| self.program.constructor(con).fields.len());
        let first = match (con, arity) {
            (Some(con), Some(arity)) if arity == fields.len() => {
                self.test(subject, con, span, prefixes)
            }
            (Some(con), Some(arity)) => {
                let (name, given) = (&self.program.constructor(con).name, fields.len());
                let error = Diagnostic::error(format!(
                    "`{name}` has {arity} fields, but this pattern gives {given}"
                ));
                self.report(
                    error.hint("a constructor and its fields go in parentheses"),
                    span,
                );
                self.locals.reserve(given)
            }
            _ => self.locals.reserve(fields.len()),
        };
        for (slot, &field) in (first..).zip(fields) {
            self.pattern(field, slot, prefixes);
        }
    }

    fn literal_pattern(
        &mut self,
        literal: Code,
        subject: Slot,
        span: Span,
        prefixes: &mut Vec<Prefix>,
    ) {
        let (equals, left, site) = (
            self.builtin_code("==", span),
            self.emit(Op::Local(subject)),
            self.site(span),
        );
        let otherwise = self.emit_call(equals, &[left, literal], site);
        let comparison = self.emit(Op::Binary {
            operator: Binary::Equal,
            left,
            right: literal,
            otherwise,
        });
        let slot = self.locals.reserve(1);
        prefixes.push(Prefix::Evaluate(slot, comparison));
        self.test(slot, con::TRUE, span, prefixes);
    }

    fn record_pattern(
        &mut self,
        record: &'a Record<'a>,
        subject: Slot,
        span: Span,
        prefixes: &mut Vec<Prefix>,
    ) {
        let ExprKind::Constructor(name) = record.subject.kind else {
            return self.not_a_pattern(span);
        };
        let Some(con) = self.resolve_constructor(name, record.subject.span) else {
            return;
        };
        let first = self.test(subject, con, span, prefixes);
        for (index, label) in self.omitted_labels(record) {
            self.locals
                .bind(label, first + index as Slot, Fixity::default());
        }
        for (label, pattern) in &record.fields {
            let index = self.field_index(con, *label).unwrap_or_default();
            self.pattern(pattern.into(), first + index as Slot, prefixes);
        }
    }

    /// The fields that a record's `..` stands for, with their positions.
    pub(super) fn omitted_labels(&self, record: &'a Record<'a>) -> Vec<(usize, &'a str)> {
        let (ExprKind::Constructor(name), true) = (&record.subject.kind, record.takes_the_rest)
        else {
            return Vec::new();
        };
        let Some(super::scope::Meaning::Constructor(con)) =
            self.lookup(name).map(|entity| entity.meaning)
        else {
            return Vec::new();
        };
        let spaces = [
            Some(&self.scope.own),
            Some(&self.scope.imported),
            self.scope.base,
        ];
        let spelled = |label: &str| {
            spaces
                .iter()
                .flatten()
                .find_map(|space| Some(*space.values.get_key_value(label)?.0))
        };
        let is_given = |label| {
            record
                .fields
                .iter()
                .any(|(given, _)| split_qualifier(given.text).1 == label)
        };
        (self.program.constructor(con).fields.iter().enumerate())
            .filter_map(|(index, field)| Some((index, spelled(field.label.as_ref()?)?)))
            .filter(|(_, label)| !is_given(*label))
            .collect()
    }

    /// The variables that a pattern binds, from left to right.
    pub(super) fn variables(&self, pattern: &'a Expr<'a>) -> Vec<Name<'a>> {
        let (mut names, mut pending) = (Vec::new(), vec![pattern]);
        while let Some(Expr { kind, span }) = pending.pop() {
            let named = |text| Name { text, span: *span };
            match kind {
                ExprKind::Variable(name) => names.push(named(name)),
                ExprKind::As(name, inner) => {
                    names.push(named(name));
                    pending.push(inner);
                }
                ExprKind::Parenthesized(inner)
                | ExprKind::Lazy(inner)
                | ExprKind::Strict(inner)
                | ExprKind::Typed(inner, _)
                | ExprKind::View(_, inner) => pending.push(inner),
                ExprKind::Apply(_, items) | ExprKind::List(items) => {
                    pending.extend(items.iter().rev())
                }
                ExprKind::Tuple(components) => pending.extend(components.iter().flatten().rev()),
                ExprKind::Infix(terms) => {
                    pending.extend(terms.iter().rev().map(|term| &term.operand))
                }
                ExprKind::Record(record) => {
                    names.extend(
                        self.omitted_labels(record)
                            .into_iter()
                            .map(|(_, label)| named(label)),
                    );
                    pending.extend(record.fields.iter().rev().map(|(_, field)| field));
                }
                _ => {}
            }
        }
        names
    }
}
