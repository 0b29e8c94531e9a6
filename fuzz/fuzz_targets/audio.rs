#![no_main]

use std::io::Cursor;

use hocket::internals::files::Audio;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(Audio { info, channels }) = Audio::from_bytes(bytes, 1 << 20) else {
        return;
    };
    assert!(channels.iter().all(|it| it.len() == channels[0].len()));
    if let Some(frames) = info.frames {
        let _ = info.decode(&mut Cursor::new(bytes), frames / 2..frames);
    }
});
