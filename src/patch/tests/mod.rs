//! The synthesizer, tested by what comes out of the player.

use super::*;

#[test]
fn the_piano_sounds() {
    let mut player = Player::new(48_000.0, 4);
    let note = NoteStart {
        key: 60,
        velocity: 0.8,
        ..NoteStart::default()
    };
    player.start(&bank().program(0).program, note).unwrap();
    let mut out = [[[0.0; MAX_BLOCK]; 2]];
    player.render(MAX_BLOCK, &Globals::default(), &mut out, &mut [], &mut []);
    assert!(out[0][0].iter().any(|sample| sample.abs() > 0.001));
}
