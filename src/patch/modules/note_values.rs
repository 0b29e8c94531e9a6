//! The note values that modules can lock to.

/// The options of an LFO's `lock`: none, then each value.
pub const LOCK_NAMES: &[&str] = &[
    "free",
    "four_wholes",
    "two_wholes",
    "whole",
    "half",
    "dotted_quarter",
    "quarter",
    "dotted_eighth",
    "quarter_triplet",
    "eighth",
    "eighth_triplet",
    "sixteenth",
    "sixteenth_triplet",
    "thirty_second",
];
pub const NAMES: &[&str] = LOCK_NAMES.split_at(1).1;
/// In 24ths of a beat.
pub const LENGTHS: [u16; 13] = [384, 192, 96, 48, 36, 24, 18, 16, 12, 8, 6, 4, 3];
