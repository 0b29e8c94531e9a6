//! Token classes for the editor's colours.

use std::ops::Range;

use super::syntax::lexer::{Kind, Lexer};
use super::syntax::literate;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TokenClass {
    Keyword,
    Name,
    Constructor,
    Operator,
    Punctuation,
    Number,
    /// A string or a character.
    Text,
    /// Also the prose of a literate score.
    Comment,
    Invalid,
}

/// Every token and comment, in order. Only white space lies between them.
pub fn highlight(text: &str) -> Vec<(Range<usize>, TokenClass)> {
    let code = literate::code_of("", text);
    let mut classes = Vec::new();
    let mut end = 0;
    let prose = |gap: Range<usize>| {
        let inside = text.get(gap.clone())?;
        (code[gap.clone()] != *inside).then_some((gap, TokenClass::Comment))
    };
    for token in Lexer::new(&code) {
        let class = match token.kind {
            Kind::Variable => TokenClass::Name,
            Kind::Constructor => TokenClass::Constructor,
            Kind::Operator => TokenClass::Operator,
            Kind::Keyword => TokenClass::Keyword,
            Kind::Punctuation => TokenClass::Punctuation,
            Kind::Number => TokenClass::Number,
            Kind::Character | Kind::Text => TokenClass::Text,
            Kind::Comment => TokenClass::Comment,
            Kind::Invalid | Kind::End => TokenClass::Invalid,
        };
        classes.extend(prose(end..token.span.start as usize));
        end = token.span.end as usize;
        classes.push((token.span.start as usize..end, class));
    }
    classes.extend(prose(end..text.len()));
    classes
}
