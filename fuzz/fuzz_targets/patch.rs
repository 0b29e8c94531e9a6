#![no_main]

mod sound;

use hocket::internals::engine::{Setup, Sound};
use hocket::internals::patch::{Patch, Program};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(patch) = Patch::parse(text) else {
        return;
    };
    assert_eq!(Patch::parse(&patch.to_text()).ok().as_ref(), Some(&patch));
    if let Ok(program) = Program::compile(&patch) {
        let mut setup = Setup::default();
        setup.parts[0].sound = Sound::Patch(program.into());
        sound::play_notes(setup);
    }
});
