//! Events in, audio out: parts, notes, voices and the mixer.
//!
//! A sampled voice is worked out a chunk at a time, on a grid counted from its own start, and each
//! chunk is mixed ahead into a bus. Chunks are always mixed in the order of their first frames, and
//! buses in a fixed order, so the output is the same to the bit at any block size and with any number
//! of threads.

mod event;
mod foresight;
mod keyboard;
mod knobs;
mod messages;
mod mixer;
mod note;
mod part;
mod render;
mod sampler;
mod section;
mod setup;
mod shelf;
mod stage;
mod start;
mod state;
mod submix;
mod synth;
#[cfg(test)]
mod tests;
mod timbre;
mod voices;

pub use event::{Action, Event, Expression, Knob};
pub use mixer::master::Master;
pub use part::{CHANNELS, CUSTOM_PARTS, Part};
pub use setup::{MAX_OUTPUTS, PartSetup, Setup, Sound};
pub use state::{Config, Engine};
