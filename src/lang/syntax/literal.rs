//! The values of number, character and string literals.

use num_bigint::BigInt;
use num_rational::BigRational;

use crate::limits::MAX_LITERAL_DIGITS;
use crate::music::Rational;

#[rustfmt::skip]
const CONTROL_NAMES: [&str; 33] = [
    "NUL", "SOH", "STX", "ETX", "EOT", "ENQ", "ACK", "BEL", "BS", "HT", "LF", "VT", "FF", "CR",
    "SO", "SI", "DLE", "DC1", "DC2", "DC3", "DC4", "NAK", "SYN", "ETB", "CAN", "EM", "SUB", "ESC",
    "FS", "GS", "RS", "US", "SP",
];

/// The base that a prefix such as `0x` names.
pub fn radix(text: &str) -> Option<u32> {
    match text.as_bytes() {
        [b'0', b'x' | b'X', ..] => Some(16),
        [b'0', b'o' | b'O', ..] => Some(8),
        [b'0', b'b' | b'B', ..] => Some(2),
        _ => None,
    }
}

/// A number's exact value and whether it is written as a whole one. `None` if it is too large.
pub fn number(text: &str) -> Option<(Rational, bool)> {
    if let Ok(small) = text.parse::<i64>() {
        return Some((small.into(), true));
    }
    if text.len() > MAX_LITERAL_DIGITS {
        return None;
    }
    let text = text.replace('_', "");
    if let Some(radix) = radix(&text) {
        let whole = BigInt::parse_bytes(&text.as_bytes()[2..], radix)?;
        return Some((whole.into(), true));
    }
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((&text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits: BigInt = format!("{whole}{fraction}").parse().ok()?;
    if whole.len() == text.len() {
        return Some((digits.into(), true));
    }
    let exponent = i32::from(exponent.parse::<i16>().ok()?);
    let scale = || BigRational::from(BigInt::from(10)).pow(exponent - fraction.len() as i32);
    (exponent.abs() <= f64::MAX_10_EXP * 2).then(|| ((scale() * digits).into(), false))
}

/// The characters between a literal's quotes. `None` if an escape is unknown.
pub fn unescape(quoted: &str) -> Option<String> {
    let mut rest = &quoted[1..quoted.len() - 1];
    let mut text = String::new();
    while let Some((plain, escaped)) = rest.split_once('\\') {
        text.push_str(plain);
        let (character, after) = escape(escaped)?;
        text.extend(character);
        rest = after;
    }
    Some(text + rest)
}

fn escape(text: &str) -> Option<(Option<char>, &str)> {
    let first = text.chars().next()?;
    let after = &text[first.len_utf8()..];
    let (character, rest) = match first {
        '&' => return Some((None, after)),
        _ if first.is_whitespace() => return Some((None, after.trim_start().strip_prefix('\\')?)),
        '\\' | '"' | '\'' => (first, after),
        'a' => ('\x07', after),
        'b' => ('\x08', after),
        'f' => ('\x0c', after),
        'n' => ('\n', after),
        'r' => ('\r', after),
        't' => ('\t', after),
        'v' => ('\x0b', after),
        'x' => code_point(after, 16)?,
        'o' => code_point(after, 8)?,
        '0'..='9' => code_point(text, 10)?,
        _ => (0..)
            .zip(CONTROL_NAMES)
            .chain([(127u8, "DEL")])
            .find_map(|(code, name)| Some((char::from(code), text.strip_prefix(name)?)))?,
    };
    Some((Some(character), rest))
}

fn code_point(text: &str, radix: u32) -> Option<(char, &str)> {
    let rest = text.trim_start_matches(|c: char| c.is_digit(radix));
    let code = u32::from_str_radix(&text[..text.len() - rest.len()], radix).ok()?;
    Some((char::from_u32(code)?, rest))
}
