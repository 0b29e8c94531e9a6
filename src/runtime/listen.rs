//! The rules for pieces that read the player, which playback and listings share.

use crate::lang::{Diagnostic, Piece, Score, Settings};
use crate::music::PlayerInput;

/// A C major chord.
const STAND_IN_KEYS: u128 = 1 << 60 | 1 << 64 | 1 << 67;

/// Chooses a piece, and gives the input to try it with. Many a piece makes no sense while no key
/// is down, so one that reads the keys is tried with some.
pub fn choose(
    score: &Score,
    settings: &Settings,
    pick: impl Fn(&Score) -> Result<Piece, Diagnostic>,
) -> Result<(Piece, PlayerInput), Diagnostic> {
    let input = PlayerInput {
        held: STAND_IN_KEYS,
        ..settings.input
    };
    let piece = pick(score).or_else(|error| {
        let with_keys = score.with_input(input);
        pick(&with_keys)
            .ok()
            .filter(|it| it.listening().to_keys)
            .ok_or(error)
    })?;
    Ok(match piece.listening() {
        listening if listening.to_keys => (piece.with_input(input), listening.heard(input)),
        listening => (piece, listening.heard(input)),
    })
}
