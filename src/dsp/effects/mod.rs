//! The send effects and the safety limiter.
//!
//! None allocates after `new`, and each gives the same output however its input is cut into blocks.

mod chorus;
mod input;
mod limiter;
mod reverb;

pub use chorus::{Chorus, ChorusSettings};
pub use input::first_sound;
pub use limiter::Limiter;
pub use reverb::{Reverb, ReverbSettings};
