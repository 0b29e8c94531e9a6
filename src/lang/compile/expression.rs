//! Expressions. `strict` makes code that evaluates one; `lazy` makes an operand that builds it.

use super::Compiler;
use super::emit::{NO_CODE, Prefix};
use super::operators::{Form, Node};
use super::scope::Meaning;
use super::shapes::Expected;
use crate::lang::known::{MAX_TUPLE, con};
use crate::lang::program::{Code, ConId, Op, Slot};
use crate::lang::syntax::ast::{Clause, Expr, ExprKind};
use crate::lang::syntax::literal;
use crate::lang::value::{Exact, Site, Value};
use crate::lang::{Diagnostic, library};
use crate::music::Span;

/// Each character of a string this short keeps its own place, as the hits of a `beat` do.
const LONGEST_LOCATED_STRING: usize = 512;

impl<'a> Compiler<'a> {
    pub(super) fn strict(&mut self, node: impl Into<Node<'a>>) -> Code {
        let node = node.into();
        let form = self.form(node);
        self.strict_form(form, node.span())
    }

    pub(super) fn strict_form(&mut self, form: Form<'a>, span: Span) -> Code {
        self.deeper(span, |this| match form {
            Form::Plain(expr) => this.plain(expr, Expected::NOTHING),
            Form::Apply(head, arguments) => this.call(head, &arguments, span),
            Form::Negate(operand) => this.negation(operand, span),
            Form::Run {
                associativity,
                operators,
                operands,
            } => this.run(associativity, &operators, &operands, span),
        })
    }

    pub(super) fn lazy(&mut self, node: impl Into<Node<'a>>) -> Code {
        let node = node.into();
        let (form, span) = (self.form(node), node.span());
        let direct = self.deeper(span, |this| match &form {
            Form::Plain(expr) => this.operand(expr),
            Form::Apply(head, arguments) => this.lazy_call(*head, arguments, span),
            Form::Negate(operand) => this.negative_literal(*operand),
            Form::Run { .. } => None,
        });
        direct.unwrap_or_else(|| self.closure(0, span, |this| this.strict_form(form, span)))
    }

    /// As `lazy`, for one of a row of notes, pitches or figures: what it writes out stays marked
    /// with its place, for the notes that come of it to point at.
    pub(super) fn element(&mut self, node: impl Into<Node<'a>>) -> Code {
        let node = node.into();
        self.call_in_row = Some(node.span());
        self.marked(node, None)
    }

    /// Marks the literals in `node` with `place`, or else each with its own.
    pub(super) fn marked(&mut self, node: Node<'a>, place: Option<Span>) -> Code {
        let span = node.span();
        if self.module.is_none() {
            return self.lazy(node);
        }
        if let Node::Expr(Expr {
            kind: ExprKind::Tuple(components),
            ..
        }) = node
            && components.iter().all(Option::is_some)
        {
            let mark = |this: &mut Self| {
                components
                    .iter()
                    .flatten()
                    .map(|part| this.marked(part.into(), place))
                    .collect()
            };
            let fields: Vec<_> = self.deeper(span, mark);
            let (con, site) = (self.tuple(fields.len(), span), self.site(span));
            return self.emit_construct(con, &fields, site);
        }
        let code = self.lazy(node);
        match self.program.ops[code as usize] {
            // The user's own functions have better places inside them.
            Op::Value(Value::Function { .. })
                if place.is_some() || self.library_name(node).is_none() =>
            {
                code
            }
            Op::Value(value) => {
                let site = self.site(place.unwrap_or(span));
                self.value(value.written_at(site))
            }
            _ => code,
        }
    }

    /// The operand for an expression that needs no thunk.
    fn operand(&mut self, expr: &'a Expr<'a>) -> Option<Code> {
        let span = expr.span;
        Some(match &expr.kind {
            ExprKind::Variable(name)
                if self.lookup(name).is_none()
                    && let Some(reason) = library::missing_feature(name) =>
            {
                let message = format!("`{name}` is not supported\n{reason}");
                self.closure(0, span, |this| this.failure(&message, span))
            }
            ExprKind::Variable(name) | ExprKind::Constructor(name) => {
                match self.resolve(name, span) {
                    Some(entity) => self.entity_code(entity, span),
                    None => NO_CODE,
                }
            }
            ExprKind::Number(text) => self.number(text, false, span),
            ExprKind::Character(character) => self.value(Value::Char(*character, 0)),
            ExprKind::Text(text) => self.string(text, span),
            ExprKind::List(items) => {
                let items: Vec<_> = items.iter().map(|item| self.element(item)).collect();
                let site = self.site(span);
                self.emit_list(&items, site)
            }
            ExprKind::Tuple(components) => self.tuple_section(components, span),
            ExprKind::Lambda(clauses) => {
                let arity = clauses.first().map_or(1, |clause| clause.patterns.len());
                self.closure(arity, span, |this| {
                    let failure =
                        this.failure("no pattern of this function matches its argument", span);
                    let subjects: Vec<_> = (0..arity as Slot).collect();
                    this.clauses(clauses, &subjects, failure, Expected::NOTHING)
                })
            }
            _ => return None,
        })
    }

    pub(super) fn plain(&mut self, expr: &'a Expr<'a>, expected: Expected<'a>) -> Code {
        let span = expr.span;
        match &expr.kind {
            ExprKind::Let(declarations, body) => self.scoped(|this| {
                let mut prefixes = Vec::new();
                this.local_bindings(declarations, &mut prefixes);
                let body = this.result(body, expected);
                this.prefixed(prefixes, body, NO_CODE)
            }),
            ExprKind::If(branches) => {
                let failure = match branches.last() {
                    Some(last) if last.guards.is_empty() => NO_CODE,
                    _ => self.failure("none of these conditions holds", span),
                };
                self.guarded(branches, failure, expected)
            }
            ExprKind::Case(subject, clauses) => self.case(subject, clauses, expected, span),
            ExprKind::Do(statements) => self.do_block(statements, span),
            ExprKind::Comprehension(element, statements) => self.comprehension(element, statements),
            ExprKind::Range(function, bounds) => self.range(function, bounds, expected, span),
            ExprKind::Record(record) => self.record(record, span),
            ExprKind::Typed(value, declared) => {
                let shape = self.shape(declared, &[]);
                self.result(value, Expected::value(shape))
            }
            ExprKind::LeftSection { operand, operator } => {
                self.call(Node::Expr(operator), &[Node::Expr(operand)], span)
            }
            ExprKind::RightSection { operator, operand } => {
                let flip = self.builtin_code("flip", span);
                let (arguments, site) = (
                    [self.lazy(&**operator), self.lazy(&**operand)],
                    self.site(span),
                );
                self.emit_call(flip, &arguments, site)
            }
            _ => self.operand(expr).unwrap_or_else(|| {
                let error = Diagnostic::error("this is a pattern, but a value belongs here");
                self.report(
                    error.hint("`_`, `@`, `~` and `!` only go to the left of `=`, `->` or `<-`"),
                    span,
                )
            }),
        }
    }

    fn case(
        &mut self,
        subject: &'a Expr<'a>,
        clauses: &'a [Clause<'a>],
        expected: Expected<'a>,
        span: Span,
    ) -> Code {
        self.scoped(|this| {
            let mut prefixes = Vec::new();
            let forces = clauses
                .first()
                .is_some_and(|first| super::pattern::forces(&first.patterns[0]));
            let slot = this.subject(subject.into(), forces, &mut prefixes);
            let failure = this.failure("no alternative of this `case` matches", span);
            let body = this.clauses(clauses, &[slot], failure, expected);
            this.prefixed(prefixes, body, NO_CODE)
        })
    }

    /// A slot that holds the value of `node`, which may be evaluated at once if `forced`.
    pub(super) fn subject(
        &mut self,
        node: Node<'a>,
        forced: bool,
        prefixes: &mut Vec<Prefix>,
    ) -> Slot {
        if let Some(name) = super::operators::name_of(node)
            && let Some(Meaning::Local(local)) = self.lookup(name).map(|entity| entity.meaning)
        {
            return self.locals.slot(local);
        }
        let value = if forced {
            self.strict(node)
        } else {
            self.lazy(node)
        };
        let slot = self.locals.reserve(1);
        prefixes.push(if forced {
            Prefix::Evaluate(slot, value)
        } else {
            Prefix::Let(slot, value)
        });
        slot
    }

    pub(super) fn number(&mut self, text: &str, negative: bool, span: Span) -> Code {
        let Some((number, whole)) = literal::number(text) else {
            return self.report(Diagnostic::error("this number is too large"), span);
        };
        let number = if negative { -&number } else { number };
        let kind = if whole { Exact::Whole } else { Exact::Decimal };
        match Value::small(&number, kind) {
            Some(value) => self.value(value),
            None => {
                self.program.numbers.push(number);
                self.emit(Op::Big(kind, self.program.numbers.len() as u32 - 1))
            }
        }
    }

    pub(super) fn negative_literal(&mut self, operand: Node<'a>) -> Option<Code> {
        match self.outer_form(operand, 0) {
            Form::Plain(Expr {
                kind: ExprKind::Number(text),
                span,
            }) => Some(self.number(text, true, *span)),
            _ => None,
        }
    }

    fn negation(&mut self, operand: Node<'a>, span: Span) -> Code {
        self.negative_literal(operand).unwrap_or_else(|| {
            let (negate, operand, site) = (
                self.builtin_code("negate", span),
                self.lazy(operand),
                self.site(span),
            );
            self.emit_call(negate, &[operand], site)
        })
    }

    pub(super) fn string(&mut self, text: &str, span: Span) -> Code {
        let has_no_escapes = text.len() + 2 == (span.end - span.start) as usize;
        let located = has_no_escapes && text.len() <= LONGEST_LOCATED_STRING;
        let site = self.site(span);
        let characters: Vec<_> = (text.char_indices())
            .map(|(at, character)| {
                let start = span.start + 1 + at as u32;
                let own = Span {
                    start,
                    end: start + character.len_utf8() as u32,
                };
                let site: Site = if located { self.site(own) } else { site };
                self.value(Value::Char(character, site))
            })
            .collect();
        self.emit_list(&characters, site)
    }

    pub(super) fn tuple(&mut self, size: usize, span: Span) -> ConId {
        if size > MAX_TUPLE {
            self.report(
                Diagnostic::error(format!("a tuple holds at most {MAX_TUPLE} values")),
                span,
            );
        }
        con::tuple(size.min(MAX_TUPLE))
    }

    /// A tuple, or a function of its missing components.
    fn tuple_section(&mut self, components: &'a [Option<Expr<'a>>], span: Span) -> Code {
        let build = |this: &mut Self| {
            let mut parameters = 0..;
            let fields: Vec<_> = (components.iter())
                .map(|component| match component {
                    Some(given) => this.lazy(given),
                    None => this.emit(Op::Local(parameters.next().unwrap_or_default())),
                })
                .collect();
            let (con, site) = (this.tuple(fields.len(), span), this.site(span));
            this.emit_construct(con, &fields, site)
        };
        match components
            .iter()
            .filter(|component| component.is_none())
            .count()
        {
            0 => build(self),
            missing => self.closure(missing, span, build),
        }
    }
}
