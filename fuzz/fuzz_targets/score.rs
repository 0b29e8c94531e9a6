#![no_main]

use hocket::internals::music::Time;
use hocket::internals::runtime::{Evaluation, Report, preset_for_score};
use hocket::internals::{files, lang};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = files::decode_text(bytes) else {
        return;
    };
    for (range, _) in lang::highlight(&text) {
        assert!(text.get(range).is_some());
    }
    lang::imported_modules(&text);
    let evaluation = Evaluation {
        preset: preset_for_score(text),
        range: Some(Time::ZERO..Time::from(2)),
        ..Evaluation::default()
    };
    if let Ok(performance) = evaluation.performance(&mut Report::default()) {
        assert!(
            performance
                .notes
                .is_sorted_by_key(|note| note.onset.clone())
        );
    }
});
