#![no_main]

use std::io::Cursor;

use hocket::internals::files::Audio;

/// The product catches the Vorbis decoder's panics, and reports the sample as damaged.
fn allow_decoder_panics() {
    let abort = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        let file = panic.location().map_or("", |it| it.file());
        if !file.contains("symphonia-codec-vorbis") {
            abort(panic);
        }
    }));
}

libfuzzer_sys::fuzz_target!(init: allow_decoder_panics(), |bytes: &[u8]| {
    let Ok(Audio { info, channels }) = Audio::from_bytes(bytes, 1 << 20) else {
        return;
    };
    assert!(channels.iter().all(|it| it.len() == channels[0].len()));
    if let Some(frames) = info.frames {
        let _ = info.decode(&mut Cursor::new(bytes), frames / 2..frames);
    }
});
