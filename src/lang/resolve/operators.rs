//! Grouping rows of operators by fixity, without building deep trees.

use super::resolver::Resolver;
use crate::lang::diagnostic::Diagnostic;
use crate::lang::syntax::ast::{Associativity, Expr, ExprKind, Fixity, Term, span_of};
use crate::music::Span;

/// More operators of equal precedence than this stay a flat chain.
const LONGEST_NESTED_CHAIN: usize = 12;
const NEGATION_PRECEDENCE: u8 = 6;

/// An expression, or a part of a row of terms.
#[derive(Clone, Copy)]
pub enum Fragment<'a> {
    Expr(&'a Expr<'a>),
    /// The first term's operator is not part of it, and its minus sign is only if `signed`.
    Terms {
        terms: &'a [Term<'a>],
        signed: bool,
    },
}

impl<'a> Fragment<'a> {
    pub fn outer_span(self) -> Span {
        match self {
            Self::Expr(expr) => expr.span,
            Self::Terms { terms, .. } => span_of(terms),
        }
    }

    pub fn span(self) -> Span {
        match self {
            Self::Expr(expr) if let ExprKind::Parenthesized(inner) = &expr.kind => inner.span,
            Self::Terms { terms: [only], .. } => Self::Expr(&only.operand).span(),
            _ => self.outer_span(),
        }
    }
}

/// A fragment with its outermost operator or application found.
pub enum Form<'a> {
    /// Not an application, a row of operators or parentheses.
    Plain(&'a Expr<'a>),
    Apply(Fragment<'a>, Vec<Fragment<'a>>),
    Negate(Fragment<'a>),
    /// The operators, and then the operands.
    Chain(Associativity, Vec<&'a Expr<'a>>, Vec<Fragment<'a>>),
}

fn name_of<'a>(expr: &Expr<'a>) -> &'a str {
    match expr.kind {
        ExprKind::Variable(name) | ExprKind::Constructor(name) => name,
        _ => "",
    }
}

impl<'a> Resolver<'a> {
    /// As `outer_form`, with `(f x) y` and `f x $ y` both made into `f x y`.
    pub(super) fn form(&mut self, fragment: Fragment<'a>) -> Form<'a> {
        let (mut head, mut arguments) = match self.outer_form(fragment, LONGEST_NESTED_CHAIN) {
            Form::Apply(head, arguments) => (head, arguments),
            other => return other,
        };
        loop {
            if let (Fragment::Expr(operator), 2..) = (head, arguments.len())
                && name_of(operator).ends_with('$')
                && let Some(global) = self.global(name_of(operator))
                && global.in_base
                && global.name.text == "$"
            {
                head = arguments.remove(0);
            }
            match self.outer_form(head, LONGEST_NESTED_CHAIN) {
                Form::Apply(inner, mut first) => {
                    first.append(&mut arguments);
                    head = inner;
                    arguments = first;
                }
                _ => return Form::Apply(head, arguments),
            }
        }
    }

    pub(super) fn outer_form(&mut self, mut fragment: Fragment<'a>, longest: usize) -> Form<'a> {
        loop {
            fragment = match fragment {
                Fragment::Expr(expr) => match &expr.kind {
                    ExprKind::Parenthesized(inner) => Fragment::Expr(inner),
                    ExprKind::Infix(terms) => return self.split(terms, true, longest),
                    ExprKind::Apply(head, arguments) => {
                        let arguments = arguments.iter().map(Fragment::Expr).collect();
                        return Form::Apply(Fragment::Expr(head), arguments);
                    }
                    _ => return Form::Plain(expr),
                },
                Fragment::Terms { terms, signed } => match terms {
                    [only] if !(signed && only.negated) => Fragment::Expr(&only.operand),
                    _ => return self.split(terms, signed, longest),
                },
            };
        }
    }

    /// `None` for an operator that is not defined.
    fn fixity(&self, operator: &Expr) -> Option<Fixity> {
        let name = name_of(operator);
        let local = self.locals.get(name).map(|(_, fixity)| fixity);
        local.or_else(|| Some(self.symbols[self.scope.value(name)?].fixity))
    }

    /// Splits a row at its loosest operators.
    fn split(&mut self, terms: &'a [Term<'a>], signed: bool, longest: usize) -> Form<'a> {
        let mut loosest: Vec<(usize, &Expr, Fixity)> = Vec::new();
        for (at, term) in terms.iter().enumerate().skip(1) {
            let Some(operator) = &term.operator else {
                continue;
            };
            let fixity = self.fixity(operator).unwrap_or(Fixity::DEFAULT);
            match loosest.first().map(|(.., first)| first.precedence) {
                Some(precedence) if precedence < fixity.precedence => continue,
                Some(precedence) if precedence > fixity.precedence => loosest.clear(),
                _ => {}
            }
            loosest.push((at, operator, fixity));
        }
        let negates =
            |fixity: Fixity| signed && terms[0].negated && fixity.precedence > NEGATION_PRECEDENCE;
        let Some(&(_, first, fixity)) = loosest.first().filter(|(.., fixity)| !negates(*fixity))
        else {
            let signed = false;
            return Form::Negate(Fragment::Terms { terms, signed });
        };
        let associativity = fixity.associativity;
        let clashes = |other: Fixity| {
            other.associativity != associativity || associativity == Associativity::Neither
        };
        if let Some(&(_, second, _)) = loosest[1..].iter().find(|(.., other)| clashes(*other))
            && self.fixity(first).and(self.fixity(second)).is_some()
        {
            let [left, right] = [first, second].map(name_of);
            let error =
                Diagnostic::error(format!("`{left}` and `{right}` cannot stand side by side"))
                    .hint("add parentheses to say which applies first");
            self.errors.add(error, second.span);
        }
        let part = |from: usize, to: usize| Fragment::Terms {
            terms: &terms[from..to],
            signed: signed || from > 0,
        };
        if loosest.len() > longest {
            let cuts = loosest.iter().map(|&(at, ..)| at);
            let ends = cuts.clone().chain([terms.len()]);
            let bounds = [0].into_iter().chain(cuts).zip(ends);
            let operands = bounds.map(|(from, to)| part(from, to)).collect();
            let operators = loosest.iter().map(|&(_, operator, _)| operator).collect();
            return Form::Chain(associativity, operators, operands);
        }
        let (at, operator, _) = match associativity {
            Associativity::Right => loosest[0],
            _ => loosest[loosest.len() - 1],
        };
        let operands = vec![part(0, at), part(at, terms.len())];
        Form::Apply(Fragment::Expr(operator), operands)
    }
}
