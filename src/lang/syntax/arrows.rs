//! Arrow notation. A signal function is a function of signals, so this becomes lambdas and calls.

use super::ast::{Clause, Decl, DeclKind, Expr, ExprKind, Guarded};
use super::cursor::{Parsed, Parser};
use crate::lang::known::builtin;
use crate::music::Span;

/// Names that no score can spell: whether this branch runs, and an `if`'s condition.
const GATE: &str = "a branch";
const CONDITION: &str = "a condition";

enum Step<'a> {
    Bind(Expr<'a>, Expr<'a>),
    /// A `let`, or a `rec` block.
    Let(Vec<Decl<'a>>),
    Plain(Expr<'a>),
}

fn clause<'a>(patterns: Vec<Expr<'a>>, body: Expr<'a>) -> Clause<'a> {
    let guards = Vec::new();
    Clause {
        patterns,
        bodies: vec![Guarded { guards, body }],
        locals: Vec::new(),
    }
}

/// Feedback needs every pattern to wait until its variables are used.
fn lazily(pattern: Expr) -> Expr {
    let span = pattern.span;
    match pattern.kind {
        ExprKind::Variable(_) => pattern,
        _ => ExprKind::Lazy(Box::new(pattern)).at(span),
    }
}

/// Unlike a `let`, the value does not see the pattern's names.
fn bound<'a>(pattern: Expr<'a>, value: Expr<'a>, body: Expr<'a>) -> Expr<'a> {
    let span = body.span;
    ExprKind::Case(Box::new(value), vec![clause(vec![lazily(pattern)], body)]).at(span)
}

fn call<'a>(builtin: u32, arguments: Vec<Expr<'a>>, span: Span) -> Expr<'a> {
    ExprKind::Apply(Box::new(ExprKind::Builtin(builtin).at(span)), arguments).at(span)
}

impl<'a> Parser<'a> {
    /// After `proc pattern`, at the arrow.
    pub fn procedure(&mut self, pattern: Expr<'a>, start: Span) -> Parsed<Expr<'a>> {
        self.expect("->")?;
        let outer = std::mem::replace(&mut self.in_procedure, true);
        let body = self.command(false);
        self.in_procedure = outer;
        Ok(ExprKind::Lambda(vec![clause(vec![lazily(pattern)], body?)]).at(self.since(start)))
    }

    pub fn at_feed(&self) -> bool {
        self.in_procedure && ["-<", "-<<", "⤙"].iter().any(|it| self.at(it))
    }

    /// What is in a branch runs only while that is taken.
    fn command(&mut self, in_branch: bool) -> Parsed<Expr<'a>> {
        self.nested(|parser| {
            let start = parser.upcoming().span;
            let kind = if parser.eat("do") {
                return parser.steps(in_branch);
            } else if parser.eat("if") {
                return parser.choice(in_branch, start);
            } else if parser.eat("let") {
                let locals = parser.local_declarations()?;
                parser.expect("in")?;
                ExprKind::Let(locals, Box::new(parser.command(in_branch)?))
            } else if parser.eat("case") {
                let subject = parser.expression()?;
                parser.expect("of")?;
                let alternatives = parser.block(|parser| {
                    let pattern = parser.terms()?;
                    parser.expect("->")?;
                    Ok(clause(vec![pattern], parser.command(in_branch)?))
                })?;
                ExprKind::Case(Box::new(subject), alternatives)
            } else if parser.is_bracketed_command() {
                let opener = parser.take();
                let inner = parser.command(in_branch)?;
                return parser.close(opener, ")").map(|()| inner);
            } else {
                return parser.feed(in_branch);
            };
            Ok(kind.at(parser.since(start)))
        })
    }

    /// Whether these brackets hold a `-<` of their own.
    fn is_bracketed_command(&self) -> bool {
        let mut open = 0;
        for token in self.tokens[self.position..]
            .iter()
            .take_while(|_| self.at("("))
        {
            match self.text(*token) {
                "(" => open += 1,
                ")" if open == 1 => return false,
                ")" => open -= 1,
                "proc" => return false,
                "-<" => return true,
                _ => {}
            }
        }
        false
    }

    fn feed(&mut self, in_branch: bool) -> Parsed<Expr<'a>> {
        let mut arrow = self.expression()?;
        if !self.at_feed() {
            return Err(self.unexpected("`-<` and the input of this signal function"));
        }
        self.take();
        let input = self.expression()?;
        let span = self.since(arrow.span);
        // Looking at the input to see whether it is music would break a feedback loop.
        if let ExprKind::Apply(head, _) = &mut arrow.kind
            && matches!(head.kind, ExprKind::Variable("delay"))
        {
            head.kind = ExprKind::Builtin(builtin::DELAY_SIGNAL);
        }
        Ok(match in_branch {
            true => call(
                builtin::WHILE,
                vec![ExprKind::Variable(GATE).at(span), arrow, input],
                span,
            ),
            false => ExprKind::Apply(Box::new(arrow), vec![input]).at(span),
        })
    }

    fn choice(&mut self, in_branch: bool, start: Span) -> Parsed<Expr<'a>> {
        let condition = self.expression()?;
        let span = condition.span;
        let name = |text| ExprKind::Variable(text).at(span);
        let mut branch = |keyword, mut gate| {
            self.eat(";");
            self.expect(keyword)?;
            if in_branch {
                gate = call(builtin::AND, vec![name(GATE), gate], span);
            }
            self.command(true).map(|body| bound(name(GATE), gate, body))
        };
        let yes = branch("then", name(CONDITION))?;
        let no = branch("else", call(builtin::NOT, vec![name(CONDITION)], span))?;
        let chosen = call(
            builtin::BOOL,
            vec![no, yes, name(CONDITION)],
            self.since(start),
        );
        Ok(bound(name(CONDITION), condition, chosen))
    }

    fn steps(&mut self, in_branch: bool) -> Parsed<Expr<'a>> {
        let mut steps = self.block(|parser| parser.step(in_branch))?;
        let Some(Step::Plain(mut body)) = steps.pop() else {
            return Err(self.unexpected("a last line such as `outA -< x`"));
        };
        for step in steps.into_iter().rev() {
            self.descend()?;
            let span = body.span;
            body = match step {
                Step::Bind(pattern, value) => bound(pattern, value, body),
                Step::Let(declarations) => ExprKind::Let(declarations, Box::new(body)).at(span),
                Step::Plain(unused) => bound(ExprKind::Wildcard.at(span), unused, body),
            };
        }
        Ok(body)
    }

    fn step(&mut self, in_branch: bool) -> Parsed<Step<'a>> {
        if self.eat("rec") {
            let mut declarations = Vec::new();
            for step in self.block(|parser| parser.step(in_branch))? {
                match step {
                    Step::Bind(pattern, value) => declarations.push(Decl {
                        span: pattern.span,
                        kind: DeclKind::PatternBinding(pattern, clause(Vec::new(), value)),
                    }),
                    Step::Let(more) => declarations.extend(more),
                    Step::Plain(_) => {}
                }
            }
            return Ok(Step::Let(declarations));
        }
        if self.eat("let") {
            let locals = self.local_declarations()?;
            if !self.eat_anywhere("in") {
                return Ok(Step::Let(locals));
            }
            let body = self.command(in_branch)?;
            let span = body.span;
            return Ok(Step::Plain(ExprKind::Let(locals, Box::new(body)).at(span)));
        }
        if !self.starts_with_pattern() {
            return self.command(in_branch).map(Step::Plain);
        }
        let pattern = self.expression()?;
        self.expect("<-")?;
        Ok(Step::Bind(pattern, self.command(in_branch)?))
    }

    /// Whether a `<-` comes before anything that only a command can hold.
    fn starts_with_pattern(&self) -> bool {
        let words = self.tokens[self.position..].iter().map(|it| self.text(*it));
        let mut telling = words.filter(|it| {
            matches!(
                *it,
                "<-" | "←" | "-<" | "-<<" | "⤙" | "do" | "if" | "case" | "|"
            )
        });
        matches!(telling.next(), Some("<-" | "←"))
    }
}
