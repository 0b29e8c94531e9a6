#![no_main]

use hocket::internals::document::Preset;

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(preset) = Preset::parse(text) {
        let again = Preset::parse(&preset.to_text()).expect("a saved preset opens");
        assert_eq!(again.document.score, preset.document.score);
    }
});
