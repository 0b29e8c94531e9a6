//! Names, counts and messages as the user reads them.

use std::path::Path;

use crate::lang::Example;

/// Errors are written to follow "error: ". Here they stand alone.
pub fn sentence(text: &str) -> String {
    let first_word = text.split(' ').next().unwrap_or_default();
    let mut sentence = text.to_owned();
    if !first_word.is_empty() && first_word.bytes().all(|byte| byte.is_ascii_lowercase()) {
        sentence[..1].make_ascii_uppercase();
    }
    sentence
}

/// `AcousticGrandPiano` as `Acoustic Grand Piano`.
pub fn spaced(name: &str) -> String {
    let mut text = String::new();
    for letter in name.chars() {
        let starts_word = |last: char| {
            (letter.is_uppercase() && !last.is_uppercase())
                || (letter.is_ascii_digit() && !last.is_ascii_digit())
        };
        if text
            .chars()
            .next_back()
            .is_some_and(|last| last.is_alphanumeric() && starts_word(last))
        {
            text.push(' ');
        }
        text.push(letter);
    }
    text
}

/// `first-step` as `First step`.
pub fn titled(name: &str) -> String {
    sentence(&name.replace('-', " "))
}

/// The first sentence of an example's opening comment, or else its first line.
pub fn summary(example: &Example) -> String {
    let lines = example
        .text
        .lines()
        .map_while(|line| line.strip_prefix("--"))
        .map(str::trim);
    let text = lines
        .filter(|line| !line.starts_with("tempo:"))
        .collect::<Vec<_>>()
        .join(" ");
    let text = if text.is_empty() {
        example.text.lines().next().unwrap_or_default()
    } else {
        &text
    };
    text.split_inclusive(". ")
        .next()
        .unwrap_or_default()
        .trim()
        .replace('`', "")
}

/// `1 bar`, `2 bars`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub fn file_name(path: &Path) -> String {
    path.file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}

pub fn file_stem(path: &Path) -> String {
    path.file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}

/// Middle C is `C4`, as in a score.
pub fn key_name(key: u8) -> String {
    const NAMES: [&str; 12] = [
        "C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B",
    ];
    format!(
        "{}{}",
        NAMES[usize::from(key % 12)],
        i32::from(key / 12) - 1
    )
}

pub fn is_black_key(key: u8) -> bool {
    matches!(key % 12, 1 | 3 | 6 | 8 | 10)
}
