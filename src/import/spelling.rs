//! How notes, lengths and names are written in a score.

use crate::midi::cc;
use crate::music::{Controller, PERCUSSION_NAMES, Time};

const PITCH_CLASSES: [&str; 12] = [
    "c", "cs", "d", "ef", "e", "f", "fs", "g", "af", "a", "bf", "b",
];
const FIRST_PERCUSSION_KEY: usize = 35;
const MAX_IDENTIFIER_CHARS: usize = 24;

/// The library's lengths in 64ths of a whole note, longest first.
#[rustfmt::skip]
const LENGTHS: [(&str, i64); 17] = [
    ("bn", 128), ("dwn", 96), ("wn", 64), ("ddhn", 56), ("dhn", 48), ("hn", 32), ("ddqn", 28), ("dqn", 24),
    ("qn", 16), ("dden", 14), ("den", 12), ("en", 8), ("dsn", 6), ("sn", 4), ("dtn", 3), ("tn", 2), ("sfn", 1),
];

/// A function that makes this note when given a length.
pub fn key(key: u8, percussion: bool) -> String {
    let key = usize::from(key);
    let sound = key
        .checked_sub(FIRST_PERCUSSION_KEY)
        .and_then(|index| PERCUSSION_NAMES.get(index));
    match (sound, PITCH_CLASSES[key % 12], key / 12) {
        (Some(sound), ..) if percussion => format!("perc {sound}"),
        (_, class, 0) => format!("{class} (-1)"),
        (_, class, octave) => format!("{class} {}", octave - 1),
    }
}

/// An argument: a named length, a number of bars, a triplet, a tie of two lengths, or a fraction.
pub fn length(time: &Time) -> String {
    let sixty_fourths = |factor: i64| (time * &Time::from(64 * factor)).to_i64();
    let named = |count: i64| {
        LENGTHS
            .iter()
            .find(|(_, length)| *length == count)
            .map(|(name, _)| *name)
    };
    let tie = |count: i64| {
        let plain_first = LENGTHS
            .iter()
            .filter(|(_, length)| length.count_ones() == 1);
        plain_first
            .chain(&LENGTHS)
            .find_map(|(first, length)| Some(format!("({first} + {})", named(count - length)?)))
    };
    if let Some(name) = sixty_fourths(1).and_then(named) {
        name.into()
    } else if let Some(whole) = time.to_i64() {
        whole.to_string()
    } else if let Some(tied) = sixty_fourths(1).and_then(tie) {
        tied
    } else if let Some(name) = sixty_fourths(3).and_then(named) {
        format!("({name}/3)")
    } else {
        format!("({time})")
    }
}

/// An argument, to six decimals at most.
pub fn number(value: f64) -> String {
    let value = (value * 1e6).round() / 1e6;
    if value < 0.0 {
        format!("({value})")
    } else {
        value.to_string()
    }
}

/// What applies a curve to this controller, and a word for the curve's name.
pub fn controller(controller: Controller) -> (String, String) {
    let Controller::Number(number) = controller else {
        let word = if controller == Controller::Wheel {
            "Wheel"
        } else {
            "Pressure"
        };
        return (word.to_lowercase(), word.into());
    };
    let word = match number {
        cc::MOD_WHEEL => "Modulation".into(),
        cc::VOLUME => "Volume".into(),
        cc::PAN => "Pan".into(),
        cc::EXPRESSION => "Expression".into(),
        cc::SUSTAIN => "Pedal".into(),
        cc::BRIGHTNESS => "Brightness".into(),
        cc::REVERB => "Reverb".into(),
        cc::CHORUS => "Chorus".into(),
        _ => format!("Control{number}"),
    };
    (format!("control {number}"), word)
}

/// The ASCII words of a title in camel case, if it has any letters.
pub fn identifier(title: &str) -> Option<String> {
    let title = title.trim_start_matches(|c: char| !c.is_ascii_alphabetic());
    let mut name = String::new();
    for word in title.split(|c: char| !c.is_alphanumeric()) {
        for (index, letter) in word.chars().filter(char::is_ascii).enumerate() {
            let capital = index == 0 && !name.is_empty();
            name.push(if capital {
                letter.to_ascii_uppercase()
            } else {
                letter.to_ascii_lowercase()
            });
        }
    }
    name.truncate(MAX_IDENTIFIER_CHARS);
    (!name.is_empty()).then_some(name)
}

/// Text that cannot leave a line comment, reorder the line, or pass for literate markup.
pub fn comment(text: &str) -> String {
    let is_plain =
        |c: char| c.is_alphanumeric() || (c.is_ascii_punctuation() && !"\\{}".contains(c));
    let words: Vec<&str> = text
        .split(|c| !is_plain(c))
        .filter(|word| !word.is_empty())
        .collect();
    words.join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lengths_are_named_where_they_can_be() {
        let cases = [
            (1, 4, "qn"),
            (7, 16, "ddqn"),
            (5, 1, "5"),
            (5, 16, "(qn + sn)"),
            (1, 12, "(qn/3)"),
            (95, 384, "(95/384)"),
        ];
        for (numerator, denominator, text) in cases {
            assert_eq!(length(&Time::new(numerator, denominator)), text);
        }
    }

    #[test]
    fn keys_are_named_over_the_whole_range() {
        let names = [
            (0, false),
            (60, false),
            (127, false),
            (34, true),
            (81, true),
            (82, true),
        ]
        .map(|(number, drums)| key(number, drums));
        assert_eq!(
            names,
            ["c (-1)", "c 4", "g 9", "bf 1", "perc OpenTriangle", "bf 5"]
        );
    }

    #[test]
    fn titles_become_identifiers() {
        assert_eq!(
            identifier("01 - Lead GUITAR (Flöte) 2").as_deref(),
            Some("leadGuitarFlte2")
        );
        assert_eq!(identifier("練習 3"), None);
    }
}
