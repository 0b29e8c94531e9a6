//! Expressions, and the patterns that are written like them.

use super::ast::{Clause, Expr, ExprKind, Guarded, Name, Record, Statement, Term, span_of};
use super::cursor::{Parsed, Parser};
use super::lexer::{Kind, split_qualifier};
use super::literal;
use crate::lang::diagnostic::Diagnostic;
use crate::lang::known::builtin;
use crate::music::Span;

pub fn named(name: Name) -> Expr {
    let bare = split_qualifier(name.text).1;
    if bare.starts_with(|c: char| c.is_uppercase() || c == ':') {
        ExprKind::Constructor(name.text).at(name.span)
    } else {
        ExprKind::Variable(name.text).at(name.span)
    }
}

/// The expression that a row of terms makes.
pub fn joined(mut terms: Vec<Term>) -> Expr {
    if terms.len() == 1 && !terms[0].negated {
        return terms.remove(0).operand;
    }
    terms.shrink_to_fit();
    let span = span_of(&terms);
    ExprKind::Infix(terms).at(span)
}

fn unguarded(body: Expr) -> Guarded {
    let guards = Vec::new();
    Guarded { guards, body }
}

impl<'a> Parser<'a> {
    fn finish(&self, kind: ExprKind<'a>, start: Span) -> Expr<'a> {
        kind.at(self.since(start))
    }

    pub fn expression(&mut self) -> Parsed<Expr<'a>> {
        let value = self.terms()?;
        if !self.eat("::") {
            return Ok(value);
        }
        let start = value.span;
        let kind = ExprKind::Typed(Box::new(value), Box::new(self.signature_type()?));
        Ok(self.finish(kind, start))
    }

    /// Stops before an operator that a closing parenthesis makes into a section.
    pub fn terms(&mut self) -> Parsed<Expr<'a>> {
        self.nested(|parser| {
            let mut terms = Vec::new();
            let mut operator = None;
            loop {
                let negated = parser.eat("-");
                let operand = parser.operand()?;
                let width = if parser.at("`") { 3 } else { 1 };
                let is_last = !parser.at_operator() || parser.text(parser.ahead(width)) == ")";
                if is_last && !negated && terms.is_empty() {
                    return Ok(operand);
                }
                terms.push(Term {
                    operator,
                    negated,
                    operand,
                });
                if is_last {
                    return Ok(joined(terms));
                }
                operator = Some(named(parser.operator()?));
            }
        })
    }

    pub fn at_operator(&self) -> bool {
        self.kind() == Kind::Operator && !self.at_feed() || self.at("`")
    }

    pub fn operator(&mut self) -> Parsed<Name<'a>> {
        if !self.eat("`") {
            return self.expect_kind(Kind::Operator, "an operator");
        }
        let name = match self.kind() {
            Kind::Constructor => self.take(),
            _ => self.expect_kind(Kind::Variable, "a name")?,
        };
        self.expect("`")?;
        Ok(name)
    }

    fn operand(&mut self) -> Parsed<Expr<'a>> {
        if self.kind() == Kind::Keyword && !self.at("_") || self.at("\\") {
            return self.compound();
        }
        let head = self.atom()?;
        let mut arguments = self.atoms()?;
        if arguments.is_empty() {
            return Ok(head);
        }
        if matches!(head.kind, ExprKind::Variable("proc")) && self.at("->") && arguments.len() == 1
        {
            return self.procedure(arguments.remove(0), head.span);
        }
        let start = head.span;
        arguments.shrink_to_fit();
        Ok(self.finish(ExprKind::Apply(Box::new(head), arguments), start))
    }

    /// Passes the rest of this item, or of the brackets that it stands in.
    fn skip_expression(&mut self) {
        let mut open = 0_usize;
        while self.kind() != Kind::End {
            if ["(", "[", "{"].iter().any(|it| self.at(it)) {
                open += 1;
            } else if [")", "]", "}"].iter().any(|it| self.at(it)) {
                let Some(fewer) = open.checked_sub(1) else {
                    return;
                };
                open = fewer;
            }
            self.take();
        }
    }

    /// With `NegativeLiterals`: a minus that touches a number, and not what is before it.
    fn at_negative_literal(&self) -> bool {
        let (minus, number) = (self.upcoming().span, self.ahead(1));
        self.has_negative_literals
            && self.at("-")
            && number.kind == Kind::Number
            && number.span.start == minus.end
            && self.previous().span.end < minus.start
    }

    fn negative_literal(&mut self) -> Parsed<Expr<'a>> {
        let start = self.take().span;
        let term = Term {
            operator: None,
            negated: true,
            operand: self.atom()?,
        };
        Ok(self.finish(ExprKind::Parenthesized(Box::new(joined(vec![term]))), start))
    }

    fn atoms(&mut self) -> Parsed<Vec<Expr<'a>>> {
        let mut atoms = Vec::new();
        loop {
            match self.kind() {
                Kind::End => return Ok(atoms),
                Kind::Keyword if !self.at("_") => return Ok(atoms),
                Kind::Punctuation if !self.at("(") && !self.at("[") => return Ok(atoms),
                Kind::Operator if self.at_negative_literal() => {
                    atoms.push(self.negative_literal()?)
                }
                Kind::Operator if !self.at_pattern_prefix() => return Ok(atoms),
                _ => atoms.push(self.atom()?),
            }
        }
    }

    /// A `!` or `~` with space before it and none after.
    fn at_pattern_prefix(&self) -> bool {
        let span = self.upcoming().span;
        (self.at("!") || self.at("~"))
            && self.ahead(1).span.start == span.end
            && self.text(self.ahead(1)) != ")"
            && !self.source[..span.start as usize]
                .ends_with(|c: char| c.is_alphanumeric() || matches!(c, ')' | ']' | '\'' | '_'))
    }

    /// The forms that start with a keyword or a backslash.
    fn compound(&mut self) -> Parsed<Expr<'a>> {
        let start = self.upcoming().span;
        let kind = if self.eat("\\") {
            ExprKind::Lambda(self.lambda()?)
        } else if self.eat("let") {
            let locals = self.local_declarations()?;
            self.expect("in")?;
            ExprKind::Let(locals, Box::new(self.expression()?))
        } else if self.eat("if") {
            ExprKind::If(self.branches()?)
        } else if self.eat("case") {
            let subject = self.expression()?;
            self.expect("of")?;
            ExprKind::Case(Box::new(subject), self.block(Self::alternative)?)
        } else if self.eat("do") {
            ExprKind::Do(self.block(Self::statement)?)
        } else {
            return Err(self.unexpected("a value"));
        };
        Ok(self.finish(kind, start))
    }

    fn lambda(&mut self) -> Parsed<Vec<Clause<'a>>> {
        if self.eat("case") {
            return self.block(Self::alternative);
        }
        let mut patterns = vec![self.atom()?];
        patterns.extend(self.atoms()?);
        self.expect("->")?;
        let bodies = vec![unguarded(self.expression()?)];
        Ok(vec![Clause {
            patterns,
            bodies,
            locals: Vec::new(),
        }])
    }

    fn branches(&mut self) -> Parsed<Vec<Guarded<'a>>> {
        if self.at("|") {
            return self.bodies("->");
        }
        let guards = vec![Statement::Plain(self.expression()?)];
        let mut branch = |keyword| {
            self.eat(";");
            self.expect(keyword)?;
            self.expression()
        };
        let body = branch("then")?;
        Ok(vec![Guarded { guards, body }, unguarded(branch("else")?)])
    }

    fn alternative(&mut self) -> Parsed<Clause<'a>> {
        let pattern = self.terms()?;
        self.clause(vec![pattern], "->")
    }

    /// What follows the patterns: bodies after `sign`, and any `where`.
    pub fn clause(&mut self, patterns: Vec<Expr<'a>>, sign: &str) -> Parsed<Clause<'a>> {
        Ok(Clause {
            patterns,
            bodies: self.bodies(sign)?,
            locals: self.where_block()?,
        })
    }

    fn bodies(&mut self, sign: &str) -> Parsed<Vec<Guarded<'a>>> {
        if !self.at("|") {
            self.expect(sign)?;
            return Ok(vec![unguarded(self.expression()?)]);
        }
        let mut bodies = Vec::new();
        while self.eat("|") {
            let guards = self.separated(",", Self::statement)?;
            self.expect(sign)?;
            let body = self.expression()?;
            bodies.push(Guarded { guards, body });
        }
        Ok(bodies)
    }

    fn statement(&mut self) -> Parsed<Statement<'a>> {
        let start = self.upcoming().span;
        if self.eat("let") {
            let locals = self.local_declarations()?;
            if !self.eat_anywhere("in") {
                return Ok(Statement::Let(locals));
            }
            let kind = ExprKind::Let(locals, Box::new(self.expression()?));
            return Ok(Statement::Plain(self.finish(kind, start)));
        }
        let first = self.expression()?;
        Ok(if self.eat("<-") {
            Statement::Bind(first, self.expression()?)
        } else {
            Statement::Plain(first)
        })
    }

    fn atom(&mut self) -> Parsed<Expr<'a>> {
        let start = self.upcoming().span;
        let kind = match self.kind() {
            Kind::Punctuation if self.at("(") => self.parenthesized()?,
            Kind::Punctuation if self.at("[") => self.bracketed()?,
            _ => self.word()?,
        };
        let atom = self.finish(kind, start);
        if self.at("{") {
            self.nested(|parser| parser.records(atom))
        } else {
            Ok(atom)
        }
    }

    fn word(&mut self) -> Parsed<ExprKind<'a>> {
        let inner = |parser: &mut Self| parser.nested(Self::atom).map(Box::new);
        Ok(match self.kind() {
            Kind::Variable => {
                let name = self.take().text;
                let next = self.upcoming().span;
                // With space before it and none after, `@` applies a type.
                let applies_type = self.previous().span.end < next.start
                    && self.ahead(1).span.start == next.end
                    && self.ahead(1).kind == Kind::Constructor;
                if !applies_type && self.eat("@") {
                    ExprKind::As(name, inner(self)?)
                } else {
                    ExprKind::Variable(name)
                }
            }
            Kind::Constructor => ExprKind::Constructor(self.take().text),
            Kind::Number => ExprKind::Number(self.take().text),
            Kind::Text => ExprKind::Text(self.quoted()?),
            Kind::Character => ExprKind::Character(self.quoted()?.chars().next().unwrap_or('\0')),
            _ if self.eat("_") => ExprKind::Wildcard,
            _ if self.eat("~") => ExprKind::Lazy(inner(self)?),
            _ if self.eat("!") => ExprKind::Strict(inner(self)?),
            _ => return Err(self.unexpected("a value")),
        })
    }

    fn quoted(&mut self) -> Parsed<String> {
        let literal = self.take();
        literal::unescape(literal.text).ok_or_else(|| {
            let error = Diagnostic::error("unknown escape after a backslash").at(literal.span);
            Box::new(error.hint("write `\\\\` for a backslash itself"))
        })
    }

    fn records(&mut self, mut subject: Expr<'a>) -> Parsed<Expr<'a>> {
        while self.at("{") {
            self.descend()?;
            let start = subject.span;
            let opener = self.take();
            let mut record = Record {
                subject,
                fields: Vec::new(),
                takes_the_rest: false,
            };
            self.without_layout(|parser| {
                while parser.kind() == Kind::Variable {
                    let label = parser.take();
                    let value = if parser.eat("=") {
                        parser.expression()?
                    } else {
                        named(label)
                    };
                    record.fields.push((label, value));
                    if !parser.eat(",") {
                        break;
                    }
                }
                record.takes_the_rest = parser.eat("..");
                parser.close(opener, "}")
            })?;
            subject = self.finish(ExprKind::Record(Box::new(record)), start);
        }
        Ok(subject)
    }

    fn parenthesized(&mut self) -> Parsed<ExprKind<'a>> {
        let opener = self.take();
        let alone = self.text(self.ahead(1)) == ")";
        let kind = if self.at_operator() && (alone || !self.at("-") && !self.at_marked_pattern()) {
            let operator = named(self.operator()?);
            if alone {
                operator.kind
            } else {
                ExprKind::RightSection(operator.into(), self.expression()?.into())
            }
        } else {
            match self.component()? {
                first if self.eat(",") => {
                    let rest = self.separated(",", Self::component)?;
                    ExprKind::Tuple([first].into_iter().chain(rest).collect())
                }
                None => ExprKind::Tuple(Vec::new()),
                Some(only) if self.at_operator() => {
                    ExprKind::LeftSection(only.into(), named(self.operator()?).into())
                }
                Some(only) => ExprKind::Parenthesized(only.into()),
            }
        };
        self.close(opener, ")")?;
        Ok(kind)
    }

    /// `(!x, y)` and `(~p)` are patterns, but `(!x)` is a section.
    fn at_marked_pattern(&self) -> bool {
        self.at_pattern_prefix() && (self.at("~") || self.text(self.ahead(2)) == ",")
    }

    fn component(&mut self) -> Parsed<Option<Expr<'a>>> {
        if self.at(",") || self.at(")") {
            return Ok(None);
        }
        let value = self.expression()?;
        if !self.eat("->") {
            return Ok(Some(value));
        }
        let start = value.span;
        let kind = ExprKind::View(Box::new(value), Box::new(self.expression()?));
        Ok(Some(self.finish(kind, start)))
    }

    fn bracketed(&mut self) -> Parsed<ExprKind<'a>> {
        let opener = self.take();
        if self.eat_anywhere("]") {
            return Ok(ExprKind::List(Vec::new()));
        }
        let mut items = self.separated(",", Self::expression)?;
        let kind = if items.len() <= 2 && self.eat("..") {
            let stepped = items.len() == 2;
            let endless = self.at("]");
            if !endless {
                items.push(self.expression()?);
            }
            let function = match (stepped, endless) {
                (false, true) => builtin::FROM,
                (true, true) => builtin::FROM_THEN,
                (false, false) => builtin::FROM_TO,
                (true, false) => builtin::FROM_THEN_TO,
            };
            ExprKind::Range(function, items)
        } else if items.len() == 1 && self.eat("|") {
            let statements = self.separated(",", Self::statement)?;
            if self.at("|") {
                self.skip_expression();
                ExprKind::Unsupported("parallel comprehensions; use `zip`")
            } else {
                ExprKind::Comprehension(Box::new(items.remove(0)), statements)
            }
        } else {
            ExprKind::List(items)
        };
        self.close(opener, "]")?;
        Ok(kind)
    }
}
