//! What a score can hear of the person who plays it.

use crate::parameters::MACROS;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct PlayerInput {
    pub macros: [f32; MACROS],
    /// A bit for each key that is down.
    pub held: u128,
}

/// Which of that a piece reads.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Listening {
    pub to_macros: bool,
    pub to_keys: bool,
}

impl Listening {
    pub fn at_all(self) -> bool {
        self.to_macros || self.to_keys
    }

    /// Without what is not read, so that a change to that is none.
    pub fn heard(self, input: PlayerInput) -> PlayerInput {
        PlayerInput {
            macros: if self.to_macros {
                input.macros
            } else {
                [0.0; MACROS]
            },
            held: if self.to_keys { input.held } else { 0 },
        }
    }
}
