//! What the words of a pattern mean: numbers, notes and drums.

use crate::lang::syntax::literal;
use crate::music::Rational;

/// A note with no octave is in this one, as in Strudel.
const DEFAULT_OCTAVE: i64 = 3;

/// With their General MIDI keys.
#[rustfmt::skip]
const DRUMS: [(&str, i64); 21] = [
    ("bd", 36), ("kick", 36), ("rim", 37), ("rs", 37), ("sd", 38), ("sn", 38), ("snare", 38), ("cp", 39),
    ("clap", 39), ("hh", 42), ("ch", 42), ("ph", 44), ("lt", 45), ("oh", 46), ("mt", 47), ("cr", 49),
    ("ht", 50), ("rd", 51), ("tb", 54), ("cb", 56), ("sh", 70),
];

pub fn number(word: &str) -> Option<Rational> {
    let digits = word.strip_prefix('-').unwrap_or(word);
    let is_plain = digits.len() < 20 && digits.chars().all(|it| it.is_ascii_digit() || it == '.');
    let padded = if digits.starts_with('.') {
        format!("0{digits}")
    } else {
        digits.to_owned()
    };
    let (number, _) = Some(padded)
        .filter(|it| {
            is_plain && !it.is_empty() && it.matches('.').count() < 2 && !it.ends_with('.')
        })
        .and_then(|it| literal::number(&it))?;
    Some(if word.starts_with('-') {
        -&number
    } else {
        number
    })
}

/// A sample's number, as in `sd:2`, is passed over.
pub fn drum(word: &str) -> Option<i64> {
    let name = word
        .split_once(':')
        .filter(|(_, index)| index.parse::<u32>().is_ok())
        .map_or(word, |(name, _)| name);
    DRUMS
        .iter()
        .find(|(known, _)| *known == name)
        .map(|(_, key)| *key)
}

pub fn note(word: &str) -> Option<i64> {
    let letter = "c d ef g a b".find(
        word.chars()
            .next()
            .filter(char::is_ascii_alphabetic)?
            .to_ascii_lowercase(),
    )?;
    let octave = word[1..].trim_start_matches(['#', 's', 'b', 'f']);
    let accidentals = word[1..word.len() - octave.len()].chars();
    let shift: i64 = accidentals
        .map(|it| if matches!(it, '#' | 's') { 1 } else { -1 })
        .sum();
    let octave = if octave.is_empty() {
        DEFAULT_OCTAVE
    } else {
        octave.parse::<i8>().ok()?.into()
    };
    Some(12 * (octave + 1) + letter as i64 + shift)
}
