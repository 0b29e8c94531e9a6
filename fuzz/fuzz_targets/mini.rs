#![no_main]

use hocket::internals::lang::Pattern;

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(pattern) = Pattern::parse(&text.chars().collect::<Vec<_>>()) {
        pattern.longest_step();
        let _ = pattern.cycle(7, 0);
    }
});
