//! Splits a patch's text into words, numbers, quoted text and signs.

use std::borrow::Cow;
use std::fmt;

use crate::patch::PatchError;
use crate::patch::validate::is_in_word;

/// Keeps messages short, and the search for a likely spelling quick.
const LONGEST_WORD: usize = 80;

#[derive(Clone, Debug, PartialEq)]
pub enum Token<'a> {
    /// In lower case.
    Word(Cow<'a, str>),
    Number(f32),
    Quoted(String),
    Sign(char),
    /// What is wrong here. It is reported when the parser arrives and knows the module and port.
    Fault(String),
    End,
}

impl fmt::Display for Token<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Word(word) => write!(formatter, "`{word}`"),
            Self::Number(number) => write!(formatter, "`{number}`"),
            Self::Quoted(_) => formatter.write_str("text in quotes"),
            Self::Sign(sign) => write!(formatter, "`{}`", sign.escape_debug()),
            Self::Fault(problem) => formatter.write_str(problem),
            Self::End => formatter.write_str("the end of the text"),
        }
    }
}

fn is_line_end(letter: char) -> bool {
    matches!(letter, '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}')
}

/// White space, and the invisible marks that editors and web pages leave in text.
fn is_blank(letter: char) -> bool {
    letter.is_whitespace() || matches!(letter, '\u{feff}' | '\u{200b}' | '\u{1a}')
}

pub struct Tokens<'a> {
    /// Each with its line.
    tokens: Vec<(Token<'a>, usize)>,
    next: usize,
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str) -> Self {
        let mut tokens = Vec::with_capacity(text.len() / 3);
        let mut rest = text;
        let mut line = 1;
        while let Some(first) = rest.chars().next() {
            let mut length = first.len_utf8();
            if is_line_end(first) {
                line += usize::from(!rest.starts_with("\r\n"));
            } else if first == '#' {
                length = rest.find(is_line_end).unwrap_or(rest.len());
            } else if !is_blank(first) {
                let (token, scanned) =
                    scan(first, rest).unwrap_or_else(|problem| (Token::Fault(problem), rest.len()));
                length = scanned;
                tokens.push((token, line));
            }
            rest = &rest[length..];
        }
        Self { tokens, next: 0 }
    }

    pub fn peek(&self, ahead: usize) -> &Token<'a> {
        self.tokens
            .get(self.next + ahead)
            .map_or(&Token::End, |(token, _)| token)
    }

    /// The line of the token last taken.
    pub fn line(&self) -> usize {
        self.tokens
            .get(self.next.saturating_sub(1))
            .map_or(1, |&(_, line)| line)
    }

    /// The error for a next token that is not what was wanted.
    pub fn expected(&self, what: &str) -> PatchError {
        let line = self
            .tokens
            .get(self.next)
            .map_or(self.line(), |&(_, line)| line);
        let problem = match self.peek(0) {
            Token::Fault(problem) => problem.clone(),
            found => format!("expected {what}, but found {found}"),
        };
        PatchError::new(problem).on_line(line)
    }

    fn take<T>(&mut self, pick: impl FnOnce(&Token<'a>) -> Option<T>) -> Option<T> {
        let value = pick(self.peek(0))?;
        self.next += 1;
        Some(value)
    }

    pub fn sign(&mut self, sign: char) -> bool {
        self.take(|token| (*token == Token::Sign(sign)).then_some(()))
            .is_some()
    }

    pub fn word(&mut self) -> Option<Cow<'a, str>> {
        self.take(|token| match token {
            Token::Word(word) => Some(word.clone()),
            _ => None,
        })
    }

    pub fn quoted(&mut self) -> Option<String> {
        self.take(|token| match token {
            Token::Quoted(text) => Some(text.clone()),
            _ => None,
        })
    }

    /// A number, with its minus sign if it has one.
    pub fn number(&mut self) -> Option<f32> {
        let (number, length) = match (self.peek(0), self.peek(1)) {
            (Token::Number(number), _) => (*number, 1),
            (Token::Sign('-'), Token::Number(number)) => (-number, 2),
            _ => return None,
        };
        self.next += length;
        Some(number)
    }
}

/// The token at the start of `text`, and its length in bytes.
fn scan(first: char, text: &str) -> Result<(Token<'_>, usize), String> {
    let starts_number = |text: &str| text.starts_with(|letter: char| letter.is_ascii_digit());
    if first.is_alphabetic() {
        let word = &text[..text
            .find(|letter| !is_in_word(letter))
            .unwrap_or(text.len())];
        if word.len() > LONGEST_WORD {
            return Err(format!("a name is longer than {LONGEST_WORD} letters"));
        }
        let is_plain = word
            .bytes()
            .all(|byte| byte.is_ascii() && !byte.is_ascii_uppercase());
        let lower = if is_plain {
            Cow::Borrowed(word)
        } else {
            Cow::Owned(word.to_lowercase())
        };
        Ok((Token::Word(lower), word.len()))
    } else if starts_number(text.strip_prefix('.').unwrap_or(text)) {
        number(text)
    } else if matches!(first, '"' | '“' | '„') {
        quoted(first, text)
    } else {
        let sign = match first {
            '−' | '–' => '-',
            '×' => '*',
            other => other,
        };
        Ok((Token::Sign(sign), first.len_utf8()))
    }
}

fn number(text: &str) -> Result<(Token<'_>, usize), String> {
    let bytes = text.as_bytes();
    let continues = |index: usize| match bytes[index] {
        b'+' | b'-' => bytes[index - 1].eq_ignore_ascii_case(&b'e'),
        b',' => bytes.get(index + 1).is_some_and(u8::is_ascii_digit),
        byte => byte.is_ascii_alphanumeric() || byte == b'.',
    };
    let length = (1..bytes.len())
        .find(|&index| !continues(index))
        .unwrap_or(bytes.len());
    let spelling = &text[..length];
    match spelling.parse::<f32>() {
        Ok(number) if number.is_finite() => Ok((Token::Number(number), length)),
        _ => Err(format!(
            "`{:.LONGEST_WORD$}` is not a number; write it like 1200.5, with a point and no comma or unit",
            spelling
        )),
    }
}

fn quoted(opening: char, text: &str) -> Result<(Token<'_>, usize), String> {
    let mut content = String::new();
    let mut letters = text
        .char_indices()
        .skip(1)
        .take_while(|&(_, letter)| !is_line_end(letter));
    while let Some((index, letter)) = letters.next() {
        if letter == '"' || (opening != '"' && matches!(letter, '”' | '“')) {
            return Ok((Token::Quoted(content), index + letter.len_utf8()));
        }
        let meant = match letter {
            '\\' => letters.next().map(|(_, escaped)| escaped),
            _ => Some(letter),
        };
        content.extend(meant.map(|meant| if meant.is_whitespace() { ' ' } else { meant }));
    }
    Err("the closing quote is missing".into())
}
