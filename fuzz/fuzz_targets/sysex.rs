#![no_main]

use hocket::internals::engine::Setup;
use hocket::internals::midi::parse_sysex;

mod sound;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut messages = Vec::new();
    for message in bytes.split(|&byte| byte == 0xf0) {
        let _ = parse_sysex(message, |message| messages.push(message));
    }
    sound::play_notes_after(messages, Setup::default());
});
