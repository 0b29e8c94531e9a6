//! Events in, audio out: parts, notes, voices and the mixer.
//!
//! A sampled voice is worked out a chunk at a time, on a grid counted from its own start, and each
//! chunk is mixed ahead into a bus. Chunks are always mixed in the order of their first frames, and
//! buses in a fixed order, so the output is the same to the bit at any block size and with any number
//! of threads.

mod bus;
mod controls;
mod envelope;
mod event;
mod foresight;
mod keyboard;
mod knobs;
mod master;
mod messages;
mod mpe;
mod note;
mod part;
mod patches;
mod render;
mod section;
mod setup;
mod shelf;
mod stage;
mod start;
mod state;
mod submix;
#[cfg(test)]
mod tests;
mod timbre;
mod voice;
mod voices;

pub use event::{Action, Event, Expression, Knob};
pub use master::Master;
pub use part::{CUSTOM_PARTS, Part};
pub use setup::{MAX_OUTPUTS, PartSetup, Setup, Sound};
pub use state::{Config, Engine};
