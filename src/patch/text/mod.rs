//! The text format of `.patch` files, which `docs/patches.md` describes.

mod parse;
mod setting;
mod tokens;
mod write;

const VERSION: u32 = 1;

/// Whether the format can spell this as a module's id.
pub fn is_id(id: &str) -> bool {
    id.starts_with(char::is_alphabetic)
        && id.chars().all(tokens::is_in_word)
        && id.to_lowercase() == id
}

/// Says that `name` is none of `known`, and offers the nearest or else lists them.
fn unknown<'a>(what: &str, name: &str, known: impl Iterator<Item = &'a str>) -> String {
    const MOST_LISTED: usize = 16;
    let known: Vec<_> = known.collect();
    let likeness = |other: &str| strsim::normalized_damerau_levenshtein(name, other);
    let nearest = known
        .iter()
        .max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    match nearest {
        Some(nearest) if likeness(nearest) >= 0.6 => {
            format!("there is no {what} `{name}`; did you mean `{nearest}`?")
        }
        Some(_) if known.len() <= MOST_LISTED => format!(
            "there is no {what} `{name}`; choose from {}",
            known.join(", ")
        ),
        _ => format!("there is no {what} `{name}`"),
    }
}
