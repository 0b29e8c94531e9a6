//! Text as editors on any system save it.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Why bytes are not text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum TextError {
    #[error("it holds binary data, not text")]
    Binary,
    #[error("it is damaged {0} text; save it again as UTF-8")]
    Damaged(&'static str),
}

/// Decodes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, and otherwise
/// Windows-1252. The mark and any padding at the end are removed; line ends stay as they are.
pub fn decode_text(bytes: &[u8]) -> Result<String, TextError> {
    let mut text = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=255, 0, 0, 0, 1..=255, 0, 0, 0, ..] => {
            utf32(bytes, u32::from_le_bytes)?
        }
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=255, 0, 0, 0, 1..=255, ..] => {
            utf32(bytes, u32::from_be_bytes)?
        }
        _ => match Encoding::for_bom(bytes) {
            Some((encoding, mark)) if encoding == UTF_8 => eight_bit(&bytes[mark..]),
            Some((encoding, _)) => utf16(bytes, encoding).ok_or(TextError::Damaged("UTF-16"))?,
            None => match unmarked_utf16(bytes) {
                Some(encoding) => utf16(bytes, encoding).ok_or(TextError::Binary)?,
                None => eight_bit(bytes),
            },
        },
    };
    // DOS ends a file with Ctrl-Z, and some transfers pad it with zeros.
    text.truncate(text.trim_end_matches(['\0', '\x1a']).len());
    if is_binary(&text) || (text.is_empty() && bytes.len() > 8) {
        return Err(TextError::Binary);
    }
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    Ok(text)
}

/// Each line is UTF-8 if it can be, since a file edited on two systems can hold both encodings.
fn eight_bit(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for line in bytes.split_inclusive(|&byte| byte == b'\n') {
        match str::from_utf8(line) {
            Ok(line) => text.push_str(line),
            Err(_) => text.push_str(&WINDOWS_1252.decode_without_bom_handling(line).0),
        }
    }
    text
}

/// Source text is largely ASCII, which UTF-16 writes with a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let (units, _) = bytes.as_chunks::<2>();
    let count = |zero: usize| {
        units
            .iter()
            .filter(|unit| unit[zero] == 0 && unit[1 - zero] != 0)
            .count()
    };
    let big = count(0);
    let little = count(1);
    let encoding = if big > little { UTF_16BE } else { UTF_16LE };
    (big.max(little) * 4 > units.len() && big.min(little) * 4 < big.max(little)).then_some(encoding)
}

fn utf16(bytes: &[u8], encoding: &'static Encoding) -> Option<String> {
    encoding
        .decode_without_bom_handling_and_without_replacement(bytes)
        .map(String::from)
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String, TextError> {
    let (units, odd) = bytes.as_chunks();
    let text: Option<String> = units
        .iter()
        .map(|bytes| char::from_u32(unit(*bytes)))
        .collect();
    text.filter(|_| odd.is_empty())
        .ok_or(TextError::Damaged("UTF-32"))
}

/// A stray control character is for the parser to point at; a zero, or many of them, is not text.
fn is_binary(text: &str) -> bool {
    let controls = text
        .bytes()
        .filter(|byte| matches!(byte, 0..=8 | 14..=31))
        .count();
    text.contains('\0') || controls > 2 + text.len() / 50
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    fn unicode_forms(text: &str) -> [Vec<u8>; 5] {
        [
            text.into(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.chars()
                .flat_map(|c| u32::from(c).to_le_bytes())
                .collect(),
            text.chars()
                .flat_map(|c| u32::from(c).to_be_bytes())
                .collect(),
        ]
    }

    #[test]
    fn every_unicode_form_gives_the_same_text() {
        for text in ["", "x=1", "-- Fauré’s 𝄞 練習曲\r\nmain = c 4 qn\r\n"] {
            for mark in ["", "\u{feff}"] {
                for bytes in unicode_forms(&format!("{mark}{text}")) {
                    assert_eq!(decode_text(&bytes).as_deref(), Ok(text), "{bytes:x?}");
                }
            }
        }
    }

    #[test]
    fn legacy_and_mixed_files_are_read() {
        assert_eq!(
            decode_text(b"-- Faur\xe9\x92s\n-- \xc3\xa9\n\x1a").unwrap(),
            "-- Fauré’s\n-- é\n"
        );
    }

    #[test]
    fn binary_and_damaged_files_are_refused() {
        let noise: Vec<u8> = (1..=255).collect();
        for bytes in [
            &b"MThd\0\0\0\x06\0\x01\0\x02\0\x60"[..],
            b"RIFF\x24\x08\0\0WAVEfmt ",
            &noise,
            &[0; 64],
        ] {
            assert_eq!(decode_text(bytes), Err(TextError::Binary));
        }
        assert_eq!(
            decode_text(b"\xff\xfea\0b"),
            Err(TextError::Damaged("UTF-16"))
        );
    }

    proptest! {
        #![proptest_config(seeded(500))]

        #[test]
        fn utf8_text_is_never_changed(text in "[ -~\n\téü♯𝄞]{0,60}") {
            prop_assert_eq!(decode_text(text.as_bytes()), Ok(text));
        }
    }
}
