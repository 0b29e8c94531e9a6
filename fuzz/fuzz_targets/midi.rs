#![no_main]

use hocket::internals::midi::{self, ExportOptions, Song};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(song) = Song::read(bytes) else { return };
    assert!(song.events.is_sorted_by_key(|event| event.seconds));
    hocket::internals::import::import(&song);
    let options = ExportOptions {
        bpm: song.bpm(),
        meter: song.meter(),
        ..ExportOptions::default()
    };
    if let Ok(export) = midi::export(&song.performance(), &options) {
        let _ = Song::read(&export.bytes);
    }
});
