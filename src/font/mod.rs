//! Sampled instruments.

mod repairs;

pub use repairs::Repairs;
