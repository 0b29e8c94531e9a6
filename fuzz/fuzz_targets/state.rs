#![no_main]

use hocket::internals::document::Document;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let first = Document::from_state(text).document;
    let second = Document::from_state(&first.to_state());
    assert_eq!(second.problem, None);
    assert_eq!(
        (second.document.score, second.document.unreadable),
        (first.score, first.unreadable)
    );
});
