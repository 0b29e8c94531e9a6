//! Expressions. `strict` makes code that evaluates one; `lazy` makes an operand that builds it.

use super::compiler::{Compiler, NO_CODE};
use super::pattern::forces;
use super::shapes::Expected;
use crate::lang::known::{con, ty};
use crate::lang::program::{Code, Op, ShapeId, Slot, TypeShape};
use crate::lang::resolve::tree::{Expr, ExprKind, Target};
use crate::lang::value::{Exact, Value};
use crate::music::{Rational, Span};

/// Each character of a string this short keeps its own place, as the hits of a `beat` do.
const LONGEST_LOCATED_STRING: usize = 4096;

/// Which literals and names `Compiler::marked` gives a place.
#[derive(Clone, Copy, PartialEq)]
pub enum Mark {
    /// In a list: data and the library's functions, each with its own. The user's own functions
    /// have better places inside them.
    Element,
    /// Beside an operator: data, with its own.
    Operand,
    /// Data, with the place of the call that it is given to.
    Argument(Span),
}

impl<'a> Compiler<'a> {
    pub(super) fn strict(&mut self, expr: &'a Expr<'a>) -> Code {
        self.strict_as(expr, Expected::NOTHING)
    }

    /// Passes `expected` on to the parts that give the value, but casts nothing itself.
    fn strict_as(&mut self, expr: &'a Expr<'a>, expected: Expected<'a>) -> Code {
        let span = expr.span;
        match &expr.kind {
            ExprKind::Apply(parts) => self.call(&parts[0], &parts[1..], span),
            ExprKind::Chain(chain) => self.chain(chain, span),
            ExprKind::Let(bindings, body) => self.block(NO_CODE, |this| {
                this.push_bindings(bindings);
                this.result(body, expected)
            }),
            ExprKind::If(branches) => {
                let failure = match branches.last() {
                    Some(last) if last.guards.is_empty() => NO_CODE,
                    _ => self.failure("none of these conditions holds", span),
                };
                self.guarded(branches, failure, expected)
            }
            ExprKind::Case(subject, clauses) => self.block(NO_CODE, |this| {
                let forced = clauses.first().is_some_and(|it| forces(&it.patterns[0]));
                let slot = this.push_subject(subject, forced);
                let failure = this.failure("no alternative of this `case` matches", span);
                this.clauses(clauses, &[slot], failure, expected)
            }),
            ExprKind::Do(statements, last) => self.do_block(statements, last, span),
            ExprKind::Comprehension(statements, element) => self.block(NO_CODE, |this| {
                let empty = this.value(Value::NIL);
                let tail = this.push_let(empty);
                this.comprehension(statements, element, tail)
            }),
            // An annotation reaches the bounds, as `[minBound ..]` has nothing else to go by.
            ExprKind::Range(builtin, bounds) => {
                let shape = self.element_shape(expected.shape);
                let bounds: Vec<_> = bounds.iter().map(|it| self.lazy_as(it, shape)).collect();
                self.call_builtin(*builtin, &bounds, span)
            }
            ExprKind::Typed(value, declared) => {
                let shape = self.shape(declared, 0);
                self.result(value, Expected::value(shape))
            }
            ExprKind::Record(con, given, unset) => {
                let mut fields =
                    vec![self.lazy(unset); self.program.constructor(*con).fields.len()];
                for (position, value) in given {
                    fields[*position] = self.lazy(value);
                }
                self.construct(*con, fields, Some(span))
            }
            ExprKind::Update(ty, subject, fields) => self.update(*ty, subject, fields, span),
            ExprKind::Fail(message) => self.failure(message, span),
            ExprKind::Name(_)
            | ExprKind::Number(..)
            | ExprKind::Character(_)
            | ExprKind::Text(_)
            | ExprKind::List(_)
            | ExprKind::Tuple(_)
            | ExprKind::Lambda(_) => self.lazy(expr),
        }
    }

    pub(super) fn lazy(&mut self, expr: &'a Expr<'a>) -> Code {
        if let Some(code) = self.chosen(expr) {
            return code;
        }
        let span = expr.span;
        match &expr.kind {
            ExprKind::Name(target) => match self.constructor_named(expr) {
                Some(con) => self.constructor_function(con, span),
                None => self.variable(*target),
            },
            ExprKind::Number(number, whole) => self.number(number, *whole),
            ExprKind::Character(character) => self.value(Value::Char(*character, 0)),
            ExprKind::Text(text) => self.string(text, span),
            ExprKind::List(items) => {
                let items = self.row(items, Mark::Element);
                self.emit_list(&items, span)
            }
            ExprKind::Tuple(components) => {
                match components.iter().filter(|it| it.is_none()).count() {
                    0 => self.tuple(components, None, span),
                    missing => {
                        self.closure(missing, span, |this| this.tuple(components, None, span))
                    }
                }
            }
            ExprKind::Lambda(clauses) => {
                let arity = clauses.first().map_or(1, |clause| clause.patterns.len());
                self.closure(arity, span, |this| {
                    let message = "no pattern of this function matches its argument";
                    let failure = this.failure(message, span);
                    let subjects: Vec<_> = (0..arity as Slot).collect();
                    this.clauses(clauses, &subjects, failure, Expected::NOTHING)
                })
            }
            ExprKind::Apply(parts)
                if let Some(code) = self.lazy_call(&parts[0], &parts[1..], span) =>
            {
                code
            }
            _ => self.closure(0, span, |this| this.strict(expr)),
        }
    }

    fn lazy_as(&mut self, expr: &'a Expr<'a>, shape: ShapeId) -> Code {
        let value = self.lazy(expr);
        self.lazy_cast(shape, value)
    }

    /// Code that evaluates `expr` where a signature or an annotation gives its type.
    pub(super) fn result(&mut self, expr: &'a Expr<'a>, expected: Expected<'a>) -> Code {
        let mut shape = expected.shape;
        let Some((wanted, _)) = self.head_of(shape) else {
            return self.strict(expr);
        };
        let (head, arguments) = match &expr.kind {
            ExprKind::Let(..) | ExprKind::If(_) | ExprKind::Case(..) | ExprKind::Range(..) => {
                return self.strict_as(expr, expected);
            }
            ExprKind::Apply(parts) => (&parts[0], &parts[1..]),
            _ => (expr, &[][..]),
        };
        if let (Some(con::CONS), [first, rest]) = (self.constructor_named(head), arguments)
            && expected.function.is_some()
            && self.needs_cast(self.element_shape(shape))
        {
            let first = self.lazy_as(first, self.element_shape(shape));
            let fields = [first, self.lazy(rest)];
            return self.emit_with(Op::Construct, con::CONS, &fields, expr.span);
        }
        if wanted == ty::MUSIC {
            shape = self.add_shape(TypeShape::Named(ty::MUSIC, Vec::new()));
        }
        // A recursive call has been cast already, and must stay a tail call.
        let is_cast = expected.function.is_none()
            || self.spelling(head) != expected.function
                && (self.needs_cast(shape) || self.is_always_open(head));
        if !is_cast || wanted == ty::FUNCTION {
            return self.strict(expr);
        }
        let value = self.closure(0, expr.span, |this| this.strict(expr));
        self.lazy_cast(shape, value)
    }

    /// Operands for a row of notes, pitches or figures: what they write out stays marked with its
    /// place, for the notes that come of it to point at.
    pub(super) fn row(&mut self, items: &'a [Expr<'a>], mark: Mark) -> Vec<Code> {
        let operand = |item: &'a Expr<'a>| {
            self.call_in_row = Some(item.span);
            self.marked(item, mark)
        };
        items.iter().map(operand).collect()
    }

    pub(super) fn marked(&mut self, expr: &'a Expr<'a>, mark: Mark) -> Code {
        if let ExprKind::Tuple(components) = &expr.kind
            && components.iter().all(Option::is_some)
        {
            return self.tuple(components, Some(mark), expr.span);
        }
        let code = self.lazy(expr);
        match self.program.ops[code as usize] {
            Op::Value(Value::Function { .. })
                if mark != Mark::Element || self.base_name(expr).is_none() =>
            {
                code
            }
            Op::Value(value) if !self.in_library() => {
                let site = match mark {
                    Mark::Argument(call) => self.site(call),
                    _ => self.site(expr.span),
                };
                self.value(value.written_at(site))
            }
            _ => code,
        }
    }

    /// The components that are missing are the parameters of the function being compiled.
    fn tuple(
        &mut self,
        components: &'a [Option<Expr<'a>>],
        mark: Option<Mark>,
        span: Span,
    ) -> Code {
        let mut parameters = 0..;
        let field = |component: &'a Option<_>| match (component, mark) {
            (Some(given), Some(mark)) => self.marked(given, mark),
            (Some(given), None) => self.lazy(given),
            (None, _) => self.emit(Op::Local(parameters.next().unwrap_or_default())),
        };
        let fields: Vec<_> = components.iter().map(field).collect();
        self.emit_with(Op::Construct, con::tuple(fields.len()), &fields, span)
    }

    /// A slot that holds the value of `expr`, which may be evaluated at once if `forced`.
    pub(super) fn push_subject(&mut self, expr: &'a Expr<'a>, forced: bool) -> Slot {
        if let ExprKind::Name(Target::Local(variable)) = expr.kind {
            self.slot(variable)
        } else if forced {
            let value = self.strict(expr);
            self.push_evaluate(value)
        } else {
            let value = self.lazy(expr);
            self.push_let(value)
        }
    }

    pub(super) fn number(&mut self, number: &Rational, whole: bool) -> Code {
        let kind = if whole { Exact::Whole } else { Exact::Decimal };
        if let Some(value) = Value::small(number, kind) {
            return self.value(value);
        }
        self.program.numbers.push(number.clone());
        self.emit(Op::Big(kind, self.program.numbers.len() as u32 - 1))
    }

    fn string(&mut self, text: &str, span: Span) -> Code {
        let has_no_escapes = text.len() + 2 == (span.end - span.start) as usize;
        let located = has_no_escapes && text.len() <= LONGEST_LOCATED_STRING;
        let whole = self.site(span);
        let operand = |(at, character): (usize, char)| {
            let start = span.start + 1 + at as u32;
            let end = start + character.len_utf8() as u32;
            let own = located.then(|| self.site(Span { start, end }));
            self.value(Value::Char(character, own.unwrap_or(whole)))
        };
        let characters: Vec<_> = text.char_indices().map(operand).collect();
        self.emit_list(&characters, span)
    }
}
