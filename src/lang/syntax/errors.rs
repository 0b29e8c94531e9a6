//! Expecting a token, and syntax errors in plain words.

use super::ast::Name;
use super::cursor::{Parsed, Parser};
use super::lexer::{Kind, Token};
use crate::lang::diagnostic::Diagnostic;

pub const UNSUPPORTED: &str = "Hocket does not support";
const INDENT_MORE: &str = "a line that continues a definition needs more indentation than the \
                           line that starts it";

impl<'a> Parser<'a> {
    pub fn expect(&mut self, text: &str) -> Parsed<()> {
        let found = self.eat_anywhere(text).then_some(());
        found.ok_or_else(|| self.unexpected(&format!("`{text}`")))
    }

    pub fn expect_kind(&mut self, kind: Kind, wanted: &str) -> Parsed<Name<'a>> {
        let found = (self.kind() == kind).then(|| self.take());
        found.ok_or_else(|| self.unexpected(wanted))
    }

    pub fn close(&mut self, opener: Name, closer: &str) -> Parsed<()> {
        let found = self.eat_anywhere(closer).then_some(());
        found.ok_or_else(|| self.unclosed(opener, closer))
    }

    pub fn unexpected(&self, wanted: &str) -> Box<Diagnostic> {
        let token = self.upcoming();
        let text = self.text(token);
        let error = if token.kind == Kind::Invalid {
            invalid(text).at(token.span)
        } else if self.kind() == Kind::End {
            let last = self.previous();
            let error = Diagnostic::error(format!("expected {wanted} after `{}`", self.text(last)));
            match token.kind {
                Kind::End => error.at(last.span).hint("the text ends here"),
                _ => error.at(last.span).hint(INDENT_MORE),
            }
        } else if let Some(error) = self.misaligned_definition() {
            error
        } else {
            let error = Diagnostic::error(format!("expected {wanted}, but found `{text}`"));
            match text {
                "@" => unsupported("type applications").hint("write `(value :: Type)` instead"),
                "=" => error.hint("`=` defines a name; `==` compares two values"),
                ")" | "]" if self.previous().is(self.source, ",") => {
                    error.hint("remove the last comma")
                }
                ")" | "]" | "}" => error.hint("check that the brackets pair up"),
                _ if token.kind == Kind::Keyword => error.hint(format!(
                    "`{text}` is a reserved word, so it cannot be a name"
                )),
                _ => error,
            }
            .at(token.span)
        };
        Box::new(error)
    }

    /// A line that reads as a definition, but that the layout rule did not take as one.
    fn misaligned_definition(&self) -> Option<Diagnostic> {
        let line = self.tokens[..=self.position]
            .iter()
            .rposition(|token| token.starts_line)?;
        let mut on_line =
            (line..self.tokens.len()).take_while(|&at| at == line || !self.tokens[at].starts_line);
        let sign = on_line.find(|&at| matches!(self.text(self.tokens[at]), "=" | "::" | "<-"))?;
        let first = self.tokens[line];
        let is_to_blame =
            line > self.item_start && (self.position == line || self.position == sign);
        (is_to_blame && first.kind == Kind::Variable).then(|| misaligned().at(first.span))
    }

    fn unclosed(&self, opener: Name, closer: &str) -> Box<Diagnostic> {
        if self.kind() != Kind::End {
            return self.unexpected(&format!("`{closer}`"));
        }
        let error = Diagnostic::error(format!("this `{}` is never closed", opener.text));
        let hint = format!("add `{closer}`, or check the indentation: {INDENT_MORE}");
        Box::new(error.at(opener.span).hint(hint))
    }

    /// For a token at the top level that neither ends one declaration nor starts the next.
    pub fn stray(&self, token: Token) -> Box<Diagnostic> {
        if !token.starts_line || token.kind == Kind::Invalid {
            return self.unexpected("the end of this definition");
        }
        let text = self.text(token);
        let error = if !self.can_start_item() && token.column <= self.indent {
            Diagnostic::error(format!("a definition cannot start with `{text}`")).hint(INDENT_MORE)
        } else {
            misaligned()
        };
        Box::new(error.at(token.span))
    }

    pub fn refuse(&self, feature: &str) -> Box<Diagnostic> {
        Box::new(unsupported(feature).at(self.upcoming().span))
    }
}

fn misaligned() -> Diagnostic {
    Diagnostic::error("this line's indentation does not match the lines around it")
        .hint("definitions in one block must all start in the same column")
}

fn unsupported(feature: &str) -> Diagnostic {
    Diagnostic::error(format!("{UNSUPPORTED} {feature}"))
}

fn invalid(text: &str) -> Diagnostic {
    let first = text.chars().next().unwrap_or_default();
    let typographic = |name: &str, plain: &str| {
        Diagnostic::error(format!("`{first}` is a typographic {name}")).hint(format!(
            "it probably came from a PDF or a word processor; type {plain} instead"
        ))
    };
    match first {
        '“' | '”' | '„' | '«' | '»' => typographic("quote", "a straight `\"`"),
        '‘' | '’' | '´' | '′' => typographic("quote", "a straight `'` or a backtick"),
        '‐' | '‑' | '‒' | '–' | '—' | '―' => {
            typographic("dash", "`-`, or `--` for a comment,")
        }
        '−' => typographic("minus sign", "the dash `-`"),
        '…' => typographic("ellipsis", "`..`"),
        '{' => Diagnostic::error("this comment is never closed").hint("end it with `-}`"),
        '"' => Diagnostic::error("this string is never closed").hint("end it with `\"`"),
        '\'' => Diagnostic::error("single quotes must hold exactly one character")
            .hint("text goes in double quotes, as in \"C G\""),
        _ => Diagnostic::error(format!("unexpected character U+{:04X}", u32::from(first)))
            .hint("delete it, or move it into a comment"),
    }
}
