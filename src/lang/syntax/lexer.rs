//! Text to tokens. Anything unreadable becomes a token too, for the parser to report.

use crate::music::Span;

const TAB_WIDTH: u32 = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Variable,
    Constructor,
    Operator,
    /// A reserved word.
    Keyword,
    /// A bracket, a separator or a reserved operator.
    Punctuation,
    Number,
    Character,
    Text,
    Comment,
    Invalid,
    /// The end of the text, or of a layout item.
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
    /// From 1, with tabs expanded.
    pub column: u32,
    pub starts_line: bool,
}

impl Token {
    /// Whether its text is this. The parser asks often, so most answers come from the first byte.
    #[inline]
    pub fn is(self, source: &str, text: &str) -> bool {
        let first = source.as_bytes().get(self.span.start as usize);
        let may_be = first.is_some_and(|&byte| byte == text.as_bytes()[0] || !byte.is_ascii());
        may_be && self.text(source) == text
    }

    /// The token's text, with Unicode syntax in its ASCII spelling.
    pub fn text(self, source: &str) -> &str {
        let text = &source[self.span.start as usize..self.span.end as usize];
        if text.len() == 3 && !text.is_ascii() {
            to_ascii(text)
        } else {
            text
        }
    }
}

fn to_ascii(symbol: &str) -> &str {
    match symbol {
        "→" => "->",
        "←" => "<-",
        "∷" => "::",
        "⇒" => "=>",
        other => other,
    }
}

/// Splits `Data.Map.lookup` into `Data.Map` and `lookup`.
pub fn split_qualifier(name: &str) -> (Option<&str>, &str) {
    if !name.starts_with(char::is_uppercase) {
        return (None, name);
    }
    let mut rest = name;
    while rest.starts_with(char::is_uppercase) {
        match rest.trim_start_matches(is_name_part).strip_prefix('.') {
            Some(after) if !after.is_empty() => rest = after,
            _ => break,
        }
    }
    let qualifier = name[..name.len() - rest.len()].strip_suffix('.');
    (qualifier, rest)
}

fn is_name_part(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || c == '\'' || !c.is_ascii() && c.is_alphanumeric()
}

fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}' | '\u{1a}')
}

pub fn is_symbol(c: char) -> bool {
    match c {
        '!' | '#'..='&' | '*' | '+' | '-'..='/' | ':' | '<'..='@' | '\\' | '^' | '|' | '~' => true,
        // The minus sign looks too much like `-` to be an operator of its own.
        '\u{2212}' => false,
        '×' | '÷' | '·' | '°' | '±' | '¬' | '•' | '\u{2190}'..='\u{2bff}' => true,
        _ => false,
    }
}

#[rustfmt::skip]
fn is_keyword(word: &str) -> bool {
    matches!(word, "case" | "class" | "data" | "default" | "deriving" | "do" | "else" | "foreign"
        | "if" | "import" | "in" | "infix" | "infixl" | "infixr" | "instance" | "let" | "module"
        | "newtype" | "of" | "then" | "type" | "where" | "_")
}

pub struct Lexer<'a> {
    text: &'a str,
    rest: &'a str,
    column: u32,
    starts_line: bool,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            text,
            rest: text,
            column: 1,
            starts_line: true,
        }
    }

    fn offset(&self) -> u32 {
        (self.text.len() - self.rest.len()) as u32
    }

    /// Moves on to `rest`, keeping count of the column.
    fn advance_to(&mut self, rest: &'a str) {
        for c in self.rest[..self.rest.len() - rest.len()].chars() {
            match c {
                '\n' | '\r' => {
                    self.column = 1;
                    self.starts_line = true;
                }
                '\t' => self.column += TAB_WIDTH - (self.column - 1) % TAB_WIDTH,
                '\u{200b}' | '\u{feff}' => {}
                _ => self.column += 1,
            }
        }
        self.rest = rest;
    }

    fn skip_blanks(&mut self) {
        let spaces = self.rest.bytes().take_while(|byte| *byte == b' ').count();
        self.rest = &self.rest[spaces..];
        self.column += spaces as u32;
        if !self.rest.starts_with(|c: char| c.is_ascii_graphic()) {
            self.advance_to(self.rest.trim_start_matches(is_blank));
        }
    }
}

impl Iterator for Lexer<'_> {
    type Item = Token;

    fn next(&mut self) -> Option<Token> {
        self.skip_blanks();
        let first = self.rest.chars().next()?;
        let start = self.offset();
        let column = self.column;
        let starts_line = self.starts_line;
        let (kind, rest) = if start == 0 && self.rest.starts_with("#!") {
            (Kind::Comment, line_end(self.rest))
        } else {
            scan(first, self.rest)
        };
        if kind == Kind::Comment && first == '-' {
            // Nothing follows on this line, so its columns need no counting.
            self.rest = rest;
        } else {
            self.advance_to(rest);
        }
        self.starts_line &= kind == Kind::Comment;
        let end = self.offset();
        Some(Token {
            kind,
            span: Span { start, end },
            column,
            starts_line,
        })
    }
}

fn line_end(text: &str) -> &str {
    let length = text.bytes().position(|byte| matches!(byte, b'\n' | b'\r'));
    &text[length.unwrap_or(text.len())..]
}

/// The kind of the token that starts `text`, and what follows it.
fn scan(first: char, text: &str) -> (Kind, &str) {
    let after = &text[first.len_utf8()..];
    match first {
        '{' if after.starts_with('-') => block_comment(text),
        '(' | ')' | '[' | ']' | '{' | '}' | ',' | ';' | '`' => (Kind::Punctuation, after),
        '"' => string(after),
        '\'' => character(after),
        '0'..='9' => (Kind::Number, number(text)),
        _ if first.is_alphabetic() || first == '_' => name(text),
        _ if is_symbol(first) => {
            let rest = text.trim_start_matches(is_symbol);
            match to_ascii(&text[..text.len() - rest.len()]) {
                ".." | "::" | "=" | "\\" | "|" | "<-" | "->" | "@" | "=>" => {
                    (Kind::Punctuation, rest)
                }
                dashes if dashes.len() > 1 && dashes.bytes().all(|byte| byte == b'-') => {
                    (Kind::Comment, line_end(rest))
                }
                _ => (Kind::Operator, rest),
            }
        }
        _ => (Kind::Invalid, after),
    }
}

fn name(mut text: &str) -> (Kind, &str) {
    loop {
        let rest = text.trim_start_matches(is_name_part);
        if !text.starts_with(char::is_uppercase) {
            let keyword = is_keyword(&text[..text.len() - rest.len()]).then_some(Kind::Keyword);
            return (keyword.unwrap_or(Kind::Variable), rest);
        }
        match rest.strip_prefix('.') {
            Some(after) if after.starts_with(|c: char| c.is_alphabetic() || c == '_') => {
                text = after;
            }
            // `[C..B]` is a range to everyone but GHC, which reads the operator `.` of module `C`.
            Some(after) if after.starts_with(|c| is_symbol(c) && c != '.') => {
                return (Kind::Operator, after.trim_start_matches(is_symbol));
            }
            _ => return (Kind::Constructor, rest),
        }
    }
}

fn number(text: &str) -> &str {
    fn digits(text: &str, radix: u32) -> Option<&str> {
        let rest = text.trim_start_matches(|c: char| c.is_digit(radix) || c == '_');
        text.starts_with(|c: char| c.is_digit(radix))
            .then_some(rest)
    }
    if let Some(radix) = super::literal::radix(text)
        && let Some(rest) = digits(&text[2..], radix)
    {
        return rest;
    }
    let whole = digits(text, 10).unwrap_or(text);
    let fraction = whole
        .strip_prefix('.')
        .and_then(|after| digits(after, 10))
        .unwrap_or(whole);
    fraction
        .strip_prefix(['e', 'E'])
        .and_then(|after| digits(after.strip_prefix(['-', '+']).unwrap_or(after), 10))
        .unwrap_or(fraction)
}

fn block_comment(text: &str) -> (Kind, &str) {
    let mut depth = 0;
    let mut at = 0;
    while let Some(pair) = text.as_bytes().get(at..at + 2) {
        let change = i32::from(pair == b"{-") - i32::from(pair == b"-}");
        depth += change;
        at += if change == 0 { 1 } else { 2 };
        if depth == 0 {
            return (Kind::Comment, &text[at..]);
        }
    }
    (Kind::Invalid, "")
}

fn string(inside: &str) -> (Kind, &str) {
    let mut chars = inside.chars();
    loop {
        let before = chars.as_str();
        match chars.next() {
            Some('"') => return (Kind::Text, chars.as_str()),
            None | Some('\n' | '\r') => return (Kind::Invalid, before),
            Some('\\') => {
                // A gap: white space, which may span lines, between two backslashes.
                if chars.next().is_some_and(char::is_whitespace) {
                    let after = chars.as_str().trim_start();
                    chars = after.strip_prefix('\\').unwrap_or(after).chars();
                }
            }
            Some(_) => {}
        }
    }
}

fn character(inside: &str) -> (Kind, &str) {
    let mut chars = inside.chars();
    let rest = match chars.next() {
        Some('\\') => {
            chars.next();
            chars
                .as_str()
                .trim_start_matches(|c: char| c.is_ascii_alphanumeric())
        }
        _ => chars.as_str(),
    };
    rest.strip_prefix('\'')
        .map_or((Kind::Invalid, inside), |rest| (Kind::Character, rest))
}
