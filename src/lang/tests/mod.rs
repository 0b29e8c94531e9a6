//! Tests of the language as its users meet it: text in, notes and messages out.

mod checking;
mod documents;
mod errors;
mod expression;
mod haskell;
mod laws;
mod library;
mod limits;
mod music;
mod streams;
mod types;

use super::{Diagnostic, Piece, STACK_BYTES, Score, Settings, Source};
use crate::music::{Length, Note, Time};

fn source(text: &str) -> Source {
    Source {
        name: "score.hs".into(),
        text: text.into(),
        ..Source::default()
    }
}

fn report(source: &Source, errors: &[Diagnostic]) -> String {
    errors
        .iter()
        .map(|error| error.render(source))
        .collect::<Vec<_>>()
        .join("\n")
}

fn compile(source: &Source) -> Score {
    Score::compile(source, Settings::default())
        .unwrap_or_else(|errors| panic!("{}", report(source, &errors)))
}

fn piece(text: &str) -> Piece {
    compile(&source(text))
        .piece(None)
        .unwrap_or_else(|error| panic!("{}", error.render(&source(text))))
}

fn notes_between(piece: &Piece, from: Time, until: Time) -> Result<Vec<Note>, Diagnostic> {
    let mut notes = Vec::new();
    piece.notes_from(&from)?.fill(&until, &mut notes)?;
    Ok(notes)
}

/// The notes that start in the first bars.
fn opening(text: &str, bars: i64) -> Vec<Note> {
    notes_between(&piece(text), Time::ZERO, bars.into())
        .unwrap_or_else(|error| panic!("{}", error.render(&source(text))))
}

/// `key@onset+duration`, then `v` and the velocity unless it is 127, and the instrument unless it
/// is the piano. Notes at one time are sorted.
fn spelled(notes: &[Note]) -> String {
    let mut notes = notes.to_vec();
    notes.sort_by_key(|note| {
        (
            note.onset.clone(),
            note.key,
            note.duration.clone(),
            note.velocity,
            note.instrument.clone(),
        )
    });
    let spell = |note: &Note| {
        let duration = note
            .duration
            .finite()
            .map_or("endless".into(), Time::to_string);
        let velocity = if note.velocity == 127 {
            String::new()
        } else {
            format!("v{}", note.velocity)
        };
        let player = if note.instrument == Default::default() {
            String::new()
        } else {
            format!(":{}", note.instrument.name())
        };
        format!("{}@{}+{duration}{velocity}{player}", note.key, note.onset)
    };
    notes.iter().map(spell).collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn assert_plays(music: &str, expected: &str) {
    assert_eq!(
        spelled(&opening(&format!("main = {music}"), 16)),
        expected,
        "{music}"
    );
}

/// Each case is a line: an expression, ` ==> `, and how it shows.
#[track_caller]
fn assert_shows(definitions: &str, cases: &str) {
    let mut wrong = Vec::new();
    for case in cases.lines().map(str::trim).filter(|case| !case.is_empty()) {
        let (expression, expected) = case.split_once(" ==> ").expect("a case has an arrow");
        let source = source(&format!(
            "{definitions}\nmain = print ({expression}) >> play qnr"
        ));
        let shown = Score::compile(&source, Settings::default())
            .and_then(|score| {
                score
                    .piece(None)
                    .map(|_| score.take_console().join("\n"))
                    .map_err(|error| vec![error])
            })
            .unwrap_or_else(|errors| report(&source, &errors));
        if shown != expected {
            wrong.push(format!("{expression}\n  gives {shown}\n  not   {expected}"));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

/// Every error met on the way to the score's length.
fn errors(source: &Source) -> Vec<Diagnostic> {
    let length = |score: Score| -> Result<Length, _> { score.piece(None)?.length() };
    Score::compile(source, Settings::default())
        .and_then(|score| length(score).map_err(|error| vec![error]))
        .err()
        .unwrap_or_default()
}

fn on_the_full_stack(test: impl FnOnce() + Send + 'static) {
    let thread = std::thread::Builder::new()
        .stack_size(STACK_BYTES)
        .spawn(test)
        .expect("a thread starts");
    thread
        .join()
        .unwrap_or_else(|panic| std::panic::resume_unwind(panic));
}
