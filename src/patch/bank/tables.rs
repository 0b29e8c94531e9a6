//! Which files are in the bank, and which of them each program and drum key plays.

macro_rules! files {
    ($($family:literal: [$($file:literal),* $(,)?],)*) => {
        &[$($(($family, $file, include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/presets/patches/", $file, ".patch"))),)*)*]
    };
}

/// The family, the file's name and its text.
pub const FILES: &[(&str, &str, &str)] = files! {
    "Piano": ["grand-piano"],
    "Drums": ["snare"],
};

pub const PROGRAMS: [&str; 128] = ["grand-piano"; 128];

pub const FIRST_DRUM_KEY: u8 = 27;
pub const DRUMS: [&str; 61] = ["snare"; 61];

/// Hi-hats, whistles, guiros, cuicas, triangles, scratches and surdos.
pub const CHOKE_GROUPS: [&[u8]; 7] = [
    &[42, 44, 46],
    &[71, 72],
    &[73, 74],
    &[78, 79],
    &[80, 81],
    &[29, 30],
    &[86, 87],
];
