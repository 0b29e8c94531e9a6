//! Where squads add their sound.

pub use crate::dsp::buses::{Buses, Recording};

pub struct Mix<'a> {
    pub buses: &'a mut dyn Buses,
    /// The frame at which `add` starts.
    pub start: usize,
}
