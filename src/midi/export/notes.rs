//! Notes on their way into a file.

use crate::music::{Instrument, Note, Time, Variant};

/// A note in ticks. The derived order is that in which notes must start for first-in-first-out
/// pairing to give each its own end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct TickNote {
    pub start: u64,
    /// After `start`.
    pub end: u64,
    pub key: u8,
    pub velocity: u8,
    /// Notes can sound together on a channel only if this is the same. It is zero for a plain one.
    pub shape: u64,
    /// Its place in the performance.
    pub index: usize,
}

/// One instrument's notes, in order: a track of the file.
pub struct Part<'a> {
    pub instrument: &'a Instrument,
    pub variant: Variant,
    /// The channel that it must have, from 0 and on through the ports.
    pub pin: Option<u8>,
    pub notes: Vec<TickNote>,
}

/// A note that sounds, with the time at which it stops.
pub struct Sounding<'a> {
    pub note: &'a Note,
    pub index: usize,
    pub end: Time,
}

pub fn count_of_notes(count: usize) -> String {
    if count == 1 {
        "1 note".into()
    } else {
        format!("{count} notes")
    }
}
