//! File names made from names that users typed.

/// Leaves room for an extension and a counter within the usual 255 bytes.
const MAX_NAME_BYTES: usize = 120;

/// A single, visible path component that Linux, macOS and Windows all accept, without extension.
pub fn safe_file_name(name: &str) -> String {
    let forbidden = |c: char| {
        let reorders_text = matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        c.is_control() || reorders_text || r#"/\:*?"<>|"#.contains(c)
    };
    // A leading dot hides a file and a leading dash reads as an option; Windows drops trailing dots.
    let name = name.trim_start_matches(|c: char| c.is_whitespace() || c == '.' || c == '-');
    let name = &name[..name.floor_char_boundary(MAX_NAME_BYTES)];
    let name = name
        .trim_end_matches(|c: char| c.is_whitespace() || c == '.')
        .replace(forbidden, "_");
    if name.is_empty() {
        "Untitled".into()
    } else if is_windows_device(&name) {
        format!("_{name}")
    } else {
        name
    }
}

fn is_windows_device(name: &str) -> bool {
    let stem = name
        .split('.')
        .next()
        .unwrap_or(name)
        .trim_end()
        .to_ascii_uppercase();
    match stem.strip_prefix("COM").or(stem.strip_prefix("LPT")) {
        Some(number) => number.chars().count() == 1 && number.chars().all(char::is_numeric),
        None => ["CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"].contains(&stem.as_str()),
    }
}

/// In any letter case.
pub fn has_extension(path: &std::path::Path, extensions: &[&str]) -> bool {
    let found = path.extension().unwrap_or_default();
    extensions.iter().any(|it| found.eq_ignore_ascii_case(it))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keeps_what_it_can_and_disarms_the_rest() {
        let cases = [
            ("Étude no. 3 (練習)", "Étude no. 3 (練習)"),
            ("../../up", "_.._up"),
            ("C:\\a\nb?", "C__a_b_"),
            (" -hidden. ", "hidden"),
            ("..", "Untitled"),
            ("nul.old", "_nul.old"),
            ("Com1", "_Com1"),
            ("Comet", "Comet"),
        ];
        for (name, safe) in cases {
            assert_eq!(safe_file_name(name), safe);
        }
        assert_eq!(safe_file_name(&"é".repeat(500)), "é".repeat(60));
    }
}
