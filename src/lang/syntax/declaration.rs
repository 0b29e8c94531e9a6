//! Definitions, signatures, classes and instances.

use super::ast::{Associativity, Decl, DeclKind, Expr, ExprKind, Fixity, Name, Term};
use super::cursor::{Parsed, Parser};
use super::expression::{joined, named};
use super::lexer::Kind;
use crate::lang::diagnostic::Diagnostic;

pub const NOT_A_DEFINITION: &str = "this line is not a definition";

/// Adds a declaration, or one more equation to the function before it.
pub fn gather<'a>(declarations: &mut Vec<Decl<'a>>, mut next: Decl<'a>) {
    if let Some(last) = declarations.last_mut()
        && let DeclKind::Binding(name, clauses) = &mut last.kind
        && let DeclKind::Binding(next_name, more) = &mut next.kind
        && name.text == next_name.text
        && !clauses[0].patterns.is_empty()
    {
        clauses.append(more);
    } else {
        declarations.push(next);
    }
}

fn variable<'a>(expr: &Expr<'a>) -> Option<Name<'a>> {
    let span = expr.span;
    match &expr.kind {
        ExprKind::Variable(text) => Some(Name { text, span }),
        ExprKind::Strict(inner) => variable(inner),
        _ => None,
    }
}

/// The name and parameters that a left-hand side defines, or else the pattern that it is.
fn defined<'a>(left: Expr<'a>) -> Result<(Name<'a>, Vec<Expr<'a>>), Expr<'a>> {
    if let Some(name) = variable(&left) {
        return Ok((name, Vec::new()));
    }
    let span = left.span;
    match left.kind {
        ExprKind::Apply(head, arguments) => match defined(*head) {
            Ok((name, mut parameters)) => {
                parameters.extend(arguments);
                Ok((name, parameters))
            }
            Err(head) => Err(ExprKind::Apply(Box::new(head), arguments).at(span)),
        },
        ExprKind::Parenthesized(inner) => defined(*inner),
        ExprKind::Infix(mut terms) => {
            let operator = |term: &Term<'a>| term.operator.as_ref().and_then(variable);
            match (0..)
                .zip(&terms)
                .find_map(|(at, it)| Some((at, operator(it)?)))
            {
                Some((at, name)) => {
                    let mut right = terms.split_off(at);
                    right[0].operator = None;
                    Ok((name, vec![joined(terms), joined(right)]))
                }
                None => Err(joined(terms)),
            }
        }
        kind => Err(Expr { kind, span }),
    }
}

impl<'a> Parser<'a> {
    /// The items after `where`, `let`, `do` or `of`.
    pub fn block<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        if self.text(self.upcoming()) == "{" {
            let opener = self.take();
            return self.without_layout(|parser| {
                loop {
                    while parser.eat(";") {}
                    if parser.can_start_item() {
                        items.push(item(parser)?);
                    }
                    if !parser.at(";") {
                        return parser.close(opener, "}").map(|()| items);
                    }
                }
            });
        }
        let after_do = self.text(self.previous()) == "do";
        let level_with_outer = after_do && self.upcoming().column == self.indent;
        if self.kind() == Kind::End && !level_with_outer {
            return Ok(items);
        }
        self.indented(self.upcoming().column, |parser| {
            while parser.can_start_item() {
                parser.item_start = parser.position;
                items.push(item(parser)?);
                if !parser.at_next_item() {
                    break;
                }
            }
            Ok(items)
        })
    }

    pub fn local_declarations(&mut self) -> Parsed<Vec<Decl<'a>>> {
        let mut declarations = Vec::new();
        self.block(|parser| {
            parser
                .declaration()
                .map(|next| gather(&mut declarations, next))
        })?;
        Ok(declarations)
    }

    /// `None` for a declaration that only concerns type checking.
    pub fn top_declaration(&mut self) -> Parsed<Option<Decl<'a>>> {
        let start = self.upcoming().span;
        let kind = if self.eat("data") || self.eat("newtype") {
            self.data()?
        } else if self.eat("type") {
            self.synonym()?
        } else if self.eat("class") {
            let (name, parameters) = self.head_with_parameters()?;
            // Functional dependencies.
            while self.kind() != Kind::End && !self.at("where") {
                self.take();
            }
            DeclKind::Class(name, parameters, self.where_block()?)
        } else if self.eat("instance") {
            let (class, types) = self.declaration_head()?;
            DeclKind::Instance(class, types, self.where_block()?)
        } else if self.eat("deriving") || self.eat("default") {
            self.eat("instance");
            return self.signature_type().map(|_| None);
        } else if self.at("let") {
            let error = Diagnostic::error("a definition at the top of a score needs no `let`");
            return Err(error.at(start).hint("start the line with the name").into());
        } else if self.at("foreign") {
            return Err(self.refuse("`foreign` declarations"));
        } else {
            return self.declaration().map(Some);
        };
        let span = self.since(start);
        Ok(Some(Decl { kind, span }))
    }

    pub fn where_block(&mut self) -> Parsed<Vec<Decl<'a>>> {
        if self.eat("where") {
            self.local_declarations()
        } else {
            Ok(Vec::new())
        }
    }

    fn declaration(&mut self) -> Parsed<Decl<'a>> {
        let start = self.upcoming().span;
        let kind = if self.eat("infixl") {
            self.fixity(Associativity::Left)?
        } else if self.eat("infixr") {
            self.fixity(Associativity::Right)?
        } else if self.eat("infix") {
            self.fixity(Associativity::Neither)?
        } else if self.at("type") || self.at("data") {
            return Err(self.refuse("types declared inside a class or a definition"));
        } else {
            self.definition()?
        };
        let span = self.since(start);
        Ok(Decl { kind, span })
    }

    fn fixity(&mut self, associativity: Associativity) -> Parsed<DeclKind<'a>> {
        let mut precedence = 9;
        if self.kind() == Kind::Number {
            match self.text(self.upcoming()).as_bytes() {
                [digit] => precedence = digit - b'0',
                _ => return Err(self.unexpected("a precedence from 0 to 9")),
            }
            self.take();
        }
        let operators = self.separated(",", Self::operator)?;
        let fixity = Fixity::new(associativity, precedence);
        Ok(DeclKind::Fixity(fixity, operators))
    }

    fn definition(&mut self) -> Parsed<DeclKind<'a>> {
        let left = self.terms()?;
        let mut annotation = None;
        if let ExprKind::Variable(text) | ExprKind::Constructor(text) = left.kind
            && (self.at("::") || self.at(","))
        {
            let span = left.span;
            let mut names = vec![Name { text, span }];
            while self.eat(",") {
                names.push(self.prefix_name(Kind::Variable)?);
            }
            self.expect("::")?;
            let declared = self.signature_type()?;
            let taken = &self.tokens[self.item_start..self.position];
            if !self.at("=") || taken.iter().skip(1).any(|token| token.starts_line) {
                return Ok(DeclKind::Signature(names, declared));
            }
            annotation = Some(declared);
        }
        if self.kind() == Kind::End && self.text(self.upcoming()) != "=" {
            let error = Diagnostic::error(NOT_A_DEFINITION).at(left.span).hint(
                "give it a name, as in `main = …`, or, if it continues the line above, add \
                 indentation",
            );
            return Err(Box::new(error));
        }
        Ok(match (defined(left), annotation) {
            (Ok((name, parameters)), None) => {
                DeclKind::Binding(name, vec![self.clause(parameters, "=")?])
            }
            (Ok((name, _)), Some(declared)) => {
                let typed = ExprKind::Typed(named(name).into(), declared.into());
                DeclKind::PatternBinding(typed.at(name.span), self.clause(vec![], "=")?)
            }
            (Err(pattern), _) => DeclKind::PatternBinding(pattern, self.clause(vec![], "=")?),
        })
    }
}
