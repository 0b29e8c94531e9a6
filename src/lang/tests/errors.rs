//! What mistakes are called, and where they are shown.

use super::{errors, report, source};

/// The score gives one error, which marks `place` and has all of `words` in its message or hint.
#[track_caller]
fn assert_error(text: &str, place: &str, words: &[&str]) {
    let found = errors(&source(text));
    let shown = report(&source(text), &found);
    let [error] = &found[..] else {
        panic!("{text}\nshould give one error, not:\n{shown}")
    };
    assert_eq!(
        error.span.clone().map(|span| &text[span]),
        Some(place),
        "{shown}"
    );
    let said = format!(
        "{} {}",
        error.message,
        error.hint.as_deref().unwrap_or_default()
    );
    assert!(words.iter().all(|word| said.contains(word)), "{shown}");
}

#[test]
fn an_error_shows_its_cause_place_line_and_hint() {
    let score = source("tune = c 4 qn\r\nmain = instrumnet Flute tune\r\n");
    let expected = "\
error: `instrumnet` is not defined
 --> score.hs:2:8
  |
2 | main = instrumnet Flute tune
  |        ^^^^^^^^^^
  |
  = hint: did you mean `instrument`?";
    assert_eq!(report(&score, &errors(&score)), expected);
}

#[test]
fn names() {
    assert_error("melody = c 4 qn\nmain = melodi", "melodi", &["`melody`"]);
    assert_error("main = instrument flute (c 4 qn)", "flute", &["`Flute`"]);
    assert_error("main = c 4 qn :+ d 4 qn", ":+", &["`:+:`"]);
    assert_error(
        "main = note qn (Map.lokup 1)",
        "Map.lokup",
        &["`Map.lookup`"],
    );
    assert_error("x = 1\nx = 2\nmain = c x qn", "x", &["defined twice"]);
    assert_error(
        "tune :: Music Pitch\ntoon = c 4 qn",
        "tune",
        &["no definition"],
    );
    assert_error("f (Note d) = d\nmain = qnr", "Note d", &["2 fields"]);
    assert_error("main = c4 qn", "c4", &["`c 4`"]);
    assert_error("Tune = c 4 qn", "Tune", &["small letter"]);
    assert_error("main = Loop 0 qnr", "Loop", &["not defined"]);
}

#[test]
fn syntax() {
    assert_error(
        "a1 = c 4 qn\n  a2 = d 4 qn\nmain = a1 :+: a2",
        "a2",
        &["indentation"],
    );
    assert_error("main = c 4 qn\n:+: d 4 qn", ":+:", &["indentation"]);
    assert_error("main = c 4 qn :+:\nd 4 qn", ":+:", &["indentation"]);
    assert_error(
        "main = let x = qnr\n          y = qnr\n  in x",
        "y",
        &["indentation"],
    );
    assert_error(
        "main = x where\n    x = y\n  y = qnr",
        "y",
        &["indentation"],
    );
    assert_error(
        "tune = line [c 4 qn, d 4 qn\nmain = tune",
        "[",
        &["never closed"],
    );
    assert_error("main = line [qnr,]", "]", &["last comma"]);
    assert_error("let x = qnr", "let", &["needs no `let`"]);
    assert_error("main = (c 4 qn))", ")", &["brackets"]);
    assert_error("c 4 qn :+: d 4 qn", "c 4 qn :+: d 4 qn", &["`main = …`"]);
    assert_error("main = qnr {- open", "{- open", &["never closed"]);
    assert_error("main = 1 == 2 == 3", "==", &["parentheses"]);
    assert_error("main = 60 <$ beat “x,x”", "“", &["typographic quote"]);
    assert_error("main = transpose (–2) qnr", "–", &["typographic dash"]);
    assert_error("main = transpose (−2) qnr", "−", &["minus sign"]);
}

#[test]
fn unsupported_things_are_named() {
    assert_error(
        "import HSoM\nmain = runMUI' qnr",
        "runMUI'",
        &["user interfaces"],
    );
    assert_error(
        "import Data.Vector\nmain = toVector qnr",
        "toVector",
        &["`Data.Vector`", "not supported"],
    );
    assert_error(
        "foreign import ccall \"f\" native :: Int\nmain = native",
        "native",
        &["`foreign`"],
    );
    assert_error("main = pSwitchB qnr", "pSwitchB", &["signal functions"]);
}

#[test]
fn mistakes_that_only_running_finds() {
    assert_error("main = c 4 :+: d 4 qn", "c 4", &["`c`", "duration"]);
    assert_error("main = line [d 4 qn, e 4]", "e 4", &["`e`", "duration"]);
    assert_error(
        "main = play (tempo 2 [c 4 qn])",
        "[c 4 qn]",
        &["a list", "`line`"],
    );
    assert_error("main = [c 4 qn]", "[c 4 qn]", &["a list", "`line`"]);
    assert_error(
        "main = line (c 4 qn)",
        "line (c 4 qn)",
        &["expected a list", "brackets"],
    );
    assert_error(
        "main = line [c 4 qn d 4 qn]",
        "c 4 qn d 4 qn",
        &["too many arguments", "comma"],
    );
    assert_error("main = qnr :+: c qn 4", "c qn 4", &["octave"]);
    assert_error(
        "main = qnr :+: transpose 2",
        "transpose 2",
        &["missing an argument"],
    );
    assert_error("main = transpose -2 qnr", "2 qnr", &["`transpose (-2)`"]);
    assert_error("main = line [C 4 qn]", "C 4 qn", &["small letter"]);
    assert_error("main = c 4 1/4", "c 4 1/4", &["`c 4 (1/4)`"]);
    assert_error("main = note qn (head [])", "head []", &["empty list"]);
    assert_error(
        "main = tempo 0 (c 4 qn)",
        "tempo 0 (c 4 qn)",
        &["above zero"],
    );
    assert_error("main = beat \",x\"", "x", &["`60 <$ rhythm`"]);
    assert_error(
        "main = polyphony (fromList (chords \"C H7\"))",
        "chords \"C H7\"",
        &["`H7`"],
    );
    assert_error("f 1 = qnr\nmain = f 2", "f", &["no equation of `f`"]);
    assert_error("main = c 4 (1 / 0)", "1 / 0", &["division by zero"]);
    assert_error(
        "main = error \"not yet\"",
        "error \"not yet\"",
        &["not yet"],
    );
}

#[test]
fn several_errors_show_at_once_and_none_follows_from_another() {
    let text =
        "one = (c 4 qn\ntwo = d 4 qn ]\ndata T = = U\nthree = lin [one, two, U]\nmain = three";
    let places: Vec<_> = errors(&source(text))
        .into_iter()
        .map(|error| &text[error.span.unwrap()])
        .collect();
    assert_eq!(places, ["(", "]", "=", "lin"]);
}
