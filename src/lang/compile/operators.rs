//! Grouping rows of operators by fixity, without building deep trees.

use super::Compiler;
use crate::lang::Diagnostic;
use crate::lang::syntax::ast::{Associativity, Expr, ExprKind, Fixity, Term};
use crate::music::Span;

/// Longer runs of equal precedence are folded at run time, so they add no depth to the code.
const LONGEST_NESTED_RUN: usize = 12;
const NEGATION_PRECEDENCE: u8 = 6;

/// An expression, or a part of a row of terms.
#[derive(Clone, Copy)]
pub enum Node<'a> {
    Expr(&'a Expr<'a>),
    /// The first term's operator is not part of it, and its minus sign is only if `signed`.
    Terms {
        terms: &'a [Term<'a>],
        signed: bool,
    },
}

impl<'a> From<&'a Expr<'a>> for Node<'a> {
    fn from(expr: &'a Expr<'a>) -> Self {
        Self::Expr(expr)
    }
}

impl Node<'_> {
    pub fn span(self) -> Span {
        match self {
            Self::Expr(Expr {
                kind: ExprKind::Parenthesized(inner),
                ..
            }) => inner.span,
            Self::Expr(expr) => expr.span,
            Self::Terms { terms: [only], .. } => Self::Expr(&only.operand).span(),
            Self::Terms { terms, .. } => Span {
                end: terms[terms.len() - 1].operand.span.end,
                ..terms[0].operand.span
            },
        }
    }
}

/// A node with its outermost operator or application found.
pub enum Form<'a> {
    /// Not an application, a row of operators or parentheses.
    Plain(&'a Expr<'a>),
    Apply(Node<'a>, Vec<Node<'a>>),
    Negate(Node<'a>),
    Run {
        associativity: Associativity,
        operators: Vec<&'a Expr<'a>>,
        operands: Vec<Node<'a>>,
    },
}

pub fn name_of<'a>(node: Node<'a>) -> Option<&'a str> {
    match node {
        Node::Expr(Expr {
            kind: ExprKind::Variable(name) | ExprKind::Constructor(name),
            ..
        }) => Some(name),
        _ => None,
    }
}

impl<'a> Compiler<'a> {
    pub(super) fn form(&mut self, node: Node<'a>) -> Form<'a> {
        match self.outer_form(node, LONGEST_NESTED_RUN) {
            Form::Apply(head, mut arguments) => {
                let mut head = head;
                loop {
                    if arguments.len() >= 2 && self.library_name(head) == Some("$") {
                        head = arguments.remove(0);
                    }
                    match self.outer_form(head, LONGEST_NESTED_RUN) {
                        Form::Apply(inner, mut first) => {
                            first.append(&mut arguments);
                            (head, arguments) = (inner, first);
                        }
                        Form::Plain(plain) => return Form::Apply(plain.into(), arguments),
                        _ => return Form::Apply(head, arguments),
                    }
                }
            }
            other => other,
        }
    }

    /// What the base library calls the thing that this node names.
    pub(super) fn library_name(&self, node: Node<'a>) -> Option<&'a str> {
        self.lookup(name_of(node)?)?.library_name
    }

    pub(super) fn outer_form(&mut self, mut node: Node<'a>, longest_run: usize) -> Form<'a> {
        loop {
            node = match node {
                Node::Expr(expr) => match &expr.kind {
                    ExprKind::Parenthesized(inner) => Node::Expr(inner),
                    ExprKind::Infix(terms) => Node::Terms {
                        terms,
                        signed: true,
                    },
                    ExprKind::Apply(head, arguments) => {
                        return Form::Apply(
                            Node::Expr(head),
                            arguments.iter().map(Node::Expr).collect(),
                        );
                    }
                    _ => return Form::Plain(expr),
                },
                Node::Terms {
                    terms: [only],
                    signed,
                } if !(signed && only.negated) => Node::Expr(&only.operand),
                Node::Terms { terms, signed } => return self.split(terms, signed, longest_run),
            };
        }
    }

    fn fixity(&self, operator: &'a Expr<'a>) -> Fixity {
        name_of(operator.into())
            .and_then(|name| self.lookup(name))
            .map(|entity| entity.fixity)
            .unwrap_or_default()
    }

    /// Splits a row at its loosest operators.
    fn split(&mut self, terms: &'a [Term<'a>], signed: bool, longest_run: usize) -> Form<'a> {
        let mut loosest: Vec<(usize, &Expr, Fixity)> = Vec::new();
        for (at, term) in terms.iter().enumerate().skip(1) {
            let Some(operator) = &term.operator else {
                continue;
            };
            let fixity = self.fixity(operator);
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
            return Form::Negate(Node::Terms {
                terms,
                signed: false,
            });
        };
        let associativity = fixity.associativity;
        let clashes = |other: Fixity| {
            other.associativity != associativity || associativity == Associativity::Neither
        };
        if let Some(&(_, second, _)) = loosest[1..].iter().find(|(.., other)| clashes(*other)) {
            self.report_clash(first, second);
        }
        let part = |from: usize, to: usize| Node::Terms {
            terms: &terms[from..to],
            signed: signed || from > 0,
        };
        if loosest.len() > longest_run {
            let cuts: Vec<_> = [0]
                .into_iter()
                .chain(loosest.iter().map(|&(at, ..)| at))
                .chain([terms.len()])
                .collect();
            let operands = cuts.windows(2).map(|cut| part(cut[0], cut[1])).collect();
            let operators = loosest.iter().map(|&(_, operator, _)| operator).collect();
            return Form::Run {
                associativity,
                operators,
                operands,
            };
        }
        let (at, operator, _) = loosest[if associativity == Associativity::Right {
            0
        } else {
            loosest.len() - 1
        }];
        Form::Apply(operator.into(), vec![part(0, at), part(at, terms.len())])
    }

    fn report_clash(&mut self, first: &'a Expr<'a>, second: &'a Expr<'a>) {
        let names = [first, second].map(|operator| name_of(operator.into()).unwrap_or_default());
        if names.iter().all(|name| self.lookup(name).is_some()) {
            let error = Diagnostic::error(format!(
                "`{}` and `{}` cannot stand side by side",
                names[0], names[1]
            ));
            self.report(
                error.hint("add parentheses to say which applies first"),
                second.span,
            );
        }
    }
}
