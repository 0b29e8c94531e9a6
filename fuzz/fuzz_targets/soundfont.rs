#![no_main]

mod sound;

use hocket::internals::engine::{Setup, Sound};
use hocket::internals::soundfont::Font;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(font) = Font::from_bytes(bytes) else {
        return;
    };
    while font.load_next() {}
    font.repairs();
    let mut setup = Setup::default();
    if let Some(preset) = font.presets().last() {
        let bank = preset.bank;
        let program = preset.program;
        setup.parts[0].sound = Sound::Preset { bank, program };
    }
    setup.fonts = font.into();
    sound::play_notes(setup);
});
