//! SFZ text as headers and their opcodes, with comments, `#define` and `#include` worked out.

use std::collections::HashMap;
use std::rc::Rc;

use crate::files;
use crate::font::{Fault, Repairs};
use crate::formats::paths::Finder;
use crate::limits::{MAX_SFZ_NESTING, MAX_SFZ_TEXT_BYTES};

/// No definition's name is longer.
const NAME_BYTES: usize = 128;
/// What an include or an expansion counts for at least, so that empty ones cannot go on for ever.
const LEAST_COST_BYTES: usize = 8;

#[derive(Debug, Default, PartialEq)]
pub struct Block {
    /// In lower case, as the opcodes' names are. Empty for what comes before the first.
    pub header: String,
    pub opcodes: Vec<(String, String)>,
}

struct Lexer<'a> {
    finder: &'a mut Finder,
    repairs: &'a mut Repairs,
    blocks: Vec<Block>,
    definitions: HashMap<String, Rc<str>>,
    included: HashMap<String, Option<Rc<str>>>,
    bytes: usize,
}

pub fn read(bytes: &[u8], finder: &mut Finder, repairs: &mut Repairs) -> Result<Vec<Block>, Fault> {
    let mut lexer = Lexer {
        finder,
        repairs,
        blocks: Vec::new(),
        definitions: HashMap::new(),
        included: HashMap::new(),
        bytes: 0,
    };
    lexer.spend(bytes.len())?;
    lexer.scan(&files::decode_text(bytes).map_err(Fault::Text)?, 0)?;
    Ok(lexer.blocks)
}

fn is_name(it: char) -> bool {
    it.is_ascii_alphanumeric() || matches!(it, '_' | '$')
}

fn is_blank(it: char) -> bool {
    (it.is_whitespace() && !is_line_end(it)) || matches!(it, '\u{feff}' | '\u{200b}')
}

fn is_line_end(it: char) -> bool {
    matches!(it, '\n' | '\r')
}

fn split_before(text: &str, test: impl Fn(char) -> bool) -> (&str, &str) {
    text.split_at(text.find(test).unwrap_or(text.len()))
}

/// An opcode's name, and what follows its equals sign.
fn opcode(text: &str) -> Option<(&str, &str)> {
    let (name, rest) = split_before(text, |it| !is_name(it));
    let rest = rest.trim_start_matches(is_blank).strip_prefix('=')?;
    (!name.is_empty()).then_some((name, rest))
}

/// A value may hold spaces, so it runs up to whatever else begins.
fn split_value(text: &str) -> (&str, &str) {
    let mut follows_blank = false;
    for (at, letter) in text.char_indices() {
        let rest = &text[at..];
        let begins_other = is_line_end(letter)
            || letter == '<'
            || rest.starts_with("//")
            || rest.starts_with("/*")
            || (follows_blank && is_name(letter) && opcode(rest).is_some())
            || (follows_blank
                && (directive(rest, "#define").or(directive(rest, "#include"))).is_some());
        if begins_other {
            return text.split_at(at);
        }
        follows_blank = is_blank(letter);
    }
    (text, "")
}

fn directive<'a>(text: &'a str, word: &str) -> Option<&'a str> {
    let (own, rest) = text.split_at_checked(word.len())?;
    own.eq_ignore_ascii_case(word)
        .then(|| rest.trim_start_matches(is_blank))
}

fn unquoted(text: &str) -> &str {
    text.trim_matches(is_blank).trim_matches(['"', '“', '”'])
}

impl Lexer<'_> {
    fn spend(&mut self, bytes: usize) -> Result<(), Fault> {
        self.bytes += bytes.max(LEAST_COST_BYTES);
        if self.bytes > MAX_SFZ_TEXT_BYTES {
            let megabytes = MAX_SFZ_TEXT_BYTES >> 20;
            return Err(Fault::PastLimit(format!(
                "with its includes and definitions, its text is longer than {megabytes} MB"
            )));
        }
        Ok(())
    }

    fn scan(&mut self, mut text: &str, depth: usize) -> Result<(), Fault> {
        loop {
            text = text.trim_start_matches(|it| is_blank(it) || is_line_end(it));
            text = if text.is_empty() {
                return Ok(());
            } else if text.starts_with("//") {
                split_before(text, is_line_end).1
            } else if let Some(comment) = text.strip_prefix("/*") {
                comment.split_once("*/").map_or("", |it| it.1)
            } else if let Some(rest) = text.strip_prefix('<') {
                let (header, rest) =
                    split_before(rest, |it| it == '>' || it == '<' || is_line_end(it));
                let header = self
                    .expand(header.trim(), depth)?
                    .to_lowercase()
                    .replace(char::is_control, "");
                self.blocks.push(Block {
                    header,
                    ..Block::default()
                });
                rest.strip_prefix('>').unwrap_or(rest)
            } else if let Some(rest) = directive(text, "#define") {
                self.define(rest, depth)?
            } else if let Some(rest) = directive(text, "#include") {
                let (name, rest) = match rest.strip_prefix('"') {
                    Some(rest) => split_before(rest, |it| it == '"' || is_line_end(it)),
                    None => split_value(rest),
                };
                self.include(unquoted(name), depth)?;
                rest.strip_prefix('"').unwrap_or(rest)
            } else if let Some((name, rest)) = opcode(text) {
                let (value, rest) = split_value(rest);
                self.add_opcode(name, value, depth)?;
                rest
            } else {
                self.stray_word(text, depth)?
            };
        }
    }

    fn add_opcode(&mut self, name: &str, value: &str, depth: usize) -> Result<(), Fault> {
        let name = self.expand(name, depth)?.to_lowercase();
        let value = unquoted(&self.expand(value, depth)?).replace(char::is_control, " ");
        if self.blocks.is_empty() {
            self.blocks.push(Block::default());
        }
        if let Some(block) = self.blocks.last_mut() {
            block.opcodes.push((name, value));
        }
        Ok(())
    }

    /// A definition may stand for a whole opcode.
    fn stray_word<'t>(&mut self, text: &'t str, depth: usize) -> Result<&'t str, Fault> {
        if text.starts_with('/') {
            // Early files mark comments with one slash.
            return Ok(split_before(text, is_line_end).1);
        }
        let (word, rest) = split_before(text, |it| it.is_whitespace() || it == '<');
        let expanded = self.expand(word, depth)?;
        if expanded == word {
            let shown: String = word.chars().take(40).collect();
            self.repairs.note(format!(
                "`{shown}` is neither a header nor an opcode, and was skipped"
            ));
        } else {
            self.scan(&expanded, depth + 1)?;
        }
        Ok(rest)
    }

    fn define<'t>(&mut self, text: &'t str, depth: usize) -> Result<&'t str, Fault> {
        let (name, rest) = split_before(text, |it| !is_name(it));
        let rest = rest.trim_start_matches(is_blank);
        let (word, _) = split_before(rest, char::is_whitespace);
        // A value is one word, unless the rest of the line can be nothing else.
        let (mut value, _) = split_value(rest);
        if value.len() < word.len() || word.contains('=') {
            value = word.split("//").next().unwrap_or(word);
        }
        let expanded = self.expand(unquoted(value), depth)?;
        self.definitions.insert(name.into(), expanded.into());
        Ok(&rest[value.len()..])
    }

    fn include(&mut self, name: &str, depth: usize) -> Result<(), Fault> {
        let name = self.expand(name, depth)?;
        if depth >= MAX_SFZ_NESTING {
            return Err(Fault::PastLimit(format!(
                "its includes nest more than {MAX_SFZ_NESTING} deep; \"{name}\" may include itself"
            )));
        }
        if !self.included.contains_key(&name) {
            let text = match self.finder.find(&name) {
                Some((path, _)) => files::read_text(path).map_err(|error| error.to_string()),
                None => Err("it is missing".into()),
            };
            let text =
                text.map_err(|cause| self.repairs.note(format!("include \"{name}\": {cause}")));
            // Looking for a file takes as long as reading this much.
            self.spend(1 << 10)?;
            self.included.insert(name.clone(), text.ok().map(Rc::from));
        }
        let text = self.included[&name].clone().unwrap_or_default();
        self.spend(text.len())?;
        self.scan(&text, depth + 1)
    }

    /// Of the definitions that fit after a dollar sign, the longest counts.
    fn expand(&mut self, text: &str, depth: usize) -> Result<String, Fault> {
        let mut expanded = String::new();
        let mut rest = text;
        while let Some(at) = rest.find('$') {
            expanded += &rest[..at];
            rest = &rest[at..];
            let letters = rest.bytes().skip(1).take(NAME_BYTES);
            let longest = 1 + letters
                .take_while(|&it| it != b'$' && is_name(it.into()))
                .count();
            self.spend(longest)?;
            let defined = |length| Some((length, self.definitions.get(&rest[..length])?.clone()));
            let Some((length, value)) = (2..=longest).rev().find_map(defined) else {
                expanded.push('$');
                rest = &rest[1..];
                continue;
            };
            if depth >= 2 * MAX_SFZ_NESTING {
                let name = &rest[..length];
                return Err(Fault::PastLimit(format!(
                    "the definition of {name} expands without end, or more than {MAX_SFZ_NESTING} deep"
                )));
            }
            self.spend(value.len())?;
            expanded += &self.expand(&value, depth + 1)?;
            rest = &rest[length..];
        }
        Ok(expanded + rest)
    }
}
