//! Literate files, in which only marked lines are code.

use std::borrow::Cow;

use super::lexer::{Kind, Lexer};

const BEGIN: &str = "\\begin{code}";
const END: &str = "\\end{code}";

/// The text with any prose blanked out, so that every offset still holds.
pub fn code_of<'a>(name: &str, text: &'a str) -> Cow<'a, str> {
    if name.to_ascii_lowercase().ends_with(".lhs") || has_marks(text) {
        Cow::Owned(blank_prose(text))
    } else {
        Cow::Borrowed(text)
    }
}

fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.split_inclusive(['\n', '\r'])
}

/// Marks inside a block comment do not count.
fn has_marks(text: &str) -> bool {
    let is_marked = |line: &str| {
        line.starts_with(BEGIN) || line.starts_with('>') && !line[1..].starts_with(['>', '='])
    };
    lines(text).any(is_marked)
        && Lexer::new(text).any(|token| {
            token.column == 1
                && token.kind != Kind::Comment
                && is_marked(&text[token.span.start as usize..])
        })
}

fn blank_prose(text: &str) -> String {
    let mut code = String::with_capacity(text.len());
    let mut in_block = false;
    for line in lines(text) {
        in_block &= !line.starts_with(END);
        if in_block {
            code.push_str(line);
        } else if let Some(marked) = line.strip_prefix('>') {
            code.push(' ');
            code.push_str(marked);
        } else {
            let prose = line.trim_end_matches(['\n', '\r']);
            code.extend(std::iter::repeat_n(' ', prose.len()));
            code.push_str(&line[prose.len()..]);
            in_block = line.starts_with(BEGIN);
        }
    }
    code
}
