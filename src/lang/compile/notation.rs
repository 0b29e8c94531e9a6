//! `do` blocks, comprehensions, ranges and records.

use super::Compiler;
use super::emit::{NO_CODE, Prefix};
use super::scope::Local;
use super::shapes::Expected;
use crate::lang::Diagnostic;
use crate::lang::known::con;
use crate::lang::program::{Code, ConId, Op, Slot};
use crate::lang::syntax::ast::{Expr, ExprKind, Name, Record, Statement};
use crate::lang::syntax::lexer::split_qualifier;
use crate::lang::value::Value;
use crate::music::Span;

impl<'a> Compiler<'a> {
    pub(super) fn do_block(&mut self, statements: &'a [Statement<'a>], span: Span) -> Code {
        self.deeper(span, |this| match statements {
            [Statement::Plain(last)] => this.strict(last),
            [] | [_] => {
                let error = Diagnostic::error("a `do` block must end in an expression");
                this.report(error.hint("check the indentation of its last line"), span)
            }
            [Statement::Plain(action), rest @ ..] => {
                let arguments = [
                    this.lazy(action),
                    this.closure(0, span, |this| this.do_block(rest, span)),
                ];
                let (then, site) = (this.builtin_code(">>", span), this.site(action.span));
                this.emit_call(then, &arguments, site)
            }
            [Statement::Bind(pattern, action), rest @ ..] => {
                let continuation = this.closure(1, span, |this| {
                    let mut prefixes = Vec::new();
                    this.pattern(pattern.into(), 0, &mut prefixes);
                    let body = this.do_block(rest, span);
                    let (failure, site) = (
                        this.builtin_code("failedPattern", span),
                        this.site(pattern.span),
                    );
                    let subject = this.emit(Op::Local(0));
                    let failure = this.emit_call(failure, &[subject], site);
                    this.prefixed(prefixes, body, failure)
                });
                let arguments = [this.lazy(action), continuation];
                let (bind, site) = (this.builtin_code(">>=", span), this.site(action.span));
                this.emit_call(bind, &arguments, site)
            }
            [Statement::Let(declarations), rest @ ..] => this.scoped(|this| {
                let mut prefixes = Vec::new();
                this.local_bindings(declarations, &mut prefixes);
                let body = this.do_block(rest, span);
                this.prefixed(prefixes, body, NO_CODE)
            }),
        })
    }

    pub(super) fn comprehension(
        &mut self,
        element: &'a Expr<'a>,
        statements: &'a [Statement<'a>],
    ) -> Code {
        self.scoped(|this| {
            let (empty, slot) = (this.value(Value::NIL), this.locals.reserve(1));
            let body = this.generate(element, statements, this.locals.in_this_frame(slot));
            this.prefixed(vec![Prefix::Let(slot, empty)], body, NO_CODE)
        })
    }

    /// The comprehension's elements, in front of the list `tail`.
    fn generate(
        &mut self,
        element: &'a Expr<'a>,
        statements: &'a [Statement<'a>],
        tail: Local,
    ) -> Code {
        let (span, rest_of_list) = (element.span, self.local_code(tail));
        let mut prefixes = Vec::new();
        let mut statements = statements.iter();
        let body = loop {
            match statements.next() {
                Some(Statement::Plain(condition)) => {
                    self.condition(condition.into(), true, &mut prefixes)
                }
                Some(Statement::Let(declarations)) => {
                    self.local_bindings(declarations, &mut prefixes)
                }
                Some(Statement::Bind(pattern, source)) => {
                    let step = self.closure(2, span, |this| {
                        let mut prefixes = Vec::new();
                        this.pattern(pattern.into(), 0, &mut prefixes);
                        let later = this.locals.in_this_frame(1);
                        let body = this.deeper(span, |this| {
                            this.generate(element, statements.as_slice(), later)
                        });
                        let skip = this.local_code(later);
                        this.prefixed(prefixes, body, skip)
                    });
                    let arguments = [step, rest_of_list, self.lazy(source)];
                    let (fold, site) = (self.builtin_code("foldr", span), self.site(source.span));
                    break self.emit_call(fold, &arguments, site);
                }
                None => {
                    let (fields, site) = ([self.lazy(element), rest_of_list], self.site(span));
                    break self.emit_construct(con::CONS, &fields, site);
                }
            }
        };
        self.prefixed(prefixes, body, rest_of_list)
    }

    /// An annotation reaches the bounds, as `[minBound ..]` has nothing else to go by.
    pub(super) fn range(
        &mut self,
        function: &str,
        bounds: &'a [Expr<'a>],
        expected: Expected<'a>,
        span: Span,
    ) -> Code {
        let shape = self.element_shape(expected.shape);
        let bounds: Vec<_> = (bounds.iter())
            .map(|bound| {
                let bound = self.lazy(bound);
                self.lazy_cast(shape, bound)
            })
            .collect();
        let (function, site) = (self.builtin_code(function, span), self.site(span));
        self.emit_call(function, &bounds, site)
    }

    pub(super) fn position_of(&self, con: ConId, label: &str) -> Option<usize> {
        let label = split_qualifier(label).1;
        self.program
            .constructor(con)
            .fields
            .iter()
            .position(|field| field.label.as_deref() == Some(label))
    }

    pub(super) fn field_index(&mut self, con: ConId, label: Name) -> Option<usize> {
        let index = self.position_of(con, label.text);
        if index.is_none() {
            let name = &self.program.constructor(con).name;
            self.report(
                Diagnostic::error(format!("`{name}` has no field `{}`", label.text)),
                label.span,
            );
        }
        index
    }

    pub(super) fn record(&mut self, record: &'a Record<'a>, span: Span) -> Code {
        let ExprKind::Constructor(name) = record.subject.kind else {
            return self.update(record, span);
        };
        let Some(con) = self.resolve_constructor(name, record.subject.span) else {
            return NO_CODE;
        };
        let unset = self.closure(0, span, |this| {
            this.failure(
                &format!("this `{name}` leaves out a field that is needed"),
                span,
            )
        });
        let mut fields = vec![unset; self.program.constructor(con).fields.len()];
        for (index, label) in self.omitted_labels(record) {
            if let Some(entity) = self.lookup(label).filter(|entity| entity.record.is_none()) {
                fields[index] = self.entity_code(entity, span);
            }
        }
        for (label, value) in &record.fields {
            if let Some(index) = self.field_index(con, *label) {
                fields[index] = self.lazy(value);
            }
        }
        let site = self.site(span);
        self.construct(con, fields, site)
    }

    fn update(&mut self, record: &'a Record<'a>, span: Span) -> Code {
        let Some((label, _)) = record.fields.first() else {
            return self.report(Diagnostic::error("this update names no field"), span);
        };
        let Some(ty) = self
            .scope
            .value(label.text)
            .and_then(|entity| entity.record)
        else {
            return self.report(
                Diagnostic::error(format!("`{}` is not a field of a record", label.text)),
                label.span,
            );
        };
        self.scoped(|this| {
            let mut prefixes = Vec::new();
            let subject = this.subject((&record.subject).into(), true, &mut prefixes);
            let values: Vec<_> = record
                .fields
                .iter()
                .map(|(_, value)| this.lazy(value))
                .collect();
            let mut body = this.failure(
                "this value does not have all the fields that are updated",
                span,
            );
            for con in this.program.data_type(ty).constructors.clone() {
                let positions = record
                    .fields
                    .iter()
                    .map(|(label, _)| this.position_of(con, label.text));
                let Some(positions) = positions.collect::<Option<Vec<_>>>() else {
                    continue;
                };
                body = this.scoped(|this| {
                    let mut tests = Vec::new();
                    let first = this.test(subject, con, span, &mut tests);
                    let count = this.program.constructor(con).fields.len() as Slot;
                    let mut fields: Vec<_> = (first..first + count)
                        .map(|slot| this.emit(Op::Local(slot)))
                        .collect();
                    for (&position, &value) in positions.iter().zip(&values) {
                        fields[position] = value;
                    }
                    let site = this.site(span);
                    let updated = this.construct(con, fields, site);
                    this.prefixed(tests, updated, body)
                });
            }
            this.prefixed(prefixes, body, NO_CODE)
        })
    }
}
