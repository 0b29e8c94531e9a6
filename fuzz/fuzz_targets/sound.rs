//! What was parsed must play, too.

use hocket::internals::engine::{Action, Config, Engine, Event, Setup, Sound};
use hocket::internals::font::Font;
use hocket::internals::midi::Message;

#[allow(dead_code, reason = "each target uses one of the three")]
pub fn play_font(bytes: &[u8]) {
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
    play_notes(setup);
}

pub fn play_notes(setup: Setup) {
    play_notes_after(Vec::new(), setup);
}

pub fn play_notes_after(messages: Vec<Message>, setup: Setup) {
    let config = Config {
        rate: 48_000.0,
        voices: 8,
        effects: !messages.is_empty(),
        threads: 1,
    };
    let mut engine = Engine::new(config, setup.into());
    let channel = 0;
    let velocity = 100;
    let on = [0, 60, 127].map(|key| {
        (
            0,
            Message::NoteOn {
                channel,
                key,
                velocity,
            },
        )
    });
    let off = (
        300,
        Message::NoteOff {
            channel,
            key: 60,
            velocity,
        },
    );
    let event = |(frame, message)| Event {
        frame,
        action: Action::Midi(0, message),
    };
    let first = messages.into_iter().map(|message| (0, message));
    let events: Vec<Event> = first.chain(on).chain([off]).map(event).collect();
    let (mut left, mut right) = ([0.0; 512], [0.0; 512]);
    engine.render(&events, &mut [[&mut left, &mut right]]);
    assert!(left.iter().chain(&right).all(|sample| sample.is_finite()));
}
