//! Patterns, which the parser reads as expressions. Resolving one makes its variables visible.

use super::operators::{Form, Fragment};
use super::resolver::Resolver;
use super::symbols::ConstructorSymbol;
use super::tree::{LocalId, Pattern, PatternKind};
use crate::lang::diagnostic::Diagnostic;
use crate::lang::known::{ConId, con};
use crate::lang::syntax::ast::{Expr, ExprKind, Fixity, Name, Record};
use crate::lang::syntax::lexer::split_qualifier;
use crate::limits::MAX_FIELDS;
use crate::music::Span;

impl<'a> Resolver<'a> {
    pub(super) fn pattern(&mut self, expr: &'a Expr<'a>) -> Pattern<'a> {
        self.pattern_in(Fragment::Expr(expr))
    }

    fn pattern_in(&mut self, fragment: Fragment<'a>) -> Pattern<'a> {
        let form = self.outer_form(fragment, MAX_FIELDS);
        let span = match form {
            Form::Plain(plain) => plain.span,
            _ => fragment.span(),
        };
        let kind = self.deeper(1, span, |this| match form {
            Form::Plain(plain) => this.plain_pattern(plain),
            Form::Apply(Fragment::Expr(head), fields) => {
                this.constructor_pattern(head, &fields, span)
            }
            Form::Negate(operand) if this.number_in(operand).is_some() => {
                Some(PatternKind::Literal(Box::new(this.fragment(fragment))))
            }
            _ => this.not_a_pattern(span),
        });
        Pattern {
            kind: kind.unwrap_or(PatternKind::Wildcard),
            span,
            outer_span: fragment.outer_span(),
        }
    }

    fn not_a_pattern(&mut self, span: Span) -> Option<PatternKind<'a>> {
        let error = Diagnostic::error("this is not a pattern").hint(
            "a pattern is made of names, literals and constructors, such as `Prim (Note d p)`",
        );
        self.errors.fail(error, span)
    }

    fn plain_pattern(&mut self, expr: &'a Expr<'a>) -> Option<PatternKind<'a>> {
        let span = expr.span;
        Some(match &expr.kind {
            ExprKind::Wildcard => PatternKind::Wildcard,
            ExprKind::Variable(text) => {
                PatternKind::Variable(self.locals.bind(Name { text, span }))
            }
            ExprKind::As(text, inner) => {
                let whole = self.locals.bind(Name { text, span });
                PatternKind::As(whole, self.pattern(inner).into())
            }
            ExprKind::Constructor(_) => self.constructor_pattern(expr, &[], span)?,
            ExprKind::Number(_) | ExprKind::Character(_) | ExprKind::Text(_) => {
                PatternKind::Literal(self.boxed(expr))
            }
            ExprKind::Tuple(components) if components.iter().all(Option::is_some) => {
                self.check_tuple(components.len(), span);
                let fields = components.iter().flatten().map(|field| self.pattern(field));
                PatternKind::Constructor(con::tuple(components.len()), fields.enumerate().collect())
            }
            ExprKind::List(items) => {
                PatternKind::List(items.iter().map(|item| self.pattern(item)).collect())
            }
            ExprKind::Record(record) => self.record_pattern(record, span)?,
            ExprKind::Typed(inner, written) => {
                let declared = self.resolve_type(written, &[]);
                PatternKind::Typed(self.pattern(inner).into(), declared.into())
            }
            ExprKind::Strict(inner) => PatternKind::Strict(self.pattern(inner).into()),
            ExprKind::View(function, inner) => {
                PatternKind::View(self.boxed(function), self.pattern(inner).into())
            }
            ExprKind::Lazy(inner) => {
                let names = self.variables(inner);
                let (inner, variables) = self.lazy_pattern(inner, &names);
                for &variable in &variables {
                    self.locals.show(variable, Fixity::DEFAULT);
                }
                PatternKind::Lazy(inner.into(), variables)
            }
            _ => return self.not_a_pattern(span),
        })
    }

    /// A pattern that is matched only when one of its `names` is needed, with the variable for
    /// each, which it leaves hidden. With no names it is never matched, and so never wrong.
    pub(super) fn lazy_pattern(
        &mut self,
        expr: &'a Expr<'a>,
        names: &[Name<'a>],
    ) -> (Pattern<'a>, Vec<LocalId>) {
        if names.is_empty() {
            return (Pattern::at(expr.span, PatternKind::Wildcard), Vec::new());
        }
        self.scoped(|this| {
            let pattern = this.pattern(expr);
            let variable = |&name: &Name<'a>| match this.locals.get(name.text) {
                Some((id, _)) => id,
                None => this.locals.add(name),
            };
            (pattern, names.iter().map(variable).collect())
        })
    }

    fn constructor_pattern(
        &mut self,
        head: &Expr,
        fields: &[Fragment<'a>],
        span: Span,
    ) -> Option<PatternKind<'a>> {
        let ExprKind::Constructor(name) = head.kind else {
            return self.not_a_pattern(span);
        };
        if let [argument, music] = *fields
            && let Some(control) = self.older_control(name)
        {
            let control = PatternKind::Constructor(control, vec![(0, self.pattern_in(argument))]);
            let fields = vec![
                (0, Pattern::at(head.span, control)),
                (1, self.pattern_in(music)),
            ];
            return Some(PatternKind::Constructor(con::MODIFY, fields));
        }
        let constructor = self.constructor(name, head.span);
        let given = fields.len();
        if let Some(ConstructorSymbol { name, arity, .. }) = constructor
            && arity != given
        {
            let message = format!("`{name}` has {arity} fields, but this pattern gives {given}");
            let hint = "a constructor and its fields go in parentheses";
            self.errors.add(Diagnostic::error(message).hint(hint), span);
        }
        let fields = fields.iter().map(|&field| self.pattern_in(field));
        let fields = fields.enumerate().collect();
        Some(PatternKind::Constructor(constructor?.con, fields))
    }

    /// The Haskell School of Expression has these as constructors of `Music`.
    fn older_control(&self, name: &str) -> Option<ConId> {
        match self.global(name).filter(|global| global.in_base)?.name.text {
            "Tempo" => Some(con::TEMPO),
            "capitalTrans" => Some(con::TRANSPOSE),
            "capitalInstr" => Some(con::INSTRUMENT),
            _ => None,
        }
    }

    fn record_pattern(&mut self, record: &'a Record<'a>, span: Span) -> Option<PatternKind<'a>> {
        let ExprKind::Constructor(name) = record.subject.kind else {
            return self.not_a_pattern(span);
        };
        let constructor = self.constructor(name, record.subject.span)?;
        let mut fields = Vec::new();
        for (position, text) in self.implied_labels(record) {
            let variable = PatternKind::Variable(self.locals.bind(Name { text, span }));
            fields.push((position, Pattern::at(span, variable)));
        }
        for (label, pattern) in &record.fields {
            let position = self.field_position(constructor, *label).unwrap_or_default();
            fields.push((position, self.pattern(pattern)));
        }
        Some(PatternKind::Constructor(constructor.con, fields))
    }

    pub(super) fn field_position(&mut self, of: ConstructorSymbol, label: Name) -> Option<usize> {
        let bare = split_qualifier(label.text).1;
        let position = of.labels.iter().position(|known| known.text == bare);
        position.or_else(|| {
            let error = Diagnostic::error(format!("`{}` has no field `{}`", of.name, label.text));
            self.errors.fail(error, label.span)
        })
    }

    /// The fields that a record's `..` stands for, with their positions.
    pub(super) fn implied_labels(&mut self, record: &Record) -> Vec<(usize, &'a str)> {
        if let (ExprKind::Constructor(name), true) = (&record.subject.kind, record.takes_the_rest)
            && let Some(id) = self.scope.value(name)
            && let Some(ConstructorSymbol { labels, .. }) = self.symbols.constructor(id)
            && self.has_room_for_fields(labels.len(), record.subject.span)
        {
            let given = (record.fields.iter()).map(|(label, _)| split_qualifier(label.text).1);
            return (labels.iter().map(|label| label.text).enumerate())
                .filter(|&(_, label)| self.scope.value(label).is_some())
                .filter(|&(_, label)| given.clone().all(|other| other != label))
                .collect();
        }
        Vec::new()
    }

    /// The variables that a pattern binds, from left to right. This needs no fixities.
    pub(super) fn variables(&mut self, pattern: &'a Expr<'a>) -> Vec<Name<'a>> {
        let mut names = Vec::new();
        let mut pending = vec![pattern];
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
                    let implied = self.implied_labels(record).into_iter();
                    names.extend(implied.map(|(_, label)| named(label)));
                    pending.extend(record.fields.iter().rev().map(|(_, field)| field));
                }
                _ => {}
            }
        }
        names
    }
}
