//! No score can hang or crash the process.

use std::sync::atomic::Ordering;

use proptest::prelude::*;

use super::{errors, notes_between, on_the_full_stack, piece, source};
use crate::lang::{EXAMPLES, Score, Settings, highlight, imported_modules};
use crate::limits::MAX_NESTING;
use crate::music::{Length, Time};
use crate::testing::seeded;

#[track_caller]
fn assert_stops(text: &str, words: &str) {
    let found = errors(&source(text));
    assert!(
        found
            .first()
            .is_some_and(|error| error.message.contains(words) && error.span.is_some()),
        "{found:?}"
    );
}

#[test]
fn what_can_be_seen_to_be_endless_stops_at_once() {
    assert_stops("x = x\nmain = c x qn", "in terms of itself");
    assert_stops("main = forever (rest 0)", "without any time passing");
    assert_stops("main = retro (forever (c 4 qn))", "backwards");
    assert_stops("main = rest (dur (together [qnr]))", "no duration");
    assert_stops(
        "main = phrase [Dyn (Crescendo 1)] (forever (c 4 qn))",
        "a piece that ends",
    );
    assert_stops("main = note qn (10 ^ 10 ^ 10)", "too large");
    assert_stops("main = note (iterate (^ 2) dqn !! 99) 60", "too large");
    assert_stops("main = note qn 1e99999", "too large");
}

#[test]
fn an_endless_count_runs_out_of_steps() {
    assert_stops("main = note qn (length [1 ..])", "too long");
}

#[test]
fn runaway_recursion_runs_out_of_depth() {
    assert_stops("f n = 1 + f (n + 1)\nmain = note qn (f 0)", "too deep");
    assert_stops("main = main :+: c 4 qn", "memory");
    on_the_full_stack(|| assert_stops("main = let m = polyphony m in m", "itself"));
    on_the_full_stack(|| {
        assert_stops("f n = thin n 1 (f (n + 1) :+: qnr)\nmain = f 0", "too deep")
    });
}

#[test]
fn a_hoard_runs_out_of_memory() {
    assert_stops("main = note qn (head (reverse (repeat 1)))", "memory");
}

#[test]
fn cancelling_stops_evaluation() {
    let settings = Settings::default();
    let score = Score::compile(
        &source("main = c 4 qn :+: note qn (length [1 ..])"),
        settings.clone(),
    )
    .unwrap();
    let mut stream = score.piece(None).unwrap().notes_from(&Time::ZERO).unwrap();
    settings.cancel.store(true, Ordering::Relaxed);
    assert!(
        stream
            .fill(&Time::ONE, &mut Vec::new())
            .unwrap_err()
            .message
            .contains("cancelled")
    );
}

#[test]
fn long_lines_work_however_they_nest() {
    for fold in ["foldl", "foldr"] {
        let text = format!(
            "main = remove 1 (retro (cut 1e9 ({fold} (:+:) (rest 0) (replicate 100000 (c 4 qn)))))"
        );
        assert_eq!(piece(&text).length(), Ok(Length::Finite(24_999.into())));
    }
    let truncated = "x = foldl (:+:) qnr (replicate 19999 (c 4 qn))\nmain = invert x /=: tempo 2 x";
    assert_eq!(piece(truncated).length(), Ok(Length::Finite(2500.into())));
    let chain = format!("main = {}qnr", "c 4 qn :+: ".repeat(19_999));
    assert_eq!(piece(&chain).length(), Ok(Length::Finite(5000.into())));
}

#[test]
fn nesting_works_up_to_its_limit_and_is_refused_beyond() {
    on_the_full_stack(|| {
        let forms = [
            ("(qnr :+: ", ")"),
            ("id (", ")"),
            ("line [", "]"),
            ("(id $ id $ id $ id . id . id $ ", ")"),
            ("(\\x -> ", ") 1"),
            ("let x = ", " in x"),
            ("if True then ", " else qnr"),
        ];
        for (open, close) in forms {
            let nested = |depth: usize| {
                source(&format!(
                    "main = {}qnr{}",
                    open.repeat(depth),
                    close.repeat(depth)
                ))
            };
            assert_eq!(errors(&nested(MAX_NESTING / 4)), [], "{open}");
            assert!(
                errors(&nested(MAX_NESTING - 9))
                    .iter()
                    .all(|error| error.message.contains("nested"))
            );
            assert!(
                errors(&nested(10 * MAX_NESTING))[0]
                    .message
                    .contains("nested"),
                "{open}"
            );
        }
        for (start, part) in [
            ("main = do ", "play qnr;"),
            ("x :: ", "a -> "),
            ("main = [1 | ", "x <- y, "),
            ("main = x", "{a = 1}"),
            ("f (", "a : "),
        ] {
            assert!(
                !errors(&source(&format!(
                    "{start}{}z",
                    part.repeat(10 * MAX_NESTING)
                )))
                .is_empty()
            );
        }
    });
}

#[test]
fn a_type_that_doubles_is_cut_short() {
    let text = format!(
        "type Two a = (a, a)\nf :: {}Int{} -> Int\nf _ = 60\nmain = note 1 (f 0)",
        "Two (".repeat(60),
        ")".repeat(60)
    );
    assert_eq!(errors(&source(&text)), []);
}

#[test]
fn the_console_is_capped() {
    let score = super::compile(&source(
        "main = mapM_ putStrLn (replicate 9000 \"0123456789\") >> play qnr",
    ));
    score.piece(None).unwrap();
    let lines = score.take_console();
    assert!(lines.len() < 6000 && lines[lines.len() - 1].contains("left out"));
}

/// An example score with a few stretches cut out or copied from elsewhere in it.
fn damaged_example() -> impl Strategy<Value = String> {
    let edits = prop::collection::vec(
        (
            any::<prop::sample::Index>(),
            any::<prop::sample::Index>(),
            0..6usize,
            0..6usize,
        ),
        1..4,
    );
    (prop::sample::select(EXAMPLES), edits).prop_map(|(example, edits)| {
        let mut text: Vec<char> = example.text.chars().collect();
        for (at, from, cut, copied) in edits {
            let copy: Vec<char> = text[from.index(text.len())..]
                .iter()
                .take(copied)
                .copied()
                .collect();
            let at = at.index(text.len());
            text.splice(at..text.len().min(at + cut), copy);
        }
        text.into_iter().collect()
    })
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn any_text_gives_notes_or_messages(text in prop_oneof![damaged_example(), "[a-cX1 \n\t()\\[\\]{},;`'\"\\\\=|>:.@~!é“-]{0,40}"]) {
        let source = source(&text);
        prop_assert!(highlight(&text).iter().all(|(range, _)| text.get(range.clone()).is_some()));
        prop_assert!(imported_modules(&text).iter().all(|name| text.contains(name)));
        let play = |score: Score| notes_between(&score.piece(None)?, Time::ZERO, Time::ONE);
        let found = Score::compile(&source, Settings::default()).and_then(|score| play(score).map_err(|error| vec![error]));
        for error in found.err().unwrap_or_default() {
            prop_assert!(error.render(&source).starts_with("error: "));
        }
    }
}
