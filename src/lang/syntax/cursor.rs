//! The parser's place in the tokens, and Haskell's layout rule.

use super::ast::Name;
use super::lexer::{Kind, Token};
use crate::lang::diagnostic::Diagnostic;
use crate::limits::MAX_NESTING;
use crate::music::Span;

pub type Parsed<T> = Result<T, Box<Diagnostic>>;

#[derive(Default)]
pub struct Parser<'a> {
    pub source: &'a str,
    /// Without comments. The last is `End`.
    pub tokens: Vec<Token>,
    pub position: usize,
    /// The column of the innermost layout block, or 0 inside braces.
    pub indent: u32,
    /// The first token of the block's current item.
    pub item_start: usize,
    pub depth: usize,
    pub has_negative_literals: bool,
    /// Inside `proc`, where `-<` is no operator.
    pub in_procedure: bool,
}

impl<'a> Parser<'a> {
    /// The next token, whatever its indentation.
    pub fn upcoming(&self) -> Token {
        self.ahead(0)
    }

    pub fn ahead(&self, count: usize) -> Token {
        self.tokens[(self.position + count).min(self.tokens.len() - 1)]
    }

    pub fn previous(&self) -> Token {
        self.tokens[self.position.saturating_sub(1)]
    }

    pub fn text(&self, token: Token) -> &'a str {
        token.text(self.source)
    }

    /// The kind of the next token: `End` if it belongs to a later item or an outer block.
    pub fn kind(&self) -> Kind {
        let token = self.upcoming();
        if token.starts_line && token.column <= self.indent && self.position != self.item_start {
            Kind::End
        } else {
            token.kind
        }
    }

    #[inline]
    pub fn at(&self, text: &str) -> bool {
        self.upcoming().is(self.source, text) && self.kind() != Kind::End
    }

    pub fn take(&mut self) -> Name<'a> {
        let token = self.upcoming();
        self.position = (self.position + 1).min(self.tokens.len() - 1);
        let text = self.text(token);
        let span = token.span;
        Name { text, span }
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.at(text);
        self.position += usize::from(found);
        found
    }

    /// As `eat`, at any indentation: for words that can only continue what came before.
    pub fn eat_anywhere(&mut self, text: &str) -> bool {
        let found = self.upcoming().is(self.source, text);
        self.position += usize::from(found);
        found
    }

    /// From `start` to the end of the last token taken.
    pub fn since(&self, start: Span) -> Span {
        let end = self.previous().span.end.max(start.end);
        Span { end, ..start }
    }

    /// Counts one more level of the tree. The caller puts `depth` back.
    pub fn descend(&mut self) -> Parsed<()> {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            return Err(Box::new(Diagnostic::too_deep().at(self.upcoming().span)));
        }
        Ok(())
    }

    /// Bounds the recursion of the parser, and so of everything that walks the tree.
    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let depth = self.depth;
        self.descend()?;
        let result = parse(self);
        self.depth = depth;
        result
    }

    pub fn separated<T>(
        &mut self,
        separator: &str,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Runs `parse` with layout switched off, as between braces.
    pub fn without_layout<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.indented(0, parse)
    }

    pub fn indented<T>(
        &mut self,
        by: u32,
        parse: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        let indent = std::mem::replace(&mut self.indent, by);
        let item_start = self.item_start;
        let result = self.nested(parse);
        self.indent = indent;
        self.item_start = item_start;
        result
    }

    /// Passes any semicolons, and says whether an item of this block may follow.
    pub fn at_next_item(&mut self) -> bool {
        let mut separated = false;
        while self.upcoming().column >= self.indent && self.eat_anywhere(";") {
            separated = true;
        }
        let next = self.upcoming();
        if next.starts_line && next.column <= self.indent {
            next.column == self.indent
        } else {
            separated
        }
    }

    /// A block ends at the first token that cannot go on with it.
    pub fn can_start_item(&self) -> bool {
        let token = self.upcoming();
        let text = self.text(token);
        match token.kind {
            Kind::End => false,
            Kind::Keyword => !matches!(text, "where" | "in" | "then" | "else" | "of"),
            Kind::Punctuation => matches!(text, "(" | "[" | "\\"),
            Kind::Operator => matches!(text, "-" | "~" | "!"),
            _ => true,
        }
    }
}
