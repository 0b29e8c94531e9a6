//! The scores that ship with Hocket.

#[derive(Clone, Copy, Debug)]
pub struct Example {
    /// The file's name in `presets/scores`, without `.hs`.
    pub name: &'static str,
    pub text: &'static str,
}

macro_rules! examples {
    ($($name:literal),* $(,)?) => {
        &[$(Example { name: $name, text: include_str!(concat!("../../presets/scores/", $name, ".hs")) }),*]
    };
}

/// Simplest first.
pub const EXAMPLES: &[Example] = examples![
    "first-step",
    "round",
    "campfire",
    "mirrors",
    "tuplets",
    "fife-and-drum",
    "nocturne",
    "ornaments",
    "cascade",
    "chord-shapes",
    "self-similar",
    "phases",
    "groove",
    "wandering-blues",
    "night-drive",
    "acid-line",
    "arpeggiator",
    "between-the-keys",
    "glass-bells",
    "wire-and-echo",
];
