//! Expressions. A method that gives `None` has reported why.

use super::operators::{Form, Fragment};
use super::resolver::Resolver;
use super::symbols::GlobalKind;
use super::tree::{Chain, Clause, Expr, ExprKind, Guarded, Statement, Target};
use crate::lang::diagnostic::Diagnostic;
use crate::lang::known::{MAX_TUPLE, builtin};
use crate::lang::syntax::ast::{self, ExprKind as Written};
use crate::lang::syntax::lexer::split_qualifier;
use crate::lang::syntax::{UNSUPPORTED, literal};
use crate::music::Span;

impl<'a> Resolver<'a> {
    fn expression(&mut self, expr: &'a ast::Expr<'a>) -> Expr<'a> {
        self.fragment(Fragment::Expr(expr))
    }

    pub(super) fn boxed(&mut self, expr: &'a ast::Expr<'a>) -> Box<Expr<'a>> {
        Box::new(self.expression(expr))
    }

    fn expressions(&mut self, items: &'a [ast::Expr<'a>]) -> Vec<Expr<'a>> {
        items.iter().map(|item| self.expression(item)).collect()
    }

    pub(super) fn fragment(&mut self, fragment: Fragment<'a>) -> Expr<'a> {
        let form = self.form(fragment);
        let span = match form {
            Form::Plain(plain) => plain.span,
            _ => fragment.span(),
        };
        let kind = self.deeper(1, span, |this| match form {
            Form::Plain(plain) => this.plain(plain),
            Form::Apply(
                Fragment::Expr(ast::Expr {
                    kind: Written::Variable(name),
                    ..
                }),
                arguments,
            ) if arguments.len() == 2
                && this
                    .global(name)
                    .is_some_and(|it| it.in_base && it.name.text == "toMidi") =>
            {
                // The paper's `toMidi` takes a patch map too.
                let arguments = arguments.into_iter().map(|it| this.fragment(it)).collect();
                Some(this.apply_builtin(builtin::MIDI_WITH_MAP, arguments, span))
            }
            Form::Apply(head, arguments) => {
                let parts = [head].into_iter().chain(arguments);
                Some(ExprKind::Apply(parts.map(|it| this.fragment(it)).collect()))
            }
            Form::Negate(operand) => this.negation(operand, span),
            Form::Chain(associativity, operators, operands) => {
                Some(ExprKind::Chain(Box::new(Chain {
                    associativity,
                    operators: operators.iter().map(|it| this.expression(it)).collect(),
                    operands: operands.iter().map(|&it| this.fragment(it)).collect(),
                })))
            }
        });
        Expr {
            kind: kind.unwrap_or(ExprKind::Fail(String::new())),
            span,
            outer_span: fragment.outer_span(),
        }
    }

    fn plain(&mut self, expr: &'a ast::Expr<'a>) -> Option<ExprKind<'a>> {
        let span = expr.span;
        Some(match &expr.kind {
            Written::Variable(name) | Written::Constructor(name) => self.name(name, span),
            Written::Number(text) => self.number(text, false, span)?,
            Written::Character(character) => ExprKind::Character(*character),
            Written::Text(text) => ExprKind::Text(text),
            Written::LeftSection(operand, operator) => {
                ExprKind::Apply(vec![self.expression(operator), self.expression(operand)])
            }
            Written::RightSection(operator, operand) => {
                let arguments = vec![self.expression(operator), self.expression(operand)];
                self.apply_builtin(builtin::FLIP, arguments, span)
            }
            Written::Lambda(clauses) => ExprKind::Lambda(self.clauses(clauses)),
            Written::Let(declarations, body) => self
                .scoped(|this| ExprKind::Let(this.local_bindings(declarations), this.boxed(body))),
            Written::If(branches) => ExprKind::If(self.guarded(branches)),
            Written::Case(subject, clauses) => {
                ExprKind::Case(self.boxed(subject), self.clauses(clauses))
            }
            Written::Do(statements) => self.deeper(statements.len(), span, |this| {
                this.scoped(|this| this.do_block(statements, span))
            })?,
            Written::Comprehension(element, statements) => {
                self.deeper(statements.len(), element.span, |this| {
                    this.scoped(|this| {
                        let statements = this.statements(statements);
                        Some(ExprKind::Comprehension(statements, this.boxed(element)))
                    })
                })?
            }
            Written::Tuple(components) => {
                let resolve = |given: &'a Option<_>| Some(self.expression(given.as_ref()?));
                let components: Vec<_> = components.iter().map(resolve).collect();
                self.check_tuple(components.len(), span);
                ExprKind::Tuple(components)
            }
            Written::List(items) => ExprKind::List(self.expressions(items)),
            Written::Range(builtin, bounds) => ExprKind::Range(*builtin, self.expressions(bounds)),
            Written::Typed(value, written) => {
                ExprKind::Typed(self.boxed(value), self.resolve_type(written, &[]).into())
            }
            Written::Record(record) => match record.subject.kind {
                Written::Constructor(name) => self.record(name, record, span)?,
                _ => self.update(record, span)?,
            },
            Written::Builtin(builtin::DELAY_SIGNAL)
                if self.global("delay").is_none_or(|it| !it.in_base) =>
            {
                self.name("delay", span)
            }
            Written::Builtin(number) => {
                ExprKind::Name(Target::Global(self.symbols.builtin(*number)))
            }
            Written::Unsupported(feature) => ExprKind::Fail(format!("{UNSUPPORTED} {feature}")),
            _ => {
                let error = Diagnostic::error("this is a pattern, but a value belongs here")
                    .hint("`_`, `@`, `~` and `!` only go to the left of `=`, `->` or `<-`");
                return self.errors.fail(error, span);
            }
        })
    }

    fn name(&mut self, name: &str, span: Span) -> ExprKind<'a> {
        match self.lookup(name) {
            Some(target) => ExprKind::Name(target),
            None => ExprKind::Fail(self.report_undefined(name, span)),
        }
    }

    fn apply_builtin(
        &self,
        builtin: u32,
        mut arguments: Vec<Expr<'a>>,
        span: Span,
    ) -> ExprKind<'a> {
        let function = ExprKind::Name(Target::Global(self.symbols.builtin(builtin)));
        arguments.insert(0, Expr::at(span, function));
        ExprKind::Apply(arguments)
    }

    fn number(&mut self, text: &str, negative: bool, span: Span) -> Option<ExprKind<'a>> {
        let Some((number, whole)) = literal::number(text) else {
            let error = Diagnostic::error("this number is too large");
            return self.errors.fail(error, span);
        };
        let number = if negative { -&number } else { number };
        Some(ExprKind::Number(number, whole))
    }

    /// The text and the span of a fragment that is a number.
    pub(super) fn number_in(&mut self, fragment: Fragment<'a>) -> Option<(&'a str, Span)> {
        match self.outer_form(fragment, 0) {
            Form::Plain(expr) if let Written::Number(text) = expr.kind => Some((text, expr.span)),
            _ => None,
        }
    }

    fn negation(&mut self, operand: Fragment<'a>, span: Span) -> Option<ExprKind<'a>> {
        if let Some((text, span)) = self.number_in(operand) {
            return self.number(text, true, span);
        }
        let operand = self.fragment(operand);
        Some(self.apply_builtin(builtin::NEGATE, vec![operand], span))
    }

    pub(super) fn check_tuple(&mut self, size: usize, span: Span) {
        if size > MAX_TUPLE {
            let error = Diagnostic::error(format!("a tuple holds at most {MAX_TUPLE} values"));
            self.errors.add(error, span);
        }
    }

    fn do_block(&mut self, written: &'a [ast::Statement<'a>], span: Span) -> Option<ExprKind<'a>> {
        let statements = self.statements(&written[..written.len().saturating_sub(1)]);
        let Some(ast::Statement::Plain(last)) = written.last() else {
            let error = Diagnostic::error("a `do` block must end in an expression")
                .hint("check the indentation of its last line");
            return self.errors.fail(error, span);
        };
        Some(ExprKind::Do(statements, self.boxed(last)))
    }

    /// Leaves visible the names that they bind.
    fn statements(&mut self, statements: &'a [ast::Statement<'a>]) -> Vec<Statement<'a>> {
        let resolve = |statement: &'a ast::Statement<'a>| match statement {
            ast::Statement::Plain(value) => Statement::Plain(self.expression(value)),
            ast::Statement::Let(declarations) => Statement::Let(self.local_bindings(declarations)),
            ast::Statement::Bind(pattern, value) => {
                let value = self.expression(value);
                Statement::Bind(self.pattern(pattern), value)
            }
        };
        statements.iter().map(resolve).collect()
    }

    fn guarded(&mut self, bodies: &'a [ast::Guarded<'a>]) -> Vec<Guarded<'a>> {
        let resolve = |guarded: &'a ast::Guarded<'a>| {
            self.scoped(|this| Guarded {
                guards: this.statements(&guarded.guards),
                body: this.expression(&guarded.body),
            })
        };
        bodies.iter().map(resolve).collect()
    }

    pub(super) fn clauses(&mut self, clauses: &'a [ast::Clause<'a>]) -> Vec<Clause<'a>> {
        let resolve = |clause: &'a ast::Clause<'a>| {
            self.scoped(|this| Clause {
                patterns: clause.patterns.iter().map(|it| this.pattern(it)).collect(),
                locals: this.local_bindings(&clause.locals),
                bodies: this.guarded(&clause.bodies),
            })
        };
        clauses.iter().map(resolve).collect()
    }

    fn record(
        &mut self,
        name: &str,
        record: &'a ast::Record<'a>,
        span: Span,
    ) -> Option<ExprKind<'a>> {
        let constructor = self.constructor(name, record.subject.span)?;
        let mut fields = Vec::new();
        for (position, label) in self.implied_labels(record) {
            let is_selector = |kind| matches!(kind, GlobalKind::Field(_));
            if !self.global(label).is_some_and(|it| is_selector(it.kind)) {
                fields.push((position, Expr::at(span, self.name(label, span))));
            }
        }
        for (label, value) in &record.fields {
            if let Some(position) = self.field_position(constructor, *label) {
                fields.push((position, self.expression(value)));
            }
        }
        let unset = ExprKind::Fail(format!("this `{name}` leaves out a field that is needed"));
        let unset = Box::new(Expr::at(span, unset));
        Some(ExprKind::Record(constructor.con, fields.into(), unset))
    }

    fn update(&mut self, record: &'a ast::Record<'a>, span: Span) -> Option<ExprKind<'a>> {
        let Some((label, _)) = record.fields.first() else {
            let error = Diagnostic::error("this update names no field");
            return self.errors.fail(error, span);
        };
        let selector = self.scope.value(label.text);
        if let (None, Some(excuse)) = (selector, self.scope.excuse(label.text)) {
            return Some(ExprKind::Fail(excuse));
        }
        let Some(GlobalKind::Field(ty)) = selector.map(|id| self.symbols[id].kind) else {
            let error = Diagnostic::error(format!("`{}` is not a field of a record", label.text));
            return self.errors.fail(error, label.span);
        };
        let subject = self.boxed(&record.subject);
        let fields = (record.fields.iter())
            .map(|(label, value)| (split_qualifier(label.text).1, self.expression(value)));
        Some(ExprKind::Update(ty, subject, fields.collect()))
    }
}
